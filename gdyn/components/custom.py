from collections.abc import Callable
from typing import Annotated, Literal

from gdyn.components.base import Component
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import Call, Constant
from gdyn.values.measures import TIME
from gdyn.values.model import Duration, ShaftName, ShaftPair


class CustomTorque(Component):
    """A torque law written as a Python function, in SI. Its work counts as input.

    The function must depend on its arguments alone, since the solver also calls it at trial
    points, and should be continuous in speed: for dry friction, use a brake.
    """

    type: Literal["custom_torque"] = "custom_torque"
    shaft: ShaftName | None = None
    """With this, `law(time, speed)` is the torque on the shaft."""
    between: ShaftPair | None = None
    """With this, `law(time, slip, twist)` is the torque that the first applies to the second."""
    law: Callable[..., float]
    """The function."""
    breakpoints: tuple[Duration, ...] = ()
    """Times at which the law jumps or bends."""
    max_step: Annotated[float, TIME.positive()] = 0.01
    """The longest step, so that no feature of the law in time is passed over."""

    alternatives = (({"shaft"}, {"between"}),)

    def check(self) -> None:
        if self.shaft is None and self.between is None:
            raise refusal('needs the key "shaft" or "between".')

    def declare(self, system: Builder) -> None:
        system.longest_step = min(system.longest_step, self.max_step)
        system.alarms += map(Constant, self.breakpoints)
        if self.between:
            slip, twist = system.speed(system.slip(*self.between)), system.state(scale=1e-3)
            system.rate(twist, slip)
            row, torque = system.slip(*self.between[::-1]), Call(self.law, system.time, slip, twist)
            system.connect(*self.between, torque)
        else:
            row = system.slip(str(self.shaft))
            torque = Call(self.law, system.time, system.speed(row))
            system.output("torque", torque, "N m")
        system.apply(row, torque)
        system.supply(torque * system.speed(row))
