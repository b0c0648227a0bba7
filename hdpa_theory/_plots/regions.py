"""Figures of where predictor augmentation is consistent."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from .._numeric.boundaries import gamma_r0
from .._numeric.model import SpikedModel
from . import style

Range = tuple[str, float, float]
_OUTCOMES = {
    "PA underestimates": style.BLUE,
    "PA is consistent": "#F0E442",
    "PA overestimates": style.VERMILION,
    "a spike is lost": style.PALE,
}
_RESOLUTION = 500


def _values(axis: Range, log: bool) -> np.ndarray:
    name, lower, upper = axis
    if name not in style.SYMBOLS:
        raise ValueError(f"an axis must be one of {', '.join(style.SYMBOLS)}, not {name!r}")
    if not 0 <= lower < upper < np.inf or (log and not lower):
        raise ValueError(
            f"the range of {name} must rise from {'above ' * log}0, not {lower} to {upper}"
        )
    edges = (np.geomspace if log else np.linspace)(lower, upper, _RESOLUTION + 1)
    return (edges[1:] + edges[:-1]) / 2


def _varied(model: SpikedModel, **changes: np.ndarray) -> SpikedModel:
    if not model.spikes:
        raise ValueError("model must have at least one spike")
    spikes = [*map(float, model.spikes[:-1]), changes.get("spike", float(model.spikes[-1]))]
    rest = (changes.get(name, float(getattr(model, name))) for name in list(style.SYMBOLS)[1:])
    return SpikedModel(spikes, *rest)


def plot_phase_diagram(
    model: SpikedModel, x: Range, y: Range, ax: Axes | None = None, *, log: bool = False
) -> Axes:
    """Where PA overestimates, is consistent and underestimates, over any two parameters.

    Parameters
    ----------
    model : SpikedModel
        Sets the other parameters.
    x, y : (name, lower, upper)
        The names are "spike" (the weakest), "gamma_p", "gamma_r" and "noise_variance".
    ax : Axes, optional
    log : bool, default False
        Use logarithmic axes.

    Returns
    -------
    Axes

    Examples
    --------
    >>> from hdpa_theory import SpikedModel, plot_phase_diagram
    >>> ax = plot_phase_diagram(SpikedModel([2], 0.75), ("spike", 0.5, 3), ("gamma_r", 0, 2))
    >>> ax.get_legend().get_texts()[1].get_text()
    'PA is consistent'
    """
    across, up = _values(x, log), _values(y, log)
    if x[0] == y[0]:
        raise ValueError(f"x and y must be different parameters, not both {x[0]}")
    grid = _varied(model, **{x[0]: across, y[0]: up[:, None]})
    outcome = np.where(grid.identifiable, np.sign(grid.pa_limit() - model.dimension) + 1, 3)
    ax, colours = style.axes(ax), ListedColormap(list(_OUTCOMES.values()))
    ax.pcolormesh(across, up, outcome, cmap=colours, vmin=-0.5, vmax=3.5, rasterized=True)
    scale = "log" if log else "linear"
    ax.set(xlabel=style.SYMBOLS[x[0]], ylabel=style.SYMBOLS[y[0]], xscale=scale, yscale=scale)
    ax.set(xlim=x[1:], ylim=y[1:])
    patches = [
        Patch(facecolor=c, edgecolor=style.GREY, label=name) for name, c in _OUTCOMES.items()
    ]
    style.legend(
        ax, handles=patches, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False
    )
    return ax


def plot_boundary(model: SpikedModel, x: Range, ax: Axes | None = None) -> Axes:
    """γ_r⁰ and the feasibility limit against one parameter: a panel of the paper's Figure 1.

    Parameters
    ----------
    model : SpikedModel
        Sets the other parameters.
    x : (name, lower, upper)
        The name is "spike" (the weakest), "gamma_p" or "noise_variance".
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> from hdpa_theory import SpikedModel, plot_boundary
    >>> len(plot_boundary(SpikedModel([1], 0.75), ("gamma_p", 0, 1)).lines)
    2
    """
    if x[0] == "gamma_r":
        raise ValueError("gamma_r is the vertical axis; x must be another parameter")
    values = _values(x, False)
    values = values[_varied(model, **{x[0]: values}, gamma_r=np.zeros(())).identifiable]
    if not values.size:
        raise ValueError(f"the model is not identifiable anywhere in this range of {x[0]}")
    curve = _varied(model, **{x[0]: values})
    boundary = gamma_r0(curve.spikes, curve.gamma_p, curve.noise_variance)
    limit = curve.feasibility_limit
    ax = style.axes(ax)
    ax.fill_between(values, boundary, limit, color=style.PALE, label="feasible")
    ax.fill_between(values, 0, boundary, color="#AAAAAA", label=r"$\phi(d) > \phi(d+1)$")
    ax.plot(values, boundary, color=style.VERMILION, linewidth=2, label=r"$\gamma_r^0$")
    ax.plot(values, limit, "--", color="black", linewidth=1, label="feasibility limit")
    ax.set(xlabel=style.SYMBOLS[x[0]], ylabel=style.SYMBOLS["gamma_r"], xlim=x[1:])
    ax.set_ylim(0, min(limit.max(), 3 * boundary.max()) * 1.05)
    style.legend(ax)
    return ax
