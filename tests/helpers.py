"""Reference values and samples that several test modules use."""

import json
from pathlib import Path

import numpy as np


def reference(name):
    return json.loads((Path(__file__).parent / "reference" / f"{name}.json").read_text())


def spiked_sample(n, p, spikes, seed=0, noise=None):
    """Gaussian scores on a random orthonormal frame, plus noise."""
    rng = np.random.default_rng(seed)
    frame = np.linalg.qr(rng.standard_normal((p, len(spikes))))[0]
    signal = rng.standard_normal((n, len(spikes))) * np.sqrt(spikes) @ frame.T
    return signal + (noise(rng, (n, p)) if noise else rng.standard_normal((n, p)))


def literal_augmentation(data, added, count):
    """The paper's definition: the leading eigenvalues, and the norms on the added columns."""
    values, vectors = np.linalg.eigh(np.cov(np.hstack([data, added]), rowvar=False))
    return values[::-1][:count], (vectors[data.shape[1] :, ::-1][:, :count] ** 2).sum(axis=0)
