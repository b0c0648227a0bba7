"""The flags that describe a model."""

import argparse
from argparse import Namespace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import hdpa_theory as library

from .command import given, number

if TYPE_CHECKING:
    from hdpa_theory import SpikedModel

MODEL_FLAGS = ("spikes", "gamma_p", "gamma_r", "noise_variance", "noise_spectrum")
DEFAULT_MODEL = {"spikes": [5, 3], "gamma_p": 0.5}


def level(text: str) -> tuple[Fraction | float, ...]:
    """LEVEL or LEVEL:WEIGHT."""
    return tuple(map(number, text.split(":", 1)))


def add_model_flags(command: argparse.ArgumentParser, *, required: bool) -> None:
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
    add("--gamma-r", type=number, metavar="X", help="the limit of r/n, for r added columns")
    add("--noise-variance", type=number, metavar="X", help="the variance of the noise (default 1)")
    add(
        "--noise-spectrum",
        nargs="+",
        type=level,
        metavar="LEVEL[:WEIGHT]",
        help="the noise's eigenvalues over its variance, as in 0.5:0.75 2.5:0.25 (default: white)",
    )


def _spectrum(levels: list[tuple[Fraction | float, ...]]) -> list[Any]:
    if len({len(entry) for entry in levels}) > 1:
        raise ValueError("--noise-spectrum needs a weight for every level, or for none")
    return [tuple(map(float, entry)) if entry[1:] else float(entry[0]) for entry in levels]


def model_of(arguments: Namespace, **defaults: Any) -> "SpikedModel":
    chosen = given(arguments, *MODEL_FLAGS)
    if "spikes" in chosen and "gamma_p" not in chosen:
        raise ValueError("--spikes needs --gamma-p")
    values = defaults | chosen
    spikes = [float(spike) for spike in values.pop("spikes")]
    levels = values.pop("noise_spectrum", None)
    numbers: dict[str, Any] = {name: float(value) for name, value in values.items()}
    return library.SpikedModel(spikes, **numbers, noise_spectrum=levels and _spectrum(levels))


def parameters(model: "SpikedModel") -> dict[str, Any]:
    values = {name: getattr(model, name) for name in MODEL_FLAGS}
    if spectrum := values.pop("noise_spectrum"):
        values["noise_spectrum"] = [list(map(float, pair)) for pair in spectrum.items()]
    return values
