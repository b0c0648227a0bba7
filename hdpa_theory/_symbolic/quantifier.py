"""A condition on every index of a range, which SymPy's logic lacks."""

import sympy
from sympy.logic.boolalg import Boolean
from sympy.printing.latex import LatexPrinter


class ForAll(Boolean):
    """A condition for every whole index between two ends, as in ``ForAll(c, (i, 1, d))``."""

    def __new__(
        cls, condition: Boolean, limits: tuple[sympy.Expr, sympy.Expr | int, sympy.Expr | int]
    ) -> Boolean:
        index, first, last = limits = sympy.Tuple(*limits)
        condition = sympy.sympify(condition, strict=True)
        if (last - first).is_Integer:
            steps = range(last - first + 1)
            return sympy.And(*(condition.xreplace({index: first + step}) for step in steps))
        return condition if condition is sympy.true else Boolean.__new__(cls, condition, limits)

    @property
    def free_symbols(self) -> set[sympy.Basic]:
        condition, (index, first, last) = self.args
        inside = {symbol for symbol in condition.free_symbols if not symbol.has(index)}
        return inside | first.free_symbols | last.free_symbols

    def _latex(self, printer: LatexPrinter) -> str:
        condition = printer._print(self.args[0])
        index, first, last = map(printer._print, self.args[1])
        return rf"{condition} \text{{ for }} {first} \leq {index} \leq {last}"
