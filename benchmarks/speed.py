"""Speed and memory, as ratios measured side by side in one run: python benchmarks/speed.py"""

import numpy as np
from problems import sample
from real_data import real_files
from scipy import stats
from timing import header, peak_bytes, row, seconds

from hdpa_theory import MarchenkoPastur, estimate_dimension, gamma_r0

SPIKES = np.linspace(5, 3, 11)
SEARCH = 30


def ratio(what, top, bottom):
    row(what, top / bottom, f"{top:.3g} s / {bottom:.3g} s")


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
    ratio("literal definition / HDPA, 1000 x 1500, r = 5000", literal, ours)
    ratio("Gram route / HDPA, same size", seconds(lambda: gram_route(data, 5000, rng)), ours)
    ratio("HDPA at r = 500,000 / at r = 5000", hdpa(500_000), ours)


def default(name, data):
    repeats = 3 if data.size > 10**6 else 25
    estimate_dimension(data)
    ours = seconds(lambda: estimate_dimension(data), repeats)
    complete = np.nan_to_num(data)
    once = seconds(lambda: spectrum_once(complete), repeats)
    memory = 1 + peak_bytes(lambda: estimate_dimension(data)) / data.nbytes
    row(f"{name}, {data.shape[0]:,} x {data.shape[1]:,}", ours / once, ours, memory)


def theory(rng):
    q, law = rng.random(10**6), MarchenkoPastur(0.5)
    beta = seconds(lambda: stats.beta.ppf(q, 1.5, 1.5), 2)
    ratio("`beta.ppf` / `MarchenkoPastur.ppf`, a million", beta, seconds(lambda: law.ppf(q), 3))
    spikes = np.linspace(1, 4, 1000)
    curve = seconds(lambda: gamma_r0([spikes], 0.75))
    ratio("a 1,000-point `gamma_r0` curve / one point", curve, seconds(lambda: gamma_r0([2], 0.75)))


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    header("data", "default / one spectrum", "default, s", "peak memory with the data / the data")
    for name, data in real_files():
        default(name, data)
    for noise in ("normal", "unequal", "t5", "unequal t5"):
        for n, p in ((200_000, 200), (200, 50_000)):
            spikes = np.array([12, 8, 5]) * max(1, (p / n) ** 0.5)
            default(f"{noise} noise", sample(generator, n, p, spikes, noise))
    print()
    header("ratio", "measured", "from")
    theory(generator)
    augmentation(generator)
