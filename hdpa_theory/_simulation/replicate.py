"""One task of a study: draw a data set and run every variant on it."""

import hashlib

import numpy as np

from .._estimators import augmenting_rules
from .._estimators.augmentation import Draw
from .._estimators.augmenting_rules import Settings
from .._estimators.estimate import apply_rule
from .._estimators.preparation import prepare
from .._estimators.result import finish
from .._estimators.spectrum import quantile_noise
from .samplers import plain_spectrum, spiked_sampler
from .study import Study, Task

Outcome = list  # [dimension, noise variance], and the criterion if the study records it.


def _generator(*identity: object) -> np.random.Generator:
    """Seeded by what is drawn, so neither the order of work nor the rest of the grid matters."""
    digest = hashlib.sha256(" ".join(map(str, identity)).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16]))


def run_task(study: Study, task: Task) -> list[Outcome]:
    """The outcomes in the order of `study.variants`.

    Variants share the data, and those with one r share the augmentation. That correlates them
    and leaves the distribution of each unchanged.
    """
    design = study.designs[task.design]
    n, p = design.n, study.columns(design)
    identity = (study.seed, design.distribution, n, p, task.replicate)
    sampler = spiked_sampler(study.spikes, study.noise_variance, design.distribution)
    data = sampler(n, p, _generator(*identity))
    spectrum, known = plain_spectrum(data), study.noise_variance

    def outcome(dimension: int, noise: float, criterion: np.ndarray) -> Outcome:
        recorded = [[float(f"{value:.6g}") for value in criterion]] * study.record_criterion
        return [dimension, float(f"{noise:.6g}"), *recorded]

    outcomes = {}
    augmenting = [method for method in study.methods if method in augmenting_rules.RULES]
    limit = min(study.max_dimension, len(spectrum.eigenvalues) - 1)
    noises = {"known": known, "estimated": quantile_noise(spectrum)}
    for gamma_r in study.gamma_r if augmenting else ():
        r = study.added(design, gamma_r)
        draw = Draw(spectrum, r, _generator(*identity, r), known)
        for setting in study.noise:
            noise = noises[setting]
            draws = [draw.leading(noise, limit + 1)]
            for method in augmenting:
                count = augmenting_rules.decide(method, spectrum, noise, r, draws)
                outcomes[gamma_r, setting, method] = outcome(
                    count.dimension, noise, count.criterion
                )
    for method in [method for method in study.methods if method not in augmenting]:
        needs_data = method in ("auto", "horn", "tracy-widom-rescaled")
        ready = prepare(data if needs_data else spectrum, drop_outliers=method == "auto")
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
