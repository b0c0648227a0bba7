"""The banded sampler's cost, and the rate of HDPA's jump: python benchmarks/sampling.py"""

import timeit
from functools import partial

import numpy as np

from hdpa_theory import SpikedModel, validate

MODEL = SpikedModel([5, 3], gamma_p=0.5, gamma_r=1)
MODELS = {"2": MODEL, "11": SpikedModel(np.linspace(5, 3, 11), gamma_p=0.5, gamma_r=1)}
SIZES, REPLICATES, RESAMPLES = [10**k for k in range(4, 10)], 400, 500


def dense(model, n, rng):
    p, r = round(model.gamma_p * n), round(model.gamma_r * n)
    deviations = np.sqrt(1 + np.r_[model.spikes, np.zeros(p + r - model.dimension)])
    data = rng.normal(0, deviations, (n, p + r))
    data -= data.mean(axis=0)
    return np.linalg.eigh(data @ data.T)  # The cheaper side.


def seconds(call):
    return min(timeit.repeat(call, number=1, repeat=5))


def costs(rng):
    print("| spikes | dense, n = 1000 | n = 10⁶ | n = 10⁹ |\n|---|---|---|---|")
    for name, model in MODELS.items():
        calls = [partial(model.sample, n, rng=rng) for n in (10**6, 10**9)]
        times = map(seconds, [partial(dense, model, 1000, rng), *calls])
        print(f"| {name} |", " | ".join(f"{1000 * time:.0f} ms" for time in times), "|", flush=True)


def rates(rng):
    found = validate(MODEL, sizes=SIZES, replicates=REPLICATES, rng=rng).replicates
    print("\n| error x n^(1/3) |", " | ".join(f"{n:.0e}" for n in SIZES), "| rate, from 1e6 |")
    print("|---" * (len(SIZES) + 2) + "|")
    for name, limit in {"h_3": MODEL.h(3), "jump": MODEL.jump(), "h_2": MODEL.h(2)}.items():
        squares = np.array([(found[n][name] - limit) ** 2 for n in SIZES])
        scaled = np.sqrt(squares.mean(axis=1)) * np.cbrt(SIZES)
        means = squares[2:, rng.integers(REPLICATES, size=(RESAMPLES, REPLICATES))].mean(axis=2)
        slopes = -np.polyfit(np.log(SIZES[2:]), np.log(means) / 2, 1)[0]
        rate = f"{slopes.mean():.3f} ± {2 * slopes.std():.3f}"
        print(f"| `{name}` |", " | ".join(f"{value:.2f}" for value in scaled), f"| {rate} |")


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    costs(generator)
    rates(generator)
