"""The one event loop: choose the mode, integrate to the next event or stop, and repeat."""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn import limits
from gdyn.solver import compiled, failures, scipy_stepper
from gdyn.solver.kernel import Kernel, bound
from gdyn.solver.run import TRACE_STEPS, Outcome
from gdyn.solver.trace import Trace
from gdyn.system.kinematics import Floats
from gdyn.system.system import System

STIFF_METHOD = "LSODA"
# How many more explicit steps a stiff model may need before they stop being the best way.
STIFF_STEPS = {"auto": 300.0, "compiled": 20_000.0}
CHATTER_EVENTS, CHATTER_TIME = 1000, 1e-4  # so many events in so short a time never end
CRAWLING_BUFFERS = 10  # trace buffers in a row at a pace that would pass the limit on steps


class Settings(NamedTuple):
    method: str
    rtol: float
    longest_step: float = math.inf
    may_switch: bool = False  # to STIFF_METHOD, as "auto" always may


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
    jams: tuple[float, ...]
    failure: str = ""
    cause: BaseException | None = None


def integrate(system: System, sample_times: Floats, settings: Settings) -> Trajectory:
    loop = _Loop(system, sample_times, settings)
    cause: BaseException | None = None
    try:
        failure = loop.run()
    except KeyboardInterrupt as interrupt:
        failure, cause = failures.INTERRUPTED, interrupt
    loop.collect_trace()
    work, progress = loop.kernel.work, loop.kernel.progress
    count, end = int(progress["samples"]), float(progress["time"])
    return Trajectory(
        sample_times[:count],
        work.samples[:, :count],
        work.sample_dofs[:count],
        np.array(loop.log_times),
        np.array(loop.logs).reshape(len(loop.logs), len(system.logged)),
        loop.trace,
        end,
        tuple(loop.methods),
        int(progress["steps"]),
        tuple(loop.jams),
        failure and f"The run stopped at {end:.9g} s: {failure}",
        cause or loop.kernel.error,
    )


class _Loop:
    def __init__(self, system: System, sample_times: Floats, settings: Settings) -> None:
        self.kernel = Kernel(system, sample_times)
        self.may_switch = settings.may_switch or settings.method == "auto"
        self.methods = ["DOP853" if settings.method == "auto" else settings.method]
        self.trace = Trace({name: i for i, name in enumerate(system.declared.traces)})
        self.log_times: list[float] = []
        self.logs: list[Floats] = []
        self.jams: list[float] = []
        progress = self.kernel.progress
        progress["end"], progress["rtol"], progress["step"] = sample_times[-1], settings.rtol, 1e-2
        progress["longest_step"] = min(settings.longest_step, system.longest_step)
        patience = STIFF_STEPS[settings.method] if self.may_switch else limits.STEPS / 2
        progress["stiff_steps"] = patience
        progress["explicit"] = settings.method not in scipy_stepper.IMPLICIT
        self.kernel.work.atol *= settings.rtol

    def run(self) -> str:
        """Returns why the run failed, or nothing."""
        kernel, progress = self.kernel, self.kernel.progress
        end, time, events, slow = float(progress["end"]), 0.0, 0, 0
        recent: deque[tuple[float, Floats]] = deque(maxlen=CHATTER_EVENTS)
        while time < end:
            outcome = kernel.settle()
            if outcome == Outcome.GOING and not kernel.error:
                self._log(time)
                outcome = self._advance(time, end)
                time = float(progress["time"])
            if outcome == Outcome.STIFF and self.may_switch:
                self.methods.append(STIFF_METHOD)
                progress["explicit"] = False
            elif outcome > Outcome.FULL or kernel.error:
                return failures.explain(kernel, Outcome(outcome))
            elif outcome == Outcome.EVENT:
                events += 1
                recent.append((time, kernel.work.guards[0] < 0))
                chatter = len(recent) == CHATTER_EVENTS and time - recent[0][0] < CHATTER_TIME
                if chatter or events > limits.EVENTS:
                    return failures.chatter(kernel, list(recent), events)
            if progress["traced"] == TRACE_STEPS:
                span = time - kernel.work.trace_times[0, 0]
                self.collect_trace()
                if progress["steps"] > limits.STEPS:
                    return failures.too_many_steps(kernel)
                slow = slow + 1 if (end - time) * TRACE_STEPS > limits.STEPS * span else 0
                if slow >= CRAWLING_BUFFERS:
                    return failures.crawling(kernel, span)
        return ""

    def _advance(self, time: float, end: float) -> int:
        kernel = self.kernel
        stop = float(kernel.progress["stop"])
        if stop - time < 1e-13 * max(1.0, time):  # two times that differ by rounding alone
            if stop < end:
                kernel.progress["time"] = stop
                return Outcome.REACHED
            kernel.progress["time"] = stop - 1e-13 * max(1.0, time)
        if self.methods[-1] == "compiled":
            return int(bound(compiled.advance)(kernel.run))
        return scipy_stepper.advance(kernel.run, kernel.work, self.methods[-1])

    def _log(self, time: float) -> None:
        row = self.kernel.work.values.take(self.kernel.system.logged)
        if not self.logs or row.tobytes() != self.logs[-1].tobytes():
            self.log_times.append(time)
            self.logs.append(row)
        if self.kernel.progress["jams"] > len(self.jams):
            self.jams.append(time)
            self.kernel.progress["jams"] = len(self.jams)

    def collect_trace(self) -> None:
        work, count = self.kernel.work, int(self.kernel.progress["traced"])
        if count:
            self.trace.add(work.trace_times[:count], work.trace[:count])
        self.kernel.progress["traced"] = 0
