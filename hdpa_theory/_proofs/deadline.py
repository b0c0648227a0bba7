"""A time limit for SymPy's algebra, which has none of its own."""

import ctypes
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_REPEAT_SECONDS = 0.2


class OutOfTime(BaseException):
    """Not an Exception, so that no handler inside SymPy takes it for a failed heuristic."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise OutOfTime in this thread when the time is up. Signals would need the main thread."""
    owner = ctypes.c_ulong(threading.get_ident())
    finished, guard = threading.Event(), threading.Lock()

    def watch() -> None:
        pause = min(seconds, threading.TIMEOUT_MAX)
        # A destructor can swallow the exception, so it is sent again.
        while not finished.wait(pause):
            with guard:
                if not finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(owner, ctypes.py_object(OutOfTime))
            pause = _REPEAT_SECONDS

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with guard:
            finished.set()


def check_timeout(timeout: object) -> None:
    if (
        isinstance(timeout, bool)
        or not isinstance(timeout, int | float)
        or not 0 < timeout < math.inf
    ):
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout!r}")
