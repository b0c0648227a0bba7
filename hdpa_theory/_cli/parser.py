"""The commands and their flags. Nothing heavy is imported here, so help comes at once."""

import argparse
import math
from fractions import Fraction

from .._methods import METHODS
from .._version import __version__


def number(text: str) -> Fraction | float:
    """A decimal or a fraction, exactly. What is not finite is left for the library to name."""
    try:
        rough = math.inf if "/" in text else float(text)
        return Fraction(text) if "/" in text or (math.isfinite(rough) and rough) else rough
    except ZeroDivisionError:
        raise ValueError(text) from None


def _model_flags(command: argparse.ArgumentParser, *, required: bool, rate: bool = True) -> None:
    add = command.add_argument_group("model").add_argument
    add(
        "--spikes",
        nargs="*",
        type=number,
        required=required,
        metavar="X",
        help="the signal variances, without the noise",
    )
    add("--gamma-p", type=number, required=required, metavar="X", help="the limit of p/n")
    if rate:
        add("--gamma-r", type=number, metavar="X", help="the limit of r/n, for r added columns")
    add("--noise-variance", type=number, metavar="X", help="the variance of the noise (default 1)")


def _file_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading the file; all are detected unless given").add_argument
    add("--delimiter", metavar="CHAR", help="one character, 'tab' or 'whitespace'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds names")
    add("--skip-rows", type=int, default=0, metavar="N", help="lines to ignore at the top")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def _data_flags(command: argparse.ArgumentParser) -> None:
    _file_flags(command)
    add = command.add_argument_group("preparing the data").add_argument
    add(
        "--columns",
        nargs="+",
        metavar="COLUMN",
        help="use only these: names, positions from 1, or ranges such as 2-10",
    )
    add("--exclude", nargs="+", default=(), metavar="COLUMN", help="leave these columns out")
    add("--transpose", action="store_true", help="the file has a column per observation")
    add(
        "--standardize",
        "--standardise",
        action="store_true",
        help="scale each column to variance 1",
    )
    add(
        "--drop-missing", action="store_true", help="leave out rows with missing or infinite values"
    )


def build() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hdpa",
        description="The spiked covariance model, and the dimension of high-dimensional PCA.",
        epilog="Exit status: 0 done, 1 a check failed, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"hdpa {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, job: str, *, seeded: bool = False, slow: bool = False
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=job, description=job[0].upper() + job[1:] + ".")
        sub.add_argument("--json", action="store_true", help="print one JSON document")
        if seeded:
            sub.add_argument("--seed", type=int, help="the random seed (default: a fixed one)")
        if slow:
            sub.add_argument("--quiet", action="store_true", help="show no progress")
        return sub

    report = command(
        "report",
        "verify, find the boundaries and validate, in one HTML page",
        seeded=True,
        slow=True,
    )
    report.add_argument(
        "file", nargs="?", metavar="FILE", help="report on the model fitted to these data"
    )
    report.add_argument("--out", default="report.html", metavar="PAGE", help="default: report.html")
    _model_flags(report, required=False)
    _data_flags(report)

    estimate = command("estimate", "find the number of components in a data file", seeded=True)
    add = estimate.add_argument
    add(
        "file",
        metavar="FILE",
        help="CSV, TSV, whitespace table, xlsx, npy or Parquet; - for standard input",
    )
    add("--method", choices=METHODS, default="auto", metavar="NAME", help=", ".join(METHODS))
    add("--r", "-r", type=int, metavar="R", help="the number of noise columns to add")
    add("--noise-variance", type=float, metavar="X", help="the variance of the noise, if known")
    add("--max-dimension", type=int, metavar="K", help="the largest answer to consider")
    add("--repeats", type=int, metavar="N", help="the number of augmentations to average")
    add("--plot", metavar="IMAGE", help="save the diagnostic plot")
    _data_flags(estimate)

    verify = command("verify", "check the paper's statements exactly")
    verify.add_argument("claims", nargs="*", metavar="CLAIM", help="show the steps of these claims")
    verify.add_argument("--latex", action="store_true", help="print a LaTeX document")

    _model_flags(command("limits", "print a model's limits"), required=True)

    boundary = command("boundary", "find where predictor augmentation is consistent")
    boundary.add_argument(
        "--digits",
        type=int,
        metavar="N",
        help="give gamma_r0 to N digits, with a certified bracket",
    )
    _model_flags(boundary, required=True, rate=False)

    validate = command("validate", "compare simulations with the limits", seeded=True, slow=True)
    source = validate.add_mutually_exclusive_group().add_argument
    source(
        "--distribution",
        metavar="NAME",
        help="normal (default), bernoulli, or Student's t such as t5",
    )
    source("--sampler", metavar="FILE.py:NAME", help="your own function of n, p and rng")
    source("--table", metavar="FILE", help="replicates that were simulated elsewhere")
    validate.add_argument("--sizes", nargs="+", type=int, metavar="N", help="the sample sizes")
    validate.add_argument("--replicates", type=int, metavar="N", help="samples at each size")
    validate.add_argument("--plot", metavar="IMAGE", help="save the convergence plots")
    _model_flags(validate, required=False)
    _file_flags(validate)

    simulate = command("simulate", "run or resume a simulation study", slow=True)
    add = simulate.add_argument
    add("study", metavar="STUDY", help="a TOML file, or the paper's section6 or appendix_a")
    add("--out", required=True, metavar="DIR", help="the folder for results.csv")
    add("--workers", type=int, metavar="N", help="local processes (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    add("--replicates", type=int, metavar="N", help="override the study's")

    figures = command("figures", "draw the paper's three figures")
    figures.add_argument("--out", default="figures", metavar="DIR", help="default: figures")
    figures.add_argument(
        "--format", default="pdf", choices=("pdf", "png", "svg"), help="default: pdf"
    )
    return parser
