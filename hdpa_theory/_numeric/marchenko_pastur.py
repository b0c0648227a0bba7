"""The Marchenko-Pastur law, with the interface of a frozen scipy.stats distribution."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import sympy

from .._symbolic import cited, law
from .._symbolic.functions import MarchenkoPasturQuantile
from .._symbolic.symbols import noise_variance
from . import kinds, tails
from .bridge import evaluate, evaluate_split
from .kinds import Kind, Value


@dataclass(frozen=True, eq=False)
class MarchenkoPastur:
    """The limiting law of the eigenvalues of a sample covariance matrix of pure noise.

    Python numbers give floats, arrays broadcast, mpmath numbers give mpmath numbers at the
    working precision, and SymPy objects give SymPy expressions.

    Parameters
    ----------
    ratio : positive number
        Columns per row. Above 1 the law has an atom of mass 1 − 1/ratio at 0.
    scale : positive number, default 1
        The noise variance σ².

    Examples
    --------
    >>> from hdpa_theory import MarchenkoPastur
    >>> law = MarchenkoPastur(4)
    >>> law.support(), law.edges(), law.cdf(0)
    ((0.0, 9.0), (1.0, 9.0), 0.75)
    >>> round(law.cdf(law.ppf(0.9)), 12)
    0.9
    >>> import sympy
    >>> sympy.expand(MarchenkoPastur(sympy.Symbol("y", positive=True)).moment(3))
    y**2 + 3*y + 1
    """

    ratio: Value
    scale: Value = 1

    def __post_init__(self) -> None:
        for name in ("ratio", "scale"):
            object.__setattr__(self, name, kinds.positive(name, getattr(self, name)))
        kinds.broadcastable(ratio=self.ratio, scale=self.scale)

    def pdf(self, x: Value) -> Value:
        """The density of the continuous part; the atom is not in it."""
        return self._at("x", _point(x), _density, _symbolic_density)

    def cdf(self, x: Value) -> Value:
        """The probability of a value at most x, the atom included."""
        return self._at("x", _point(x), partial(_probability, upper=False), _symbolic_cdf)

    def sf(self, x: Value) -> Value:
        """The probability of a value above x, accurate far into the upper tail."""
        numeric = partial(_probability, upper=True)
        return self._at("x", _point(x), numeric, lambda *point: 1 - _symbolic_cdf(*point))

    def ppf(self, q: Value) -> Value:
        """The quantile: the inverse of `cdf`."""
        numeric = partial(_quantile, upper=False)
        return self._at("q", kinds.probability("q", q), numeric, _symbolic_quantile)

    def isf(self, q: Value) -> Value:
        """The inverse of `sf`, accurate far into the upper tail."""
        return self._at(
            "q",
            kinds.probability("q", q),
            partial(_quantile, upper=True),
            lambda q, ratio, scale: _symbolic_quantile(1 - q, ratio, scale),
        )

    def rvs(self, size: Value = None, random_state: Value = None) -> Value:
        """Random floats. As in scipy.stats, `random_state` is a seed or a generator."""
        try:
            ratio, scale = np.asarray(self.ratio, float), np.asarray(self.scale, float)
        except TypeError:
            raise TypeError("rvs needs numbers for ratio and scale, not symbols") from None
        if not isinstance(random_state, np.random.RandomState):
            random_state = np.random.default_rng(random_state)
        shape = np.broadcast_shapes(ratio.shape, scale.shape) if size is None else size
        return MarchenkoPastur(ratio, scale).ppf(random_state.random(shape))

    def moment(self, order: Value) -> Value:
        """The raw moment of a whole order; for a symbolic order from 1, a SymPy sum."""
        if isinstance(order, sympy.Expr) and order.free_symbols:
            return self._formula(noise_variance**order * law.moment(order=order))
        index = kinds.whole("order", order, 0)
        if index.ndim:
            return np.array([self.moment(k) for k in order])
        k = int(index)
        polynomial = law.moment(order=k).doit() if k else sympy.S.One
        return self._formula(noise_variance**k * polynomial, order)

    def mean(self) -> Value:
        """The mean, which is the scale."""
        return self.moment(1)

    def var(self) -> Value:
        """The variance."""
        first, second = (law.moment(order=k).doit() for k in (1, 2))
        return self._formula(noise_variance**2 * sympy.expand(second - first**2))

    def median(self) -> Value:
        """The median of the whole law, which is 0 from ratio 2 on."""
        return self.ppf(sympy.S.Half if self._kind is Kind.SYMPY else 0.5)

    def edges(self) -> tuple[Value, Value]:
        """The ends of the bulk, the continuous part."""
        lower, upper = (noise_variance * edge() for edge in (law.lower_edge, law.upper_edge))
        return self._formula(lower), self._formula(upper)

    def support(self) -> tuple[Value, Value]:
        """The ends of the whole law: from 0 if there is an atom."""
        lower = sympy.Piecewise(
            (0, law.atom().args[0].cond.negated), (noise_variance * law.lower_edge(), True)
        )
        return self._formula(lower), self.edges()[1]

    def stieltjes(self, z: Value) -> Value:
        """The mean of 1/(x − z), for a complex z or a real z off the support."""
        z = kinds.as_value("z", z, complex_allowed=True)
        return self._at("z", z, _stieltjes, _scaled_stieltjes)

    @property
    def _kind(self) -> Kind:
        return kinds.kind_of(self.ratio, self.scale)

    def _formula(self, expression: sympy.Expr, *kind_setters: Value) -> Value:
        return kinds.compute(
            lambda ratio, scale, *_: evaluate(expression, ratio=ratio, noise_variance=scale),
            self.ratio,
            self.scale,
            *kind_setters,
        )

    def _at(self, name: str, point: Value, numeric: Callable, symbolic: Callable) -> Value:
        kinds.broadcastable(**{name: point}, ratio=self.ratio, scale=self.scale)
        values = (point, self.ratio, self.scale)
        if kinds.kind_of(*values) is Kind.SYMPY:
            return kinds.compute(partial(kinds.each, symbolic), *values)
        return kinds.compute(partial(_on_flat_points, numeric), *values)

    def _repr_latex_(self) -> str:
        if np.ndim(self.ratio) or np.ndim(self.scale):
            return rf"$\mathrm{{MP}}$ laws of shape {np.broadcast(self.ratio, self.scale).shape}"
        ratio, scale, lower, upper = (
            sympy.latex(v if self._kind is Kind.SYMPY else sympy.Float(v, 6))
            for v in (self.ratio, self.scale, *self.edges())
        )
        return (
            rf"$\mathrm{{MP}}\left(\gamma = {ratio},\ \sigma^2 = {scale}\right)"
            rf"\text{{ with bulk }}\left[{lower},\ {upper}\right]$"
        )


def _point(x: Value) -> Value:
    return kinds.require("x", x, "a real number", lambda v: v >= -np.inf)


def _on_flat_points(function: Callable, point: Value, ratio: Value, scale: Value) -> Value:
    """Call a function with a flat array of points, and a way to spread the law's constants."""
    shape = np.broadcast_shapes(np.shape(point), np.shape(ratio), np.shape(scale))

    def flat(constant: Value) -> Value:
        return np.broadcast_to(constant, shape).ravel() if np.ndim(constant) else constant

    points = np.broadcast_to(point, shape).ravel()
    return function(points, np.asarray(ratio), np.asarray(scale), flat).reshape(shape)


def _edge_distances(x: np.ndarray, ratio: Value, scale: Value, flat: Callable) -> list[np.ndarray]:
    """x − a and b − x, or 0 outside. A rounded edge would cost a tail most of its digits."""
    distances = []
    for edge, sign in ((law.lower_edge, 1), (law.upper_edge, -1)):
        rounded, error = evaluate_split(noise_variance * edge(), ratio=ratio, noise_variance=scale)
        distance = sign * ((x - flat(rounded)) - flat(error))
        distances.append(np.where(distance > 0, distance, 0 * flat(error)))
    return distances


def _density(x: np.ndarray, ratio: Value, scale: Value, flat: Callable) -> np.ndarray:
    lower, upper = _edge_distances(x, ratio, scale, flat)
    inside = (lower > 0) & (upper > 0)
    ratio, scale = (np.broadcast_to(flat(value), x.shape) for value in (ratio, scale))
    density = 0 * scale
    if inside.any():
        density[inside] = evaluate(
            law.density_from_edges() / noise_variance,
            **{"x": x[inside], "lower": lower[inside], "upper": upper[inside]},
            **{"ratio": ratio[inside], "noise_variance": scale[inside]},
        )
    density[(x == 0) & (ratio == 1)] += np.inf
    return density


def _probability(
    x: np.ndarray, ratio: Value, scale: Value, flat: Callable, *, upper: bool
) -> np.ndarray:
    from_lower, from_upper = _edge_distances(x, ratio, scale, flat)
    below, above = tails.shares(from_lower, from_upper, flat(evaluate(law.shape, ratio=ratio)))
    atom, mass = (flat(evaluate(form, ratio=ratio)) for form in (law.atom, law.bulk_mass))
    zero = 0 * below
    if upper:
        return np.where(x < 0, zero + 1, above * mass)
    return np.where(x < 0, zero, np.where(above == 0, zero + 1, below * mass + atom))


def _quantile(
    q: np.ndarray, ratio: Value, scale: Value, flat: Callable, *, upper: bool
) -> np.ndarray:
    mass = flat(evaluate(law.bulk_mass, ratio=ratio))
    # Just above the atom the answer depends on more digits of its mass than a float holds.
    rounded, error = map(flat, evaluate_split(law.bulk_mass if upper else law.atom, ratio=ratio))
    past_atom = ((q - rounded) - error) * (-1 if upper else 1)
    in_atom = (past_atom <= 0) & (flat(ratio) > 1)
    below = np.where(in_atom, 0 * q, abs(past_atom) / mass)
    constants = (evaluate(f, ratio=ratio) for f in (law.shape, law.lower_edge, law.upper_edge))
    points = tails.quantile(below, (q if upper else 1 - q) / mass, *map(flat, constants))
    return np.where(in_atom, 0 * points, points * flat(scale))


def _scaled_stieltjes(z: Value, ratio: Value, scale: Value) -> Value:
    return evaluate(law.stieltjes, z=z / scale, ratio=ratio) / scale


def _stieltjes(z: np.ndarray, ratio: Value, scale: Value, flat: Callable) -> np.ndarray:
    real, imaginary = (kinds.each(lambda v, part=p: getattr(v, part), z) for p in ("real", "imag"))
    if not (abs(z) < np.inf).all():
        raise ValueError("z must be finite")
    lower, upper = _edge_distances(real.astype(scale.dtype), ratio, scale, flat)
    on_support = (imaginary == 0) & (((lower > 0) & (upper > 0)) | ((z == 0) & (flat(ratio) >= 1)))
    if on_support.any():
        raise ValueError(f"z must lie off the support of the law, not at {z[on_support][0]}")
    value: np.ndarray = _scaled_stieltjes(z + 0j, flat(ratio), flat(scale))
    if z.dtype == object:
        return np.where(imaginary == 0, kinds.each(lambda v: v.real, value), value)
    return value if np.iscomplexobj(z) else value.real


def _symbolic_density(x: sympy.Expr, ratio: sympy.Expr, scale: sympy.Expr) -> sympy.Expr:
    lower, upper = (scale * edge(ratio=ratio) for edge in (law.lower_edge, law.upper_edge))
    density = cited.density(x=x / scale, ratio=ratio) / scale
    return sympy.Piecewise((density, (x > lower) & (x < upper)), (0, True))


def _symbolic_cdf(x: sympy.Expr, ratio: sympy.Expr, scale: sympy.Expr) -> sympy.Expr:
    return sympy.Piecewise((0, x < 0), (law.cdf(x=x / scale, ratio=ratio), True))


def _symbolic_quantile(q: sympy.Expr, ratio: sympy.Expr, scale: sympy.Expr) -> sympy.Expr:
    return scale * MarchenkoPasturQuantile(q, ratio)


MarchenkoPasturQuantile._imp_ = staticmethod(lambda q, ratio: MarchenkoPastur(ratio).ppf(q))
