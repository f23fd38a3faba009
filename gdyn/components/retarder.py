from typing import Annotated, Literal

from gdyn.components.base import Component
from gdyn.curves.signals import Command, CurveOf
from gdyn.system.builder import Builder
from gdyn.system.expression import clip, maximum, minimum
from gdyn.values.functions import Curve
from gdyn.values.measures import ANGULAR_SPEED, POWER, TORQUE
from gdyn.values.model import ShaftName, ShortTime


class Retarder(Component):
    """A brake that does not wear, by oil or eddy currents: command·torque, up to `max_power`.

    It opposes motion either way. Neglects the temperature of its oil or discs.
    """

    type: Literal["retarder"] = "retarder"
    shaft: ShaftName
    """Its rotor."""
    torque: Annotated[Curve, CurveOf(TORQUE.within(0), ANGULAR_SPEED.within(0))]
    """At full command, over speed. A real one has none at rest, so it holds no vehicle."""
    max_power: Annotated[float, POWER.positive()] | None = None
    """What its cooling can take."""
    command: Command | None = None
    """From 0 (the default) to 1."""
    lag: ShortTime = 0.0
    """The time constant with which it fills and empties."""

    def declare(self, system: Builder) -> None:
        row, command = system.slip(self.shaft), clip(system.input("command", self.command))
        speed = system.speed(row)
        size = system.lag(command, self.lag) * system.curve(self.torque, abs(speed))
        if self.max_power:
            words = "is held back by its max_power"
            system.limit("cooling", size * abs(speed) - self.max_power, words)
            size = minimum(size, self.max_power / maximum(abs(speed), 1e-9))
        rotor = system.friction(row, -size, size, weight=self.torque.highest)
        system.dissipate(rotor.torque * speed)
        system.output("torque", -rotor.torque, "N m")
        system.output("command", command, "1")
