"""HDPA and PA: as published when r and K are given, and tuned from the data otherwise."""

from collections import Counter
from functools import partial

import numpy as np

from .._data.preparation import Prepared
from .._data.spectrum import Spectrum
from .._progress import progress_of
from . import augmentation, criteria
from .answer import Answer, Count, Settings
from .augmentation import Augmented, Draw
from .rules import tracy_widom
from .spectrum import debias, noise_given_dimension, quantile_noise

_SHARE_OF_LIMIT = 0.5  # Of the rate at which the weakest spike would be lost.
_MOST_ADDED = 20  # Times the longer side; the norms are then all close to 1.
_CHEAP_SIDE = 600
_SEARCH_MARGIN = 6
_PA_LIMIT = 30


def largest_limit(rule: str, spectrum: Spectrum) -> int:
    """The largest K for which the rule's criterion exists."""
    if rule == "hdpa":
        return len(spectrum.eigenvalues) - 1
    return min(spectrum.p, spectrum.n - 2)


def decide(
    rule: str,
    spectrum: Spectrum,
    noise: float,
    r: int,
    draws: list[Augmented],
    *,
    allow_zero: bool = False,
    one: float = 1.0,
) -> Count:
    """The rule's answer from the average of some augmentations."""
    mean = Augmented(
        np.mean([draw.eigenvalues for draw in draws], axis=0),
        np.mean([draw.norms for draw in draws], axis=0),
    )
    limit = len(mean.norms) - 1
    if rule != "hdpa":
        phi = (
            criteria.phi(mean, one)
            if rule == "pa"
            else criteria.phi_ictest(spectrum, noise, mean, one)
        )
        return Count(int(np.argmin(phi)), phi, limit)
    h = criteria.adjusted_norms(spectrum, noise, r, mean)
    # Signal values of h tend to γ_r σ², which therefore serves as h_0.
    first = r / spectrum.n * noise if allow_zero else -np.inf
    return Count(int(np.argmin(np.diff(h, prepend=first))), h, limit)


def _clear_of_pole(spectrum: Spectrum, noise: float) -> int:
    """The largest K whose eigenvalues all debias to positive spikes."""
    return int(np.sum(spectrum.eigenvalues > noise * (1 + spectrum.p / spectrum.n))) - 1


def _tuned_r(spectrum: Spectrum, noise: float, pilot: int) -> int:
    """The jump grows with r until the weakest spike is lost, so stop well short of that."""
    n, p = spectrum.n, spectrum.p
    most = _MOST_ADDED * max(n, p) if n <= 2 * _CHEAP_SIDE else max(2 * p, _CHEAP_SIDE)
    if not pilot:
        return min(4 * p, most)
    weakest = min(float(debias(spectrum.eigenvalues[pilot - 1], noise, spectrum)) / noise, most)
    return int(np.clip(_SHARE_OF_LIMIT * (weakest**2 * n - p), p, most))


def tuned(rule: str, spectrum: Spectrum, given: Settings) -> tuple[float, int, int, int]:
    """The noise variance, r, K and the number of repeats."""
    if rule != "hdpa" or not given.tuned:
        noise = given.noise or quantile_noise(spectrum)
        limit = given.limit or min(_PA_LIMIT, largest_limit(rule, spectrum))
        return noise, given.r or spectrum.p // 5 + 1, limit, given.repeats or 1
    half = len(spectrum.eigenvalues) // 2
    pilot = tracy_widom.count(spectrum, noise=given.noise).dimension
    # A pilot that takes everything leaves no eigenvalue to tell the noise by.
    counted = pilot if pilot < len(spectrum.eigenvalues) - 1 else half
    noise = given.noise or noise_given_dimension(spectrum, counted)
    r = given.r or _tuned_r(spectrum, noise, pilot)
    limit = max(min(pilot + _SEARCH_MARGIN, _clear_of_pole(spectrum, noise)), pilot + 1)
    repeats = 8 if min(spectrum.n, spectrum.p + r) <= _CHEAP_SIDE else 3
    return (
        noise,
        r,
        given.limit or min(limit, largest_limit(rule, spectrum)),
        given.repeats or repeats,
    )


def augment(rule: str, prepared: Prepared, given: Settings, rng: np.random.Generator) -> Answer:
    spectrum, warnings = prepared.spectrum, []
    noise, r, limit, repeats = tuned(rule, spectrum, given)
    repeats = repeats if given.draws is None else 1
    if limit > (largest := largest_limit(rule, spectrum)):
        warnings.append(f"max_dimension was lowered to {largest}, the most that the data allow.")
        limit = largest
    one = max(1 / prepared.unit / prepared.unit, np.finfo(float).tiny)
    answer_of = partial(decide, rule, spectrum, noise, r, allow_zero=given.tuned, one=one)
    sums, votes = np.zeros((2, limit + 1)), Counter[int]()
    with progress_of("Augmenting", repeats, shown=given.progress) as advance:
        for _ in range(repeats):
            if given.draws is None:
                draw = Draw(spectrum, r, rng, noise).leading(noise, limit + 1)
            else:
                assert prepared.matrix is not None
                draw = augmentation.given(prepared.matrix, noise, given.draws, limit + 1)
            sums += draw.eigenvalues, draw.norms
            votes[answer_of([draw]).dimension] += 1
            advance(1)
    count = answer_of([Augmented(*sums / repeats)])
    if set(votes) != {count.dimension}:
        tally = ", ".join(f"{answer} ({times}x)" for answer, times in sorted(votes.items()))
        warnings.append(
            f"The answer changes between augmentations, which alone gave {tally}. "
            "Raise r or repeats."
        )
    if (
        rule == "hdpa"
        and spectrum.p > spectrum.n
        and limit > max(_clear_of_pole(spectrum, noise), 1)
    ):
        warnings.append("The search reaches toward the pole of h; lower max_dimension.")
    # Tuning trusts a Tracy-Widom count, so it inherits the doubts about that.
    misfit = (
        tracy_widom.answer(prepared, given, rng).misfit if rule == "hdpa" and given.tuned else None
    )
    return Answer(
        rule,
        count,
        spectrum,
        warnings,
        misfit,
        noise,
        r,
        repeats,
        plausible=(min(votes), max(votes)),
    )
