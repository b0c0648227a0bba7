"""Time and memory beside `pandas.read_csv`: python benchmarks/reading.py [SCALE]"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from timing import header, peak_bytes, row, seconds

from hdpa_theory import read_table


def lines_of(rng, n, p, style="%.6f", delimiter=","):
    """A thousand distinct rows in turn, as formatting them all would take longer than reading."""
    values = (
        rng.integers(1, 6, (min(n, 1000), p))
        if style == "%d"
        else rng.normal(size=(min(n, 1000), p))
    )
    distinct = [delimiter.join([style] * p) % tuple(cells) for cells in values]
    return [delimiter.join(f"v{j}" for j in range(p)), *(distinct[i % 1000] for i in range(n))]


def files(rng, scale):
    """The name, the lines, and what pandas must be told to read the same numbers."""
    n = int(50_000 * scale)
    yield "clean, 200 MB", lines_of(rng, 2 * n + n // 10, 200), {}
    yield "17 digits", lines_of(rng, n, 200, "%.17g"), {}
    yield "ratings 1 to 5", lines_of(rng, 4 * n, 50, "%d"), {}
    yield "five columns", lines_of(rng, 20 * n, 5), {}
    yield "200 x 50,000", lines_of(rng, 200, n), {}
    plain = lines_of(rng, n, 200)
    yield "an empty last column", [line + "," for line in plain], {}
    yield "quoted labels", [f'"Doe, {i}",{line}' for i, line in enumerate(plain)], {}
    holes = [",".join(["NA", line.split(",", 2)[2], "NA"]) for line in plain[1::2]]
    yield "missing cells", [*plain[::2], *holes], {}
    gaps = [line + "\n# a remark\n" * (i % 500 == 499) for i, line in enumerate(plain)]
    yield (
        "title, comments, footnote",
        ["Survey", *gaps, "# Source: us"],
        {"skiprows": 1, "comment": "#"},
    )
    german = [line.replace(",", ";").replace(".", ",") for line in plain]
    yield "decimal commas", german, {"sep": ";", "decimal": ","}
    yield "aligned by spaces", lines_of(rng, n, 200, "%10.6f", " "), {"sep": r"\s+"}
    yield "a column of percentages", [f"{line},{i % 97}%" for i, line in enumerate(plain)], {}


if __name__ == "__main__":
    header("file", "time / pandas", "pandas, s", "peak memory / the array")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for name, lines, options in files(
            np.random.default_rng(0), float((sys.argv[1:] or [1])[0])
        ):
            path.write_text("\n".join(lines) + "\n")
            ours = seconds(lambda: read_table(path), 2, 0)
            theirs = seconds(lambda options=options: pd.read_csv(path, **options), 2, 0)
            # Arrow's own pool is not traced, so its highest mark of the whole run is added.
            peak = peak_bytes(lambda: read_table(path)) + pa.default_memory_pool().max_memory()
            row(name, ours / theirs, theirs, peak / read_table(path).values.nbytes)
