from itertools import pairwise
from typing import Annotated, Literal

from gdyn.components.base import Component
from gdyn.curves.signals import SignalOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.start import Condition
from gdyn.values.functions import Curve, Signal
from gdyn.values.measures import ANGULAR_SPEED
from gdyn.values.model import ShaftName


class Speed(Component):
    """A dynamometer: it imposes a shaft's speed and reports the torque that takes."""

    type: Literal["speed"] = "speed"
    shaft: ShaftName
    """The shaft it turns."""
    speed: Annotated[Signal, SignalOf(ANGULAR_SPEED)]
    """It must not jump."""

    def check(self) -> None:
        if isinstance(self.speed, Curve):
            for (time, before), (later, after) in pairwise(
                zip(self.speed.x, self.speed.y, strict=True)
            ):
                if time == later > 0 and before != after:
                    message = f"the speed jumps at {time:g} s, which no torque can do. Use a ramp."
                    raise refusal(message, "speed")

    def declare(self, system: Builder) -> None:
        row = system.slip(self.shaft)
        drive = system.impose(row, *system.signal_and_rate(self.speed))
        drive.work = system.supply(-drive.torque * system.speed(row))
        system.output("torque", -drive.torque, "N m")
        name = f'the speed that "{system.owner}" imposes on "{self.shaft}"'
        path = "components", system.owner, "speed"
        start = system.at_start(self.speed) or 0.0  # a formula that has none is refused
        system.start.given.append(Condition(row, start, name, path, imposed=True))
