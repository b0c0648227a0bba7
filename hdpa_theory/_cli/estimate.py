"""The command that counts the components in a file."""

import argparse
from argparse import Namespace
from typing import TYPE_CHECKING

import hdpa_theory as library

from .._display import cell_text
from .._methods import METHODS
from .command import Commands, Output, given
from .file_flags import add_column_flags, add_file_flags, table_of

if TYPE_CHECKING:
    from hdpa_theory import DimensionEstimate, Table


def register(commands: Commands) -> None:
    command = commands.add(estimate, "find the number of components in a data file", seeded=True)
    add = command.add_argument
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
    add_data_flags(command)


def add_data_flags(command: argparse.ArgumentParser) -> None:
    add_file_flags(command)
    add_column_flags(command)
    add = command.add_argument_group("preparing the data").add_argument
    add(
        "--standardize",
        "--standardise",
        action="store_true",
        help="scale each column to variance 1",
    )
    add(
        "--drop-missing", action="store_true", help="leave out rows with missing or infinite values"
    )


def estimate_of(arguments: Namespace, *options: str) -> tuple["Table", "DimensionEstimate"]:
    table = table_of(arguments.file, arguments)
    settings = given(arguments, "standardize", "drop_missing", *options)
    return table, library.estimate_dimension(table, rng=arguments.seed, **settings)


def with_notes(table: "Table", text: str) -> str:
    return "\n".join([*map(cell_text, table.notes), "", text])


def estimate(arguments: Namespace) -> Output:
    table, result = estimate_of(
        arguments, "method", "r", "noise_variance", "max_dimension", "repeats"
    )
    if arguments.plot:
        from .._plots import style

        figure = style.figure(6, 4)
        result.plot(figure.subplots())
        style.save(figure, arguments.plot)
    return Output(result.to_dict() | {"notes": table.notes}, with_notes(table, str(result)))
