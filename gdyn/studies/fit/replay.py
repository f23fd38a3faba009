"""Runs of a log's windows, and their errors against it."""

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gdyn.analysis.comparison.deviation import Samples
from gdyn.analysis.logs.log import Logged
from gdyn.errors import refusal
from gdyn.studies.fit.drives import Shown
from gdyn.studies.fit.free import Delays, Free
from gdyn.studies.fit.windows import Span
from gdyn.studies.job import Job
from gdyn.system.kinematics import Floats

FAILED = 10.0  # the error of each sample of a run that failed, and the most of any


class Compared(NamedTuple):
    """A column, and the signal that should follow it."""

    logged: Logged
    signal: str
    weight: float  # at most 1
    delays: Delays


class Runs(NamedTuple):
    """Of one window. The first axis is that of the runs, and a second that of the columns."""

    errors: Floats  # each sample's, in parts of its column's size
    simulated: Floats  # as the log would show it but for its delay, at the job's times
    corrections: Floats  # the scale, offset and delay
    failures: NDArray[np.object_]  # the reason, or nothing


@dataclass(eq=False)
class Window:
    log: str
    span: Span
    job: Job
    compared: Sequence[Compared]
    measured: list[Samples]  # of each of those
    drives: Callable[[Mapping[str, object]], list[Shown]]
    nudged_jobs: Callable[[], list[Job]]
    sizes: Sequence[float] = ()  # by which each column's errors are divided

    @cached_property
    def times(self) -> Floats:
        """Of all samples, column after column."""
        return np.concatenate([samples.time for samples in self.measured])

    @cached_property
    def weighed(self) -> NDArray[np.bool_]:
        """Which of them count, and are not only shown."""
        counts = [len(samples.time) for samples in self.measured]
        return np.repeat([column.weight > 0 for column in self.compared], counts)

    def nudged(self) -> list["Window"]:
        """Itself again, with each initial value that comes from the log off by its noise."""
        return [replace(self, job=job) for job in self.nudged_jobs()]

    def split(self, line: Floats) -> list[Floats]:
        """A number for each sample, by columns."""
        return np.split(line, np.cumsum([len(samples.time) for samples in self.measured])[:-1])

    def at_samples(self, simulated: Floats, corrections: Floats) -> list[Floats]:
        """For each column, what each run would have logged."""
        times, found = self.job.times + self.span.start, []
        for column, (time, _) in enumerate(self.measured):
            runs = zip(corrections[:, column, 2], simulated[:, column], strict=True)
            found.append(np.array([np.interp(time - delay, times, trace) for delay, trace in runs]))
        return found

    def run(self, values: Floats, corrections: Floats, cancel: threading.Event) -> Runs:
        batch = self.job.run(values, cancel)
        traces = batch.numbers[:, len(self.job.units) :].reshape(*corrections.shape[:2], -1)
        simulated = (traces - corrections[:, :, 1:2]) / corrections[:, :, :1]
        found = self.at_samples(simulated, corrections)
        columns = zip(found, self.measured, self.compared, self.sizes, strict=True)
        errors = np.hstack([(own - log.values) * c.weight / size for own, log, c, size in columns])
        failures = np.array(batch.errors, object)
        return Runs(
            np.nan_to_num(errors, nan=FAILED).clip(-FAILED, FAILED),
            simulated,
            corrections,
            failures,
        )


class Replays:
    """Each window's runs are one batch of the kernel, and the windows share the cores."""

    def __init__(self, free: Free, jobs: int | None) -> None:
        from loky import cpu_count

        if jobs is not None and jobs < 1:
            raise refusal("the number of jobs must be at least 1.")
        self.free, self._cores = free, jobs or cpu_count()
        self._pool = ThreadPoolExecutor(self._cores)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    def run(
        self,
        windows: Sequence[Window],
        shares: Floats,
        wanted: Mapping[Window, NDArray[np.intp]] | None = None,
    ) -> list[Runs]:
        """Each window for each row of shares, or for the rows that are `wanted` of it."""
        values, contexts = self.free.values(shares), list(map(self.free.context, shares))
        logs = {id(window.compared): window.compared for window in windows}
        corrections = {
            key: np.array([[c.logged.correction(context) for c in columns] for context in contexts])
            for key, columns in logs.items()
        }
        futures, cancel = {}, threading.Event()
        try:
            for window in sorted(windows, key=lambda w: w.span.start - w.span.end):  # longest first
                rows = wanted[window] if wanted else np.arange(len(shares))
                # Where there are few windows, each is shared among the cores.
                parts = np.array_split(rows, min(len(rows), -(-self._cores // len(windows))))
                own = corrections[id(window.compared)]
                futures[window] = [
                    self._pool.submit(window.run, values[part], own[part], cancel) for part in parts
                ]
            found = [[future.result() for future in futures[window]] for window in windows]
        finally:
            cancel.set()  # Ctrl-C reaches only this thread
        return [Runs(*map(np.concatenate, zip(*parts, strict=True))) for parts in found]
