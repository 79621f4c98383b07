"""Run one job on many items, on several cores, going on past those that fail."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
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


@contextmanager
def _deferring(*numbers: signal.Signals) -> Iterator[list[int]]:
    """Yield the list of these signals that came, and pass on the first only at the end.

    An exception raised at any moment could leave one of the pool's locks held for ever. A second
    Ctrl-C acts at once.
    """
    came: list[int] = []
    main = threading.current_thread() is threading.main_thread()
    before = {n: signal.getsignal(n) for n in numbers if main}
    before = {n: old for n, old in before.items() if old not in (None, signal.SIG_IGN)}

    def restore() -> None:
        for number, old in before.items():
            signal.signal(number, old)

    def note(number: int, frame: object) -> None:
        came.append(number)
        if number == signal.SIGINT:
            restore()

    for number in before:
        signal.signal(number, note)
    try:
        yield came
    finally:
        restore()
        if came:
            signal.raise_signal(came[0])


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _attempt_inherited(index: int) -> Attempt[Any]:
    job, items = _inherited
    with _deferring(signal.SIGTERM):
        return _attempt(job, items[index])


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
    try:
        yield from _run_forked(len(items), workers, label)
    finally:
        _inherited.clear()


def _run_forked(count: int, workers: int, label: str) -> Iterator[tuple[int, Attempt[Any]]]:
    context, waiting = multiprocessing.get_context("fork"), iter(range(count))
    killed = Attempt[Any](None, "a worker was killed; try fewer jobs, for more memory")
    running: dict[Future[Attempt[Any]], int] = {}
    with (
        _deferring(signal.SIGINT, signal.SIGTERM) as interrupted,
        ProcessPoolExecutor(workers, context, _start_worker) as pool,
    ):

        def start(indices: Iterable[int]) -> None:
            for index in indices:
                try:
                    running[pool.submit(_attempt_inherited, index)] = index
                except BrokenExecutor as error:
                    running[failed := Future[Attempt[Any]]()] = index
                    failed.set_exception(error)

        start(islice(waiting, workers))  # this forks, so it comes before the bar and its thread
        with progress(label, count) as bar:
            while running and not interrupted:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    start(islice(waiting, not interrupted))
                    yield running.pop(future), killed if future.exception() else future.result()
                    bar.advance()
