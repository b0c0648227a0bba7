"""Speed and memory, as ratios measured side by side in one run: python benchmarks/speed.py"""

import time
import tracemalloc

import numpy as np
from problems import sample
from scipy import stats

from hdpa_theory import MarchenkoPastur, estimate_dimension, gamma_r0

SPIKES = np.linspace(5, 3, 11)
SEARCH = 30


def seconds(call, repeats=9):
    """The best of several runs. A pause first lets the previous call's BLAS threads go to sleep."""
    times = []
    for _ in range(repeats):
        time.sleep(0.3)
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def report(what, ratio, target, met, detail):
    print(
        f"| {what} | {ratio:.2f} | {target} | {'met' if met else 'MISSED'} | {detail} |", flush=True
    )


def faster(what, theirs, ours, target):
    report(
        what,
        theirs / ours,
        f"≥ {target}",
        theirs / ours >= target,
        f"{theirs:.3g} s / {ours:.3g} s",
    )


def slower(what, ours, base, target):
    report(what, ours / base, f"≤ {target}", ours / base <= target, f"{ours:.3g} s / {base:.3g} s")


def literal_definition(data, r, rng):
    augmented = np.hstack([data, rng.standard_normal((len(data), r))])
    eigenvalues = np.linalg.eigvalsh(np.cov(data, rowvar=False))
    vectors = np.linalg.eigh(np.cov(augmented, rowvar=False))[1]
    return eigenvalues, np.sum(vectors[data.shape[1] :, -SEARCH:] ** 2, axis=0)


def gram_route(data, r, rng):
    """A p x p and an n x n eigenproblem; the first needs only eigenvalues."""
    augmented = np.hstack([data, rng.standard_normal((len(data), r))])
    augmented -= augmented.mean(axis=0)
    eigenvalues = np.linalg.eigvalsh(np.cov(data, rowvar=False))
    values, vectors = np.linalg.eigh(augmented @ augmented.T)
    added = augmented[:, data.shape[1] :].T @ vectors[:, -SEARCH:]
    return eigenvalues, np.sum(added**2, axis=0) / values[-SEARCH:]


def spectrum_once(data):
    centred = data - data.mean(axis=0)
    short = centred if len(data) > data.shape[1] else centred.T
    return np.linalg.eigvalsh(short.T @ short)


def augmentation(rng):
    data = sample(rng, 1000, 1500, SPIKES, frame="axes")  # The paper's Model 1.

    def hdpa(r):
        return seconds(lambda: estimate_dimension(data, "hdpa", r=r, max_dimension=SEARCH - 1))

    ours = hdpa(5000)
    literal = seconds(lambda: literal_definition(data, 5000, rng), 1)
    faster("literal definition / HDPA, 1000 x 1500, r = 5000", literal, ours, 100)
    faster("Gram route / HDPA, same size", seconds(lambda: gram_route(data, 5000, rng)), ours, 3)
    slower("HDPA at r = 500,000 / at r = 5000", hdpa(500_000), ours, 1.25)


def default(rng, n, p, noise):
    data = sample(rng, n, p, np.array([12, 8, 5]) * max(1, (p / n) ** 0.5), noise)
    name = f"{n:,} x {p:,}, {noise} noise"
    ours = seconds(lambda: estimate_dimension(data), 3)
    slower(f"default / one spectrum, {name}", ours, seconds(lambda: spectrum_once(data), 3), 4)
    tracemalloc.start()
    estimate_dimension(data)
    peak = tracemalloc.get_traced_memory()[1] + data.nbytes
    tracemalloc.stop()
    ratio = peak / data.nbytes
    report(
        "peak memory with the data / the data", ratio, "≤ 2.5", ratio <= 2.5, f"{peak / 1e6:.0f} MB"
    )


def theory(rng):
    q, law = rng.random(10**6), MarchenkoPastur(0.5)
    beta = seconds(lambda: stats.beta.ppf(q, 1.5, 1.5), 2)
    faster("`beta.ppf` / `MarchenkoPastur.ppf`, a million", beta, seconds(lambda: law.ppf(q), 3), 2)
    spikes = np.linspace(1, 4, 1000)
    slower(
        "a 1,000-point `gamma_r0` curve / one second",
        seconds(lambda: gamma_r0([spikes], 0.75)),
        1,
        1,
    )


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    print("| ratio | measured | target | | from |\n|---|---|---|---|---|")
    theory(generator)
    augmentation(generator)
    for kind in ("normal", "unequal", "t5"):
        default(generator, 200_000, 200, kind)
        default(generator, 200, 50_000, kind)
