"""A Piecewise whose limits are right.

SymPy's own takes the branch that holds at the limit point, not on the way to it, and passes over
a condition that it cannot decide.
"""

from typing import Any

import sympy
from sympy.core.function import PoleError
from sympy.core.relational import Relational


# It keeps SymPy's name, which the printers look for.
class Piecewise(sympy.Piecewise):
    def _eval_is_meromorphic(self, x: sympy.Symbol, a: sympy.Expr) -> None:
        return None

    def _eval_as_leading_term(self, x: sympy.Symbol, logx: Any, cdir: Any) -> sympy.Expr:
        near = self._near_zero(x, cdir)
        if not isinstance(near, sympy.Piecewise):
            return near.as_leading_term(x, logx=logx, cdir=cdir)
        # The other parameters choose the branch. Those of a higher order count as zero.
        terms = [
            (0, sympy.oo) if value.is_zero else value.leadterm(x, logx=logx, cdir=cdir)
            for value, _ in near.args
        ]
        least = min(order for _, order in terms)
        sizes = (size if order == least else 0 for size, order in terms)
        return x**least * Piecewise(*zip(sizes, (case for _, case in near.args), strict=True))

    def _eval_nseries(self, x: sympy.Symbol, n: int, logx: Any, cdir: Any = 0) -> sympy.Expr:
        near = self._near_zero(x, cdir)
        if isinstance(near, sympy.Piecewise):
            raise PoleError(f"the series depends on whether {near.args[0].cond}")
        return near._eval_nseries(x, n, logx, cdir)

    def _eval_rewrite_as_tractable(self, *_: Any, limitvar: Any = None, **hints: Any) -> Any:
        if limitvar is None:
            return None
        small = sympy.Dummy(positive=True)
        near = Piecewise(*self.xreplace({limitvar: 1 / small}).args)._near_zero(small, 1)
        return near.xreplace({small: 1 / limitvar})

    def _near_zero(self, x: sympy.Symbol, direction: Any) -> sympy.Expr:
        """The branches with their conditions as they are for every small enough x."""
        small = sympy.Dummy(positive=True)

        def settled(relation: Relational) -> sympy.Basic:
            difference = relation.lhs - relation.rhs
            difference = difference.xreplace({x: -small if direction == -1 else small})
            if difference.has(sympy.Max, sympy.Min):
                difference = own_cases(difference.rewrite(sympy.Piecewise))
            return relation.func(difference.leadterm(small, cdir=1)[0], 0)

        def moving(part: sympy.Basic) -> bool:
            return isinstance(part, Relational) and part.has(x)

        return Piecewise(*((value, case.replace(moving, settled)) for value, case in self.args))


def own_cases(expression: Any) -> Any:
    """The expression with this module's Piecewise for SymPy's."""
    if not isinstance(expression, sympy.Basic):
        return expression
    return expression.replace(
        lambda part: type(part) is sympy.Piecewise,
        lambda part: Piecewise(*part.args, evaluate=False),
    )
