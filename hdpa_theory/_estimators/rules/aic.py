"""Akaike's criterion for the spiked model, as Bai, Choi and Fujikoshi (2018) write it.

For p ≥ n it is their quasi-AIC, which swaps the roles of rows and columns.
"""

import numpy as np

from ..._data.linear_algebra import tail_sums
from ..._data.preparation import Prepared
from ..answer import Count, Settings, limit_in_first_half


def count(prepared: Prepared, settings: Settings, rng: np.random.Generator) -> Count:
    spectrum = prepared.spectrum
    values = spectrum.eigenvalues[spectrum.eigenvalues > 0]
    most = limit_in_first_half(values, settings.limit)
    left = len(values) - np.arange(most + 1)
    sums, logarithms = (tail_sums(v)[: most + 1] for v in (values, np.log(values)))
    long = spectrum.n if spectrum.p < spectrum.n else spectrum.p
    criterion = left * np.log(sums / left) - logarithms - (left - 1) * (left + 2) / long
    return Count(int(np.argmin(criterion)), criterion, most)
