"""The flags that say how to read a file."""

import argparse
from argparse import Namespace
from typing import TYPE_CHECKING

import hdpa_theory as library

from .command import given

if TYPE_CHECKING:
    from hdpa_theory import Table

_LAYOUT = ("delimiter", "decimal", "encoding", "header", "skip_rows", "sheet", "missing")


def add_file_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading the file; all are detected unless given").add_argument
    add("--delimiter", metavar="CHAR", help="one character, 'tab' or 'whitespace'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds names")
    add("--skip-rows", type=int, default=0, metavar="N", help="lines to ignore at the top")
    add("--sheet", metavar="NAME", help="which sheet, matrix or file, if there are several")
    add("--missing", nargs="+", metavar="CODE", help="codes for a missing value, such as -99")


def add_column_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("choosing the columns").add_argument
    add(
        "--columns",
        nargs="+",
        metavar="COLUMN",
        help="use only these: names, positions from 1, or ranges such as 2-10",
    )
    add("--exclude", nargs="+", default=(), metavar="COLUMN", help="leave these columns out")
    add("--transpose", action="store_true", help="the file has a column per observation")


def table_of(path: str, arguments: Namespace) -> "Table":
    return library.read_table(path, **given(arguments, *_LAYOUT, "columns", "exclude", "transpose"))
