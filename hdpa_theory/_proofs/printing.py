"""Formulas in the paper's notation, with their relations as written."""

from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from .._symbolic.symbols import NOTATION, noise_variance


class _Printer(LatexPrinter):
    def _print_Symbol(self, symbol: sympy.Symbol, style: str = "plain") -> str:
        return (
            NOTATION[symbol].latex if symbol in NOTATION else super()._print_Symbol(symbol, style)
        )

    def _print_Pow(self, power: Any) -> str:
        if power.base == noise_variance and power.exp.is_Integer and power.exp > 0:
            return rf"\sigma^{{{2 * power.exp}}}"
        if power.base.is_Function and power.exp.is_Integer and power.exp > 0:
            return rf"\left({self._print(power.base)}\right)^{{{power.exp}}}"
        return str(super()._print_Pow(power))

    def _print_catalan(self, number: sympy.catalan, exp: None = None) -> str:
        return rf"\mathrm{{Cat}}_{{{self._print(number.args[0])}}}"

    def _print_Indexed(self, member: sympy.Indexed) -> str:
        indices = ",".join(map(self._print, member.indices))
        return f"{{{self._print(member.base)}}}_{{{indices}}}"


def latex(expression: sympy.Basic) -> str:
    return str(_Printer().doprint(expression))


class _Text(StrPrinter):
    def _print_Dummy(self, symbol: sympy.Dummy) -> str:
        return str(symbol.name)

    def _print_Relational(self, relation: sympy.Rel) -> str:
        sign = {"==": "="}.get(relation.rel_op, relation.rel_op)
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"


def text(expression: sympy.Basic) -> str:
    return str(_Text().doprint(expression))
