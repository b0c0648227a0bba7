"""Symmetric eigenproblems and large products.

NumPy and SciPy each bring a BLAS with its own spinning threads. Alternating between them is
slow, so the large products here all go through SciPy's.
"""

import math
import threading
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property

import numpy as np
from scipy import linalg
from threadpoolctl import ThreadpoolController


def median(values: np.ndarray) -> float:
    """Like `numpy.median`, but without its overhead, which dominates on small data."""
    low, high = (len(values) - 1) // 2, len(values) // 2
    ordered = np.partition(values, (low, high))
    return float(ordered[low] + ordered[high]) / 2


def tail_sums(values: np.ndarray) -> np.ndarray:
    """For each k, the sum of the values after the first k."""
    return np.cumsum(values[::-1])[::-1]


class _OneThread:
    """Limits BLAS to one thread, which is faster on small problems. Uses may nest or overlap."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0

    @cached_property
    def _pools(self) -> ThreadpoolController:
        return ThreadpoolController().select(user_api="blas")

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limits = self._pools.limit(limits=1)
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limits.restore_original_limits()


ONE_THREAD, _SMALL_WORK = _OneThread(), 1e9


def threads_for(data: object) -> AbstractContextManager[None]:
    shape = getattr(data, "shape", None) or np.shape(getattr(data, "values", ()))
    small = math.prod(shape) * min(shape, default=1) < _SMALL_WORK
    return ONE_THREAD if small else nullcontext()


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left @ right, without copying an operand for its memory order."""
    if not (left.size and right.size):
        return np.zeros((left.shape[0], right.shape[1]))
    gemm = linalg.get_blas_funcs("gemm", (left, right))
    # BLAS works by columns, so it forms the transposed product.
    a, flip_a = (right, True) if right.flags.f_contiguous else (right.T, False)
    b, flip_b = (left, True) if left.flags.f_contiguous else (left.T, False)
    return gemm(1, a, b, trans_a=flip_a, trans_b=flip_b).T


def add_gram(block: np.ndarray, gram: np.ndarray | None = None) -> np.ndarray:
    """Add blockᵀ block to the lower triangle of a Fortran-ordered matrix, in place."""
    if gram is None:
        gram = np.zeros((block.shape[1],) * 2, dtype=block.dtype, order="F")
    syrk = linalg.get_blas_funcs("syrk", (block,))
    a, flip = (block, True) if block.flags.f_contiguous else (block.T, False)
    return syrk(1, a, beta=1, c=gram, trans=flip, lower=True, overwrite_c=True)


class Eigensystem:
    """A symmetric matrix, given by its lower triangle and reduced to tridiagonal form once.

    All eigenvalues and any number of leading eigenvectors then cost little.
    """

    def __init__(self, matrix: np.ndarray, *, overwrite: bool = False) -> None:
        self.size = len(matrix)
        reduce, query = linalg.get_lapack_funcs(("sytrd", "sytrd_lwork"), (matrix,))
        workspace = int(query(self.size, lower=True)[0])
        self._reflectors, diagonal, off_diagonal, self._factors, _ = reduce(
            matrix, lower=True, lwork=workspace, overwrite_a=overwrite
        )
        self._tridiagonal = diagonal.astype(float), off_diagonal.astype(float)

    @cached_property
    def values(self) -> np.ndarray:
        """All eigenvalues, largest first."""
        if self.size == 1:
            return self._tridiagonal[0]
        values, failed = linalg.lapack.dsterf(*self._tridiagonal)
        if failed or not np.isfinite(values).all():
            raise ValueError("the eigenvalues overflow a float; divide the data by a constant")
        return values[::-1]

    def leading(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The largest eigenvalues, largest first, and their eigenvectors as columns."""
        if not count:
            return np.empty(0), np.empty((self.size, 0))
        wanted = {"select": "i", "select_range": (self.size - count, self.size - 1)}
        # Bisecting past the precision of the reduction would only cost time.
        tolerance = np.finfo(self._reflectors.dtype).eps * np.abs(self._tridiagonal[0]).max() / 4
        values, vectors = linalg.eigh_tridiagonal(*self._tridiagonal, **wanted, tol=tolerance)
        vectors = vectors[:, ::-1].astype(self._reflectors.dtype)
        if self.size > 1:
            apply = linalg.get_lapack_funcs("ormqr", (vectors,))
            workspace = 64 * (count + 65)
            rest = self._reflectors[1:, :-1], self._factors, vectors[1:]
            vectors[1:] = apply("L", "N", *rest, workspace)[0]
        return values[::-1], vectors
