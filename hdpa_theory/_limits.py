"""The largest requests accepted. Each is far above real use, and is checked before any work."""

LIMITS = {
    "digits": 100_000,
    "repeats": 100_000,
    "replicates": 10_000_000,
    "cells": 1_000_000,
    "spikes": 2_000,
}
_ALWAYS_FITS = 1 << 24


def within_limit(name: str, count: int) -> int:
    if count > LIMITS[name]:
        raise ValueError(f"the limit is {LIMITS[name]:,} {name}, but {count:,} were asked for")
    return count


def require_bytes(needed: float, purpose: str) -> None:
    if needed <= _ALWAYS_FITS:
        return
    import psutil

    if needed > (free := psutil.virtual_memory().available):
        raise MemoryError(
            f"{purpose} needs about {needed / 2**30:,.2f} GiB of memory, "
            f"but {free / 2**30:,.2f} GiB is available"
        )


def require_memory(shape: tuple[int, ...], copies: float, purpose: str) -> None:
    """Refuse work that holds so many float matrices of this shape at once."""
    rows, columns = map(int, shape)
    require_bytes(8 * copies * rows * columns, f"{purpose}, with a {rows:,} x {columns:,} matrix,")
