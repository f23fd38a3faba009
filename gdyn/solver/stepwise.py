"""A run without an end, which its caller takes forward a while at a time."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn import limits
from gdyn.solver.failures import INTERRUPTED
from gdyn.solver.kernel import bound
from gdyn.solver.legs import BURST, drive
from gdyn.solver.loop import Integration, Settings, Trajectory, prepared
from gdyn.solver.run import Outcome
from gdyn.solver.trace import Trace
from gdyn.solver.translation import translation_of
from gdyn.system.kinematics import Floats
from gdyn.system.system import System

SAMPLES = 1024  # that the kernel keeps before Python collects them
FINISHED = int(Outcome.FINISHED)
# The arrays of `Work` that are not carried from one leg to the next.
_BUFFERS = (
    *("routines", "stretches", "staged", "samples", "sample_dofs", "sample_times"),
    *("trace", "trace_times", "logs", "log_times"),
)

Samples = tuple[Floats, Floats, NDArray[np.int64]]  # times, values and degrees of freedom


def multiples(interval: float, first: int, count: int) -> Floats:
    """300 / 1000 is the 0.3 that was typed elsewhere in the file; 300 * 0.001 need not be."""
    steps, rate = np.arange(first, first + count, dtype=float), round(1 / interval)
    return steps / rate if abs(rate * interval - 1) < 1e-12 else steps * interval


class Saved(NamedTuple):
    """All that a run needs to go on, and its past. The past's arrays never change."""

    arrays: dict[str, NDArray[Any]]
    last_log: tuple[Floats, Floats]
    logs: list[tuple[Floats, Floats]]
    trace: Trace
    samples: list[Samples]
    taken: int
    failure: str
    cause: BaseException | None


class Stepwise(Integration):
    """Between its steps, the registers hold the outputs, and held ones may be written."""

    def __init__(self, system: System, interval: float | None, settings: Settings) -> None:
        """Without a sample interval it keeps nothing of its past."""
        translation_of(system.arrays).make()  # a pause for that later would upset a real-time loop
        times = multiples(interval, 0, SAMPLES) if interval else np.full(1, math.inf)
        super().__init__(prepared(system, times, settings), settings.method)
        work = self.kernel.work
        work.progress["end"], work.progress["until"] = math.inf, 0.0
        self.time, self._interval, self._room = 0.0, interval, float(times[-1])
        self._samples: list[Samples] = []
        self._taken = 0
        self._drive, self._run_address = bound(drive), self.kernel.run
        # A memoryview takes and gives single numbers several times faster than its array.
        self._until: Any = work.progress["until"].data
        self.registers: Any = work.values.data

    def advance(self, until: float) -> None:
        """To that time, unless `failure` says why not. Up to time zero, it finds the start."""
        try:
            while until > self._room and not self.failure:
                self._advance(self._room)
                self._collect_samples()
            if not self.failure:
                self._advance(until)
        except KeyboardInterrupt as interrupt:
            self.cause = interrupt
            self.fail(INTERRUPTED)
        self.time = float(self.kernel.progress["time"]) if self.failure else until

    def _advance(self, until: float) -> None:
        self._until[0] = until
        if (outcome := self._drive(self._run_address)) != FINISHED:
            self._take_over(outcome)

    def _take_over(self, outcome: int) -> None:
        """The limits on steps and events hold for each call, not for a life of many."""
        progress = self.kernel.progress
        progress["events"] %= BURST
        self._most_steps = int(progress["steps"]) + limits.STEPS
        self._go_on(outcome)
        self._forget()

    def _forget(self) -> None:
        if not self._interval:
            self._logs, self.trace = [], Trace(self.trace.names)

    def _collect_samples(self) -> None:
        work, count = self.kernel.work, int(self.kernel.progress["samples"])
        if not (count and self._interval):
            return
        taken = work.sample_times[:count], work.samples[:, :count], work.sample_dofs[:count]
        self._samples.append((taken[0].copy(), taken[1].copy(), taken[2].copy()))
        self._sample_from(self._taken + count)
        if self._taken * len(work.samples) > limits.SAMPLED_VALUES and not self.failure:
            self.fail(
                f"its samples are over the limit of {limits.SAMPLED_VALUES} values. "
                "Use a longer run.sample, or do not record."
            )

    def _sample_from(self, number: int) -> None:
        times, self._taken = self.kernel.work.sample_times, number
        self.kernel.progress["samples"] = 0
        if self._interval:
            times[:] = multiples(self._interval, number, SAMPLES)
        self._room = float(times[-1])

    def trajectory(self) -> Trajectory:
        """Its last sample is the present, unless the run has failed."""
        run, work = super().trajectory(), self.kernel.work
        parts = [*self._samples, (run.time, run.samples, run.dof)]
        if not self.failure and (self.time or not (self._taken or len(run.time))):
            present = work.values[self.kernel.system.arrays.sampled, None]
            parts.append((np.array([self.time]), present, np.array([self.kernel.progress["dof"]])))
        time, samples, dof = (np.concatenate(part, -1) for part in zip(*parts, strict=True))
        return replace(run, time=time, samples=samples, dof=dof)

    def save(self) -> Saved:
        try:
            self._collect_trace()
            self._collect_log()
            self._collect_samples()
        except KeyboardInterrupt:  # its past may be half moved
            self.fail(INTERRUPTED)
            raise
        self._forget()
        work = self.kernel.work
        arrays = {name: a.copy() for name, a in vars(work).items() if name not in _BUFFERS}
        last_log = work.log_times[:1].copy(), work.logs[:1].copy()
        past = list(self._logs), self.trace.copy(), list(self._samples), self._taken
        return Saved(arrays, last_log, *past, self.failure, self.cause)

    def restore(self, saved: Saved) -> None:
        work = self.kernel.work
        for name, array in saved.arrays.items():
            getattr(work, name)[...] = array
        work.log_times[:1], work.logs[:1] = saved.last_log
        self._logs, self.trace = list(saved.logs), saved.trace.copy()
        self._samples, self.time = list(saved.samples), float(self.kernel.progress["time"])
        self.failure, self.cause, self._slow = saved.failure, saved.cause, 0
        self.kernel.error = None
        self._sample_from(saved.taken)
