"""Figures of a validation."""

import numpy as np
from matplotlib.axes import Axes

from .._simulation.quantities import limit_of, parse, realised
from .._simulation.validation import Validation
from . import style

_LABELS = {
    "eigenvalue": r"eigenvalue $\tau_{%s}$",
    "bulk": "augmented bulk quantile (%s%%)",
    "data_bulk": "bulk quantile (%s%%)",
    "norm": r"augmented norm $\Vert u_{%s,C}\Vert^2$",
    "f": r"debiased spike $f(\tau_{%s})$",
    "phi": r"PA's objective $\phi(%s)$",
    "h": "adjusted norm $h_{%s}$",
}
_PLAIN = {
    "gap": r"gap $\phi(d) - \phi(d+1)$",
    "jump": "jump $h_{d+1} - h_d$",
    "noise_variance": "noise estimate",
}


def _mean_and_range(ax: Axes, x: list[int], samples: list[np.ndarray]) -> None:
    for place, sample in zip(x, samples, strict=True):
        ax.plot([place] * 2, np.percentile(sample, [2.5, 97.5]), color=style.BLUE, linewidth=1.2)
    means = [sample.mean() for sample in samples]
    ax.plot(x, means, "o", color=style.BLUE, markersize=5, label="simulated: mean, middle 95%")


def plot_convergence(
    validation: Validation, quantity: str | None = None, ax: Axes | None = None
) -> Axes:
    """One quantity against n, over its limit.

    Spike and edge eigenvalues get the 95% band of the second-order theory.

    Parameters
    ----------
    validation : Validation
    quantity : str, optional
        The name of a row; the first by default.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from hdpa_theory import SpikedModel, plot_convergence, validate
    >>> result = validate(SpikedModel([5], 0.5, 1), sizes=[40, 80], replicates=5)
    >>> plot_convergence(result, "jump").get_xlabel()
    'sample size $n$'
    """
    names = [row.quantity for row in validation.rows]
    quantity = quantity or names[0]
    if quantity not in names:
        raise ValueError(f"quantity must be one of {', '.join(names)}, not {quantity!r}")
    ax, model, sizes = style.axes(ax), validation.model, list(validation.replicates)
    family, index = parse(quantity)
    simple = index > model.dimension or (index and model.spikes.count(model.spikes[index - 1]) == 1)
    if family == "eigenvalue" and index <= model.dimension + 1 and simple and model.identifiable:
        n = np.geomspace(sizes[0] / 1.1, sizes[-1] * 1.1)
        law = "Tracy-Widom" if index > model.dimension else "Gaussian"
        ax.fill_between(
            n, *model.eigenvalue_band(index, n), color=style.PALE, label=f"{law} 95% band"
        )
    ax.axhline(limit_of(quantity, model), color="black", linewidth=1, label="limit")
    _mean_and_range(ax, sizes, [validation.replicates[n][quantity] for n in sizes])
    style.log_ticks(ax, sizes)
    ax.set(xlabel="sample size $n$", ylabel=_PLAIN.get(family) or _LABELS[family] % index)
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom, top + (top - bottom) / 3)  # Room for the legend.
    style.legend(ax, loc="upper right")
    return ax


def plot_limits(validation: Validation, family: str = "eigenvalue", ax: Axes | None = None) -> Axes:
    """A family of quantities at the largest n, by index, over their limits.

    Parameters
    ----------
    validation : Validation
    family : {"eigenvalue", "norm", "phi", "h", "f"}
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from hdpa_theory import SpikedModel, plot_limits, validate
    >>> result = validate(SpikedModel([5], 0.5, 1), sizes=[40, 80], replicates=5)
    >>> plot_limits(result, "phi").get_title()
    '$n = 80$'
    """
    n = max(validation.replicates)
    rung = validation.replicates[n]
    names = [name for name in rung if parse(name)[0] == family and family in _LABELS]
    if not names:
        raise ValueError(f"the validation has no indexed family {family!r}")
    ax, indices, letter = (
        style.axes(ax),
        [parse(name)[1] for name in names],
        "k" if family == "phi" else "j",
    )
    limits = [limit_of(name, realised(validation.model, n)) for name in names]
    ax.plot(indices, limits, "_-", color="black", linewidth=0.8, markersize=16, label="limit")
    _mean_and_range(ax, indices, [rung[name] for name in names])
    ax.set(xlabel=f"index ${letter}$", ylabel=_LABELS[family] % letter, title=f"$n = {n}$")
    style.whole_ticks(ax)
    style.legend(ax)
    return ax
