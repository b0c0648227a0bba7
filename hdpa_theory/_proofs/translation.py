"""From SymPy claims to polynomial conditions, with a record of where each part is defined."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import sympy
import z3
from sympy.logic.boolalg import Boolean

from .polynomials import Arithmetic, Formula, lowest_terms
from .substitution import Logic, Unsupported, fold
from .verdict import Point

_CASE_SECONDS = 0.5
_SIGNS = {
    "positive": ">",
    "nonnegative": ">=",
    "negative": "<",
    "nonpositive": "<=",
    "nonzero": "!=",
}


class Term(NamedTuple):
    """A rational function of the variables that equals an expression where that is defined."""

    value: sympy.Expr
    defined: Formula


class Truth(NamedTuple):
    """Where a formula is true and where it is false. Elsewhere it is undefined."""

    true: Formula
    false: Formula


class Translation:
    """One problem's symbols, assumptions and claim in terms of one `Arithmetic`."""

    def __init__(self, arithmetic: Arithmetic, formulas: Iterable[Boolean]) -> None:
        self.arithmetic = arithmetic
        self.hypotheses: list[Formula] = []
        self.side_conditions: list[Formula] = []
        self._terms: dict[sympy.Expr, Term] = {}
        self._roots: dict[tuple[sympy.Expr, int], sympy.Expr] = {}
        self._logic = Logic(
            every=lambda parts: Truth(
                arithmetic.every([part.true for part in parts]),
                arithmetic.some([part.false for part in parts]),
            ),
            negated=lambda part: Truth(part.false, part.true),
        )
        everything = sympy.Tuple(*formulas)
        self.symbols = sorted(everything.free_symbols, key=sympy.default_sort_key)
        self._declare(everything)

    def _declare(self, everything: sympy.Tuple) -> None:
        for symbol in self.symbols:
            if not isinstance(symbol, sympy.Symbol) or symbol.is_real is False:
                raise Unsupported(f"{symbol} is not a real symbol")
        values = self._reparametrised(everything)
        for symbol in self.symbols:
            value = values[symbol]
            self._terms[symbol] = Term(value, self.arithmetic.constant(True))
            known = [
                (value, sign) for name, sign in _SIGNS.items() if getattr(symbol, f"is_{name}")
            ]
            if symbol.is_integer and symbol.is_nonzero:
                known.append((value**2 - 1, ">="))
            self.arithmetic.facts += [self.arithmetic.compare(*fact) for fact in known]

    def _reparametrised(self, everything: sympy.Tuple) -> Point:
        """Each symbol in terms of variables, among which are roots such as s = √γ."""
        new = self.arithmetic.variable
        radicands = {
            p.base for p in everything.atoms(sympy.Pow) if p.exp.is_Rational and p.exp.q == 2
        }
        solved: Point = {}
        used: set[sympy.Symbol] = set()
        for base in sorted(
            radicands, key=lambda b: (len(b.free_symbols), sympy.default_sort_key(b))
        ):
            weights = base.as_coefficients_dict()
            linear = all((s.is_Symbol or s == 1) and w.is_Rational for s, w in weights.items())
            free = [s for s in self.symbols if s in weights and s not in used and not s.is_integer]
            if linear and free and base.is_nonnegative:
                root = new(positive=bool(base.is_positive), nonnegative=True)
                solved[free[-1]] = (root**2 - base.subs(free[-1], 0)) / weights[free[-1]]
                used |= base.free_symbols
        values = {
            s: new(positive=bool(s.is_positive), nonnegative=bool(s.is_nonnegative))
            for s in self.symbols
            if s not in solved
        }
        for symbol, expression in solved.items():
            values[symbol] = expression.xreplace(values)
        return values

    def point(self, model: object) -> Point:
        values = self.arithmetic.values(model)
        return {symbol: self._terms[symbol].value.xreplace(values) for symbol in self.symbols}

    def integrality(self) -> list[Formula]:
        integers = (self._terms[symbol].value for symbol in self.symbols if symbol.is_integer)
        return [z3.IsInt(self.arithmetic.variables[variable]) for variable in integers]

    def truth(self, formula: Boolean, *, generous: bool = False) -> Truth:
        """`generous` lets an equation hold or fail between undefined sides, as SymPy's would."""
        every, some = self.arithmetic.every, self.arithmetic.some

        def relation(comparison: sympy.Rel) -> Truth:
            left, right = self.term(comparison.lhs), self.term(comparison.rhs)
            holds = self.arithmetic.compare(left.value - right.value, comparison.rel_op)
            defined = every([left.defined, right.defined])
            self.side_conditions.append(defined)
            true, false = every([defined, holds]), every([defined, z3.Not(holds)])
            if generous and comparison.rel_op in ("==", "!="):
                equal, unequal = (true, false) if comparison.rel_op == "==" else (false, true)
                neither = every([z3.Not(left.defined), z3.Not(right.defined)])
                equal, unequal = some([equal, neither]), some([unequal, z3.Not(defined)])
                true, false = (equal, unequal) if comparison.rel_op == "==" else (unequal, equal)
            return Truth(true, false)

        return fold(formula, relation, self._logic)

    def term(self, expression: sympy.Expr) -> Term:
        if expression not in self._terms:
            self._terms[expression] = self._translate(expression)
        return self._terms[expression]

    def _translate(self, expression: sympy.Expr) -> Term:
        arithmetic = self.arithmetic
        if expression.is_Rational or expression in arithmetic.variables:
            return Term(expression, arithmetic.constant(True))
        if isinstance(expression, sympy.NumberSymbol):
            return self._enclosed(expression)
        if isinstance(expression, sympy.Piecewise):
            return self._piecewise(expression)
        if expression.is_Pow and expression.exp.is_Rational:
            return self._power(self.term(expression.base), expression.exp)
        if not isinstance(expression, sympy.Add | sympy.Mul | sympy.Abs | sympy.Max | sympy.Min):
            raise Unsupported(f"{expression} is outside real algebra")
        values, conditions = zip(*map(self.term, expression.args), strict=True)
        if isinstance(expression, sympy.Add | sympy.Mul):
            value = expression.func(*values)
        elif isinstance(expression, sympy.Abs):
            value = self._choose(arithmetic.compare(values[0], ">="), values[0], -values[0])
        else:
            keeps = ">=" if isinstance(expression, sympy.Max) else "<="
            value = reduce(
                lambda a, b: self._choose(arithmetic.compare(a - b, keeps), a, b), values
            )
        return Term(value, arithmetic.every(list(conditions)))

    def _enclosed(self, constant: sympy.NumberSymbol) -> Term:
        """A constant such as π, as a variable between two rationals."""
        variable, scale = self.arithmetic.variable(positive=True), 10**12
        lower = sympy.floor(constant * scale) / scale
        self.arithmetic.facts.append(self.arithmetic.compare(variable - lower, ">"))
        self.arithmetic.facts.append(self.arithmetic.compare((variable - lower) * scale - 1, "<"))
        return Term(variable, self.arithmetic.constant(True))

    def _always(self, condition: Formula) -> bool:
        answer, _ = self.arithmetic.solve([*self.hypotheses, z3.Not(condition)], _CASE_SECONDS)
        return bool(answer == z3.unsat)

    def _choose(self, condition: Formula, then: sympy.Expr, otherwise: sympy.Expr) -> sympy.Expr:
        """One of two values. If the hypotheses settle which, the algebra can go on cancelling."""
        if self._always(condition):
            return then
        if self._always(z3.Not(condition)):
            return otherwise
        variable = self.arithmetic.variable()
        cases = (self._defines(variable, value) for value in (then, otherwise))
        self.arithmetic.facts.append(z3.If(condition, *cases))
        return variable

    def _defines(self, left: sympy.Expr, value: sympy.Expr) -> Formula:
        """left = value, except at a pole of the value, so that a solution always exists."""
        value = lowest_terms(value)
        if value.has(sympy.nan, sympy.zoo):
            return self.arithmetic.constant(True)
        numerator, denominator = sympy.fraction(value)
        equations = (denominator, left * denominator - numerator)
        return self.arithmetic.some([self.arithmetic.compare(side, "==") for side in equations])

    def _piecewise(self, expression: sympy.Piecewise) -> Term:
        every, result = self.arithmetic.every, None
        for branch, condition in reversed(expression.args):
            case, term = self.truth(condition), self.term(branch)
            later = result or Term(term.value, self.arithmetic.constant(False))
            defined = [every([case.true, term.defined]), every([case.false, later.defined])]
            value = self._choose(case.true, term.value, later.value) if result else term.value
            result = Term(value, self.arithmetic.some(defined))
        assert result is not None
        return result

    def _power(self, base: Term, exponent: sympy.Rational) -> Term:
        arithmetic, value = self.arithmetic, lowest_terms(base.value)
        if value.has(sympy.nan, sympy.zoo) or (value == 0 and exponent < 0):
            return Term(sympy.S.Zero, arithmetic.constant(False))
        conditions = [base.defined]
        if exponent < 0:
            conditions.append(arithmetic.compare(value, "!="))
        if exponent.q > 1:
            conditions.append(arithmetic.compare(value, ">="))
            value = self._root(value, exponent.q)
        return Term(value**exponent.p, arithmetic.every(conditions))

    def _root(self, radicand: sympy.Expr, degree: int) -> sympy.Expr:
        """The root where the radicand is not negative, with perfect powers taken outside."""
        outside, inside = sympy.S.One, sympy.S.One
        for factor in sympy.Mul.make_args(sympy.factor(radicand)):
            base, power = factor.as_base_exp()
            if base.is_Rational:
                whole, _ = sympy.root(abs(factor), degree).as_coeff_Mul(rational=True)
                outside, inside = outside * whole, inside * (factor / whole**degree if whole else 1)
            elif power % degree == 0 and (degree % 2 == 0 or base.is_nonnegative):
                outside *= self.term(sympy.Abs(base, evaluate=False)).value ** (power // degree)
            else:
                inside *= factor
        if inside != 1 and (inside, degree) not in self._roots:
            root = self._roots[inside, degree] = self.arithmetic.variable(nonnegative=True)
            negative = self.arithmetic.compare(inside, "<")
            self.arithmetic.facts.append(z3.Or(negative, self._defines(root**degree, inside)))
        return outside * self._roots.get((inside, degree), 1)
