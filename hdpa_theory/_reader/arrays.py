"""NumPy's and MATLAB's files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .._data.columns import RawTable
from .._limits import require_memory
from .options import Options


def matrix_table(values: Any) -> RawTable:
    if values.ndim == 1:  # Eigenvalues, perhaps.
        values = values[:, None]
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise ValueError(
            f"it holds {values.dtype} of shape {values.shape}, not a matrix of numbers"
        )
    if sparse.issparse(values):
        require_memory(values.shape, 1, "a sparse matrix read as a table")
        values = values.toarray()
    return RawTable.of_matrix(values)


def chosen(objects: Mapping[str, Any], options: Options) -> tuple[str, list[str]]:
    """The name of the one matrix among a file's objects, and a note on the others."""
    shapes = {name: getattr(value, "shape", ()) for name, value in objects.items()}
    matrices = [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
    name = options.choose("matrix", list(objects), matrices or list(objects))
    others = ", ".join(repr(other) for other in objects if other != name)
    return name, [f"The file also holds {others}."] * bool(others)


def _one_of(objects: Mapping[str, Any], options: Options, kind: str) -> tuple[RawTable, str]:
    name, notes = chosen(objects, options)
    table = matrix_table(objects[name])
    table.notes += notes
    return table, f"{kind}, matrix {name!r}"


def npy(path: Path, options: Options, *, mapped: bool = False) -> tuple[RawTable, str]:
    return matrix_table(np.load(path, mmap_mode="r" if mapped else None, allow_pickle=False)), "npy"


def npz(path: Path, options: Options) -> tuple[RawTable, str]:
    with np.load(path, allow_pickle=False) as archive:
        if {"format", "shape", "data"} <= set(archive):
            return matrix_table(sparse.load_npz(path)), "sparse npz"
        size = sum(member.file_size for member in archive.zip.infolist())
        require_memory((size // 8, 1), 1, "the archive")
        objects = {}
        for name in archive:
            try:
                objects[name] = archive[name]
            except ValueError:  # Pickled objects, such as names, are never loaded.
                objects[name] = np.empty((), dtype=object)
    return _one_of(objects, options, "npz")


def mat(path: Path, options: Options) -> tuple[RawTable, str]:
    from scipy.io import loadmat

    stored = loadmat(path, appendmat=False)
    return _one_of({k: v for k, v in stored.items() if not k.startswith("__")}, options, "MATLAB")
