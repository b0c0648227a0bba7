"""Limits for noise of any spectrum, in units of σ² and as functions of α = 1 + λ/σ².

Each holds above α*, the largest zero of ψ'. At α* they are the limits of noise.
"""

from functools import cache

import sympy

from . import cited
from .closed_form import closed_form
from .symbols import alpha


@cache
def spike_map_derivative(order: int) -> sympy.Expr:
    return spike_map_derivative(order - 1).diff(alpha) if order else cited.general_spike_map()


@closed_form(r"\cos^2(\alpha)")
def general_overlap() -> sympy.Expr:
    """The squared cosine between a visible spike's eigenvector and its true direction."""
    return cited.overlap_of(cited.general_spike_map())


@closed_form(r"v(\alpha)")
def general_spike_variance() -> sympy.Expr:
    """The variance of a simple, visible spike's eigenvalue, for Gaussian data."""
    return cited.spike_fluctuation_of(cited.general_spike_map())


@closed_form(r"w(\alpha^*)")
def general_edge_scale() -> sympy.Expr:
    """The Tracy-Widom scale of the largest noise eigenvalue."""
    return cited.edge_fluctuation_of(cited.general_spike_map())
