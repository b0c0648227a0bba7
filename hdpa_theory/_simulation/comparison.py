"""The verdict on one quantity, allowing for finite-sample bias. See docs/validation.md."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from .._numeric.model import SpikedModel
from .ladder import Rung
from .quantities import FAMILIES, limit_of, parse

_FALSE_ALARM = 0.01  # For all comparisons together.
_POWER = special.ndtri(0.95)
_FEWEST_REPLICATES = 10
_LEAST_SPAN = 2
_SLOWEST_RATE = 1 / 4  # The slowest true rate is 1/3, and small samples lag behind it.
_LIMIT_SLACK = 1.0  # Standard deviations of one sample; the edge's bias is about that.
_DISTRIBUTION_RATE = 1  # The effect of non-Gaussian moments on a mean is of order 1/n.
_SPREAD_SLACK = 2


@dataclass(frozen=True)
class Comparison:
    """One row of a `Validation`.

    Attributes
    ----------
    quantity : str
    limit : float
    estimate, standard_error : float
        The mean at the largest n, and its standard error.
    gaussian : float or None
        The mean of the exact Gaussian model at that n.
    rate : float or None
        The a in: root-mean-square distance from the limit ∝ n^(−a).
    verdict : {"pass", "fail", "inconclusive"}
    reason : str

    Examples
    --------
    >>> from hdpa_theory import SpikedModel, validate_replicates
    >>> table = {"n": [100, 100], "eigenvalue_1": [6.1, 7.3]}
    >>> row = validate_replicates(SpikedModel([5], 0.5), table).rows[0]
    >>> round(row.limit, 1), row.verdict
    (6.6, 'inconclusive')
    """

    quantity: str
    limit: float
    estimate: float
    standard_error: float | None
    gaussian: float | None
    rate: float | None
    verdict: str
    reason: str


class _Error(NamedTuple):
    """A mean error at one n, and its variance as an estimate."""

    n: int
    mean: float
    variance: float


def _extrapolated(first: _Error, last: _Error, rate: float) -> tuple[float, float]:
    """The error left at infinite n, if what changes decays at this rate; and its deviation."""
    weight = 1 / ((last.n / first.n) ** rate - 1)
    variance = (1 + weight) ** 2 * last.variance + weight**2 * first.variance
    return (1 + weight) * last.mean - weight * first.mean, float(np.sqrt(variance))


def _persists(first: _Error, last: _Error, rate: float, z: float, slack: float) -> bool:
    """Whether the error at the largest n is real, and too steady to be a vanishing bias."""
    left, deviation = _extrapolated(first, last, rate)
    real = abs(last.mean) > z * np.sqrt(last.variance) + slack
    return bool(real and left * np.sign(last.mean) > z * deviation + slack)


def _spread(values: np.ndarray) -> float:
    return float(np.std(values, ddof=1))


def _versus(n: int, values: np.ndarray, other: np.ndarray | float) -> _Error:
    variance = sum(
        _spread(v) ** 2 / np.size(v) for v in (values, other) if isinstance(v, np.ndarray)
    )
    return _Error(n, float(np.mean(values) - np.mean(other)), variance)


def ends(rungs: dict[int, Rung]) -> tuple[int, int] | None:
    """The smallest and largest sizes with enough replicates, if they are far enough apart."""
    sizes = [n for n, rung in rungs.items() if min(map(len, rung.values())) >= _FEWEST_REPLICATES]
    return (min(sizes), max(sizes)) if sizes and max(sizes) >= _LEAST_SPAN * min(sizes) else None


def _judge(
    name: str,
    model: SpikedModel,
    limits: dict[int, float],
    rungs: dict[int, Rung],
    references: dict[int, Rung],
) -> tuple[str, str]:
    if (sizes := ends(rungs)) is None:
        needs = f"{_FEWEST_REPLICATES} replicates at each of two sizes a factor {_LEAST_SPAN} apart"
        return "inconclusive", f"it takes at least {needs}"
    samples = {n: rungs[n][name] for n in sizes}
    top = sizes[1]
    # Bonferroni over two tests a quantity, each two-sided.
    z = -special.stdtrit(min(map(len, samples.values())) - 1, _FALSE_ALARM / (4 * len(rungs[top])))
    first, last = (_versus(n, samples[n], limits[n]) for n in sizes)
    rate: float
    rate, slack = _SLOWEST_RATE, _LIMIT_SLACK * _spread(samples[top]) + 1e-9 * abs(limits[top])
    if _persists(first, last, rate, z, slack):
        return "fail", "it does not approach its limit"
    if all(name in references.get(n, ()) for n in sizes):
        first, last = (_versus(n, samples[n], references[n][name]) for n in sizes)
        # Where the fluctuations differ from the Gaussian ones, so does the bias that they cause.
        slack = _SPREAD_SLACK * abs(_spread(samples[top]) - _spread(references[top][name]))
        if _persists(first, last, rate := _DISTRIBUTION_RATE, z, slack):
            return "fail", "it stays away from the Gaussian model at the same n"
    visible = (z + _POWER) * _extrapolated(first, last, rate)[1]
    if visible > FAMILIES[parse(name)[0]].coarsest(model, limits[top]):
        return (
            "inconclusive",
            f"an error of {visible:.2g} could go unseen; raise n or the replicates",
        )
    return "pass", ""


def compare(
    name: str, models: dict[int, SpikedModel], rungs: dict[int, Rung], references: dict[int, Rung]
) -> Comparison:
    """`models` has the model with the realised ratios at each size."""
    top = max(rungs)
    values = rungs[top][name]
    limits = {n: limit_of(name, models[n]) for n in rungs}
    distances = [np.sqrt(np.mean((rungs[n][name] - limits[n]) ** 2)) for n in rungs]
    measurable = len(rungs) > 1 and min(distances) > 0
    gaussian = references.get(top, {}).get(name)
    return Comparison(
        name,
        limits[top],
        float(values.mean()),
        _spread(values) / len(values) ** 0.5 if len(values) > 1 else None,
        None if gaussian is None else float(gaussian.mean()),
        -float(np.polyfit(np.log(list(rungs)), np.log(distances), 1)[0]) if measurable else None,
        *_judge(name, models[top], limits, rungs, references),
    )
