"""What a notebook shows of a law and of a symbolic model."""

from fractions import Fraction

import mpmath
import pytest
import sympy

from hdpa_theory import MarchenkoPastur, SpikedModel

spike, ratio = sympy.symbols("l g", positive=True)


@pytest.mark.parametrize("quarter", [0.25, Fraction(1, 4), mpmath.mpf(0.25)])
def test_a_law_shows_its_edges_for_every_kind_of_number(quarter):
    assert r"\left[0.25,\ 2.25\right]" in MarchenkoPastur(quarter)._repr_latex_()


def test_a_law_with_a_gap_shows_both_intervals():
    assert MarchenkoPastur(0.02, spectrum=[0.5, 1.5])._repr_latex_().count(r"\cup") == 1


def test_a_symbolic_model_shows_formulas_and_a_numeric_one_a_table():
    symbolic, numeric = SpikedModel([spike], ratio), SpikedModel([5], 0.5)
    assert sympy.latex(symbolic.eigenvalue(1)) in symbolic._repr_latex_()
    assert "<td>6.6</td>" in numeric._repr_html_()
    assert symbolic._repr_html_() is numeric._repr_latex_() is None
