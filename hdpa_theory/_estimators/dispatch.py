"""Running a rule of the table on prepared data."""

from importlib import import_module

import numpy as np

from .._data.preparation import Prepared
from .._data.spectrum import Spectrum
from .._methods import RULES
from .answer import Answer, Count, Settings
from .rules import default


def _without_noise(name: str, spectrum: Spectrum, rank: int) -> Answer:
    if name == "auto" and (answer := default.projected(spectrum, rank)):
        return answer
    note = f"The data have no noise, up to rounding: their rank is exactly {rank}."
    count = Count(rank, np.empty(0), len(spectrum.eigenvalues))
    return Answer("rank", count, spectrum, [note], noise=0.0)


def apply_rule(
    name: str, prepared: Prepared, settings: Settings, rng: np.random.Generator
) -> Answer:
    rule = RULES[name]
    if prepared.noise_free_rank is not None and not (settings.noise and name != "auto"):
        answer = _without_noise(name, prepared.spectrum, prepared.noise_free_rank)
    elif rule.needs_data and name != "auto" and prepared.matrix is None:
        raise ValueError(f"method {name!r} needs the data, not a Spectrum")
    else:
        answer = import_module(f"{__package__}.rules.{rule.module}").answer(prepared, settings, rng)
        answer.noise = answer.noise or settings.noise
    count = answer.count
    if settings.limit is not None and count.limit > settings.limit:
        count = answer.count = Count(
            min(count.dimension, settings.limit), count.criterion, settings.limit
        )
    if answer.misfit:
        answer.warnings.append(f"The model does not fit: {answer.misfit}. Try method 'auto'.")
    if count.dimension == count.limit:
        answer.warnings.append(
            f"The answer sits at the end of the search, {count.limit}; "
            "the dimension may be larger. "
            + ("Raise max_dimension." if count.limit == settings.limit else "Compare the rules.")
        )
    return answer
