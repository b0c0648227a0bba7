"""The description of a study, checked whole before any work starts."""

import difflib
import math
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, fields
from importlib import resources
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from .._data.linear_algebra import require_memory
from .._estimators import augmenting_rules
from .._estimators.spectral_rules import ONATSKI_WINDOW
from .._methods import METHODS
from .samplers import spiked_sampler

PAPER = resources.files(__package__) / "paper"
BUILT_IN = ("section6", "appendix_a")
_LEAST_N = 10


class Design(NamedTuple):
    """The part of a cell that decides its data."""

    distribution: str
    n: int
    gamma_p: float


class Task(NamedTuple):
    """One data set, on which all augmentation rates, noise settings and methods are run."""

    replicate: int
    design: int


@dataclass(frozen=True, kw_only=True)
class Study:
    """A grid of simulations. The keys are described in docs/studies.md."""

    spikes: tuple[float, ...]
    distribution: tuple[str, ...] = ("normal",)
    n: tuple[int, ...]
    gamma_p: tuple[float, ...]
    gamma_r: tuple[float, ...] = (1.0,)
    noise: tuple[str, ...] = ("estimated",)
    methods: tuple[str, ...]
    noise_variance: float = 1.0
    max_dimension: int = 29
    min_p: int = 0
    record_criterion: bool = False
    replicates: int
    seed: int = 0

    @property
    def designs(self) -> list[Design]:
        return [Design(*values) for values in product(self.distribution, self.n, self.gamma_p)]

    @property
    def variants(self) -> list[tuple[float, str, str]]:
        """The (gamma_r, noise, method) of a task's outcomes, in order."""
        return list(product(self.gamma_r, self.noise, self.methods))

    def columns(self, design: Design) -> int:
        return max(round(design.gamma_p * design.n), self.min_p)

    def added(self, design: Design, gamma_r: float) -> int:
        return round(gamma_r * design.n)


def _positive(value: Any) -> float:
    if isinstance(value, bool | str) or not 0 < value < math.inf:
        raise ValueError("a positive number")
    return float(value)


def _whole(least: int) -> Callable[[Any], int]:
    def check(value: Any) -> int:
        if isinstance(value, bool | str) or not least <= value < math.inf or value != int(value):
            raise ValueError(f"a whole number from {least}")
        return int(value)

    return check


def _one_of(*choices: object) -> Callable[[Any], Any]:
    def check(value: Any) -> Any:
        if value not in choices:
            raise ValueError("one of " + ", ".join(map(str, choices)))
        return choices[choices.index(value)]

    return check


_LISTS: dict[str, Callable[[Any], Any]] = {
    "spikes": _positive,
    "distribution": str,
    "n": _whole(_LEAST_N),
    "gamma_p": _positive,
    "gamma_r": _positive,
    "noise": _one_of("known", "estimated"),
    "methods": _one_of(*METHODS),
}
_CHECKS = _LISTS | {
    "noise_variance": _positive,
    "max_dimension": _whole(1),
    "min_p": _whole(0),
    "record_criterion": _one_of(True, False),
    "replicates": _whole(1),
    "seed": _whole(0),
}


def _checked(key: str, value: Any) -> Any:
    if key not in _CHECKS:
        close = difflib.get_close_matches(key, _CHECKS, n=1)
        hint = f"did you mean {close[0]!r}?" if close else "the keys are " + ", ".join(_CHECKS)
        raise ValueError(f"unknown key {key!r} in the study; {hint}")
    listed = key in _LISTS and hasattr(value, "__len__") and not isinstance(value, str)
    items = []
    for item in value if listed else [value]:
        try:
            items.append(_CHECKS[key](item))
        except ValueError as wanted:
            raise ValueError(f"{key} must be {wanted}, not {item!r}") from None
        except TypeError:
            raise ValueError(f"{key} must be a number, not {item!r}") from None
    if key == "spikes":
        return tuple(sorted(items, reverse=True))
    if not items or len(set(items)) < len(items):
        raise ValueError(f"{key} must list at least one value, and none twice")
    return tuple(items) if key in _LISTS else items[0]


def from_mapping(keys: Mapping[str, Any]) -> Study:
    checked = {key: _checked(key, value) for key, value in keys.items()}
    missing = [f.name for f in fields(Study) if f.default is MISSING and f.name not in checked]
    if missing:
        raise ValueError(f"the study lacks {', '.join(missing)}")
    return Study(**checked)


def check_cells(study: Study) -> None:
    augments = set(study.methods) & set(augmenting_rules.RULES)
    for design in study.designs:
        spiked_sampler(study.spikes, study.noise_variance, design.distribution)
        n, p = design.n, study.columns(design)
        cell = f"the cell n = {n}, gamma_p = {design.gamma_p:g}"
        least = max(len(study.spikes), 2, (ONATSKI_WINDOW + 1) * ("onatski" in study.methods))
        if p < least:
            raise ValueError(
                f"{cell} has p = {p}, but its spikes and methods need at least {least} columns; "
                "raise n or gamma_p, or set min_p"
            )
        if n <= len(study.spikes):
            raise ValueError(f"{cell} has too few rows for {len(study.spikes)} spikes")
        if augments and not study.added(design, min(study.gamma_r)):
            raise ValueError(f"{cell}, gamma_r = {min(study.gamma_r):g} has r = 0")
        side = min(n, p + study.added(design, max(study.gamma_r)) * bool(augments))
        require_memory((n, p), 2, cell)
        require_memory((side, side), 4, cell)


def load(source: Any) -> Study:
    """A study from a TOML file, the name of a built-in one, or a mapping of its keys."""
    if isinstance(source, Mapping):
        return from_mapping(source)
    name = str(source).replace("-", "_")
    built_in = name in BUILT_IN and not Path(source).is_file()
    path = PAPER / f"{name}.toml" if built_in else Path(source)
    if not path.is_file():
        raise FileNotFoundError(f"{source} is neither a file nor one of {', '.join(BUILT_IN)}")
    try:
        return from_mapping(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise ValueError(f"{source} is not valid TOML: {error}") from None
