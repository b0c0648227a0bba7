"""The two special functions that the closed forms need."""

from collections.abc import Callable
from typing import Any, ClassVar

import mpmath
import sympy
from sympy.core.function import ArgumentIndexError

from . import cited, symbols
from .notation import AtanRemainder as AtanRemainder


class MarchenkoPasturQuantile(sympy.Function):
    """The quantile of the Marchenko-Pastur law with unit scale, as a SymPy function.

    It evaluates to any precision, differentiates in both arguments, and works under
    ``sympy.lambdify`` with NumPy and with mpmath.

    Parameters
    ----------
    q : Expr
        A probability.
    ratio : Expr
        The positive ratio of columns to rows. Above 1 the law has an atom at 0.

    Examples
    --------
    >>> from sympy import Rational
    >>> from hdpa_theory import MarchenkoPasturQuantile
    >>> MarchenkoPasturQuantile(Rational(1, 2), 1).evalf(25)
    0.6527759416335703693145081
    >>> MarchenkoPasturQuantile(1, 4)
    9
    """

    nargs = 2
    # SymPy's hook for lambdify. The numeric layer fills it, as it owns the root finder.
    _imp_: ClassVar[Callable[[Any, Any], Any]]

    @classmethod
    def eval(cls, q: sympy.Expr, ratio: sympy.Expr) -> sympy.Expr | None:
        from . import law  # The law's formulas use this module's functions.

        if q.is_negative or (q - 1).is_positive:
            raise ValueError(f"q must be between 0 and 1, not {q}")
        if ratio.is_positive is False:
            raise ValueError(f"ratio must be positive and finite, not {ratio}")
        if (q - 1).is_zero:
            return law.upper_edge(ratio=ratio)
        if (ratio - 1).is_positive and (law.atom(ratio=ratio) - q).is_nonnegative:
            return sympy.S.Zero
        if q.is_zero and (ratio - 1).is_nonpositive:
            return law.lower_edge(ratio=ratio)
        return None

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        from . import law

        if argindex not in (1, 2):
            raise ArgumentIndexError(self, argindex)
        q, ratio = self.args
        point = {symbols.x: self, symbols.ratio: ratio}
        # Differentiate F(quantile, ratio) = q.
        change = 1 if argindex == 1 else -law.cdf_ratio_slope().xreplace(point)
        slope = change / cited.density().xreplace(point)
        return sympy.Piecewise((0, q < 1 - 1 / ratio), (slope, True))

    def _eval_evalf(self, prec: int) -> sympy.Float | None:
        if not (hasattr(self, "_imp_") and all(argument.is_number for argument in self.args)):
            return None
        # In a tail the quantile depends on 1 − q, or on q less the atom: keep their digits.
        bits = 2 * prec + sum(
            number.q.bit_length()
            for argument in self.args
            for number in argument.atoms(sympy.Rational)
        )
        with mpmath.workprec(bits):
            value = type(self)._imp_(*(argument._to_mpmath(bits) for argument in self.args))
        return sympy.Float(value, precision=prec)

    def _eval_is_nonnegative(self) -> bool:
        return True

    def _eval_is_positive(self) -> bool | None:
        q, ratio = self.args
        return True if q.is_positive and (q - 1 + 1 / ratio).is_positive else None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        q, ratio = map(printer._print, self.args)
        text = rf"F^{{-1}}_{{{ratio}}}\left({q}\right)"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"
