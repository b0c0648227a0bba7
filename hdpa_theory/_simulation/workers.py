"""Running tasks in this process, on local cores or on a Dask cluster, one BLAS thread each.

One thread avoids oversubscription, and makes the rounding the same however many workers there are.
"""

import os
import signal
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from functools import cache
from itertools import islice
from types import ModuleType

import loky
import psutil
from threadpoolctl import threadpool_limits

from .._extras import require
from .replicate import Outcome, run_task
from .study import Study, Task

Finished = tuple[Task, list[Outcome]]
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_CLUSTER_WINDOW = 1024
_CONNECT_SECONDS = 10


@cache
def _use_one_thread() -> None:
    threadpool_limits(1)


def _in_worker(study: Study, task: Task) -> Finished:
    _use_one_thread()
    return task, run_task(study, task)


def _start_local_worker(parent_id: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        try:
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _stream(
    executor: Executor, study: Study, tasks: Iterable[Task], window: int
) -> Iterator[Finished]:
    waiting = iter(tasks)
    pending: set[Future] = set()
    while True:
        for task in islice(waiting, window - len(pending)):
            pending.add(executor.submit(_in_worker, study, task))
        if not pending:
            return
        done, pending = wait(pending, return_when=FIRST_COMPLETED)
        yield from (future.result() for future in done)


def on_local_cores(
    study: Study, tasks: list[Task], workers: int | None
) -> Generator[Finished, None, None]:
    workers = min(workers or loky.cpu_count(), len(tasks))
    if workers <= 1:
        with threadpool_limits(1):
            yield from ((task, run_task(study, task)) for task in tasks)
        return
    executor = loky.ProcessPoolExecutor(
        workers,
        initializer=_start_local_worker,
        initargs=(os.getpid(),),
        env=dict.fromkeys(_THREAD_VARIABLES, "1"),
    )
    try:
        yield from _stream(executor, study, tasks, 4 * workers)
    except loky.BrokenProcessPool:
        raise OSError("a worker was killed, perhaps for lack of memory") from None
    finally:
        executor.shutdown(kill_workers=True)


def require_dask() -> ModuleType:
    return require("distributed", "dask", "running on a scheduler")


def on_cluster(study: Study, tasks: list[Task], address: str) -> Generator[Finished, None, None]:
    distributed = require_dask()
    with distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
        yield from _stream(client.get_executor(pure=False), study, tasks, _CLUSTER_WINDOW)
