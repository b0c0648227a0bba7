"""Formulas as MathML, with the glyphs that they need inside the page.

Browsers set MathML at once, but few systems have a font that can stretch a root or a bracket.
"""

import base64
import html
import io
import logging
from functools import cache
from importlib import metadata

import latex2mathml.converter
from fontTools import subset, ttLib
from markupsafe import Markup

_FONT = "ziamath/fonts/STIXTwoMath-Regular.ttf"  # Under the SIL Open Font License.
# A browser swaps a lone letter for its italic from these ranges: Latin, Planck's h, and Greek.
_ITALICS = (*range(0x1D434, 0x1D468), 0x210E, *range(0x1D6E2, 0x1D71C))
_ROOT = 0x221A


@cache
def typeset(latex: str) -> Markup:
    """For the library's own formulas, never for a user's text."""
    mathml = latex2mathml.converter.convert(latex)
    body = mathml[mathml.index(">") + 1 :]
    return Markup(f'<math displaystyle="true" alttext="{html.escape(latex)}">{body}')


def font_for(page: str) -> str:
    """The address of a font that holds the page's characters, and little else."""
    logging.getLogger("fontTools.subset").setLevel(logging.ERROR)
    font = ttLib.TTFont(metadata.distribution("ziamath").locate_file(_FONT), recalcTimestamp=False)
    subsetter = subset.Subsetter(subset.Options(hinting=False, name_IDs=["*"]))
    subsetter.populate(unicodes={*map(ord, html.unescape(page)), *_ITALICS, _ROOT})
    subsetter.subset(font)
    font.flavor, file = "woff", io.BytesIO()
    font.save(file)
    return "data:font/woff;base64," + base64.b64encode(file.getvalue()).decode()
