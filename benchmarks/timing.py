"""Timing and reporting for the benchmarks."""

import time
import tracemalloc


def seconds(call, repeats=9, pause=0.3):
    """The best of several runs. A pause first lets the previous call's BLAS threads go to sleep."""
    times = []
    time.sleep(pause)
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_bytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def row(*cells):
    texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def header(*cells):
    row(*cells)
    print("|---" * len(cells) + "|")
