"""The flags that describe a model."""

import argparse
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import hdpa_theory as library

from .command import given, number

if TYPE_CHECKING:
    from hdpa_theory import SpikedModel

MODEL_FLAGS = ("spikes", "gamma_p", "gamma_r", "noise_variance")
DEFAULT_MODEL = {"spikes": [5, 3], "gamma_p": 0.5}


def add_model_flags(command: argparse.ArgumentParser, *, required: bool, rate: bool = True) -> None:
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


def model_of(arguments: Namespace, **defaults: Any) -> "SpikedModel":
    chosen = given(arguments, *MODEL_FLAGS)
    if "spikes" in chosen and "gamma_p" not in chosen:
        raise ValueError("--spikes needs --gamma-p")
    values: dict[str, Any] = defaults | chosen
    spikes = [float(spike) for spike in values.pop("spikes")]
    return library.SpikedModel(spikes, **{name: float(value) for name, value in values.items()})


def parameters(model: "SpikedModel") -> dict[str, Any]:
    return {name: getattr(model, name) for name in MODEL_FLAGS}
