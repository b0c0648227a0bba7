"""One function per command. They use the public names, which load only what is needed."""

import runpy
from argparse import Namespace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import hdpa_theory as library

from .._display import Grid, cell_text

if TYPE_CHECKING:
    from hdpa_theory import DimensionEstimate, SpikedModel, Table, Validation

_MODEL_FLAGS = ("spikes", "gamma_p", "gamma_r", "noise_variance")
_FILE_FLAGS = ("delimiter", "decimal", "encoding", "header", "skip_rows", "sheet")
_DEFAULT_MODEL = {"spikes": [5, 3], "gamma_p": 0.5}
_QUANTILES = (0.25, 0.5, 0.75)


class Output(NamedTuple):
    data: dict[str, Any]
    text: str
    failed: bool = False


def _given(arguments: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def _model(arguments: Namespace, **defaults: Any) -> "SpikedModel":
    given = _given(arguments, *_MODEL_FLAGS)
    if "spikes" in given and "gamma_p" not in given:
        raise ValueError("--spikes needs --gamma-p")
    values = defaults | given
    spikes = [float(spike) for spike in values.pop("spikes")]
    return library.SpikedModel(spikes, **{name: float(value) for name, value in values.items()})  # type: ignore[arg-type]


def _parameters(model: "SpikedModel") -> dict[str, Any]:
    return {name: getattr(model, name) for name in _MODEL_FLAGS}


def limits(arguments: Namespace) -> Output:
    model = _model(arguments)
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
    return Output(_parameters(model) | summary | series | {"bulk_eigenvalue": bulk}, text)


def _decimal(value: Fraction, digits: int, rounding: str) -> str:
    return str(Context(prec=digits, rounding=rounding).divide(value.numerator, value.denominator))


def boundary(arguments: Namespace) -> Output:
    model = _model(arguments)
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
    data = _parameters(model) | summary | {"regions": [region._asdict() for region in regions]}
    del data["gamma_r"]
    return Output(data, "\n\n".join(table.text() for table in tables))


def _estimate(arguments: Namespace, *options: str) -> tuple["Table", "DimensionEstimate"]:
    reading = _given(arguments, *_FILE_FLAGS, "columns", "exclude", "transpose")
    table = library.read_table(arguments.file, **reading)
    settings = _given(arguments, "standardize", "drop_missing", *options)
    return table, library.estimate_dimension(table, rng=arguments.seed, **settings)


def _with_notes(table: "Table", text: str) -> str:
    return "\n".join([*map(cell_text, table.notes), "", text])


def estimate(arguments: Namespace) -> Output:
    table, result = _estimate(
        arguments, "method", "r", "noise_variance", "max_dimension", "repeats"
    )
    if arguments.plot:
        from .._plots import style

        figure = style.figure(6, 4)
        result.plot(figure.subplots())
        figure.savefig(arguments.plot)
    return Output(result.to_dict() | {"notes": table.notes}, _with_notes(table, str(result)))


def verify(arguments: Namespace) -> Output:
    if arguments.latex and arguments.json:
        raise ValueError("choose one of --latex and --json")
    ledger = library.verify(*arguments.claims)
    text = "\n\n".join(str(ledger[name]) for name in arguments.claims)
    text = text or f"{ledger}\nFor a claim's statement and steps, run: hdpa verify CLAIM"
    return Output(
        ledger.to_dict(), ledger.to_latex() if arguments.latex else text, not ledger.as_expected
    )


def _sampler(name: str) -> Any:
    path, _, function = name.rpartition(":")
    if not Path(path).is_file():
        raise ValueError(f"--sampler must be FILE.py:NAME, with a file that exists, not {name!r}")
    if not callable(sampler := runpy.run_path(path).get(function)):
        raise ValueError(f"{path} has no function {function!r}")
    return sampler


def _save_convergence(result: "Validation", path: str) -> None:
    from .._plots import style

    names = [row.quantity for row in result.rows]
    columns = min(len(names), 4)
    rows = -(-len(names) // columns)
    figure = style.figure(4 * columns, 3 * rows)
    for position, name in enumerate(names, start=1):
        library.plot_convergence(result, name, figure.add_subplot(rows, columns, position))
    figure.savefig(path)


def validate(arguments: Namespace) -> Output:
    if arguments.spikes is None and (arguments.table or arguments.sampler):
        raise ValueError("name the model that was simulated, with --spikes and --gamma-p")
    model = _model(arguments, **_DEFAULT_MODEL, gamma_r=0 if arguments.table else 1)
    if arguments.table:
        table = library.read_table(arguments.table, **_given(arguments, *_FILE_FLAGS))
        result = library.validate_replicates(model, table)
    else:
        sampler = _sampler(arguments.sampler) if arguments.sampler else arguments.distribution
        ladder = _given(arguments, "sizes", "replicates")
        result = library.validate(
            model, sampler, rng=arguments.seed, progress=not arguments.quiet, **ladder
        )
    if arguments.plot:
        _save_convergence(result, arguments.plot)
    return Output(_parameters(model) | result.to_dict(), f"{model!r}\n{result}", not result.passed)


def simulate(arguments: Namespace) -> Output:
    options = _given(arguments, "workers", "scheduler", "replicates")
    results = library.run_study(
        arguments.study, arguments.out, progress=not arguments.quiet, **options
    )
    path = str(results.folder / "results.csv")
    return Output({"results": path, "summary": results.summary}, f"{results}\nWrote {path}")


def figures(arguments: Namespace) -> Output:
    paths = list(map(str, library.save_paper_figures(arguments.out, arguments.format)))
    return Output({"figures": paths}, "\n".join(f"Wrote {path}" for path in paths))


def report(arguments: Namespace) -> Output:
    table = None
    if arguments.file and _given(arguments, *_MODEL_FLAGS):
        raise ValueError("give either a data file or a model, not both")
    subject: Any
    if arguments.file:
        table, subject = _estimate(arguments)
        if Path(arguments.out).resolve() == Path(arguments.file).resolve():
            raise ValueError("--out would overwrite the data file")
    else:
        subject = _model(arguments, **_DEFAULT_MODEL)
    found = library.write_report(
        arguments.out, subject, rng=arguments.seed, progress=not arguments.quiet
    )
    lines = [f"{question}\n  {cell_text(answer)}" for question, answer in found["answers"].items()]
    text = "\n".join([*lines, f"Wrote {arguments.out}"])
    return Output(
        found | {"out": arguments.out}, _with_notes(table, text) if table else text, found["failed"]
    )
