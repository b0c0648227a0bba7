"""Simulating a model at several sample sizes."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from threadpoolctl import threadpool_limits

from .._data.linear_algebra import Eigensystem, add_gram, require_memory
from .._data.spectrum import Spectrum
from .._estimators.augmentation import bartlett
from .._numeric.model import SpikedModel
from .quantities import measure, shape
from .samplers import Sampler, plain_spectrum, variances

Rung = dict[str, np.ndarray]  # The replicates of each quantity at one n.
Progress = Callable[[float], object]

_LARGEST_COST = 0.06
_RUNG_BUDGET = 9.0
_REPLICATES = (400, 300, 200, 150)
_FEWEST_REPLICATES = 20
_REFERENCE_SEED = 2502


def cost(model: SpikedModel, n: int) -> float:
    """The rough seconds of one replicate: a formula, so that results repeat on any machine."""
    p, r = shape(model, n)
    short, side = min(n, p), min(n, p + r)
    return 1.5e-3 + n * p * (2e-8 + 4e-11 * short) + 1.2e-10 * (short**3 + side**3)


def smallest_size(model: SpikedModel) -> int:
    """The least n that leaves noise eigenvalues after the spikes."""
    return max(model.dimension + 4, int(np.ceil((model.dimension + 3) / model.gamma_p)))


def default_sizes(model: SpikedModel) -> list[int]:
    """Four sizes, up to the largest that is quick to simulate."""
    affordable = [
        n for n in (80, 160, 320, 480, 640, 1280, 2560, 5120) if cost(model, n) <= _LARGEST_COST
    ]
    top = max(affordable, default=80)
    first = max(top // 8, smallest_size(model), 3 * model.dimension + 16)
    return [round(n) for n in np.geomspace(first, max(top, 3 * first), len(_REPLICATES))]


def default_replicates(model: SpikedModel, sizes: list[int]) -> list[int]:
    most = [_REPLICATES[0]] * len(sizes) + list(_REPLICATES)
    return [
        int(np.clip(_RUNG_BUDGET / cost(model, n), _FEWEST_REPLICATES, count))
        for n, count in zip(sizes, most[-len(sizes) :], strict=True)
    ]


def _rung(
    model: SpikedModel, count: int, rng: np.random.Generator, draw: Callable[[], Spectrum]
) -> Rung:
    # The matrices are small, so more threads would only wait for each other.
    with threadpool_limits(1):
        rows = [measure(model, draw(), rng) for _ in range(count)]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def simulate(
    model: SpikedModel,
    sampler: Sampler,
    n: int,
    count: int,
    rng: np.random.Generator,
    tick: Progress,
) -> Rung:
    p, _ = shape(model, n)
    require_memory((n, p), 3, f"a sample of size n = {n:,}")

    def draw() -> Spectrum:
        data = np.asarray(sampler(n, p, rng))
        if data.shape != (n, p) or data.dtype.kind not in "biuf":
            raise ValueError(
                f"sampler({n}, {p}, rng) must return a real matrix of shape ({n}, {p}), "
                f"not {data.dtype} of shape {data.shape}"
            )
        if not np.isfinite(data).all():
            row, column = np.argwhere(~np.isfinite(data))[0]
            raise ValueError(
                f"the sampler returned {data[row, column]} in row {row}, column {column}"
            )
        tick(cost(model, n))
        return plain_spectrum(data.astype(float, copy=False))

    return _rung(model, count, rng, draw)


def reference(model: SpikedModel, n: int) -> Rung:
    """The exact Gaussian model at this n, drawn from Bartlett's factor with a seed of its own."""
    return _reference(model.spikes, model.gamma_p, model.gamma_r, model.noise_variance, n)


@lru_cache(maxsize=32)
def _reference(
    spikes: tuple[float, ...], gamma_p: float, gamma_r: float, noise: float, n: int
) -> Rung:
    model, rng = (
        SpikedModel(spikes, gamma_p, gamma_r, noise),
        np.random.default_rng([_REFERENCE_SEED, n]),
    )
    p, _ = shape(model, n)
    deviations = np.sqrt(variances(spikes, noise, p) / (n - 1))

    def draw() -> Spectrum:
        factor = bartlett(n - 1, p, np.float64, rng) * deviations
        return Spectrum(Eigensystem(add_gram(factor.T), overwrite=True).values, n, p)

    return _rung(model, reference_replicates(model, n), rng, draw)


def reference_replicates(model: SpikedModel, n: int) -> int:
    return int(np.clip(_RUNG_BUDGET / cost(model, n), _FEWEST_REPLICATES, _REPLICATES[0]))
