"""A claim typed as text, in the names of the manual's formulas.

The text is parsed, never evaluated, and built without simplification, so the prover sees all of it.
"""

import ast
import difflib
import itertools
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import sympy
from sympy.logic.boolalg import Boolean

from .._symbolic import spectrum
from .._symbolic.catalogue import FORMS
from .._symbolic.symbols import (
    BY_NAME,
    alpha,
    c,
    gamma_p,
    gamma_r,
    noise_variance,
    ratio,
    root_ratio,
    spike,
)
from .logic import equal, less

_LONGEST_TEXT, _LARGEST_EXPONENT = 2_000, 1_000
_SYMBOLS = BY_NAME | {"z": sympy.Symbol("z", real=True)}
_CONSTANTS = {"pi": sympy.pi, "e": sympy.E}
_FUNCTIONS = {
    "sqrt": sympy.sqrt,
    "cbrt": sympy.cbrt,
    "log": sympy.log,
    "exp": sympy.exp,
    "abs": sympy.Abs,
}
_FUNCTIONS |= {"floor": sympy.floor, "ceiling": sympy.ceiling, "max": sympy.Max, "min": sympy.Min}
_RELATIONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_MEANINGS = {
    ratio: gamma_p + gamma_r,
    root_ratio: sympy.sqrt(gamma_p + gamma_r),
    c: gamma_r / gamma_p,
    alpha: 1 + spike / noise_variance,
}


class Reading(NamedTuple):
    claim: Boolean
    assumptions: list[Boolean]
    notes: list[str]


def symbol_named(name: str) -> sympy.Symbol:
    if name not in _SYMBOLS:
        raise ValueError(f"no symbol is named {name!r}; the symbols are {', '.join(_SYMBOLS)}")
    return _SYMBOLS[name]


class _Reader:
    def __init__(self, text: str) -> None:
        if len(text) > _LONGEST_TEXT:
            raise ValueError(f"a claim may have {_LONGEST_TEXT} characters, not {len(text)}")
        self.text, self.names = text.strip().replace("^", "**"), set[str]()
        try:
            self.formula = self._condition(ast.parse(self.text, mode="eval").body)
        except (SyntaxError, RecursionError, MemoryError):
            raise ValueError(
                f"cannot read {text!r}; write == for equality, * for a product and spike for lambda"
            ) from None

    def _refuse(self, node: ast.AST, wanted: str) -> ValueError:
        return ValueError(f"{ast.get_source_segment(self.text, node)!r} is not {wanted}")

    def _condition(self, node: ast.expr) -> Boolean:
        match node:
            case ast.Name("identifiable"):
                self.names.add("identifiable")
                return less(spectrum.threshold(), spike)
            case ast.BoolOp(word, parts):
                join = sympy.And if isinstance(word, ast.And) else sympy.Or
                return join(*map(self._condition, parts), evaluate=False)
            case ast.UnaryOp(ast.Not(), part):
                return sympy.Not(self._condition(part), evaluate=False)
            case ast.Compare(first, signs, rest) if all(type(sign) in _RELATIONS for sign in signs):
                sides = itertools.pairwise(map(self._number, [first, *rest]))
                chain = [
                    sympy.Rel(*pair, _RELATIONS[type(sign)], evaluate=False)
                    for pair, sign in zip(sides, signs, strict=True)
                ]
                return chain[0] if len(chain) == 1 else sympy.And(*chain, evaluate=False)
        raise self._refuse(node, "an equation, an inequality or 'identifiable'")

    def _number(self, node: ast.expr) -> sympy.Expr:
        match node:
            case ast.Constant(value) if type(value) is int:
                return sympy.Integer(value)
            case ast.Constant(float()):
                decimal = Decimal(ast.get_source_segment(self.text, node) or "")
                if abs(decimal.adjusted()) <= _LARGEST_EXPONENT:
                    return sympy.Rational(*decimal.as_integer_ratio())
                raise self._refuse(node, f"within 1e-{_LARGEST_EXPONENT} to 1e{_LARGEST_EXPONENT}")
            case ast.Name(name):
                return self._named(name, {})
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, part):
                return self._signed(sign, self._number(part))
            case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
                return sympy.Add(
                    self._number(left), self._signed(sign, self._number(right)), evaluate=False
                )
            case ast.BinOp(left, ast.Mult(), right):
                return sympy.Mul(self._number(left), self._number(right), evaluate=False)
            case ast.BinOp(left, ast.Div(), right):
                top, bottom = self._number(left), self._number(right)
                if top.is_Rational and bottom.is_Rational and bottom != 0:
                    return top / bottom
                return sympy.Mul(top, sympy.Pow(bottom, -1, evaluate=False), evaluate=False)
            case ast.BinOp(left, ast.Pow(), right):
                return sympy.Pow(self._number(left), self._number(right), evaluate=False)
            case ast.Call(ast.Name(name), parts, []) if name in _FUNCTIONS:
                if len(parts) == 1 if name not in ("max", "min") else len(parts) > 1:
                    return _FUNCTIONS[name](*map(self._number, parts), evaluate=False)
            case ast.Call(ast.Name(name), [], values) if name in FORMS:
                return self._named(name, {value.arg: self._number(value.value) for value in values})
        raise self._refuse(node, "a number, a name, arithmetic or a known function of them")

    def _signed(self, sign: ast.AST, value: sympy.Expr) -> sympy.Expr:
        if isinstance(sign, ast.UAdd | ast.Add):
            return value
        return -value if value.is_Rational else sympy.Mul(-1, value, evaluate=False)

    def _named(self, name: str, values: dict[Any, sympy.Expr]) -> sympy.Expr:
        if name in FORMS:
            self.names.add(name)
            own = {symbol.name: symbol for symbol in FORMS[name]().free_symbols}
            if unknown := set(values) - set(own):
                raise ValueError(
                    f"{name} has no symbol {unknown.pop()}; it has {', '.join(sorted(own))}"
                )
            chosen = {symbol: values.get(key, _SYMBOLS[key]) for key, symbol in own.items()}
            with sympy.evaluate(False):
                return FORMS[name]().xreplace({s: v for s, v in chosen.items() if s != v})
        if name in (known := _SYMBOLS | _CONSTANTS):
            return known[name]
        close = difflib.get_close_matches(name, [*known, *FORMS])
        hint = (
            f"did you mean {' or '.join(close)}?" if close else "docs/formulas.md lists the names"
        )
        raise ValueError(f"nothing is named {name!r}; {hint}")


def _for_visible_spikes(names: set[str]) -> list[str]:
    """Of the named formulas, those that are the visible spike's case of another."""
    visible, notes = spike > spectrum.threshold(), []
    for general in ("eigenvalue_limit", "overlap_limit", "norm_limit", "h_limit", "jump_limit"):
        branch, condition = FORMS[general]().args[0]
        notes += [
            f"{name} is the model's limit only if it is identifiable; {general} is for any spike."
            for name in sorted(names & set(FORMS))
            if condition == visible and FORMS[name]() == branch
        ]
    return notes


def read(claim: str, assuming: Sequence[str]) -> Reading:
    first, *rest = readers = [_Reader(text) for text in (claim, *assuming)]
    assumptions = [reader.formula for reader in rest]
    symbols = sympy.Tuple(first.formula, *assumptions).free_symbols
    # The manual defines these symbols by others, which counts where a claim uses both.
    assumptions += [
        equal(s, m) for s, m in _MEANINGS.items() if s in symbols and m.free_symbols & symbols
    ]
    names = set().union(*(reader.names for reader in readers))
    notes = [] if "identifiable" in names or not names else _for_visible_spikes(names)
    return Reading(first.formula, assumptions, notes)
