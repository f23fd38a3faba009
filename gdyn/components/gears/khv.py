from typing import Literal

from gdyn.components.gears.mesh import LOSSLESS, EfficiencyKey, Gearing, Train
from gdyn.components.gears.teeth import Planets, inertias, require_larger
from gdyn.system.builder import Builder
from gdyn.values.model import Count, Model, ShaftName


class KHVTeeth(Model):
    """Tooth counts."""

    planet: Count
    """Of the planet."""
    ring: Count
    """Of the ring."""


class KHV(Gearing):
    """A K-H-V reducer: an eccentric carrier rolls one planet in a ring, and pins take its turning.

    With the ring held, the ratio is −planet/(ring − planet). Here `efficiency` and `spin_loss`
    are those with the ring held, as they are measured, and include the bearing and the pins.
    """

    type: Literal["khv"] = "khv"
    carrier: ShaftName
    """The eccentric, usually the input."""
    ring: ShaftName
    """Its shaft, usually `ground`."""
    output: ShaftName
    """The shaft that turns with the planet."""
    teeth: KHVTeeth
    """Tooth counts."""
    efficiency: EfficiencyKey = LOSSLESS
    """From carrier to output: a number, a curve over the output torque, or `{forward, reverse}`."""
    planets: Planets | None = None
    """The planet discs' number and inertia."""

    def check(self) -> None:
        require_larger(self.teeth.ring, self.teeth.planet, "a planet")

    def declare(self, system: Builder) -> None:
        train = Train(system, {"carrier": self.carrier, "ring": self.ring, "output": self.output})
        ratio = -self.teeth.planet / (self.teeth.ring - self.teeth.planet)
        train.mesh(("carrier", "output", "ring"), ratio, self.efficiency, self.spin_loss)
        train.planets("planet", (("output", 1.0), ("carrier", -1.0)), inertias(self.planets)[0])
        train.report()
