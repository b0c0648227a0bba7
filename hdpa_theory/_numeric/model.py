"""The spiked covariance model and its limits."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from itertools import accumulate

import numpy as np
import sympy
from scipy import special

from .._display import Grid, ShownAsGrid
from .._symbolic import hdpa, pa, spectrum, symbols
from .._symbolic.closed_form import ClosedForm
from . import kinds, marchenko_pastur, tracy_widom  # noqa: F401 (it makes the quantile evaluable)
from .bridge import evaluate
from .kinds import Kind, Value


@dataclass(frozen=True)
class _Point:
    """A model's parameters in one kind of number."""

    spikes: tuple[Value, ...]
    parameters: dict[str, Value]
    assume_visible: bool

    def __call__(self, form: ClosedForm | sympy.Basic, **values: Value) -> Value:
        return evaluate(form, **self.parameters, **values)

    def component(self, j: int, signal: ClosedForm, noise: ClosedForm | sympy.Basic) -> Value:
        if j > len(self.spikes):
            return self(noise)
        formula = signal().args[0].expr if self.assume_visible else signal
        return self(formula, spike=self.spikes[j - 1])

    def series(self, signal: ClosedForm, noise: ClosedForm) -> list[Value]:
        """The limits for j = 1 to d + 1."""
        return [self.component(j, signal, noise) for j in range(1, len(self.spikes) + 2)]

    def eigenvalues(self) -> list[Value]:
        return self.series(spectrum.eigenvalue_limit, spectrum.edge_eigenvalue)

    def norms(self) -> list[Value]:
        return self.series(spectrum.norm_limit, spectrum.noise_norm)

    def phi(self, k: int) -> Value:
        eigenvalues, taken = self.eigenvalues(), min(k, len(self.spikes))
        sums = {"norm_sum": sum(self.norms()[:taken]), "eigenvalue_sum": sum(eigenvalues[:taken])}
        if k == taken:
            return self(pa.phi, tau=eigenvalues[k], **sums)
        return self(pa.phi_in_noise, steps=k - taken, **sums)

    def past_spikes(self, form: ClosedForm) -> Value:
        return self(form, eigenvalue_sum=sum(self.eigenvalues()[:-1]))

    def argmin_phi(self) -> np.ndarray:
        eigenvalues = self.eigenvalues()
        sums = (accumulate(values[:-1], initial=0) for values in (self.norms(), eigenvalues))
        phis = [
            self(pa.phi, norm_sum=norms, eigenvalue_sum=total, tau=tau)
            for norms, total, tau in zip(*sums, eigenvalues, strict=True)
        ]
        # Where the gap is positive φ falls all the way to d, and its increments grow from there.
        extra = np.maximum(np.ceil(np.asarray(self.past_spikes(pa.overshoot), dtype=float)), 1)
        overestimates = np.asarray(self.past_spikes(pa.phi_gap) > 0, dtype=bool)
        return np.where(overestimates, len(self.spikes) + extra, np.argmin(phis, axis=0))


@dataclass(frozen=True, eq=False)
class SpikedModel(ShownAsGrid):
    """The spiked covariance model with augmentation, as n, p and r grow together.

    Python numbers give floats, arrays broadcast, mpmath numbers give mpmath numbers at the
    working precision, and SymPy objects give SymPy expressions. A spike at or below the threshold
    σ²√(γ_p + γ_r) gets the limits of noise.

    Parameters
    ----------
    spikes : sequence of positive numbers
        The signal variances λ, without the noise, in any order. Each may be an array. Symbols
        that cannot be ordered are taken to be given largest first.
    gamma_p : positive number
        The limit of p/n.
    gamma_r : non-negative number, default 0
        The limit of r/n, for r added noise columns.
    noise_variance : positive number, default 1
        σ².
    assume_identifiable : bool, default False
        Take Assumption 1 as given, so that symbolic limits are the paper's formulas and not
        Piecewise expressions. It is an error if the assumption is known to fail.

    Examples
    --------
    >>> from hdpa_theory import SpikedModel
    >>> model = SpikedModel([5, 3], gamma_p=1.5, gamma_r=2.5)
    >>> model.eigenvalue([1, 2, 3]).round(3)
    array([10.8  ,  9.333,  9.   ])
    >>> model.identifiable, model.pa_limit(), round(model.jump(), 4)
    (True, 1, -0.7023)
    >>> import sympy
    >>> l, g = sympy.symbols("l g", positive=True)
    >>> SpikedModel([l], g, assume_identifiable=True).eigenvalue(1)
    (g + l)*(l + 1)/l
    """

    spikes: Value
    gamma_p: Value
    gamma_r: Value = 0
    noise_variance: Value = 1
    _: KW_ONLY
    assume_identifiable: bool = False

    def __post_init__(self) -> None:
        checked = {
            "gamma_p": kinds.positive("gamma_p", self.gamma_p),
            "gamma_r": kinds.nonnegative("gamma_r", self.gamma_r),
            "noise_variance": kinds.positive("noise_variance", self.noise_variance),
        }
        spikes = kinds.descending_spikes(self.spikes)
        kinds.broadcastable(spikes=spikes[0] if spikes else 0, **checked)
        for name, value in {"spikes": spikes, **checked}.items():
            object.__setattr__(self, name, value)
        if self.assume_identifiable and False in np.ravel(self.identifiable).tolist():
            raise ValueError(
                f"assume_identifiable is set, but the spike {spikes[-1]} is not above the "
                f"threshold {self.threshold}"
            )

    @property
    def dimension(self) -> int:
        """d, the number of spikes."""
        return len(self.spikes)

    @property
    def threshold(self) -> Value:
        """The size σ²√(γ_p + γ_r) that a spike must exceed to be visible."""
        return self._compute(lambda at: at(spectrum.threshold))

    @property
    def feasibility_limit(self) -> Value:
        """The γ_r at which the weakest spike is lost: λ_d²/σ⁴ − γ_p."""
        if not self.spikes:
            raise ValueError("a model without spikes has no feasibility limit")
        return self._compute(lambda at: at(spectrum.feasibility_limit, spike=at.spikes[-1]))

    @property
    def identifiable(self) -> Value:
        """Assumption 1: whether every spike is above the threshold."""
        if not self.spikes:
            return True
        visible = symbols.spike > spectrum.threshold()
        return self._compute(lambda at: at(visible, spike=at.spikes[-1]))

    def eigenvalue(self, j: Value) -> Value:
        """The limit of the j-th augmented eigenvalue, from j = 1; the bulk edge for j > d."""
        return self._components(j, spectrum.eigenvalue_limit, spectrum.edge_eigenvalue)

    def bulk_eigenvalue(self, q: Value) -> Value:
        """The limit of the augmented eigenvalue at quantile q of the non-zero ones."""
        q = kinds.probability("q", q)
        return self._compute(lambda at, q: at(spectrum.bulk_eigenvalue, q=q), q)

    def augmented_norm(self, j: Value) -> Value:
        """The limit of the j-th eigenvector's squared norm on the added columns."""
        return self._components(j, spectrum.norm_limit, spectrum.noise_norm)

    def overlap(self, j: Value) -> Value:
        """The limit of the squared cosine of the j-th eigenvector with the true one."""
        return self._components(j, spectrum.overlap_limit, sympy.S.Zero)

    def phi(self, k: Value) -> Value:
        """The limit of PA's objective, from k = 0."""
        return self._by_index("k", k, 0, _Point.phi)

    def phi_gap(self) -> Value:
        """φ(d) − φ(d+1). PA overestimates where it is positive."""
        return self._compute(lambda at: at.past_spikes(pa.phi_gap))

    def pa_limit(self) -> Value:
        """The dimension that PA converges to: the first argmin of φ."""
        if any(sympy.sympify(v).free_symbols for v in self._values() if np.ndim(v) == 0):
            raise TypeError("pa_limit needs numbers, not symbols; try phi_gap")
        if np.any(np.asarray(self.gamma_r) == 0):
            raise ValueError("gamma_r must be positive: with no augmentation φ falls for ever")
        limit = self._compute(_Point.argmin_phi)
        return limit.astype(np.int64) if np.ndim(limit) else int(limit)

    def h(self, j: Value) -> Value:
        """The limit of HDPA's adjusted norm, from j = 1; j = 0 gives the extension γ_r σ²."""
        return self._by_index(
            "j",
            j,
            0,
            lambda at, j: at.component(j, hdpa.h_limit, hdpa.h_edge) if j else at(hdpa.h_signal),
        )

    def bulk_h(self, q: Value) -> Value:
        """The limit of h at quantile q of the original data's non-zero eigenvalues."""
        formula = hdpa.h_bulk(tau=spectrum.bulk_eigenvalue(gamma_r=0))
        return self._compute(lambda at, q: at(formula, q=q), kinds.probability("q", q))

    def jump(self) -> Value:
        """h(d+1) − h(d). Under Assumption 1 it is the paper's T."""
        if not self.spikes:
            return self._compute(lambda at: at(hdpa.jump))
        return self._compute(lambda at: at.component(self.dimension, hdpa.jump_limit, hdpa.jump))

    def debias(self, tau: Value) -> Value:
        """The paper's f: the spike behind an eigenvalue τ of the original data."""
        tau = kinds.nonnegative("tau", tau)
        return self._compute(lambda at, tau: at(hdpa.debiased_spike, tau=tau), tau)

    def noise_estimate(self, tau: Value, q: Value) -> Value:
        """Lemma 1: σ² from the original data's eigenvalue τ at quantile q of the non-zero ones."""
        values = kinds.nonnegative("tau", tau), kinds.probability("q", q)
        return self._compute(lambda at, tau, q: at(spectrum.noise_estimate, tau=tau, q=q), *values)

    def spike_variance(self, j: Value, n: Value) -> Value:
        """The variance of the j-th eigenvalue at sample size n, for a simple, visible spike."""

        def variance(at: _Point, j: int, n: Value) -> Value:
            if j > self.dimension:
                raise ValueError(
                    f"j must be at most d = {self.dimension}; see edge_scale for noise"
                )
            if False in np.ravel(at(symbols.spike > spectrum.threshold(), spike=at.spikes[j - 1])):
                raise ValueError(f"spike {j} is not above the threshold {self.threshold}")
            return at(spectrum.spike_variance, spike=at.spikes[j - 1], n=n)

        return self._by_index("j", j, 1, variance, kinds.positive("n", n))

    def edge_scale(self, n: Value) -> Value:
        """The scale of the largest noise eigenvalue's Tracy-Widom fluctuation at sample size n."""
        return self._compute(lambda at, n: at(spectrum.edge_scale, n=n), kinds.positive("n", n))

    def eigenvalue_band(self, j: int, n: Value, level: float = 0.95) -> tuple[Value, Value]:
        """The floats between which eigenvalue j ≤ d + 1 falls with probability about `level`.

        The band is Gaussian for a spike and Tracy-Widom for j = d + 1, both for Gaussian data.
        """
        kinds.require("level", level, "between 0 and 0.99999", lambda v: (v > 0) & (v <= 0.99999))
        ends = np.array([1 - level, 1 + level], dtype=float) / 2
        if j == self.dimension + 1:
            spread, points = np.asarray(self.edge_scale(n), float), tracy_widom.ppf(ends)
        else:
            spread = np.sqrt(np.asarray(self.spike_variance(j, n), float))
            points = special.ndtri(ends)
        centre = np.asarray(self.eigenvalue(j), float)
        lower, upper = (kinds.compute(np.asarray, centre + spread * point) for point in points)
        return lower, upper

    def _values(self) -> tuple[Value, ...]:
        return (self.gamma_p, self.gamma_r, self.noise_variance, *self.spikes)

    def _compute(self, function: Callable[..., Value], *arguments: Value) -> Value:
        def run(*values: Value) -> Value:
            own = values[len(arguments) :]
            if any(np.ndim(value) for value in own):
                own = tuple(np.broadcast_arrays(*own))
            parameters = dict(zip(("gamma_p", "gamma_r", "noise_variance"), own, strict=False))
            point = _Point(own[3:], parameters, self.assume_identifiable)
            return function(point, *values[: len(arguments)])

        return kinds.compute(run, *arguments, *self._values())

    def _by_index(
        self, name: str, index: Value, least: int, function: Callable[..., Value], *arguments: Value
    ) -> Value:
        indices = kinds.whole(name, index, least)

        def run(at: _Point, _: Value, *values: Value) -> Value:
            if indices.ndim == 0:
                return function(at, int(indices), *values)
            distinct, position = np.unique(indices, return_inverse=True)
            if not distinct.size:
                return np.empty(indices.shape)
            results = np.array([function(at, int(i), *values) for i in distinct])
            cell = np.indices(results.shape[1:], sparse=True)
            return results[(position.reshape(indices.shape), *cell)]

        # A SymPy or mpmath index sets the kind of the result like any other argument.
        return self._compute(run, kinds.as_value(name, index), *arguments)

    def _components(self, j: Value, signal: ClosedForm, noise: ClosedForm | sympy.Basic) -> Value:
        return self._by_index("j", j, 1, partial(_Point.component, signal=signal, noise=noise))

    def _grid(self) -> Grid:
        if any(np.ndim(value) for value in self._values()):
            return Grid((), (), repr(self))
        rows = [(0, None, None, None, self.h(0), self.phi(0))] + [
            (j, spike, self.eigenvalue(j), self.augmented_norm(j), self.h(j), self.phi(j))
            for j, spike in enumerate((*self.spikes, "noise"), start=1)
        ]
        title = (
            f"Limits for gamma_p = {self.gamma_p}, gamma_r = {self.gamma_r}, "
            f"noise_variance = {self.noise_variance}"
        )
        return Grid(("j", "spike", "eigenvalue", "augmented norm", "h", "phi"), rows, title)

    def _repr_html_(self) -> str | None:  # type: ignore[override]
        return None if self._is_symbolic() else super()._repr_html_()

    def _repr_latex_(self) -> str | None:
        if not self._is_symbolic():
            return None
        rows = [
            " & ".join(map(sympy.latex, (j, self.eigenvalue(j), self.augmented_norm(j), self.h(j))))
            for j in range(1, self.dimension + 2)
        ]
        header = r"j & \tau_j & \left\| u_{j,C} \right\|^2 & h_j \\ \hline "
        return r"$\displaystyle\begin{array}{c|ccc}" + header + r" \\ ".join(rows) + r"\end{array}$"

    def _is_symbolic(self) -> bool:
        values = self._values()
        return kinds.kind_of(*values) is Kind.SYMPY and not any(map(np.ndim, values))
