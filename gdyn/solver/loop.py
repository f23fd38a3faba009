"""Python's part of a run: it empties the buffers, steps with SciPy and says what went wrong."""

import math
import threading
import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn import limits
from gdyn.errors import ScenarioWarning
from gdyn.solver import dop853, failures, radau, scipy_stepper
from gdyn.solver.kernel import Kernel, address, bound
from gdyn.solver.legs import drive
from gdyn.solver.run import BUFFERED, Outcome, Routine
from gdyn.solver.trace import Trace
from gdyn.system.kinematics import Floats
from gdyn.system.system import System

COMPILED = "compiled"
# The steppers of a method that changes to another for a stiff model, and how many more explicit
# steps that model may need before they stop being the best way.
STEPPERS = {"auto": ("DOP853", "LSODA"), COMPILED: (COMPILED, "compiled-Radau")}
STIFF_STEPS = {"auto": 300.0, COMPILED: 3000.0}
CRAWLING_BUFFERS = 10  # trace buffers in a row at a pace that would pass the limit on steps
STOPS_SEEN = 1000  # from whose pace the number in the whole run is judged
MANY_STOPS = 5000  # for which `solve_ivp` takes seconds longer than the compiled stepper


class Settings(NamedTuple):
    method: str
    rtol: float
    longest_step: float = math.inf


@dataclass(frozen=True)
class Trajectory:
    """What was computed. If `failure` is set, it ends early and says why."""

    time: Floats
    samples: Floats  # a row for each speed, for three energies, and for each output
    dof: NDArray[np.int64]
    log_times: Floats
    logs: Floats  # the logged values from each of those times on
    trace: Trace
    end: float
    methods: tuple[str, ...]
    steps: int
    jammed_at: float  # the first time that the gears did; infinite if never
    failure: str = ""
    cause: BaseException | None = None


def integrate(
    system: System, sample_times: Floats, settings: Settings, cancel: threading.Event | None = None
) -> Trajectory:
    return Integration(prepared(system, sample_times, settings), settings.method, cancel).finish()


def prepared(system: System, sample_times: Floats, settings: Settings) -> Kernel:
    """At the start of a run. Its second progress record stays so, for further runs."""
    kernel, method = Kernel(system, sample_times), settings.method
    progress = kernel.progress
    progress["outcome"], progress["step"] = Outcome.FRESH, 1e-2
    progress["until"] = progress["end"] = sample_times[-1]
    progress["rtol"], progress["longest_step"] = settings.rtol, settings.longest_step
    progress["torque_margin"] = progress["jammed_at"] = math.inf
    progress["explicit"] = method not in scipy_stepper.IMPLICIT
    progress["may_switch"] = method in STEPPERS
    progress["stiff_steps"] = STIFF_STEPS.get(method, limits.STEPS / 2)
    kernel.work.progress[1] = progress
    if method == COMPILED:
        kernel.work.routines[Routine.STEPPER] = address(dop853.advance)
    return kernel


class Integration:
    """Takes a kernel's run from wherever it stands to its end. Setting `cancel` interrupts it."""

    def __init__(self, kernel: Kernel, method: str, cancel: threading.Event | None = None) -> None:
        self.kernel, self.cancel = kernel, cancel
        self.steppers = STEPPERS.get(method, (method,))
        self.trace = Trace({name: i for i, name in enumerate(kernel.system.declared.traces)})
        self._logs: list[tuple[Floats, Floats]] = []
        self._slow = self._stops = 0
        self._advised, self._most_steps = False, limits.STEPS
        self.failure = ""
        self.cause: BaseException | None = None

    def finish(self, outcome: int | None = None) -> Trajectory:
        """`outcome` is what the kernel last handed back, if the run has begun."""
        self._go_on(outcome)
        self._tally()
        return self.trajectory()

    def _go_on(self, outcome: int | None) -> None:
        try:
            failure = self._run(bound(drive)(self.kernel.run) if outcome is None else outcome)
        except KeyboardInterrupt as interrupt:
            failure, self.cause = failures.INTERRUPTED, interrupt
        if failure:
            self.fail(failure)

    def fail(self, reason: str) -> None:
        self.failure = f"The run stopped at {self.kernel.progress['time']:.9g} s: {reason}"
        self.cause = self.cause or self.kernel.error

    def trajectory(self) -> Trajectory:
        """So far. The run's buffers stay as they are, since its pauses depend on them."""
        work, progress, trace = self.kernel.work, self.kernel.progress, self.trace.copy()
        if traced := int(progress["traced"]):
            trace.add(work.trace_times[:traced], work.trace[:traced])
        count, logged = int(progress["samples"]), int(progress["logged"])
        parts = *self._logs, (work.log_times[:logged], work.logs[:logged])
        log_times, logs = (np.concatenate(part) for part in zip(*parts, strict=True))
        return Trajectory(
            time=work.sample_times[:count],
            samples=work.samples[:, :count],
            dof=work.sample_dofs[:count],
            log_times=log_times,
            logs=logs,
            trace=trace,
            end=float(progress["time"]),
            methods=self.steppers[: 1 + int(progress["stiff"])],
            steps=int(progress["steps"]),
            jammed_at=float(progress["jammed_at"]),
            failure=self.failure,
            cause=self.cause,
        )

    def _run(self, outcome: int) -> str:
        """Returns why the run failed, or nothing."""
        kernel = self.kernel
        while outcome != Outcome.FINISHED:
            if self.cancel and self.cancel.is_set():
                raise KeyboardInterrupt
            if outcome == Outcome.GOING:
                kernel.progress["outcome"] = self._step()
            elif outcome != Outcome.PAUSED:
                return failures.explain(kernel, Outcome(outcome))
            elif failure := self._take_turn():
                return failure
            outcome = bound(drive)(kernel.run)
        return ""

    def _step(self) -> int:
        kernel, stepper = self.kernel, self.steppers[0 if self.kernel.progress["explicit"] else -1]
        if self.steppers[0] == COMPILED:  # the first stiff leg: from now on the kernel calls it
            kernel.work.routines[Routine.STIFF_STEPPER] = address(radau.advance)
            return int(bound(radau.advance)(kernel.run))
        outcome = scipy_stepper.advance(kernel.run, kernel.work, stepper)
        if outcome == Outcome.REACHED:
            self._count_stop()
        return outcome

    def _count_stop(self) -> None:
        """Say early on if the compiled stepper would save the user a long wait."""
        self._stops += 1
        if self._stops % STOPS_SEEN or self._advised:
            return
        expected = self._stops * self.kernel.progress["until"] / self.kernel.progress["time"]
        if expected >= MANY_STOPS:
            self._advised = True
            warnings.warn(
                f"solve_ivp must start anew about {float(f'{expected:.2g}'):.0f} times, at each "
                'point of a signal or turn of a controller. The method "compiled" '
                "(--method compiled) gives the same many times faster.",
                ScenarioWarning,
                stacklevel=9,
            )

    def _take_turn(self) -> str:
        kernel, progress = self.kernel, self.kernel.progress
        progress["effort"] = 0
        self._tally()
        if progress["logged"] == BUFFERED:
            self._collect_log()
        if progress["traced"] < BUFFERED:
            return ""
        span = float(progress["time"] - kernel.work.trace_times[0, 0])
        self._collect_trace()
        if progress["steps"] > self._most_steps:
            return failures.too_many_steps(kernel)
        slow = (progress["until"] - progress["time"]) * BUFFERED > limits.STEPS * span
        self._slow = self._slow + 1 if slow else 0
        return failures.crawling(kernel, span) if self._slow >= CRAWLING_BUFFERS else ""

    def _tally(self) -> None:
        self.kernel.tally(int(self.kernel.progress["evaluations"]))
        self.kernel.progress["evaluations"] = 0

    def _collect_trace(self) -> None:
        work, count = self.kernel.work, int(self.kernel.progress["traced"])
        if count:
            self.trace.add(work.trace_times[:count], work.trace[:count])
        self.kernel.progress["traced"] = 0

    def _collect_log(self) -> None:
        """The last row is kept, for the next one to be compared with."""
        work, count = self.kernel.work, int(self.kernel.progress["logged"]) - 1
        if count > 0:
            self._logs.append((work.log_times[:count].copy(), work.logs[:count].copy()))
            work.log_times[0], work.logs[0] = work.log_times[count], work.logs[count]
            self.kernel.progress["logged"] = 1
