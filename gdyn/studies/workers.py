"""Spreading runs over this machine's cores or over a Dask cluster."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from gdyn.errors import SimulationError, refusal
from gdyn.studies.cluster import Cluster
from gdyn.studies.job import Batch, Job
from gdyn.system.kinematics import Floats

Runs = NDArray[np.int64]

BATCH_SECONDS = 0.4  # long enough to hide the messaging, short enough to lose little to a kill
LEAST_SECONDS = 0.02  # of a batch that is worth handing to a thread
START_SECONDS = 2.0  # about what a worker process needs to start
BUSY = 0.7  # the share of their cores that threads must keep at work, or else processes take over
BATCH_NUMBERS = 2_000_000
DEATHS = 2  # of its worker, after which a single run is recorded as failed


class Values(Protocol):
    def __call__(self, runs: Runs, /) -> Floats: ...


def _timed(job: Job, rows: Floats, cancel: threading.Event | None = None) -> tuple[Batch, float]:
    began = time.perf_counter()
    return job.run(rows, cancel), time.perf_counter() - began


def _serve(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it, also if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)


class Threads:
    """They start at once and share all, but only the kernel's work runs side by side."""

    def __init__(self, count: int, cores: int) -> None:
        self._executor, self._cores = ThreadPoolExecutor(count), min(count, cores)
        self._cancel, self._began = threading.Event(), (time.perf_counter(), time.process_time())

    def submit(self, function: Any, *arguments: Any) -> "Future[Any]":
        return self._executor.submit(function, *arguments, self._cancel)

    def hold_each_other_up(self) -> bool:
        passed, used = time.perf_counter() - self._began[0], time.process_time() - self._began[1]
        return passed > START_SECONDS / 2 and used < BUSY * self._cores * passed

    def shutdown(self, kill_workers: bool) -> None:
        self._cancel.set()
        self._executor.shutdown(wait=False, cancel_futures=True)


class Workers:
    """Works in this thread, then in several, then in processes, each once it pays for its start."""

    _answered = False  # whether any worker process has

    def __init__(self, job: Job, jobs: int | None = None, scheduler: str | None = None) -> None:
        from loky import cpu_count

        if jobs is not None and jobs < 1:
            raise refusal("the number of jobs must be at least 1.")
        self._cores = cpu_count()
        self.job, self.count = job, jobs or self._cores
        self._cluster = Cluster(scheduler) if scheduler else None
        self._pool: Any = self._cluster
        self._threads: Threads | None = None
        self._seconds = 0.0  # per run
        self._runs_here = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for pool in filter(None, (self._threads, self._pool)):
            pool.shutdown(kill_workers=True)

    def _start(self) -> None:
        from loky import ProcessPoolExecutor

        # Fresh processes, not forks, and with no need for a main guard in the user's script.
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        self._pool = ProcessPoolExecutor(
            self.count, initializer=_serve, initargs=(os.getpid(),), env=threads
        )

    def _widen(self, runs: int, expected: int) -> None:
        """`runs` are at hand, and `expected` counts later ones too."""
        if self._pool or self.count == 1:
            return
        if self._threads or not self.job.in_kernel:
            worthwhile = self._seconds * max(runs, expected) > 2 * START_SECONDS
            if worthwhile and (not self._threads or self._threads.hold_each_other_up()):
                self._start()
        elif self._seconds * runs > 2 * LEAST_SECONDS:
            self._threads = Threads(self.count, self._cores)

    def _size(self, left: int) -> int:
        """Batches shrink towards the end, so that the workers finish together."""
        if not self._seconds:
            return 1
        fair = left / (2 * self.count) if self._pool or self._threads else left
        by_time = np.clip(fair, LEAST_SECONDS / self._seconds, BATCH_SECONDS / self._seconds)
        return max(1, int(min(by_time, BATCH_NUMBERS / self.job.width)))

    def map(self, runs: Runs, values: Values, expected: int = 0) -> Iterator[tuple[Runs, Batch]]:
        """Each run's outcome, in batches and in any order. `expected` counts later calls too."""
        flying: dict[Future[tuple[Batch, float]], tuple[Runs, int]] = {}
        again: deque[tuple[Runs, int]] = deque()
        while len(runs) or flying or again:
            self._widen(len(runs), expected)
            if self._cluster:
                self.count = max(1, self._cluster.threads())
            # Runs that were under way when a worker died go one at a time, to find the cause.
            while (self._pool or self._threads) and (
                not flying if again else len(runs) and len(flying) < 2 * self.count
            ):
                if not again:
                    size = self._size(len(runs))
                    again.append((runs[:size], 0))
                    runs = runs[size:]
                task = again.popleft()
                flying[self._submit(values(task[0]))] = task
            # Until a worker process has answered, this one makes itself useful.
            served = self._cluster or (self._answered if self._pool else self._threads)
            if len(runs) and not served:
                size = self._size(len(runs))
                part, runs = runs[:size], runs[size:]
                yield part, self._run_here(values(part))
            patience = 0.5 if served or not len(runs) else 0.0
            for future in wait(flying, patience, FIRST_COMPLETED).done if flying else ():
                yield from self._collect(future, *flying.pop(future), again)

    def _submit(self, rows: Floats) -> "Future[tuple[Batch, float]]":
        try:
            pool: Any = self._pool or self._threads
            future: Future[tuple[Batch, float]] = pool.submit(_timed, self.job, rows)
        except BrokenExecutor:
            self._pool.shutdown(kill_workers=True)
            self._start()
            return self._submit(rows)
        return future

    def _run_here(self, rows: Floats) -> Batch:
        batch, seconds = _timed(self.job, rows)
        if self._runs_here:  # the first run also loads or compiles the kernel
            self._seconds = seconds / len(rows)
        self._runs_here += len(rows)
        return batch

    def _collect(
        self,
        future: "Future[tuple[Batch, float]]",
        part: Runs,
        deaths: int,
        again: deque[tuple[Runs, int]],
    ) -> Iterator[tuple[Runs, Batch]]:
        try:
            batch, seconds = future.result()
        except Exception as error:
            if not (isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker"):
                if self._cluster:
                    self._cluster.threads()  # it says so if the scheduler is the cause
                raise SimulationError(f"The workers failed: {error!r}") from error
            if len(part) > 1 or deaths < DEATHS:
                halves = np.array_split(part, 2) if deaths and len(part) > 1 else [part]
                again.extend((half, deaths + 1) for half in halves)
            else:
                yield part, self.job.failed(1, "Its worker died.")
        else:
            self._answered, self._seconds = self._pool is not None, seconds / len(part)
            yield part, batch
