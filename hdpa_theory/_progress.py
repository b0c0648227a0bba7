"""Progress on standard error: a bar for a person who watches, and a rare line for a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 1  # Quicker work shows nothing.
_FIRST_LINE_SECONDS = 10
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"

Advance = Callable[[float], object]


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def progress_of(job: str, total: float, *, shown: bool, done: float = 0) -> Iterator[Advance]:
    """Yield a function that takes the amount of work just finished."""
    if not shown:
        yield lambda amount: None
    elif _is_watched():
        from tqdm import tqdm

        look = {"bar_format": _BAR, "delay": _QUIET_SECONDS, "smoothing": 0, "leave": False}
        with tqdm(desc=job, total=total, initial=done, **look) as bar:
            yield lambda amount: bar.update(min(amount, total - bar.n))
    else:
        start, due = time.monotonic(), float(_FIRST_LINE_SECONDS)

        def advance(amount: float) -> None:
            nonlocal done, due
            done += amount
            # The pauses double, so a day's work leaves a dozen lines.
            if (elapsed := time.monotonic() - start) >= due:
                print(
                    f"{job}: {min(done / total, 0.99):.0%} after {elapsed:.0f} s",
                    file=sys.stderr,
                    flush=True,
                )
                due = 2 * elapsed

        yield advance
