from typing import Annotated, Literal

from gdyn.components.base import Component
from gdyn.curves.signals import SignalOf
from gdyn.system.builder import Builder
from gdyn.values.functions import Signal
from gdyn.values.measures import TORQUE
from gdyn.values.model import ShaftName


class Torque(Component):
    """A torque on a shaft, given over time. Its work counts as input, also when it is a load."""

    type: Literal["torque"] = "torque"
    shaft: ShaftName
    """The shaft it turns."""
    torque: Annotated[Signal, SignalOf(TORQUE)] | None = None
    """Positive turns the shaft forwards. Leave it out only if something else sets it."""

    def declare(self, system: Builder) -> None:
        row, torque = (
            system.slip(self.shaft),
            system.input("torque", self.torque, TORQUE, needed=True),
        )
        system.apply(row, torque)
        system.supply(torque * system.speed(row))
        system.output("torque", torque, "N m")
