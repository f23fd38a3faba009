"""A System bound to the compiled kernel."""

import ctypes
import math
from collections.abc import Generator
from functools import cache
from typing import Any

from gdyn.solver.evaluate import formulas
from gdyn.solver.jit import direct, routine
from gdyn.solver.machine import CALLBACK
from gdyn.solver.run import RunHandle, Work
from gdyn.solver.translation import translation_of
from gdyn.system.kinematics import Floats
from gdyn.system.system import System


@cache
def bound(entry: Any) -> Any:
    """The machine code of a kernel function that takes only the run."""
    return direct(entry, RunHandle.type)


@cache
def address(entry: Any) -> Any:
    """The same, for the kernel to call."""
    return routine(entry, RunHandle.type)


class Kernel:
    """`run` is what kernel functions take; `work` is the same memory as NumPy arrays."""

    def __init__(self, system: System, sample_times: Floats) -> None:
        self.system = system
        self.work = Work.of(system.arrays, sample_times)
        self.progress = self.work.progress[0]
        self.error: BaseException | None = None  # from a user's function
        if system.calls:
            calls = self._calls()
            next(calls)
            self._callback = CALLBACK(calls.send)
            self.work.progress["callback"] = ctypes.cast(self._callback, ctypes.c_void_p).value
        self._handle = RunHandle((*system.arrays, *vars(self.work).values()))
        self.run = self._handle.address
        self._translation = translation_of(system.arrays)
        self.tallied = 0
        self.tally(0)

    def tally(self, evaluations: int) -> None:
        """Count so many towards translating the tape, and take up that code once there is any."""
        self.tallied += evaluations
        self._translation.count(evaluations)
        self.work.stretches[:] = self._translation.stretches

    def evaluate(self) -> None:
        """Work out every formula from the speeds and torques that stand in the registers."""
        bound(formulas)(self.run)

    def _calls(self) -> Generator[float, float, None]:
        """Answers the kernel's calls. No exception can pass through it: it sees NaN and stops.

        Python raises a pending Ctrl-C as it enters a function, ahead of any `try` in there, and
        ctypes then drops it. A generator is entered in the middle of its `try`.
        """
        values, answer = self.work.values, math.nan
        while True:
            try:
                while True:
                    function, arguments = self.system.calls[int((yield answer))]
                    if not self.error:
                        answer = float(function(*values[arguments].tolist()))
            except GeneratorExit:
                return
            except BaseException as error:
                self.error, self.progress["halted"], answer = self.error or error, True, math.nan
