"""Assembling the report."""

import re
import sys
from functools import partial
from importlib import resources
from os import PathLike
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from .._display import Grid
from .._estimators.estimate import estimate_dimension
from .._estimators.result import DimensionEstimate
from .._files import replacing
from .._numeric.boundaries import pa_regions
from .._numeric.model import SpikedModel
from .._plots.convergence import plot_convergence, plot_limits
from .._plots.regions import plot_boundary, plot_phase_diagram
from .._plots.spectra import plot_estimate, plot_spectrum
from .._proofs.verification import verify
from .._simulation.validation import Validation, in_floats, validate
from .._symbolic.catalogue import TOPICS
from .._symbolic.symbols import NOTATION, latex
from .._version import __version__
from . import answers
from .images import Image, drawn, typeset

_MOST_SPIKES = 40  # Exact root isolation takes minutes beyond it.
_FAMILIES = {
    "eigenvalue": "Eigenvalues",
    "norm": "Augmented norms",
    "phi": "PA's objective",
    "h": "HDPA's adjusted norms",
}


def _fitted(estimate: DimensionEstimate) -> SpikedModel:
    if not estimate.noise_variance:
        raise ValueError(f"the data have exact rank {estimate.dimension} and no noise to model")

    def short(value: float) -> float:
        return float(f"{value:.4g}")

    noise = SpikedModel([], short(estimate.p / estimate.n), 0, short(estimate.noise_variance))
    spikes = [short(spike) for spike in estimate.spikes if short(spike) > noise.threshold]
    return SpikedModel(spikes, noise.gamma_p, 0, noise.noise_variance)


def _with_augmentation(model: SpikedModel) -> SpikedModel:
    """A rate that keeps every spike visible, if the model has none of its own."""
    if model.gamma_r:
        return model
    room = model.feasibility_limit / 2 if model.spikes and model.identifiable else 1
    rate = float(f"{min(1, 10 * model.gamma_p, room):.2g}")
    return SpikedModel(model.spikes, model.gamma_p, rate, model.noise_variance)


def _boundaries(model: SpikedModel, n: int | None) -> dict[str, Any]:
    if not model.spikes:
        return {"answer": "The model has no spikes, so there are no boundaries to find."}
    if model.dimension > _MOST_SPIKES:
        return {"answer": f"With more than {_MOST_SPIKES} spikes this is slow; use hdpa boundary."}
    try:
        regions = pa_regions(model.spikes, model.gamma_p, model.noise_variance)
    except ValueError as error:
        return {"answer": f"No r does: {error}."}
    weakest, limit = model.spikes[-1], regions[-1].upper
    most = limit + model.gamma_p
    across = ("gamma_p", model.gamma_p / 10, 2 * most)
    up = ("gamma_r", min(regions[0].upper, model.gamma_r) / 30, 10 * max(most, model.gamma_r))

    def phases(ax: Any) -> None:
        plot_phase_diagram(model, across, up, ax, log=True)
        ax.plot(
            model.gamma_p, model.gamma_r, "*", color="black", markeredgecolor="white", markersize=15
        )

    threshold = model.noise_variance * model.gamma_p**0.5
    spikes = ("spike", 0.8 * threshold, min(weakest, 4 * threshold))
    return {
        "answer": answers.about_regions(regions, n),
        "table": Grid(("r/n from", "to", "PA"), regions),
        "figures": [
            drawn("What PA converges to. The star is this model.", phases),
            drawn(
                "The rate below which PA overestimates, as the weakest spike varies.",
                partial(plot_boundary, model, spikes),
            ),
        ],
    }


def _simulation_figures(validation: Validation) -> list[Image]:
    edge = f"eigenvalue_{validation.model.dimension + 1}"
    ladders = {
        "eigenvalue_1": "The top eigenvalue",
        edge: "The largest noise eigenvalue",
        "gap": "PA's gap",
        "jump": "HDPA's jump",
    }
    return [
        drawn(f"{caption} over the limit.", partial(plot_limits, validation, family))
        for family, caption in _FAMILIES.items()
    ] + [
        drawn(f"{caption} as n grows.", partial(plot_convergence, validation, name))
        for name, caption in ladders.items()
    ]


def _formulas() -> dict[str, list[tuple[Any, Image]]]:
    return {
        topic: [(form, typeset(f"{form.notation} = {latex(form())}")) for form in forms]
        for topic, forms in TOPICS.items()
    }


def _subscripts(text: str) -> Markup:
    """Set γ_p and τ_(d+1) with subscripts. It is for the library's own sentences."""
    pattern = r"(?<![A-Za-z]{2})_(?:\(([^)]*)\)|(\w))"
    return Markup(re.sub(pattern, lambda m: f"<sub>{m[1] or m[2]}</sub>", str(escape(text))))


def _render(**content: Any) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["subscripts"] = _subscripts
    # A Grid escapes its own cells.
    environment.filters["grid"] = lambda grid: Markup(
        grid.html() if isinstance(grid, Grid) else grid._repr_html_()
    )
    template = (resources.files(__package__) / "page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(version=__version__, **content)


def write_report(
    out: str | PathLike, subject: Any, *, rng: Any = None, progress: bool = False
) -> dict[str, Any]:
    """Verify the paper, find a model's boundaries and validate it, in one self-contained page.

    It takes about a minute.

    Parameters
    ----------
    out : path
    subject : SpikedModel, DimensionEstimate or data
        For data, the report is on their fitted model. A model with ``gamma_r=0`` is simulated at
        a rate that keeps its spikes visible.
    rng : int or numpy.random.Generator, optional
        None means a fixed seed.
    progress : bool, default False
        Show the progress on standard error.

    Returns
    -------
    dict
        ``answers``, the page's findings by question, and ``failed``, whether a check failed.

    Examples
    --------
    >>> import tempfile
    >>> from hdpa_theory import SpikedModel, write_report
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     found = write_report(f"{folder}/report.html", SpikedModel([2], 0.05, 0.1))
    >>> found["failed"], found["answers"]["Does the simulation agree?"][:3]
    (False, 'Yes')
    """
    path = Path(out)
    if path.is_dir() or not path.parent.is_dir():
        raise ValueError(f"out must be a file in a folder that exists, not {out}")

    def announce(step: int, text: str) -> None:
        if progress:
            print(f"[{step}/4] {text}", file=sys.stderr, flush=True)

    estimate, found = None, {}
    if not isinstance(subject, SpikedModel):
        estimate = (
            subject
            if isinstance(subject, DimensionEstimate)
            else estimate_dimension(subject, rng=rng)
        )
        subject, found = _fitted(estimate), {"How many components?": answers.about_data(estimate)}
    model = _with_augmentation(in_floats(subject))
    announce(1, "Verifying the paper")
    ledger = verify()
    announce(2, "Finding the boundaries")
    boundaries = _boundaries(model, estimate.n if estimate else None)
    announce(3, "Validating the limits by simulation")
    validation = validate(model, rng=rng, progress=progress)
    announce(4, "Drawing the page")
    found |= {
        "What was proved?": answers.about_proofs(ledger),
        "Which r keeps predictor augmentation (PA) consistent?": boundaries["answer"],
        "Does the simulation agree?": answers.about_simulation(validation),
    }
    page = _render(
        model=model,
        about_model=answers.about_model(model),
        answers=found,
        estimate=estimate,
        data_figures=estimate
        and [
            drawn("The eigenvalues, over those of pure noise.", partial(plot_estimate, estimate)),
            drawn("The remaining eigenvalues over their law.", partial(plot_spectrum, estimate)),
        ],
        boundaries=boundaries,
        validation=validation,
        simulation_figures=_simulation_figures(validation),
        ledger=ledger,
        formulas=_formulas(),
        notation=[(typeset(entry.latex), entry.meaning) for entry in NOTATION.values()],
    )
    with replacing(path) as file:
        file.write(page)
    return {"answers": found, "failed": not ledger.as_expected or validation.verdict == "fail"}
