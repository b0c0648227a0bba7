"""Every rule that applies, on the same data."""

from contextlib import suppress
from functools import partial
from typing import Any

from .._data.preparation import Prepared, prepare
from .._methods import RULES
from .._numeric.arguments import generator
from .._progress import progress_of
from .estimate import checked_observations, checked_settings, counted


def compare(
    data: Any,
    *,
    rng: Any,
    progress: bool,
    observations: Any = None,
    standardize: bool = False,
    drop_missing: bool = False,
    **tuning: Any,
) -> list[dict[str, Any]]:
    """A row for each rule: its answer, or why it has none."""
    names = ("r", "noise_variance", "max_dimension", "repeats")
    settings, given = checked_settings(*map(tuning.get, names)), checked_observations(observations)
    cleaned: dict[bool, Prepared | ValueError] = {}
    for default in (True, False):
        clean = partial(
            prepare, data, standardize=standardize, drop_outliers=default, observations=given
        )
        try:
            cleaned[default] = clean(drop_missing=drop_missing)
        except ValueError as error:
            cleaned[default] = error
            with suppress(ValueError):  # The named methods can still have the complete rows.
                cleaned[default] = clean(drop_missing=True)
    rows = []
    with progress_of("Comparing", len(RULES), shown=progress) as advance:
        for name, rule in RULES.items():
            row: dict[str, Any] = {
                "method": name,
                "use": rule.use,
                "dimension": None,
                "plausible": None,
                "n": None,
            }
            try:
                if isinstance(prepared := cleaned[name == "auto"], ValueError):
                    raise prepared
                result, _ = counted(prepared, name, settings, generator(rng), name)
                own = result.warnings[len(prepared.warnings) :]
                row |= {
                    "dimension": result.dimension,
                    "plausible": list(result.plausible),
                    "n": result.n,
                }
                rows.append(row | {"warnings": own, "refused": None})
            except (ValueError, MemoryError) as error:
                rows.append(row | {"warnings": [], "refused": str(error)})
            advance(1)
    return rows
