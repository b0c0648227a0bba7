"""The ledger as a LaTeX document that pdfLaTeX can set."""

import re
from collections.abc import Iterable

from .verdict import Verdict

_GREEK = {"α": "alpha", "γ": "gamma", "ε": "varepsilon", "κ": "kappa", "λ": "lambda", "Λ": "Lambda"}
_GREEK |= {"ρ": "rho", "σ": "sigma", "τ": "tau", "φ": "phi", "ψ": "psi"}
_SIGNS = {"→": "to", "≤": "le", "≥": "ge", "√": "surd", "∘": "circ"}
_MATH = {character: rf"\{name}" for character, name in (_GREEK | _SIGNS).items()}
_MATH |= {"−": "-", "<": "<", ">": ">", "²": "{}^2", "⁴": "{}^4", "⁰": "{}^0"}
_TEXT = str.maketrans(
    {character: rf"\ensuremath{{{math}}}" for character, math in _MATH.items()}
    | {character: rf"\{character}" for character in "&%#$_{}"}
)
_SUBSCRIPT = re.compile(r"(?<![A-Za-z]{2})\\_(\([^)]*\)|\w)")


def _text(text: str) -> str:
    return _SUBSCRIPT.sub(
        lambda m: rf"\ensuremath{{_{{{m[1].strip('()')}}}}}", text.translate(_TEXT)
    )


def document(verdicts: Iterable[Verdict]) -> str:
    lines = [r"\documentclass{article}", r"\usepackage[T1]{fontenc}", r"\begin{document}"]
    lines += [r"\section*{Ledger of claims}", r"\begin{description}"]
    for verdict in verdicts:
        lines.append(rf"\item[{_text(verdict.name)}] {_text(verdict.statement)}")
        lines += [rf"  \\ \emph{{{label}:}} {_text(text)}" for label, text in verdict._facts()]
    return "\n".join([*lines, r"\end{description}", r"\end{document}", ""])
