"""The report's findings in plain words."""

import math

from .._estimators.result import DimensionEstimate
from .._numeric.boundaries import Region
from .._numeric.model import SpikedModel
from .._proofs.verdict import Status
from .._proofs.verification import Ledger
from .._simulation.validation import Validation


def about_model(model: SpikedModel) -> str:
    spikes = ", ".join(f"{spike:.4g}" for spike in model.spikes)
    return (
        f"{'Spikes ' + spikes if spikes else 'No spikes'}; γ_p = p/n = {model.gamma_p:.4g}; "
        f"γ_r = r/n = {model.gamma_r:.4g}; noise variance {model.noise_variance:.4g}."
    )


def about_data(estimate: DimensionEstimate) -> str:
    return (
        f"The data have {estimate.dimension} component{'s' * (estimate.dimension != 1)}, by the "
        f"rule {estimate.rule}, in {estimate.n} rows and {estimate.p} columns. "
        + " ".join(estimate.warnings)
    )


def about_proofs(ledger: Ledger) -> str:
    counts = ledger.counts
    if not ledger.as_expected:
        names = ", ".join(v.name for v in ledger if v.status is not v.expected)
        return f"These checks did not come out as expected: {names}."
    refuted = ", ".join(v.place for v in ledger if v.status is Status.REFUTED)
    return (
        f"{counts['proved']} statements are proved exactly, the formulas of Theorems 1 to 4 among "
        f"them, given {counts['cited']} facts cited from the literature. {counts['refuted']} "
        f"statements fail as printed or as they may be read ({refuted}); each has a counterexample "
        "and a proved correction."
    )


def about_regions(regions: list[Region], n: int | None) -> str:
    def span(region: Region) -> str:
        text = f"from {region.lower:.3g}n to {region.upper:.3g}n"
        if n is None:
            return text
        first, last = math.ceil(region.lower * n), math.floor(region.upper * n)
        columns = f"{first:,} to {last:,} columns" if first <= last else "no whole number"
        return f"{text} (at n = {n:,}, {columns})"

    spans = [span(region) for region in regions if region.outcome == "consistent"]
    answer = "None does: PA overestimates whatever the number r of added columns."
    if spans:
        more = ", and with more it underestimates" * (regions[-1].outcome == "under")
        answer = f"Any r {' or '.join(spans)}. With fewer added columns PA overestimates{more}."
    limit = regions[-1].upper
    return f"{answer} HDPA is consistent up to r = {limit:.3g}n, where the weakest spike is lost."


def about_simulation(validation: Validation) -> str:
    sizes, rows = list(validation.replicates), validation.rows
    ladder = f"from n = {sizes[0]} to {sizes[-1]}"
    if validation.passed:
        return f"Yes, numerically: all {len(rows)} quantities approach their limits, {ladder}."
    names = ", ".join(row.quantity for row in rows if row.verdict == validation.verdict)
    if validation.verdict == "fail":
        return f"No. These quantities stay away from their limits, {ladder}: {names}."
    return f"It is inconclusive: {ladder} there is too little evidence on {names}."
