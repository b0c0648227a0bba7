"""The one place where closed forms are lambdified, for NumPy and for mpmath."""

from collections.abc import Callable
from functools import cache

import mpmath
import numpy as np
import sympy

from .._symbolic.closed_form import ClosedForm
from .._symbolic.notation import LevelSum
from .._symbolic.symbols import BY_NAME
from .kinds import Kind, Value, convert, each, kind_of

_CUBE = sympy.Function("cube")
_SERIES_RANGE = 0.25
_SERIES = [(-1) ** k / (2 * k + 3) for k in range(12, -1, -1)]


def _atan_remainder_numpy(u: np.ndarray) -> np.ndarray:
    small = np.abs(u) < _SERIES_RANGE
    far = np.where(small, 1.0, u)
    square = np.where(small, u * u, 0.0)
    series = np.full_like(square, _SERIES[0])
    for coefficient in _SERIES[1:]:
        series *= square
        series += coefficient
    return np.where(small, series, (far - np.arctan(far)) / (far * far * far))


def _atan_remainder_mpmath(u: mpmath.mpf) -> mpmath.mpf:
    if not u:
        return mpmath.mpf(1) / 3
    with mpmath.extraprec(max(0, -2 * mpmath.mag(u)) + 10):
        return (u - mpmath.atan(u)) / u**3


_MODULES = {
    Kind.FLOAT: [{"AtanRemainder": _atan_remainder_numpy, "cube": lambda u: u * u * u}, "numpy"],
    Kind.MPMATH: [{"AtanRemainder": _atan_remainder_mpmath}, "mpmath"],
}


@cache
def _lambdified(expression: sympy.Basic, names: tuple[str, ...], kind: Kind) -> Callable:
    missing = {symbol.name for symbol in expression.free_symbols} - set(names)
    if missing:
        raise TypeError(f"no value for {', '.join(sorted(missing))}")
    symbols = [BY_NAME[name] for name in names]
    if kind is Kind.FLOAT:  # NumPy's general power is ten times slower than two products.
        expression = expression.replace(
            lambda e: e.is_Pow and abs(e.exp) == 3, lambda e: _CUBE(e.base) ** (e.exp / 3)
        )
    # Common subexpressions would be lifted out of the branch that guards them.
    shared = not expression.has(sympy.Piecewise)
    return sympy.lambdify(symbols, expression, _MODULES[kind], cse=shared, docstring_limit=0)


@cache
def _branches(expression: sympy.Basic) -> tuple[tuple[sympy.Basic, sympy.Basic], ...]:
    folded = sympy.piecewise_fold(expression)
    return folded.args if isinstance(folded, sympy.Piecewise) else ((folded, sympy.true),)


def _in_numpy(expression: sympy.Basic, names: tuple[str, ...], arrays: list[Value]) -> np.ndarray:
    """Evaluate each branch only where it applies, so that the others raise no warning."""
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    boolean = isinstance(expression, sympy.Rel)
    result = np.empty(shape, dtype=bool if boolean else np.result_type(float, *arrays))
    open_cells = np.ones(shape, dtype=bool)
    for value, condition in _branches(expression):
        cells = open_cells & _lambdified(condition, names, Kind.FLOAT)(*arrays)
        function = _lambdified(value, names, Kind.FLOAT)
        if cells.all():
            result[...] = function(*arrays)
            break
        if cells.any():
            result[cells] = function(*(np.broadcast_to(array, shape)[cells] for array in arrays))
        open_cells = open_cells & ~cells
    return result


def _in_mpmath(expression: sympy.Basic, names: tuple[str, ...], values: list[Value]) -> Value:
    function = _lambdified(expression, names, Kind.MPMATH)

    def at(*point: Value) -> Value:
        try:
            value = function(*point)
        except ZeroDivisionError:
            place = ", ".join(f"{n} = {mpmath.nstr(v)}" for n, v in zip(names, point, strict=True))
            raise ValueError(f"the formula has a pole at {place}") from None
        return value if isinstance(value, bool) else mpmath.mpmathify(value)

    return each(at, *(convert(value, Kind.MPMATH) for value in values))


def _beyond_float_range(
    expression: sympy.Basic, names: tuple[str, ...], arrays: list[Value]
) -> np.ndarray:
    """Redo in mpmath, whose exponents are unbounded, what overflowed or underflowed on the way."""
    with mpmath.workprec(128):
        exact = _in_mpmath(expression, names, arrays)
    boolean = isinstance(expression, sympy.Rel)
    with np.errstate(all="ignore"):
        result = np.asarray(exact).astype(bool if boolean else np.result_type(float, *arrays))
    if not np.isfinite(result).all():
        raise ValueError("the result is too large for a float; pass mpmath numbers instead")
    return result


def evaluate(formula: ClosedForm | sympy.Basic, **values: Value) -> Value:
    """The formula at values named after its symbols, in the kind of those values.

    The result has the broadcast shape of all values, also of those that the formula does not use.
    """
    expression = formula() if isinstance(formula, ClosedForm) else formula
    names, kind = tuple(values), kind_of(*values.values())
    converted = [convert(value, kind) for value in values.values()]
    if kind is Kind.SYMPY:
        symbols = [BY_NAME[name] for name in names]
        return each(
            lambda *point: expression.xreplace(dict(zip(symbols, point, strict=True))), *converted
        )
    if kind is Kind.MPMATH:
        return _in_mpmath(expression, names, converted)
    try:
        with np.errstate(all="raise"):
            return _in_numpy(expression, names, converted)
    except FloatingPointError:
        return _beyond_float_range(expression, names, converted)


def evaluate_split(formula: ClosedForm | sympy.Basic, **values: Value) -> tuple[Value, Value]:
    """The rounded value and its rounding error, for subtracting from a nearby number."""
    if kind_of(*values.values()) is not Kind.FLOAT:
        value = evaluate(formula, **values)
        return value, 0 * value
    with mpmath.workprec(160):
        exact = evaluate(formula, **{k: convert(v, Kind.MPMATH) for k, v in values.items()})
        rounded = np.asarray(each(float, exact), dtype=float)
        return rounded, np.asarray(each(lambda a, b: float(a - b), exact, rounded), dtype=float)


_SUMS = {"LevelSum": lambda terms: np.add.reduce(terms, -1, keepdims=True)}


@cache
def _summing(formulas: tuple[sympy.Expr, ...], names: tuple[str, ...]) -> Callable:
    symbols = [BY_NAME[name] for name in ("level", "rate", *names)]
    functions = _SUMS | {"cube": lambda u: u * u * u, "sqrt": np.sqrt, "log": np.log}
    cubed = [
        formula.replace(
            lambda e: e.is_Pow and abs(e.exp) == 3, lambda e: _CUBE(e.base) ** (e.exp / 3)
        )
        for formula in formulas
    ]
    assert all(formula.has(LevelSum) for formula in formulas)
    return sympy.lambdify(symbols, cubed, [functions], cse=True, docstring_limit=0)


def over_levels(
    formulas: tuple[sympy.Expr, ...], levels: np.ndarray, rates: np.ndarray, **values: Value
) -> list[Value]:
    """Formulas that hold sums over the last axis of `levels` and `rates`."""
    arrays = (np.asarray(value)[..., None] for value in values.values())
    return [value[..., 0] for value in _summing(formulas, tuple(values))(levels, rates, *arrays)]
