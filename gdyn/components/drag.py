from typing import Annotated, Literal

from gdyn.components.base import Component
from gdyn.curves.calibration import Viscous, at_temperature
from gdyn.system.builder import Builder
from gdyn.values.measures import QUADRATIC_DRAG
from gdyn.values.model import ShaftName


class Drag(Component):
    """A load against the housing that grows with speed: −viscous·ω − quadratic·ω·|ω|."""

    type: Literal["drag"] = "drag"
    shaft: ShaftName
    """The shaft it slows."""
    viscous: Viscous = 0.0
    """Torque per speed. It may follow the oil's temperature."""
    quadratic: Annotated[float, QUADRATIC_DRAG.within(0)] = 0.0
    """Torque per speed squared."""

    def declare(self, system: Builder) -> None:
        row = system.slip(self.shaft)
        speed = system.speed(row)
        viscous = at_temperature(self.viscous, system.oil.temperature)
        resistance = speed * (viscous + self.quadratic * abs(speed))
        torque = -resistance
        system.apply(row, torque)
        system.dissipate(resistance * speed)
        system.output("torque", torque, "N m")
