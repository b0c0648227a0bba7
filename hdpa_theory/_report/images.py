"""Figures as images inside the page, so that it needs no network."""

import base64
import io
from collections.abc import Callable
from typing import NamedTuple

from matplotlib.axes import Axes

from .._plots import style


class Image(NamedTuple):
    source: str
    text: str


def _embedded(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def drawn(caption: str, draw: Callable[[Axes], object]) -> Image:
    figure, svg = style.figure(4.8, 3.6), io.BytesIO()
    draw(figure.subplots())
    figure.savefig(svg, format="svg", dpi=170, metadata={"Date": None})
    return Image(_embedded(svg.getvalue()), caption)
