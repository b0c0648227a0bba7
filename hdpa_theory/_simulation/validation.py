"""Comparing simulations with the limits."""

from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass
from typing import Any

import numpy as np
from tqdm import tqdm

from .._display import Grid, ShownAsGrid
from .._extras import require
from .._numeric.arguments import generator, whole_number
from .._numeric.model import SpikedModel
from . import ladder
from .comparison import Comparison, compare, ends
from .ladder import Rung
from .quantities import parse, realised
from .samplers import Sampler, spiked_sampler

_BOOKKEEPING = ("n", "p", "r", "replicate", "seed")
_LARGEST_REFERENCE_COST = 1.0
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


@dataclass(frozen=True, eq=False, repr=False)
class Validation(ShownAsGrid):
    """The result of `validate` or `validate_replicates`.

    Attributes
    ----------
    model : SpikedModel
    rows : tuple of Comparison
    replicates : dict
        For each n, the simulated values of each quantity.

    Examples
    --------
    >>> from hdpa_theory import SpikedModel, validate
    >>> result = validate(SpikedModel([5], 0.5), sizes=[20, 40], replicates=5)
    >>> result.verdict, result.passed, result.replicates[40]["eigenvalue_1"].shape
    ('inconclusive', False, (5,))
    """

    model: SpikedModel
    rows: tuple[Comparison, ...]
    replicates: dict[int, Rung]

    @property
    def verdict(self) -> str:
        """The worst of the rows: "fail", else "inconclusive", else "pass"."""
        verdicts = {row.verdict for row in self.rows}
        return next(verdict for verdict in ("fail", "inconclusive", "pass") if verdict in verdicts)

    @property
    def passed(self) -> bool:
        """Whether every row passes. Too little evidence is not a pass."""
        return self.verdict == "pass"

    def to_pandas(self) -> Any:
        """The rows as a data frame."""
        return require("pandas", "pandas", "to_pandas").DataFrame(map(asdict, self.rows))

    def to_dict(self) -> dict[str, Any]:
        """The verdicts in types that JSON can hold."""
        summary = {"passed": self.passed, "verdict": self.verdict, "sizes": list(self.replicates)}
        return summary | {"rows": list(map(asdict, self.rows))}

    def __repr__(self) -> str:
        sizes = list(self.replicates)
        return f"<Validation: {self.verdict}, {len(self.rows)} quantities, n = {sizes}>"

    def _grid(self) -> Grid:
        def short(value: object) -> object:
            return float(f"{value:.4g}") if isinstance(value, float) else value

        rows = [
            (*map(short, astuple(row)[:5]), row.rate and round(row.rate, 2), row.verdict)
            for row in self.rows
        ]
        reasons: dict[str, list[str]] = {}
        for row in self.rows:
            if row.reason:
                reasons.setdefault(f"{row.verdict}, as {row.reason}", []).append(row.quantity)
        sizes = list(self.replicates)
        return Grid(
            (
                "quantity",
                "limit",
                f"mean at n = {sizes[-1]}",
                "std. error",
                "Gaussian",
                "rate",
                "verdict",
            ),
            rows,
            f"Verdict: {self.verdict} (n = {', '.join(map(str, sizes))})",
            [f"{', '.join(names)}: {reason}." for reason, names in reasons.items()],
        )


def in_floats(model: SpikedModel) -> SpikedModel:
    if not isinstance(model, SpikedModel):
        raise TypeError(f"model must be a SpikedModel, not {type(model).__name__}")
    if any(map(np.ndim, model._values())):
        raise ValueError("model must be one model, not an array of them")
    try:
        gamma_p, gamma_r, noise, *spikes = map(float, model._values())
    except TypeError:
        raise TypeError("model must hold numbers, not symbols, to be simulated") from None
    return SpikedModel(spikes, gamma_p, gamma_r, noise)


def _referenced(model: SpikedModel, sizes: Sequence[int]) -> list[int]:
    feasible = min(sizes, default=0) >= ladder.smallest_size(model)
    return (
        list(sizes) if feasible and ladder.cost(model, max(sizes)) < _LARGEST_REFERENCE_COST else []
    )


def _conclude(model: SpikedModel, rungs: dict[int, Rung]) -> Validation:
    references = {n: ladder.reference(model, n) for n in _referenced(model, ends(rungs) or ())}
    models = {n: realised(model, n) for n in rungs}
    rows = tuple(compare(name, models, rungs, references) for name in rungs[max(rungs)])
    return Validation(model, rows, rungs)


def validate(
    model: SpikedModel,
    sampler: Sampler | str | None = None,
    *,
    rng: Any = None,
    sizes: Sequence[int] | None = None,
    replicates: int | None = None,
    progress: bool = False,
) -> Validation:
    """Simulate over a ladder of sample sizes, and compare every quantity with its closed form.

    Parameters
    ----------
    model : SpikedModel
        With ``gamma_r=0`` the quantities that need augmentation are left out.
    sampler : callable or str, optional
        ``sampler(n, p, rng)`` returns an n x p matrix. Or a built-in distribution: "normal" (the
        default), "bernoulli", "t5" and the like.
    rng : int or numpy.random.Generator, optional
        None means a fixed seed.
    sizes : sequence of int, optional
        The values of n. By default four, chosen so that the run takes well under a minute.
    replicates : int, optional
        The number of samples at each size.
    progress : bool, default False
        Show a progress bar on standard error.

    Returns
    -------
    Validation

    Examples
    --------
    >>> from hdpa_theory import SpikedModel, validate
    >>> def no_spike(n, p, rng):
    ...     return rng.standard_normal((n, p))
    >>> validate(SpikedModel([5], 0.5), no_spike, sizes=[40, 120], replicates=20).verdict
    'fail'
    """
    model, random = in_floats(model), generator(rng)
    if sampler is None or isinstance(sampler, str):
        sampler = spiked_sampler(model.spikes, model.noise_variance, sampler or "normal")
    elif not callable(sampler):
        raise TypeError("sampler must be a function of n, p and rng, or a distribution's name")
    chosen = ladder.default_sizes(model) if sizes is None else np.ravel(sizes)
    sizes = sorted({whole_number("sizes", n, ladder.smallest_size(model)) for n in chosen})
    if not sizes:
        raise ValueError("sizes must hold at least one sample size")
    counts = ladder.default_replicates(model, sizes)
    if replicates is not None:
        counts = [whole_number("replicates", replicates, 1)] * len(sizes)
    work = sum(count * ladder.cost(model, n) for n, count in zip(sizes, counts, strict=True))
    checking = ladder.reference_replicates(model, sizes[-1]) * ladder.cost(model, sizes[-1])
    with tqdm(
        desc="Simulating",
        total=work + 1.01 * checking,
        bar_format=_BAR,
        disable=not progress,
        leave=False,
    ) as bar:
        rungs = {
            n: ladder.simulate(model, sampler, n, count, random, bar.update)
            for n, count in zip(sizes, counts, strict=True)
        }
        bar.set_description_str("Simulating the Gaussian reference")
        return _conclude(model, rungs)


def validate_replicates(model: SpikedModel, table: Any) -> Validation:
    """Compare replicates that were simulated elsewhere, in R say, with the limits.

    Parameters
    ----------
    model : SpikedModel
    table : data frame, dict of columns, or the result of `read_table`
        A row per replicate, with a column ``n`` and any of the quantities of `validate`, such as
        ``eigenvalue_1``, ``norm_2`` or ``jump``. See docs/validation.md.

    Returns
    -------
    Validation

    Examples
    --------
    >>> import numpy as np
    >>> from hdpa_theory import SpikedModel, validate_replicates
    >>> rng, sizes = np.random.default_rng(0), [50] * 300 + [300] * 300
    >>> samples = (rng.normal(0, np.r_[2, np.ones(n // 10 - 1)], (n, n // 10)) for n in sizes)
    >>> top = [np.linalg.eigvalsh(np.cov(x.T))[-1] for x in samples]
    >>> validate_replicates(SpikedModel([3], 0.1), {"n": sizes, "eigenvalue_1": top}).verdict
    'pass'
    """
    model = in_floats(model)
    names = list(getattr(table, "columns", table))
    quantities = [name for name in names if name not in _BOOKKEEPING]
    if "n" not in names or not quantities:
        raise ValueError(
            "the table needs a column n and at least one quantity, such as eigenvalue_1"
        )
    columns = {name: _column(name, table[name]) for name in ("n", *quantities)}
    if len({len(column) for column in columns.values()}) > 1 or not len(columns["n"]):
        raise ValueError("the table's columns must be of one length, and not empty")
    for name in quantities:
        parse(str(name))
    sizes = [whole_number("n", n, 2) for n in np.unique(columns["n"])]
    rungs = {n: {name: columns[name][columns["n"] == n] for name in quantities} for n in sizes}
    return _conclude(model, rungs)


def _column(name: str, values: Any) -> np.ndarray:
    try:
        column = np.asarray(values, dtype=float).ravel()
    except (TypeError, ValueError):
        raise ValueError(f"column {name!r} must hold numbers") from None
    if not np.isfinite(column).all():
        row = np.argmin(np.isfinite(column))
        raise ValueError(f"row {row} (counted from 0) of column {name!r} is missing or infinite")
    return column
