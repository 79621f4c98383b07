"""Run one job on many items, on several cores, going on past those that fail."""

import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from dephy_core.errors import DephyError, DephyWarning
from dephy_core.io.progress import progress
from dephy_core.registry import explain

T = TypeVar("T")


@dataclass(frozen=True)
class Attempt(Generic[T]):
    """What came of one item."""

    result: T | None
    failure: str = ""
    warnings: tuple[str, ...] = ()


_inherited: list[Any] = []  # the job and its items, which forked workers see without pickling


def _attempt(job: Callable[[Any], T], item: Any) -> Attempt[T]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DephyWarning)
        try:
            result, failure = job(item), ""
        except Exception as error:
            result, failure = None, explain(error)
    told = (str(each.message) for each in caught if issubclass(each.category, DephyWarning))
    return Attempt(result, failure, tuple(told))


def _attempt_inherited(index: int) -> Attempt[Any]:
    job, items = _inherited
    return _attempt(job, items[index])


def _leave_interrupts_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def run_all(
    job: Callable[[Any], T], items: Sequence[Any], label: str, jobs: int | None
) -> Iterator[tuple[int, Attempt[T]]]:
    """Yield each item's index and attempt as it ends. `jobs` defaults to the number of cores.

    Workers are forked, since cases made in a script cannot be pickled; where there is no fork, the
    items run in turn. On Ctrl-C, the items under way are completed and no other is started.
    """
    if jobs is not None and jobs < 1:
        raise DephyError(f"the number of jobs is at least 1, not {jobs}")
    workers = min(jobs or _cores(), len(items))
    if workers < 2 or "fork" not in multiprocessing.get_all_start_methods():
        with progress(label, len(items)) as bar:
            for index, item in enumerate(items):
                yield index, _attempt(job, item)
                bar.advance()
        return
    _inherited[:] = job, items
    context = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(workers, context, _leave_interrupts_to_the_parent)
    try:
        # Workers start on the first submission: before the bar does, which has a thread.
        futures = {pool.submit(_attempt_inherited, index): index for index in range(len(items))}
        with progress(label, len(items)) as bar:
            for future in as_completed(futures):
                try:
                    attempt = future.result()
                except BrokenExecutor:
                    attempt = Attempt(None, "a worker was killed; try fewer jobs, for more memory")
                yield futures[future], attempt
                bar.advance()
    finally:
        pool.shutdown(cancel_futures=True)
        _inherited.clear()
