"""From a criterion and a model's limits to a rule's outcome, as the signs of a few margins.

A rule searches up to a fixed dimension above d, so every noise component that it meets is at the
edge. The same code runs on floats, on mpmath numbers and on SymPy expressions.
"""

from functools import lru_cache, reduce
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import sympy

from ..._symbolic import criteria
from ..limits.white_limits import Limits
from ..numbers import kinds
from ..numbers.bridge import where_defined
from ..numbers.kinds import Kind, Numeric
from .criterion import Criterion

_PAST_SPIKES = 8  # The limit of a user's rule is that of a search up to d plus this.


class Margins(NamedTuple):
    """The rule overestimates if there are `over` margins and all are positive.

    Otherwise it underestimates if an `under` margin is positive. A margin that is smaller than
    `blur` may owe its sign to rounding, and NaN stands for a criterion that has no limit.
    The blur is negative where a tie is certain.
    """

    over: list[Numeric]
    under: list[Numeric]
    blur: Numeric = 0


class _QuantityLimits:
    """The limit of each symbol that a criterion can hold."""

    def __init__(self, at: Limits) -> None:
        self._at, self._sums = at, dict[str, list[Numeric]]()

    def of(self, formulas: sympy.Basic) -> dict[sympy.Symbol, Numeric]:
        ordered = sorted(formulas.free_symbols - {criteria.Quantities.n}, key=str)
        return {symbol: self._limit(*criteria.name_and_index(symbol)) for symbol in ordered}

    def _limit(self, name: str, j: int) -> Numeric:
        at, data, d = self._at, self._at.original, self._at.spikes.count
        if name.startswith("sum_of_"):
            if name not in self._sums:
                terms = (self._limit(name.removeprefix("sum_of_"), i) for i in range(1, d + 2))
                self._sums[name] = list(accumulate(terms, initial=0 * at.gamma_p))
            return self._sums[name][j]
        limits = {
            "eigenvalue": lambda: data.component("eigenvalue", j),
            "augmented_eigenvalue": lambda: at.component("eigenvalue", j),
            "augmented_norm": lambda: at.component("norm", j),
            "noise_variance": lambda: at.used_variance,
            "excess": lambda: kinds.positive_part(self._limit("eigenvalue", j) - at.used_variance),
            "trace_excess": lambda: at.spikes.total(
                lambda spike: spike + at.noise_variance - at.mean_variance, d
            ),
            "clearance": lambda: self._clearance(j),
        }
        return limits[name]() if name in limits else getattr(at, name)

    def _clearance(self, j: int) -> Numeric:
        """How far spike j is above the data's threshold, from −1 to 1. Past the spikes it is −1."""
        if j > self._at.spikes.count:
            return 0 * self._at.gamma_p - 1
        spike, threshold = self._at.spikes[j], self._at.original.threshold()
        return (spike - threshold) / (abs(spike) + abs(threshold))


def criterion_limit(rule: Criterion, k: int, at: Limits) -> Numeric:
    with rule._finding_limit(k):
        formula = criteria.limit_formula(rule._at(k))
    (value,) = _evaluated(sympy.Tuple(formula), _QuantityLimits(at).of(formula), at)
    if kinds.kind_of(value) is Kind.SYMPY:
        undefined = any(item.has(sympy.nan, sympy.zoo) for item in np.ravel(value))
    else:
        pole = np.any(abs(value) == np.inf) and not formula.has(sympy.oo, -sympy.oo)
        undefined = bool(pole or np.any(value != value))
    if undefined:
        raise rule._error(k, "has no limit: at the limits of its quantities it is undefined")
    return value


def grows_with_n(rule: Criterion, k: int) -> bool:
    with rule._finding_limit(k):
        return any(growth != 1 for growth in criteria.lasting_terms(rule._at(k)))


def criterion_at_size(rule: Criterion, k: int, n: int, at: Limits) -> float:
    """The terms of the criterion that last, at this n."""
    with rule._finding_limit(k):
        terms = criteria.lasting_terms(rule._at(k))
    formula = sympy.Add(*(growth * coefficient for growth, coefficient in terms.items()))
    values = _QuantityLimits(at).of(formula) | {criteria.Quantities.n: np.array(float(n))}
    return float(_evaluated(sympy.Tuple(formula), values, at)[0])


def _evaluated(formulas: sympy.Tuple, values: dict[sympy.Symbol, Numeric], at: Limits) -> list:
    """γ_p gives its kind and shape to a formula that is constant."""
    return where_defined(formulas, {criteria.Quantities.gamma_p: at.gamma_p} | values)


@lru_cache(maxsize=64)
def _scores(rule: Criterion, d: int) -> sympy.Tuple:
    """For k from the start to past d, formulas in the limits of which the least wins.

    For a rule that counts positive values, they have the signs of its criterion.
    """
    # Past d, φ's increments grow and the other built-in criteria are constant, so d + 1 decides.
    past = 1 if rule._is_built_in or rule.choose == "positive" else _PAST_SPIKES
    last = max(d + past, rule.start)
    expressions = [rule._at(k) for k in range(rule.start, last + 1)]
    if any(map(criteria.changes_with_n, expressions)):
        for k, criterion in enumerate(expressions, start=rule.start):
            with rule._finding_limit(k):
                if rule.choose == "positive":
                    expressions[k - 1] = criteria.comparable([criterion], sympy.S.Zero)[0]
        if rule.choose != "positive":
            with rule._finding_limit(last):
                expressions = criteria.comparable(expressions, expressions[0])
    return sympy.Tuple(*(-e if rule.choose == "max" else e for e in expressions))


def margins_of(rule: Criterion, at: Limits) -> Margins:
    d = at.spikes.count
    formulas = _scores(rule, d)
    values = _QuantityLimits(at).of(formulas)
    scores = _evaluated(formulas, values, at)
    blur: Numeric = 0
    if kinds.kind_of(at.gamma_p) is not Kind.SYMPY:
        nudged = _nudged(formulas, values, at)
        if not rule._is_built_in:
            _require_defined(rule, np.array([scores, *nudged]))
        scores, blur = _without_units(scores, nudged)
    if rule.choose == "positive":
        return Margins(scores, [-score for score in scores[:d]], blur)
    if rule.start > d:  # It cannot answer d.
        return Margins([1 + 0 * at.gamma_p], [])
    *fewer, right = scores[: d + 1 - rule.start]
    more = _least(scores[d + 1 - rule.start :])
    over = [score - more for score in (*fewer, right)]
    if kinds.kind_of(at.gamma_p) is Kind.FLOAT:
        blur = np.where(_is_certain_tie(over, blur, at), -1, blur)
    return Margins(over, [right - score for score in fewer], blur)


def _is_certain_tie(over: list[np.ndarray], blur: np.ndarray, at: Limits) -> np.ndarray:
    """A lost or a repeated spike has the very limits of the next one, so its 0 is not rounding."""
    d, ties = at.spikes.count, []
    for k, margin in enumerate(over, start=d + 1 - len(over)):
        lost = k > 0 and ~at.original.visible(at.spikes[k])
        repeated = 0 < k < d and at.spikes[k] == at.spikes[k + 1]
        ties.append((margin == 0) & (lost | repeated))
    return np.any(ties, axis=0) & np.all(np.array(ties) | (np.array(over) > blur), axis=0)


def _least(values: list[Numeric]) -> Numeric:
    if kinds.kind_of(*values) is Kind.SYMPY:
        return sympy.Min(*dict.fromkeys(values), evaluate=False)
    return reduce(np.minimum, values) + 0 * sum(values)  # mpmath's NaN would lose a comparison.


def _nudged(formulas: sympy.Tuple, values: dict[sympy.Symbol, Numeric], at: Limits) -> list[list]:
    """The formulas again, with each limit moved up, and down, by more than its rounding error.

    That shows how far rounding can move the criterion, whatever cancels inside it.
    """
    size = kinds.epsilon(at.gamma_p) ** 0.8
    steps = [size * (-1) ** i * (1 + 4 * i / len(values)) for i in range(len(values))]
    return [
        _evaluated(
            formulas,
            {s: v * (1 + side * step) for (s, v), step in zip(values.items(), steps, strict=True)},
            at,
        )
        for side in (1, -1)
    ]


def _require_defined(rule: Criterion, versions: np.ndarray) -> None:
    """A score of 0/0 is a tie, and a nudge gives it a value. Any other NaN is the rule's fault."""
    undefined = (versions != versions).all(axis=0)
    if rule.choose == "positive":  # It reads no further than the first that is not positive.
        with np.errstate(invalid="ignore"):
            undefined[1:] &= np.logical_and.accumulate(versions[0, :-1] > 0)
    if undefined.any():
        k = rule.start + int(np.argwhere(undefined)[0, 0])
        raise rule._error(k, "is undefined at the model's limits")


def _without_units(scores: list[Numeric], nudged: list[list]) -> tuple[list[Numeric], Numeric]:
    """The scores, and the most that a nudge moved one, as shares of the largest score."""
    exact, others = np.array(scores), np.array(nudged)
    with np.errstate(all="ignore"):
        size = abs(exact).max(axis=0)
        size = np.where(size > 0, size, 1)
        moved = abs(others - exact)
        blur = np.where(moved == moved, moved, 0).max(axis=(0, 1))
        return list(exact / size), 2 * blur / size + 8 * kinds.epsilon(exact)
