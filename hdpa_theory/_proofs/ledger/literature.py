"""What the ledger takes on trust: every statement about convergence in probability."""

from ..._symbolic import cited
from ..verdict import Status
from .entry import Entry


def _fact(name: str, statement: str, place: str, source: str) -> Entry:
    return Entry(name, statement, place, expected=Status.CITED, source=source)


BULK = _fact(
    "marchenko-pastur",
    "The noise eigenvalues follow the Marchenko-Pastur law, and its quantiles and edges.",
    "proof of Theorem 2",
    f"{cited.density.source}; Yao, Zheng and Bai (2015), Theorem 2.14",
)
SPIKES = _fact(
    "spike-map",
    "A population eigenvalue α converges to ψ(α) where ψ rises, and to the bulk edge otherwise.",
    "proof of Theorem 2",
    cited.spike_map.source,
)
OVERLAP = _fact(
    "overlap",
    "A visible spike's eigenvector has squared cosine αψ'(α)/ψ(α) with the true one.",
    "proof of Theorem 1",
    cited.overlap.source,
)
NOISE_VECTORS = _fact(
    "noise-eigenvectors",
    "Every other leading eigenvector is orthogonal to the signal in the limit.",
    "proof of Theorem 1",
    "Bloemendal, Knowles, Yau and Yin (2016), Theorem 2.17",
)
SHARE = _fact(
    "augmented-share",
    "The added columns take the share γ_r/γ of an eigenvector's noise part.",
    "proof of Theorem 1",
    "Radojičić and Virta (2025), by rotation invariance",
)
FLUCTUATIONS = _fact(
    "fluctuations",
    "For Gaussian data a simple spike fluctuates as a Gaussian, and the edge as Tracy-Widom.",
    "not in the paper",
    f"{cited.spike_fluctuation.source}; {cited.edge_fluctuation.source}",
)
