"""What goes in decides what comes out: floats and arrays, mpmath numbers or SymPy expressions."""

from collections.abc import Callable
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from numbers import Number
from typing import Any

import mpmath
import numpy as np
import sympy

Value = Any  # A Python, mpmath or SymPy number, a SymPy expression, or an array of those.


class Kind(IntEnum):
    FLOAT = 0
    MPMATH = 1
    SYMPY = 2


def kind_of(*values: Value) -> Kind:
    """The most exact kind among the values."""
    kind = Kind.FLOAT
    for value in values:
        if isinstance(value, sympy.Basic):
            return Kind.SYMPY
        if hasattr(value, "_mpf_") or hasattr(value, "_mpc_"):
            kind = max(kind, Kind.MPMATH)
        elif isinstance(value, np.ndarray) and value.dtype == object:
            kind = max(kind, kind_of(*value.flat))
    return kind


def each(function: Callable[..., Value], *values: Value) -> Value:
    """Apply a function of scalars, broadcasting over any arrays."""
    if not any(isinstance(value, np.ndarray) for value in values):
        return function(*values)
    # mpmath's conversions leave floating-point flags that NumPy would report as its own.
    with np.errstate(all="ignore"):
        return np.frompyfunc(function, len(values), 1)(*values)


def convert(value: Value, kind: Kind) -> Value:
    if kind is Kind.FLOAT:
        return np.asarray(value, dtype=complex if np.iscomplexobj(value) else float)
    return each(_to_mpmath if kind is Kind.MPMATH else _to_sympy, value)


def _to_mpmath(value: Value) -> Value:
    return mpmath.mpmathify(value.item() if isinstance(value, np.generic) else value)


def _to_sympy(value: Value) -> Value:
    return sympy.sympify(value, strict=True)


def compute(function: Callable[..., Value], *values: Value) -> Value:
    """Run a computation on values of one kind, and return that kind."""
    kind = kind_of(*values)
    if kind is Kind.MPMATH:
        # Twice the digits, so that one total cancellation still leaves the working precision.
        with mpmath.extraprec(mpmath.mp.prec + 64):
            result = function(*(convert(value, kind) for value in values))
        result = each(lambda number: +number if hasattr(number, "context") else number, result)
    else:
        result = function(*(convert(value, kind) for value in values))
    if isinstance(result, np.ndarray | np.generic) and result.ndim == 0:
        return result.item()
    return result


def as_value(name: str, value: object, *, complex_allowed: bool = False) -> Value:
    """A number or an array of numbers, or an error that names the argument."""
    if isinstance(value, Decimal):
        value = Fraction(value) if value.is_finite() else float(value)
    scalar = isinstance(value, Number | sympy.Expr) or hasattr(value, "_mpf_")
    try:
        array = np.array(value)
    except ValueError:
        raise ValueError(f"{name} must be a number or a rectangular array") from None
    if array.dtype == object:
        valid = all(isinstance(v, Number | sympy.Expr) or hasattr(v, "_mpf_") for v in array.flat)
        real = not any(hasattr(v, "_mpc_") or isinstance(v, complex) for v in array.flat)
    else:
        valid, real = array.dtype.kind in "iufc", array.dtype.kind != "c"
    if not valid or not (real or complex_allowed):
        raise TypeError(f"{name} must be a real number or an array of them, not {value!r}")
    if array.ndim == 0:
        return value if scalar and not isinstance(value, np.generic) else array.item()
    return array


def require(name: str, value: Value, wanted: str, holds: Callable[[Value], Value]) -> Value:
    """Return the value unless `holds` is false for it. A symbol that may be valid passes."""
    value = as_value(name, value)
    if kind_of(value) is Kind.FLOAT:
        array = np.asarray(value, dtype=float)
        offenders = array[~holds(array)].tolist()
    else:
        offenders = [item for item in np.ravel(value) if _fails(item, holds)]
    if offenders:
        raise ValueError(f"{name} must be {wanted}, not {offenders[0]}")
    return value


def _fails(item: Value, holds: Callable[[Value], Value]) -> bool:
    try:
        return holds(item) in (False, sympy.false)
    except TypeError:  # SymPy refuses to order NaN and non-real numbers.
        return True


def positive(name: str, value: Value) -> Value:
    return require(name, value, "positive and finite", lambda v: (v > 0) & (v < np.inf))


def nonnegative(name: str, value: Value) -> Value:
    return require(name, value, "non-negative and finite", lambda v: (v >= 0) & (v < np.inf))


def probability(name: str, value: Value) -> Value:
    return require(name, value, "between 0 and 1", lambda v: (v >= 0) & (v <= 1))


def whole(name: str, value: Value, least: int) -> np.ndarray:
    """An index or an array of indices."""
    value = as_value(name, value)
    try:
        array = np.asarray(value, dtype=float)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value}") from None
    wanted = f"a whole number from {least}"
    require(name, array, wanted, lambda v: (v >= least) & (v < 2**53) & (v == np.floor(v)))
    return array.astype(np.int64)


def broadcastable(**values: Value) -> None:
    shapes = {name: np.shape(value) for name, value in values.items()}
    try:
        np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise ValueError(f"these shapes do not broadcast together: {listed}") from None


def descending_spikes(spikes: Value, name: str = "spikes") -> tuple[Value, ...]:
    """Checked spikes, largest first. Symbols that cannot be ordered keep the order given."""
    if isinstance(spikes, str) or not np.iterable(spikes):
        spikes = [spikes]
    values = [positive(name, spike) for spike in spikes]
    broadcastable(**{f"{name}[{index}]": value for index, value in enumerate(values)})
    try:
        if any(isinstance(value, np.ndarray) for value in values):
            return tuple(np.sort(np.broadcast_arrays(*values), axis=0)[::-1])
        kind = kind_of(*values)
        return tuple(sorted(values, key=lambda value: convert(value, kind), reverse=True))
    except TypeError:
        return tuple(values)
