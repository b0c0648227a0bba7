"""The quantities that a validation compares: each one's limit, and its value in one sample."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._data.spectrum import Spectrum
from .._estimators import criteria
from .._estimators.augmentation import Augmented, Draw
from .._estimators.spectrum import debias, quantile_noise
from .._numeric.model import SpikedModel

_BULK_PERCENTS = (25, 50, 75)


class Family(NamedTuple):
    """`coarsest` is the least error that a comparison must be able to see, to count as evidence."""

    limit: Callable[[SpikedModel, int], float]
    coarsest: Callable[[SpikedModel, float], float]


def _original(model: SpikedModel) -> SpikedModel:
    return SpikedModel(model.spikes, model.gamma_p, 0, model.noise_variance)


def _debiased(model: SpikedModel, j: int) -> float:
    floor = _original(model).threshold
    return max(model.spikes[j - 1], floor) if j <= model.dimension else floor


def _tenth(model: SpikedModel, limit: float) -> float:
    return limit / 10


def _quarter_of_range(model: SpikedModel, limit: float) -> float:
    return max(limit, 1) / 4


def _signal_h(model: SpikedModel, limit: float) -> float:
    return model.h(0)


FAMILIES = {
    "eigenvalue": Family(SpikedModel.eigenvalue, _tenth),
    "bulk": Family(lambda model, percent: model.bulk_eigenvalue(percent / 100), _tenth),
    "data_bulk": Family(
        lambda model, percent: _original(model).bulk_eigenvalue(percent / 100), _tenth
    ),
    "norm": Family(SpikedModel.augmented_norm, _quarter_of_range),
    "f": Family(
        _debiased, lambda model, limit: (limit + model.noise_variance * (1 + model.gamma_p)) / 4
    ),
    "phi": Family(SpikedModel.phi, _quarter_of_range),
    "gap": Family(lambda model, _: model.phi_gap(), _quarter_of_range),
    "h": Family(SpikedModel.h, _signal_h),
    "jump": Family(lambda model, _: model.jump(), _signal_h),
    "noise_variance": Family(lambda model, _: model.noise_variance, _tenth),
}
_UNINDEXED = ("gap", "jump", "noise_variance")


def parse(name: str) -> tuple[str, int]:
    """The family and the index of a name such as eigenvalue_2."""
    if name in _UNINDEXED:
        return name, 0
    match = re.fullmatch(r"(.+)_(\d+)", name)
    if match and match[1] in FAMILIES and match[1] not in _UNINDEXED:
        return match[1], int(match[2])
    known = ", ".join(
        family if family in _UNINDEXED else f"{family}_<index>" for family in FAMILIES
    )
    raise ValueError(f"unknown quantity {name!r}; the quantities are {known}")


def limit_of(name: str, model: SpikedModel) -> float:
    family, index = parse(name)
    return float(FAMILIES[family].limit(model, index))


def shape(model: SpikedModel, n: int) -> tuple[int, int]:
    """p and r at sample size n."""
    return max(round(model.gamma_p * n), 1), max(round(model.gamma_r * n), int(model.gamma_r > 0))


def realised(model: SpikedModel, n: int) -> SpikedModel:
    """The model with the ratios that whole numbers of columns give."""
    p, r = shape(model, n)
    return SpikedModel(model.spikes, p / n, r / n, model.noise_variance)


def measure(model: SpikedModel, spectrum: Spectrum, rng: np.random.Generator) -> dict[str, float]:
    """Every quantity for one sample, by the estimators' own code. The noise variance is known."""
    d, noise, r = model.dimension, model.noise_variance, shape(model, spectrum.n)[1]

    def series(family: str, values: np.ndarray, first: int = 1) -> dict[str, float]:
        return {f"{family}_{index}": value for index, value in enumerate(values, start=first)}

    def bulk(family: str, values: np.ndarray) -> dict[str, float]:
        points = np.percentile(values, _BULK_PERCENTS, method="hazen")
        return {
            f"{family}_{percent}": point
            for percent, point in zip(_BULK_PERCENTS, points, strict=True)
        }

    plain = series("f", debias(spectrum.eigenvalues[: d + 1], noise, spectrum))
    plain |= bulk("data_bulk", spectrum.eigenvalues) | {"noise_variance": quantile_noise(spectrum)}
    if not r:
        return series("eigenvalue", spectrum.eigenvalues[: d + 1]) | plain
    whole = Draw(spectrum, r, rng, noise).leading(noise, d + 2, all_values=True)
    leading = Augmented(whole.eigenvalues[: d + 2], whole.norms)
    phi, h = criteria.phi(leading), criteria.adjusted_norms(spectrum, noise, r, leading)
    h = np.r_[r / spectrum.n * noise, h[: d + 1]]
    return (
        series("eigenvalue", whole.eigenvalues[: d + 1])
        | bulk("bulk", whole.eigenvalues)
        | series("norm", whole.norms[: d + 1])
        | series("phi", phi, first=0)
        | {"gap": phi[d] - phi[d + 1]}
        | series("h", h[1:])
        | {"jump": h[d + 1] - h[d]}
        | plain
    )
