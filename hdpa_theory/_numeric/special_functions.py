"""The values of the special functions of `_symbolic.functions`, in floats and in mpmath."""

import numpy as np

from .._symbolic.functions import pairs
from .laws.levels import Levels
from .laws.marchenko_pastur import MarchenkoPastur
from .limits.uneven_limits import bulk_eigenvalue
from .numbers import kinds
from .numbers.kinds import Reals


def of_law(method: str, point: Reals, ratio: Reals, *levels_and_weights: Reals) -> Reals:
    law = MarchenkoPastur(ratio, spectrum=pairs(levels_and_weights) or None)
    if method == "intervals":
        return np.ravel(law.intervals)[int(point)]
    return getattr(law, method)(point)


def _levels(*levels_and_rates: Reals) -> Levels:
    table = np.stack(np.broadcast_arrays(*levels_and_rates), axis=-1)
    return Levels(table[..., ::2], table[..., 1::2])


def critical_alpha(*levels_and_rates: Reals) -> Reals:
    return kinds.compute(lambda *table: _levels(*table).critical, *levels_and_rates)


def bulk_quantile(q: Reals, *levels_and_rates: Reals) -> Reals:
    return kinds.compute(
        lambda q, *table: bulk_eigenvalue(_levels(*table), q), q, *levels_and_rates
    )
