"""A System bound to the compiled kernel."""

import ctypes
import math
from collections.abc import Generator
from functools import cache
from typing import Any

from gdyn.solver.evaluate import CALLBACK, formulas
from gdyn.solver.events import settle
from gdyn.solver.handle import Handle
from gdyn.solver.jit import direct
from gdyn.solver.run import FIELDS, FREE, Work
from gdyn.system.kinematics import Floats
from gdyn.system.system import System


@cache
def bound(entry: Any) -> Any:
    """The machine code of a kernel function that takes only the run."""
    return direct(entry, Handle.type)


class Kernel:
    """`run` is what kernel functions take; `work` is the same memory as NumPy arrays."""

    def __init__(self, system: System, sample_times: Floats) -> None:
        self.system = system
        self.work = Work.of(system, sample_times)
        self.work.rows["status"], self.work.rows["piece"] = FREE, -1
        self.progress = self.work.progress[0]
        self.progress["torque_margin"] = math.inf
        self.error: BaseException | None = None  # from a user's function
        if system.calls:
            calls = self._calls()
            next(calls)
            self._callback = CALLBACK(calls.send)
            self.progress["callback"] = ctypes.cast(self._callback, ctypes.c_void_p).value
        self.work.state[:] = system.initial_state
        self._handle = Handle(FIELDS, (*system.arrays, *vars(self.work).values()))
        self.run = self._handle.address

    def settle(self) -> int:
        return int(bound(settle)(self.run))

    def evaluate(self) -> None:
        """Work out every formula from the speeds and torques that stand in the registers."""
        bound(formulas)(self.run)

    def _calls(self) -> Generator[float, float, None]:
        """Answers the kernel's calls. No exception can pass through it: it sees NaN and stops.

        Python raises a pending Ctrl-C as it enters a function, ahead of any `try` in there, and
        ctypes then drops it. A generator is entered in the middle of its `try`.
        """
        values, answer = self.work.values, math.nan
        try:
            while True:
                function, arguments = self.system.calls[int((yield answer))]
                answer = float(function(*values[arguments].tolist()))
        except GeneratorExit:
            return
        except BaseException as error:
            self.error = error
        while True:
            yield math.nan
