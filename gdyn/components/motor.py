from typing import Annotated, Literal

from gdyn.components.base import Component
from gdyn.curves.signals import Command
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, Later, Value, clip, expr, maximum, where
from gdyn.system.primitives import Throttle
from gdyn.values.measures import ANGULAR_SPEED, FRACTION, POWER, TORQUE
from gdyn.values.model import ShaftName, ShortTime

FADE = 0.02  # of the highest speed


class Motor(Component):
    """An electric machine: throttle·min(max_torque, max_power / |speed|), in all four quadrants.

    Its work is counted at the shaft, so electrical losses are left out.
    """

    type: Literal["motor"] = "motor"
    shaft: ShaftName
    """The rotor."""
    max_torque: Annotated[float, TORQUE.positive()]
    """Up to the corner speed."""
    max_power: Annotated[float, POWER.positive()]
    """Above the corner speed."""
    max_speed: Annotated[float, ANGULAR_SPEED.positive()] | None = None
    """Its driving torque fades to nothing over the last 2 % below this."""
    throttle: Command | None = None
    """From −1 to 1; 0 by default."""
    lag: ShortTime = 0.0
    """The time constant with which torque follows the throttle."""

    @property
    def peak_torque(self) -> float:
        return self.max_torque

    def full_torque(self, speed: Value) -> Expr:
        return self.max_power / maximum(abs(expr(speed)), self.max_power / self.max_torque)

    def declare(self, system: Builder) -> None:
        row = system.slip(self.shaft)
        speed, pedal = system.speed(row), clip(system.input("throttle", self.throttle), -1.0)
        reduction = clip(system.input("torque_reduction", None, FRACTION))
        asked, full = Later(pedal * (1 - reduction)), self.full_torque(speed)
        throttle = system.lag(asked, self.lag)
        torque = throttle * full
        if self.max_speed:
            torque *= where(throttle * speed, clip((1 - abs(speed) / self.max_speed) / FADE), 1.0)
        system.throttles[system.owner] = Throttle(
            row, torque, asked, expr, lambda x: x * full, lambda x: clip(x / full, -1.0), self.lag
        )
        system.apply(row, torque)
        system.supply(torque * speed)
        system.output("torque", torque, "N m")
        system.output("throttle", pedal, "1")
