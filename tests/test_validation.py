import numpy as np
import pandas as pd
import pytest
import sympy

from hdpa_theory import SpikedModel, validate, validate_replicates
from hdpa_theory._simulation import quantities

MODEL = SpikedModel([6, 3], 0.25, 1)
LADDER = {"sizes": [48, 240], "replicates": 400}


def sampler(spikes, noise=1.0):
    return lambda n, p, rng: rng.normal(
        0, np.sqrt(noise + np.r_[spikes, [0] * (p - len(spikes))]), (n, p)
    )


@pytest.fixture(scope="module")
def correct():
    return validate(MODEL, **LADDER)


def test_every_quantity_of_a_correct_sampler_passes(correct):
    assert correct.passed
    families = {quantities.parse(name)[0] for name in correct.to_pandas()["quantity"]}
    assert families == set(quantities.FAMILIES)


def test_observed_rates_are_those_of_the_theory():
    # A slope's standard error is 0.05 over the logarithm of the span: 0.018 here.
    result = validate(MODEL, sizes=[32, 512], replicates=400)
    rates = {row.quantity: row.rate for row in result.rows}
    assert rates["eigenvalue_1"] == pytest.approx(1 / 2, abs=0.1)
    assert rates["eigenvalue_3"] == pytest.approx(2 / 3, abs=0.15)
    assert rates["bulk_50"] == pytest.approx(1, abs=0.15)


def test_non_gaussian_data_pass():
    assert validate(MODEL, "bernoulli", **LADDER).passed


@pytest.mark.parametrize(
    ("wrong", "telltale"),
    [
        (sampler([6.6, 3]), "f_1"),
        (sampler([6, 3, 1]), "f_3"),
        (sampler([6, 3], 1.1), "noise_variance"),
    ],
    ids=["spike", "extra spike", "noise"],
)
def test_a_wrong_sampler_fails_where_it_is_wrong(wrong, telltale):
    result = validate(MODEL, wrong, **LADDER)
    assert not result.passed
    assert {row.quantity: row.verdict for row in result.rows}[telltale] == "fail"


def as_table(result):
    return pd.concat(pd.DataFrame(rung).assign(n=n) for n, rung in result.replicates.items())


def test_a_table_of_replicates_gets_the_same_verdicts(correct):
    assert validate_replicates(MODEL, as_table(correct)).rows == correct.rows


def test_a_wrong_limit_would_fail(correct, monkeypatch):
    family = quantities.FAMILIES["norm"]
    wrong = family._replace(limit=lambda model, j: 0.5 * model.augmented_norm(j))
    monkeypatch.setitem(quantities.FAMILIES, "norm", wrong)
    rows = validate_replicates(MODEL, as_table(correct)).rows
    assert [row.quantity for row in rows if row.verdict == "fail"] == ["norm_1", "norm_2", "norm_3"]


@pytest.mark.parametrize(("sizes", "replicates"), [([240], 50), ([48, 240], 3), ([24, 48], 12)])
def test_too_little_evidence_is_inconclusive(sizes, replicates):
    result = validate(MODEL, sizes=sizes, replicates=replicates)
    assert (result.verdict, result.passed) == ("inconclusive", False)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: validate(MODEL, lambda n, p, rng: np.ones((p, n))), "shape"),
        (lambda: validate(MODEL, lambda n, p, rng: np.full((n, p), np.nan)), "nan in row 0"),
        (lambda: validate(MODEL, "cauchy"), "distribution"),
        (lambda: validate(MODEL, sizes=[5]), "sizes"),
        (lambda: validate(SpikedModel([sympy.Symbol("x")], 1)), "symbols"),
        (lambda: validate_replicates(MODEL, {"jump": [1]}), "column n"),
        (lambda: validate_replicates(MODEL, {"n": [50], "tau_1": [1]}), "unknown quantity 'tau_1'"),
        (lambda: validate_replicates(MODEL, {"n": [50], "jump": [np.nan]}), "row 0 .* 'jump'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
