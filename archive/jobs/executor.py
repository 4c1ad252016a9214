"""Running independent tasks, on all cores or on a cluster. A task must do no harm if it runs twice."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

import loky
from loky.process_executor import TerminatedWorkerError

from ...engine.errors import SlrarcError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
"""The matrices are small, and the cores are taken."""

_TASKS_PER_WORKER = 4
"""A process takes as long to start as these to run."""
_IDLE_S = 20


def run_all(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], workers: int | None = None, scheduler: str | None = None
) -> Iterator[Outcome]:
    """The outcomes, as they come. `work` must be a module's function; few tasks are run in this process."""
    if scheduler and tasks:
        from .cluster import on_cluster

        yield from on_cluster(work, tasks, scheduler)
        return
    count = min(workers or min(loky.cpu_count(), len(tasks) // _TASKS_PER_WORKER), len(tasks))
    if count <= 1:
        yield from map(work, tasks)
        return
    pool = loky.ProcessPoolExecutor(count, env=ONE_THREAD, timeout=_IDLE_S)
    try:
        with _deaf_children():
            futures = [pool.submit(work, tasks[0])]
        futures += [pool.submit(work, task) for task in tasks[1:]]
        for future in as_completed(futures):
            yield future.result()
    except TerminatedWorkerError:
        raise SlrarcError(
            "a worker process was killed, perhaps for want of memory. Finished work is stored: run it again"
        ) from None
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes started within inherit that Ctrl-C is ignored; this one ends them in good order."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def prefetched(items: Iterator[Outcome]) -> Iterator[Outcome]:
    """While one item is in use, a thread makes the next."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(lambda: list(islice(items, 1)))
        while found := coming.result():
            coming = thread.submit(lambda: list(islice(items, 1)))
            yield found.pop()
