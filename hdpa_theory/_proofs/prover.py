"""Deciding a claim: exact algebra first, then Z3's nonlinear real arithmetic."""

import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import sympy
import z3
from sympy.logic.boolalg import Boolean

from .deadline import OutOfTime, time_limit
from .polynomials import Arithmetic, Formula
from .substitution import Unsupported, admissible, truth
from .translation import Translation
from .verdict import Point, Status, Verdict, describe

DEFAULT_SECONDS = 10.0


def prove(claim: Any, assuming: Any = (), *, timeout: float = DEFAULT_SECONDS) -> Verdict:
    """Prove a claim for all real values of its symbols, or find an exact counterexample.

    A claim is proved only if it is also defined wherever the assumptions hold, and only if they
    can hold. SymPy simplifies an expression as it is built: x/x is 1 before the prover sees it.

    Parameters
    ----------
    claim : SymPy relational, or a Boolean combination of them
        Built from rational functions, roots, ``Abs``, ``Max``, ``Min`` and ``Piecewise``, with
        exact numbers.
    assuming : relational or iterable of relationals
        The symbols' own assumptions count too, and every symbol is taken to be real.
    timeout : float, default 10
        Seconds, after which the verdict is "undecided".

    Returns
    -------
    Verdict
        "proved", "refuted" with a counterexample that SymPy has confirmed, or "undecided" with
        the reason.

    Examples
    --------
    >>> import sympy
    >>> from hdpa_theory import SpikedModel, prove
    >>> spike, gamma = sympy.symbols("lambda gamma", positive=True)
    >>> model = SpikedModel([spike], gamma)
    >>> print(prove(model.eigenvalue(1) > model.eigenvalue(2), assuming=model.identifiable).status)
    proved
    >>> print(prove(model.eigenvalue(1) > model.eigenvalue(2)).status)
    refuted
    """
    if (
        isinstance(timeout, bool)
        or not isinstance(timeout, int | float)
        or not 0 < timeout < math.inf
    ):
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout!r}")
    several = isinstance(assuming, Iterable) and not isinstance(assuming, str)
    assumptions = tuple(_formula("assuming", a) for a in (assuming if several else [assuming]))
    return decide(_formula("claim", claim), assumptions, timeout)


def _formula(name: str, value: Any) -> Boolean:
    if isinstance(value, bool):
        raise TypeError(f"{name} is the Python value {value}; write Eq(a, b), not a == b")
    if not isinstance(value, Boolean) or isinstance(value, sympy.Symbol):
        raise TypeError(f"{name} must be a SymPy equation or inequality, not {value!r}")
    return value


def decide(
    claim: Boolean, assumptions: tuple[Boolean, ...], seconds: float, hint: Point | None = None
) -> Verdict:
    """`hint` proposes a counterexample, which is confirmed like any other."""
    try:
        # Z3 stops itself at the deadline; the margin lets it report that.
        with time_limit(seconds + 0.1):
            verdict = _Problem(claim, assumptions, time.monotonic() + seconds).decide(hint)
    except OutOfTime:
        verdict = _out_of_time()
    except Unsupported as error:
        verdict = Verdict(Status.UNDECIDED, str(error))
    return replace(verdict, claim=claim, assuming=assumptions)


def _out_of_time() -> Verdict:
    return Verdict(Status.UNDECIDED, "the time limit ran out; raise timeout, or split off lemmas")


class _Problem:
    def __init__(self, claim: Boolean, assumptions: tuple[Boolean, ...], deadline: float) -> None:
        if floats := sympy.Tuple(claim, *assumptions).atoms(sympy.Float):
            raise Unsupported(f"the float {min(floats):g} may be rounded; use sympy.Rational")
        self.claim, self.assumptions = claim, assumptions
        self.arithmetic = Arithmetic(deadline)
        self.translation = Translation(self.arithmetic, (claim, *assumptions))
        # A witness must meet the assumptions strictly; a proof must cover every reading of them.
        self.strict = [self.translation.truth(a).true for a in assumptions]
        self.translation.hypotheses = [
            self.translation.truth(a, generous=True).true for a in assumptions
        ]

    def decide(self, hint: Point | None) -> Verdict:
        if hint is not None and self._confirms(hint, False):
            return Verdict(Status.REFUTED, "confirmed by substitution", hint)
        claim = self.translation.truth(self.claim)
        answer, _ = self.arithmetic.solve([*self.translation.hypotheses, z3.Not(claim.true)])
        if answer == z3.unknown:
            return _out_of_time()
        if answer == z3.unsat:
            return self._proved()
        # A counterexample at which everything is defined is the easier one for a user to check.
        for formulas in ([claim.false, *self.translation.side_conditions], [claim.false]):
            if (point := self._witness(formulas, False)) is not None:
                return Verdict(Status.REFUTED, "confirmed by substitution", point)
        point = self._witness([z3.Not(claim.true), z3.Not(claim.false)], None)
        if point is not None:
            where = f" at {describe(point)}" if point else ""
            reason = f"the claim divides by zero or takes the root of a negative number{where}"
            return Verdict(Status.UNDECIDED, reason)
        if time.monotonic() >= self.arithmetic.deadline:
            return _out_of_time()
        return Verdict(
            Status.UNDECIDED, "no proof over the reals, and no admissible counterexample"
        )

    def _proved(self) -> Verdict:
        method = "exact algebra and Z3" if self.arithmetic.used_solver else "exact algebra"
        if self.claim is sympy.true:
            method = "SymPy reduced the claim to True as it was built"
        if not self.assumptions or self._witness([], True) is not None:
            return Verdict(Status.PROVED, method)
        if self.arithmetic.solve(self.strict)[0] == z3.unsat:
            return Verdict(Status.UNDECIDED, "the assumptions are contradictory")
        return Verdict(Status.UNDECIDED, "no point was found at which the assumptions hold")

    def _witness(self, formulas: list[Formula], value: bool | None) -> Point | None:
        """A point that meets the assumptions and gives the claim this value, checked in SymPy."""
        _, model = self.arithmetic.solve([*self.strict, *formulas, *self.translation.integrality()])
        if model is None:
            return None
        candidates = _simplified(self.translation.point(model))
        return next((point for point in candidates if self._confirms(point, value)), None)

    def _confirms(self, point: Point, value: bool | None) -> bool:
        return admissible(point, self.assumptions) and truth(self.claim, point) is value


def _simplified(point: Point) -> Iterator[Point]:
    """Nearby points of simple fractions, and at last the point itself."""
    for largest in (10, 1000, 10**9):
        yield {s: sympy.Rational(v.evalf(30)).limit_denominator(largest) for s, v in point.items()}
    yield point
