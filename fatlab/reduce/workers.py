"""Spread many tasks over the cores, once they prove slow enough to be worth it."""

import os
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Self, TypeVar

T = TypeVar("T")
R = TypeVar("R")
Report = Callable[[float], None]

START_UP = 2.0
"""Seconds of work to come, above which starting other processes pays."""
_BYTES_A_SECOND = 50e6
# One thread each for linear algebra, and freed arrays kept by glibc for the next task.
_LEAN = {
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_TRIM_THRESHOLD_": str(128 << 20),
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
}


def _unheard(share: float) -> None:
    """The report of a task in another process."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Workers:
    def __init__(self, paths: Sequence[Path]) -> None:
        """The files' size tells beforehand whether there is much to do."""
        size = sum(path.stat().st_size for path in paths if os.access(path, os.R_OK))
        self._much = len(paths) > 3 and size > START_UP * _BYTES_A_SECOND
        self._pool: Executor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if isinstance(self._pool, ThreadPoolExecutor):
            self._pool.shutdown(wait=False, cancel_futures=True)
        elif self._pool:
            self._pool.shutdown(kill_workers=True)  # type: ignore[call-arg]

    def each(
        self, work: Callable[[T, Report], R], tasks: Sequence[T], report: Callable[[float, T], None]
    ) -> list[R]:
        """`report` is told the share done and a task in hand. It cancels by raising."""
        results: list[R] = []
        took: list[float] = []
        for task in tasks:
            left = len(tasks) - len(results)
            # The first task also pays for imports.
            slow = len(took) > 2 and left * sum(took[1:]) / (len(took) - 1) > START_UP
            if left > 1 and cores() > 1 and (slow or self._much or self._pool):
                break
            start = time.perf_counter()

            def within(share: float, task: T = task) -> None:
                report((len(results) + share) / len(tasks), task)

            within(0)
            results.append(work(task, within))
            took.append(time.perf_counter() - start)
        rest = {
            self._started().submit(work, task, _unheard): task for task in tasks[len(results) :]
        }
        while pending := [future for future in rest if not future.done()]:
            report(1 - len(pending) / len(tasks), rest[pending[0]])
            wait(pending, timeout=0.1)
        return results + [future.result() for future in rest]

    def _started(self) -> Executor:
        """loky's processes do not run the caller's script again, as those of multiprocessing do.

        A packaged program has no interpreter to start, and uses threads.
        """
        if self._pool is None and getattr(sys, "frozen", False):
            self._pool = ThreadPoolExecutor(cores())
        elif self._pool is None:
            from loky import ProcessPoolExecutor

            self._pool = ProcessPoolExecutor(min(cores(), 60), env=_LEAN)
        return self._pool
