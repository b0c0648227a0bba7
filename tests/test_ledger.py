import json
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import pytest
import sympy

from hdpa_theory import verify
from hdpa_theory._proofs import verification
from hdpa_theory._proofs.ledger.entry import Step, equal
from hdpa_theory._symbolic.catalogue import FORMS
from hdpa_theory._symbolic.closed_form import ClosedForm
from hdpa_theory._symbolic.symbols import gamma_p, gamma_r


@pytest.fixture(scope="module")
def ledger():
    return verify()


def test_every_verdict_is_the_expected_one(ledger):
    assert [v.name for v in ledger if v.status is not v.expected] == []
    assert set(ledger.counts) == {"cited", "proved", "refuted"}


def test_proofs_have_steps_and_name_their_cited_facts(ledger):
    for verdict in ledger:
        assert bool(verdict.steps) == bool(verdict.rests_on) == (verdict.status != "cited")
        assert all(ledger[name].status == "cited" for name in verdict.rests_on)


def test_each_refutation_has_a_counterexample_and_is_followed_by_its_correction(ledger):
    for verdict, following in pairwise(ledger):
        if verdict.status == "refuted":
            step = verdict.steps[-1]
            assert all(given.subs(verdict.counterexample) for given in step.assuming)
            assert not step.claim.subs(verdict.counterexample).doit()
            assert following.status == "proved"
            assert following.place.startswith(verdict.place)


def test_exports(ledger):
    assert len(json.loads(json.dumps(ledger.to_dict()))["claims"]) == len(ledger)
    assert ledger.to_latex().count(r"\item") == len(ledger)
    assert not set(ledger.to_latex()) - set(map(chr, range(128))) - set("čć")


def test_a_broken_step_takes_down_what_uses_it(monkeypatch):
    broken = replace(verification.ENTRIES["threshold"], steps=lambda: [Step("", equal(gamma_p, 1))])
    monkeypatch.setitem(verification.ENTRIES, "threshold", broken)
    ledger = verify("theorem-1")
    assert not ledger.as_expected
    assert ledger["theorem-1"].status == "undecided"
    assert "threshold" in ledger["theorem-1"].reason


@pytest.fixture(scope="module")
def users():
    """The entries that read each closed form."""
    for form in FORMS.values():
        form()  # Derived first, so that a mutation alters one form and no other.
    found, call = defaultdict(dict), ClosedForm.__call__
    with pytest.MonkeyPatch.context() as patch:
        for entry in verification.ENTRIES.values():

            def spy(form, entry=entry, **values):
                found[form.name][entry.name] = entry
                return call(form, **values)

            patch.setattr(ClosedForm, "__call__", spy)
            list(entry.steps())
    return found


def in_each_branch(expression, alter):
    if isinstance(expression, sympy.Piecewise):
        for index, (value, condition) in enumerate(expression.args):
            pairs = list(expression.args)
            pairs[index] = alter(value), condition
            yield sympy.Piecewise(*pairs)
    else:
        yield alter(expression)


def raised_exponent(expression):
    symbol = min(expression.free_symbols, key=str, default=None)
    return expression.xreplace({symbol: symbol**2}) if symbol else expression


def flipped_sign(expression):
    sums = sorted(expression.atoms(sympy.Add), key=sympy.default_sort_key)
    return expression.xreplace({sums[0]: sums[0] - 2 * sums[0].args[-1]}) if sums else -expression


MUTATIONS = {
    "sign": flipped_sign,
    "negation": lambda expression: -expression,
    "exponent": raised_exponent,
    "rates": lambda expression: expression.xreplace({gamma_r: gamma_p}),
}


def noticed(entries):
    for entry in entries:
        steps = list(entry.steps())
        for step in steps[:-1] if entry.expected == "refuted" else steps:
            verdict = step.check(seconds=20)
            assert "time limit" not in verdict.reason, f"{entry.name}: {step.text}"
            if not verdict:
                return True
    return False


@pytest.mark.parametrize("name", FORMS)
def test_the_ledger_notices_a_mutated_closed_form(name, users, monkeypatch):
    form = FORMS[name]
    original = form()
    mutants = {
        m: kind for kind, alter in MUTATIONS.items() for m in in_each_branch(original, alter)
    }
    mutants.pop(original, None)
    assert mutants
    for mutant, kind in mutants.items():
        monkeypatch.setattr(form, "expression", mutant)
        assert noticed(users[name].values()), f"{kind}: {mutant}"
