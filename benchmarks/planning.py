"""`plan` against literal simulation and Section 6: python benchmarks/planning.py [TRIALS]"""

import sys
import time

import numpy as np

from hdpa_theory import estimate_dimension, paper_summary, plan

PLANS = [
    ([5, 3], 100, {}),
    ([2], 400, {}),
    ([3, 1.5], 300, {"n": 280}),
    ([1, 0.6], 12, {"probability": 0.8}),
    ([5, 3], 100, {"method": "hdpa"}),
    ([5, 3], 100, {"method": "hdpa", "n": 200, "r": 30}),
    ([1.6], 100, {"method": "hdpa", "n": 180}),
    ([5, 3], 100, {"method": "pa"}),
    ([3], 200, {"method": "pa-ictest", "n": 250, "r": 12}),
    ([3, 2.2], 300, {"method": "schott", "n": 260}),
    ([3, 1.8], 300, {"method": "onatski", "n": 260}),
    ([4, 2], 30, {"method": "horn", "probability": 0.8}),
]
SECTION_6_SPIKES = np.linspace(5, 3, 11)
CELLS_PER_METHOD = 6


def literal(spikes, p, found, trials, rng):
    right = 0
    for _ in range(trials):
        frame = np.linalg.qr(rng.standard_normal((p, len(spikes))))[0]
        data = rng.normal(0, np.sqrt(spikes), (found.n, len(spikes))) @ frame.T
        data += rng.standard_normal(data.shape)
        right += estimate_dimension(data, found.method, r=found.r, rng=rng).dimension == len(spikes)
    return right / trials


def against_literal(trials, rng):
    print("| spikes | p | options | n | r | planned | literal | seconds |\n" + "|---" * 8 + "|")
    for spikes, p, options in PLANS:
        start = time.process_time()
        found = plan(spikes, p, **options)
        seconds, chance = time.process_time() - start, literal(spikes, p, found, trials, rng)
        cells = (spikes, p, options, found.n, found.r, f"{found.probability:.3f}", f"{chance:.3f}")
        print("|", " | ".join(map(str, cells)), f"| {seconds:.1f} |", flush=True)


def against_section_6(rng):
    """Cells in which a method is neither always right nor always wrong, as those test most."""
    rows = [
        row
        for row in paper_summary("section6")
        if (row["distribution"], row["noise"]) == ("normal", "estimated")
        and row["p"] > len(SECTION_6_SPIKES)
        and 0.1 < row["wrong_rate"] < 0.9
        and (row["method"] != "schott" or row["gamma_r"] == 1)  # It adds no columns.
    ]
    print("\n| method | n | p | r | planned | Section 6 |\n" + "|---" * 6 + "|")
    for method in dict.fromkeys(row["method"] for row in rows):
        own = [row for row in rows if row["method"] == method]
        for index in sorted(rng.permutation(len(own))[:CELLS_PER_METHOD]):
            n, p, r, wrong = (own[index][key] for key in ("n", "p", "r", "wrong_rate"))
            found = plan(SECTION_6_SPIKES, p, n=n, r=r, method=method, max_dimension=29)
            cells = (method, n, p, found.r, f"{found.probability:.3f}", f"{1 - wrong:.3f}")
            print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    against_section_6(np.random.default_rng(0))
    against_literal(int(sys.argv[1]) if sys.argv[1:] else 1000, np.random.default_rng(0))
