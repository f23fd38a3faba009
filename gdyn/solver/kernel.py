"""A System bound to the compiled kernel."""

import ctypes
import math
from functools import cache
from typing import Any

from gdyn.solver.evaluate import formulas
from gdyn.solver.events import settle
from gdyn.solver.handle import Handle
from gdyn.solver.jit import direct
from gdyn.solver.run import FIELDS, FREE, Work
from gdyn.system.kinematics import Floats
from gdyn.system.system import System

_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)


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
            self._callback = _CALLBACK(self._call)
            self.progress["callback"] = ctypes.cast(self._callback, ctypes.c_void_p).value
        self.work.state[:] = system.initial_state
        self._handle = Handle(FIELDS, (*system.arrays, *vars(self.work).values()))
        self.run = self._handle.address

    def settle(self) -> int:
        return int(bound(settle)(self.run))

    def evaluate(self) -> None:
        """Work out every formula from the speeds and torques that stand in the registers."""
        bound(formulas)(self.run)

    def _call(self, number: float) -> float:
        # No exception can pass through the kernel. It sees a NaN and stops.
        function, arguments = self.system.calls[int(number)]
        if self.error is None:
            try:
                return float(function(*self.work.values[arguments].tolist()))
            except BaseException as error:
                self.error = error
        return math.nan
