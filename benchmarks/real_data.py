"""The default on real data: python benchmarks/real_data.py

The files are under other licences, so they are looked for in ../shared/data.
"""

import json
from pathlib import Path

import numpy as np
from timing import header, row

from hdpa_theory import estimate_dimension, read_table

FOLDER = Path(__file__).parents[2] / "shared" / "data"
REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
DOCUMENTED = json.loads((REFERENCE / "real_dimensions.json").read_text())
SUBSAMPLES, UNITS = 20, 3


def real_files():
    for name in DOCUMENTED:
        for path in FOLDER.glob(f"{name}.csv*"):
            yield name, read_table(path).values


def span(ends):
    return " to ".join(map(str, dict.fromkeys(ends)))


if __name__ == "__main__":
    rng = np.random.default_rng(2026)
    columns = ("documented", "default", "plausible", "major + minor", "in other units")
    header("data", *columns, "90% subsamples", "in range")
    for name, data in real_files():
        (n, p), result = data.shape, estimate_dimension(data)
        rescaled = [data * 10 ** rng.uniform(-3, 3, p) for _ in range(UNITS)]
        parts = (data[np.sort(rng.permutation(n)[: n * 9 // 10])] for _ in range(SUBSAMPLES))
        units, found = ([estimate_dimension(x).dimension for x in xs] for xs in (rescaled, parts))
        low, high = DOCUMENTED[name]
        row(
            name,
            span(DOCUMENTED[name]),
            result.dimension,
            span(result.plausible),
            f"{result.major} + {result.minor}",
            span((min(units), max(units))),
            span((min(found), max(found))),
            f"{np.mean([low <= k <= high for k in found]):.0%}",
        )
