"""How often `validate` is right, over seeds: python benchmarks/calibration.py [SEEDS]"""

import sys
from collections import Counter

import numpy as np
from loky import get_reusable_executor

from hdpa_theory import SpikedModel, validate

MODEL = SpikedModel([5, 3], gamma_p=0.5, gamma_r=1)
SAMPLERS = {
    "correct": ([5, 3], 1),
    "one spike 10% off, up or down": None,
    "an extra spike of 1.2": ([5, 3, 1.2], 1),
    "noise variance 5% high": ([5, 3], 1.05),
}
ONE_OFF = ([5.5, 3], [5, 3.3], [4.5, 3], [5, 2.7])


def verdict(name, seed):
    spikes, noise = SAMPLERS[name] or (ONE_OFF[seed % len(ONE_OFF)], 1)

    def sampler(n, p, rng):
        return rng.standard_normal((n, p)) * np.sqrt(
            noise + np.r_[spikes, np.zeros(p - len(spikes))]
        )

    return validate(MODEL, sampler, rng=seed).verdict


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 60)
    print("| sampler | pass | fail | inconclusive |\n|---|---|---|---|")
    for name in SAMPLERS:
        counts = Counter(get_reusable_executor().map(verdict, [name] * len(seeds), seeds))
        print(
            f"| {name} | {counts['pass']} | {counts['fail']} | {counts['inconclusive']} |",
            flush=True,
        )
