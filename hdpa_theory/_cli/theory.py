"""The commands for a model's limits and boundaries."""

from argparse import Namespace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction
from typing import TYPE_CHECKING

import hdpa_theory as library

from .._display import Grid
from .command import Commands, Output
from .model_flags import add_model_flags, model_of, parameters

if TYPE_CHECKING:
    pass

_QUANTILES = (0.25, 0.5, 0.75)


def register(commands: Commands) -> None:
    add_model_flags(commands.add(limits, "print a model's limits"), required=True)

    command = commands.add(boundary, "find where predictor augmentation is consistent")
    command.add_argument(
        "--digits",
        type=int,
        metavar="N",
        help="give gamma_r0 to N digits, with a certified bracket",
    )
    add_model_flags(command, required=True, rate=False)


def limits(arguments: Namespace) -> Output:
    model = model_of(arguments)
    indices = list(range(1, model.dimension + 2))
    summary = {
        "identifiable": model.identifiable,
        "threshold": model.threshold,
        "phi_gap": model.phi_gap(),
        "pa_limit": model.pa_limit() if model.gamma_r else None,
        "jump": model.jump(),
    }
    series = {
        name: getattr(model, name)(indices).tolist()
        for name in ("eigenvalue", "augmented_norm", "h")
    }
    series["phi"] = model.phi([0, *indices]).tolist()
    bulk = {str(q): model.bulk_eigenvalue(q) for q in _QUANTILES}
    rows = [*summary.items(), *((f"bulk_eigenvalue({q})", value) for q, value in bulk.items())]
    notes = ["Without --gamma-r nothing is added, so phi has no minimum."] * (not model.gamma_r)
    text = f"{model}\n\n{Grid(('quantity', 'value'), rows, notes=notes).text()}"
    return Output(parameters(model) | summary | series | {"bulk_eigenvalue": bulk}, text)


def _decimal(value: Fraction, digits: int, rounding: str) -> str:
    return str(Context(prec=digits, rounding=rounding).divide(value.numerator, value.denominator))


def boundary(arguments: Namespace) -> Output:
    model = model_of(arguments)
    exact = arguments.spikes, arguments.gamma_p, arguments.noise_variance or 1
    regions = library.pa_regions(*exact)
    summary = {
        "gamma_r0": regions[0].upper,
        "feasibility_limit": regions[-1].upper,
        "critical_spike": library.critical_spike(
            model.gamma_p, model.noise_variance, stronger=model.spikes[:-1]
        ),
        "critical_gamma_p": library.critical_gamma_p(model.spikes, model.noise_variance),
    }
    if (digits := arguments.digits) is not None:
        lower, upper = library.gamma_r0_bracket(*exact, digits=digits)
        summary["gamma_r0_digits"] = _decimal((lower + upper) / 2, digits, ROUND_HALF_EVEN)
        summary["gamma_r0_lower"] = _decimal(lower, digits + 2, ROUND_FLOOR)
        summary["gamma_r0_upper"] = _decimal(upper, digits + 2, ROUND_CEILING)
    note = (
        "No gamma_r helps a weakest spike up to critical_spike, or a gamma_p from critical_gamma_p."
    )
    tables = (
        Grid(("gamma_r from", "to", "PA"), regions),
        Grid(("quantity", "value"), list(summary.items()), notes=[note]),
    )
    data = parameters(model) | summary | {"regions": [region._asdict() for region in regions]}
    del data["gamma_r"]
    return Output(data, "\n\n".join(table.text() for table in tables))
