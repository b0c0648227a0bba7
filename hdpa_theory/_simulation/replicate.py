"""One task of a study: draw a data set and run every variant on it."""

import hashlib

import numpy as np
from scipy import fft

from .._data.linear_algebra import Eigensystem
from .._data.preparation import prepare
from .._data.spectrum import Spectrum
from .._estimators.answer import Count, Settings
from .._estimators.augmentation import Draw
from .._estimators.augmenting_rules import decide
from .._estimators.dispatch import apply_rule
from .._estimators.result import finish
from .._estimators.spectrum import quantile_noise
from .._limits import require_bytes
from .._methods import RULES
from . import lanczos
from .samplers import plain_spectrum, sample_bytes, spiked_sampler
from .study import Design, Study, Task

_CLOSE_CALL = 1e-4  # Of a criterion's size; the two solvers differ by far less.

Outcome = list  # [dimension, noise variance], and the criterion if the study records it.


def _generator(*identity: object) -> np.random.Generator:
    """Seeded by what is drawn, so neither the order of work nor the rest of the grid matters."""
    digest = hashlib.sha256(" ".join(map(str, identity)).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16]))


def task_bytes(study: Study, design: Design) -> int:
    n, p = design.n, study.columns(design)
    r = study.added(design, max(study.gamma_r)) if study.augmenting else 0
    # A rule that takes the data keeps a few square matrices beside them, and works on blocks.
    cleaning = 8 * (4 * n * p + 8 * min(n, p) ** 2)
    return max(sample_bytes(n, p, r), cleaning * any(RULES[m].needs_data for m in study.methods))


def _is_close(method: str, count: Count) -> bool:
    scores = np.sort(np.diff(count.criterion) if method == "hdpa" else count.criterion)
    size = np.abs(count.criterion).max() if method == "hdpa" else max(scores[0], 1)
    return len(scores) > 1 and scores[1] - scores[0] < _CLOSE_CALL * size


def _augmented(study: Study, spectrum: Spectrum, draw: Draw, r: int, noise: float) -> list[Count]:
    """The full reduction defines the results. Lanczos's method stands in for clear calls."""
    count = min(study.max_dimension + 1, len(spectrum.eigenvalues))

    def counts(solver: type) -> list[Count]:
        draws = [draw.leading(noise, count, solver=solver)]
        return [decide(method, spectrum, noise, r, draws) for method in study.augmenting]

    side = min(spectrum.n - 1, spectrum.p + r)
    if side >= max(lanczos.LEAST_SIDE, 12 * count) and not study.record_criterion:
        quick = counts(lanczos.Lanczos)
        if not any(map(_is_close, study.augmenting, quick)):
            return quick
    return counts(Eigensystem)


def run_task(study: Study, task: Task) -> list[Outcome]:
    """The outcomes in the order of `study.variants`.

    Variants share the data, and those with one r share the augmentation. That correlates them
    and leaves the distribution of each unchanged.
    """
    design = study.design(task.design)
    require_bytes(task_bytes(study, design), str(design))  # A cluster's worker has its own memory.
    n, p = design.n, study.columns(design)
    identity = (study.seed, design.distribution, n, p, task.replicate)
    sampler = spiked_sampler(
        study.spikes, study.noise_variance, design.distribution, dict(study.noise_spectrum)
    )
    data = sampler(n, p, _generator(*identity))
    spectrum, known = plain_spectrum(data), study.noise_variance

    def outcome(dimension: int, noise: float, criterion: np.ndarray) -> Outcome:
        recorded = [[float(f"{value:.6g}") for value in criterion]] * study.record_criterion
        return [dimension, float(f"{noise:.6g}"), *recorded]

    outcomes = {}
    noises = {"known": known, "estimated": quantile_noise(spectrum)}
    for gamma_r in study.gamma_r if study.augmenting else ():
        r = study.added(design, gamma_r)
        draw = Draw(spectrum, r, _generator(*identity, r), known)
        for setting in study.noise:
            noise = noises[setting]
            counts = _augmented(study, spectrum, draw, r, noise)
            for method, count in zip(study.augmenting, counts, strict=True):
                outcomes[gamma_r, setting, method] = outcome(
                    count.dimension, noise, count.criterion
                )
        del draw  # Before the next is made.
    if study.noise_spectrum:
        # Along the columns, a spike could not be told from one more noise level. This rotation
        # spreads both over all columns, and leaves the spectrum as it is.
        data = fft.idct(data, norm="ortho", overwrite_x=True)
    for method in [method for method in study.methods if not RULES[method].augments]:
        source = data if RULES[method].needs_data else spectrum
        ready = prepare(source, drop_outliers=method == "auto")
        for setting in study.noise:
            given = known / ready.unit**2 if setting == "known" else None
            settings = Settings(noise=given, limit=study.max_dimension)
            answer = apply_rule(method, ready, settings, _generator(*identity, method))
            result = finish(answer, method, ready.unit, [])
            for gamma_r in study.gamma_r:
                outcomes[gamma_r, setting, method] = outcome(
                    result.dimension, result.noise_variance, result.criterion
                )
    return [outcomes[variant] for variant in study.variants]
