"""A group of runs on one kernel, most of them in a single call that needs no Python."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from gdyn.analysis.shifts.gauge import Gauge
from gdyn.analysis.shifts.measure import measure_shifts
from gdyn.analysis.shifts.plan import SHARE, SHIFT, Plan, PlanHandle
from gdyn.scenario.build import Built
from gdyn.solver.jit import direct, entry
from gdyn.solver.kernel import address
from gdyn.solver.legs import drive
from gdyn.solver.loop import COMPILED, Integration, Settings, Trajectory, prepared
from gdyn.solver.machine import call_routine, copy
from gdyn.solver.run import EFFORT, Outcome, Routine, Run, RunHandle
from gdyn.solver.trace import ALWAYS, extreme
from gdyn.system.kinematics import Floats
from gdyn.system.system import Records, System

Counts = NDArray[np.int64]
PEAKED = "/slip_work", "/power", "/temperature"


@dataclass
class Outcomes:
    """What metrics are made from. Each array has a row for each run."""

    peaked: list[str]
    peaks: Floats  # of those traces
    last: Floats  # sample
    shifts: Records  # filled up with NaN
    counts: Counts  # of the shifts
    stiff: Counts

    @staticmethod
    def of(system: System, runs: int) -> "Outcomes":
        peaked = [name for name in system.declared.traces if name.endswith(PEAKED)]
        peaks, last = (np.full((runs, len(row)), np.nan) for row in (peaked, system.arrays.sampled))
        counts, stiff = np.zeros((2, runs), np.int64)
        return Outcomes(peaked, peaks, last, np.full((runs, 1), np.nan, SHIFT), counts, stiff)

    def add(self, row: int, run: Trajectory, shifts: Records) -> None:
        if (more := len(shifts) - self.shifts.shape[1]) > 0:
            self.shifts = np.hstack([self.shifts, np.full((len(self.shifts), more), np.nan, SHIFT)])
        self.peaks[row] = [run.trace.peak(name) for name in self.peaked]
        self.last[row], self.counts[row] = run.samples[:, -1], len(shifts)
        self.shifts[row, : len(shifts)] = shifts


@entry
def _run_on(
    run: Run,
    plan: Plan,
    numbers: Floats,
    changes: Floats,
    peaked: Counts,
    found: tuple[Floats, Floats, Records, Counts, Counts],
    shares: Records,
    first: int,
) -> tuple[int, int]:
    """Returns the first run that is not done, and its outcome so far: FRESH if it has not begun."""
    (peaks, last, shifts, counts, stiff), progress, effort = found, run.progress[0], 0
    for row in range(first, len(changes)):
        if effort > EFFORT:
            return row, Outcome.FRESH.value
        copy(changes[row], numbers)
        run.progress[0] = run.progress[1]
        outcome = call_routine(run.routines[Routine.DRIVE.value], run)
        if outcome != Outcome.FINISHED:
            return row, outcome
        steps = run.trace_times[: progress.traced], run.trace[: progress.traced]
        log = run.log_times[: progress.logged], run.logs[: progress.logged]
        counts[row] = measure_shifts(plan, steps, log, progress.time, shifts[row], shares)
        if counts[row] < 0:
            return row, outcome
        for index in range(len(peaked)):
            peaks[row, index] = extreme(steps[0], steps[1], peaked[index], -1.0, ALWAYS)
        for index in range(last.shape[1]):
            last[row, index] = run.samples[index, progress.samples - 1]
        stiff[row], effort = progress.stiff, effort + progress.effort
    return len(changes), Outcome.FRESH.value


@cache
def _compiled() -> Any:
    line, table, counts = np.zeros(0), np.zeros((0, 0)), np.zeros(0, np.int64)
    found = table, table, np.zeros((0, 0), SHIFT), counts, counts
    rest = line, table, counts, found, np.zeros((0, 0), SHARE), 0
    return direct(_run_on, RunHandle.type, PlanHandle.type, *map(numba.typeof, rest))


class Runner:
    """The kernel's varied arrays are views of one line of numbers, which each run overwrites."""

    def __init__(
        self, built: Built, stacks: dict[str, Any], runs: int, times: Floats, settings: Settings
    ) -> None:
        (system, layout), self.method = built, settings.method
        flat = [stack.reshape(runs, -1).view(float) for stack in stacks.values() if stack.size]
        self.changes = np.ascontiguousarray(np.hstack([np.zeros((runs, 0)), *flat]))
        self.numbers, views, used = self.changes[0].copy(), {}, 0
        for name, stack in stacks.items():
            views[name] = np.ndarray(stack.shape[1:], stack.dtype, self.numbers, used)
            used += views[name].nbytes
        self.kernel = prepared(
            replace(system, arrays=system.arrays._replace(**views)), times, settings
        )
        self.gauge, self.outcomes = Gauge(layout, system.declared), Outcomes.of(system, runs)

    def run(
        self, cancel: threading.Event | None, sampled: Callable[[int, Trajectory], None] | None
    ) -> dict[int, str]:
        """Returns why runs failed. `sampled` is given each of the others.

        Python finishes the first run, and any that is long, fails or shifts as none has before.
        """
        failures, row, progress = {}, 0, self.kernel.work.progress
        while row < len(self.changes):
            if cancel and cancel.is_set():
                raise KeyboardInterrupt
            outcome = None
            if row and self.method == COMPILED and not sampled:
                row, outcome = self._in_kernel(row)
                if outcome == Outcome.FRESH:
                    continue
            else:
                self.numbers[:], progress[0] = self.changes[row], progress[1]
            run = Integration(self.kernel, self.method, cancel).finish(outcome)
            if isinstance(run.cause, KeyboardInterrupt):
                raise run.cause
            self.outcomes.stiff[row] = len(run.methods) > 1
            if run.failure:
                failures[row] = run.failure
            else:
                self.outcomes.add(row, run, self.gauge.measure(run)[0])
                if sampled:
                    sampled(row, run)
            if not row:
                self.kernel.tally(self.kernel.tallied * (len(self.changes) - 1))
            row += 1
        return failures

    def _in_kernel(self, first: int) -> tuple[int, int]:
        kernel, outcomes, plan = self.kernel, self.outcomes, self.gauge.plan()
        kernel.work.routines[Routine.DRIVE] = address(drive)
        traced = list(kernel.system.declared.traces)
        peaked = np.array([traced.index(name) for name in outcomes.peaked], np.int64)
        found = outcomes.peaks, outcomes.last, outcomes.shifts, outcomes.counts, outcomes.stiff
        shares = np.zeros((outcomes.shifts.shape[1], len(self.gauge.elements)), SHARE)
        row, outcome = _compiled()(
            kernel.run, plan.address, self.numbers, self.changes, peaked, found, shares, first
        )
        return row, outcome
