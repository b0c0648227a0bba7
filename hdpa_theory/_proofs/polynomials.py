"""Sign conditions on rational functions, settled by algebra where possible and else put to Z3."""

import operator
import time
from fractions import Fraction
from typing import Any

import sympy
import z3

_COMPARE = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
Formula = Any  # A Z3 Boolean term.


def _definite_sign(polynomial: sympy.Poly) -> tuple[int, bool]:
    """The sign that all terms share (0 if none does), and whether it is strict."""
    signs, strict = set(), False
    for powers, coefficient in polynomial.terms():
        used = [(v, power) for v, power in zip(polynomial.gens, powers, strict=True) if power]
        if not all(v.is_nonnegative or power % 2 == 0 for v, power in used):
            return 0, False
        signs.add(1 if coefficient > 0 else -1)
        strict |= all(v.is_positive for v, _ in used)
    return (signs.pop(), strict) if len(signs) == 1 else (0, False)


def _factors(polynomial: sympy.Expr) -> tuple[sympy.Expr, list[tuple[sympy.Poly, int]]]:
    """Factor, unless the sign is plain without: factoring is the slow step."""
    if polynomial.is_Rational:
        return polynomial, []
    whole = sympy.Poly(polynomial)
    return (sympy.S.One, [(whole, 1)]) if _definite_sign(whole)[0] else whole.factor_list()


class Arithmetic:
    """Z3's real arithmetic over SymPy dummies, with the facts that define them."""

    def __init__(self, deadline: float) -> None:
        self.context, self.deadline = z3.Context(), deadline
        self.variables: dict[sympy.Symbol, Any] = {}
        self.facts: list[Formula] = []
        self.used_solver = False

    def constant(self, value: bool) -> Formula:
        return z3.BoolVal(value, self.context)

    def every(self, formulas: list[Formula]) -> Formula:
        return z3.simplify(z3.And(*formulas, self.constant(True)))

    def some(self, formulas: list[Formula]) -> Formula:
        return z3.simplify(z3.Or(*formulas, self.constant(False)))

    def variable(self, *, positive: bool = False, nonnegative: bool = False) -> sympy.Symbol:
        signs = {"positive": True} if positive else {"nonnegative": True} if nonnegative else {}
        # Numbered names keep apart symbols that share a name, and make runs repeatable.
        symbol = sympy.Dummy(f"v{len(self.variables):04}", real=True, **signs)
        term = self.variables[symbol] = z3.Real(symbol.name, self.context)
        if signs:
            self.facts.append(term > 0 if positive else term >= 0)
        return symbol

    def _term(self, polynomial: sympy.Poly) -> Any:
        terms = []
        for powers, coefficient in polynomial.terms():
            factors = [z3.RealVal(str(coefficient), self.context)]
            for symbol, power in zip(polynomial.gens, powers, strict=True):
                factors += [self.variables[symbol]] * power
            terms.append(z3.Product(factors))
        return z3.Sum(terms)

    def compare(self, difference: sympy.Expr, relation: str) -> Formula:
        """`difference relation 0`, wherever the difference is defined."""
        compare = _COMPARE[relation]
        if difference.has(sympy.nan, sympy.zoo):
            return self.constant(False)
        reduced = lowest_terms(difference)
        if reduced.is_number:
            return self.constant(reduced.is_Rational and bool(compare(reduced, 0)))
        sign, unsettled, may_vanish = 1, [], []
        numerator, denominator = sympy.fraction(reduced)
        for part in (numerator,) if relation in ("==", "!=") else (numerator, denominator):
            content, factors = _factors(part)
            sign *= int(sympy.sign(content))
            for factor, power in factors:
                definite, strict = _definite_sign(factor)
                if power % 2 and not definite:
                    unsettled.append(self._term(factor))
                    continue
                sign *= definite if power % 2 else 1
                if not strict and part is numerator:
                    may_vanish.append(self._term(factor) == 0)
        if unsettled:
            elsewhere = compare(sign * z3.Product(unsettled), 0)
        else:
            elsewhere = self.constant(compare(sign, 0))
        vanishes = self.some(may_vanish)
        if compare(0, 0):
            return self.some([vanishes, elsewhere])
        return self.every([z3.Not(vanishes), elsewhere])

    def solve(self, formulas: list[Formula], seconds: float = float("inf")) -> tuple[Any, Any]:
        """Z3's answer (sat, unsat or unknown) for the facts with these formulas, and a model."""
        if z3.is_false(self.every(formulas)):
            return z3.unsat, None
        end = min(self.deadline, time.monotonic() + seconds)
        # The order of the variables decides the cost of the search, so try several briefly first.
        for attempt, share in enumerate((0.05, 0.05, 0.05, 0.1, 1)):
            if (left := end - time.monotonic()) <= 0:
                break
            search = z3.Tactic("qfnra-nlsat", self.context)
            search = z3.With(search, seed=attempt, shuffle_vars=0 < attempt < 4)
            solver = z3.Solver(ctx=self.context) if attempt == 3 else search.solver()
            solver.set("timeout", max(int(1000 * share * left), 1))
            solver.add(*self.facts, *formulas)
            if (answer := solver.check()) != z3.unknown:
                self.used_solver |= answer == z3.unsat
                return answer, solver.model() if answer == z3.sat else None
        return z3.unknown, None

    def values(self, model: Any) -> dict[sympy.Symbol, sympy.Expr]:
        return {
            s: _exact(model.eval(term, model_completion=True)) for s, term in self.variables.items()
        }


def lowest_terms(expression: sympy.Expr) -> sympy.Expr:
    """Cancel in sparse polynomials, which is far quicker than expanding the expression."""
    symbols = sorted(expression.free_symbols, key=str)
    if not symbols:
        return expression
    try:
        return sympy.field(symbols, sympy.QQ)[0].from_expr(expression).as_expr()
    except ZeroDivisionError:
        return sympy.nan


def _exact(number: Any) -> sympy.Expr:
    if not z3.is_algebraic_value(number):
        return sympy.Rational(number.as_fraction())
    coefficients = [sympy.Rational(c.as_fraction()) for c in number.poly()]
    near = sympy.Rational(Fraction(number.approx(40).as_fraction()))
    roots = sympy.Poly(coefficients[::-1], sympy.Symbol("x")).real_roots()
    return min(roots, key=lambda root: abs(root.evalf(50) - near))
