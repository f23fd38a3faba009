from typing import Literal

from gdyn.components.gears.mesh import LOSSLESS, EfficiencyKey, Gearing, Train
from gdyn.components.gears.teeth import Planets, check_spacing, inertias
from gdyn.system.builder import Builder
from gdyn.values.model import Count, Model, ShaftName


class BevelTeeth(Model):
    """Tooth counts."""

    side: Count
    """Of each side gear."""
    planet: Count
    """Of a pinion."""


class Differential(Gearing):
    """A bevel differential, of basic ratio −1. Its efficiency is the inverse of its torque bias."""

    type: Literal["differential"] = "differential"
    carrier: ShaftName
    """The cage."""
    left: ShaftName
    """One side gear's shaft."""
    right: ShaftName
    """The other's."""
    teeth: BevelTeeth
    """Tooth counts."""
    efficiency: EfficiencyKey = LOSSLESS
    """With the cage held, from left to right."""
    planets: Planets | None = None
    """The pinions' number, and their inertia about their pins."""

    def check(self) -> None:
        check_spacing(self.planets, 2 * self.teeth.side)

    def declare(self, system: Builder) -> None:
        train = Train(system, {"left": self.left, "carrier": self.carrier, "right": self.right})
        train.mesh(("left", "right", "carrier"), -1.0, self.efficiency, self.spin_loss)
        step = self.teeth.side / self.teeth.planet
        on_pin = ("left", -step), ("carrier", step)
        train.planets("planet", on_pin, inertias(self.planets)[0], parallel=False)
        train.report()
