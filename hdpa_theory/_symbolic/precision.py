"""A private mpmath context for each thread. The global one belongs to the caller."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mpmath

_THREAD = threading.local()


def context() -> Any:
    if not hasattr(_THREAD, "context"):
        _THREAD.context = mpmath.MPContext()
    return _THREAD.context


@contextmanager
def working(bits: int) -> Iterator[Any]:
    """This thread's context, at this precision. Its numbers must not reach a user."""
    mp = context()
    with mp.workprec(bits):
        yield mp


def handed_over(number: Any, owner: Any, bits: int) -> Any:
    """The number rounded to `bits`, as one of the context `owner`, whose precision is not used."""
    with working(bits) as mp:
        rounded = +mp.convert(number)
    if hasattr(rounded, "_mpc_"):
        return owner.make_mpc(rounded._mpc_)
    return owner.make_mpf(rounded._mpf_)
