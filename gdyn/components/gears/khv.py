from typing import Any, Literal

from gdyn.components.gears.mesh import LOSSLESS, EfficiencyKey, Gearing, Train
from gdyn.components.gears.strength import Strength
from gdyn.components.gears.teeth import Planets, inertias, require_larger
from gdyn.components.gears.tooth_pairs import InternalMesh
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
    strength: Strength | None = None
    """For its [load capacity](parts.md#k-h-v-load-capacity), on two planets unless counted."""

    def check(self) -> None:
        require_larger(self.teeth.ring, self.teeth.planet, "a planet")
        if self.strength:
            self.strength.require_room(self._loaded(self.strength)[0])

    def _loaded(self, strength: Strength) -> tuple[InternalMesh, int]:
        mesh = strength.mesh(self.teeth.planet, self.teeth.ring)
        return mesh, self.planets.count if self.planets else 2

    def rating(self, torque: float) -> dict[str, Any] | None:
        return self.strength.rating(*self._loaded(self.strength), torque) if self.strength else None

    def declare(self, system: Builder) -> None:
        train = Train(system, {"carrier": self.carrier, "ring": self.ring, "output": self.output})
        ratio = -self.teeth.planet / (self.teeth.ring - self.teeth.planet)
        train.mesh(("carrier", "output", "ring"), ratio, self.efficiency, self.spin_loss)
        train.planets("planet", (("output", 1.0), ("carrier", -1.0)), inertias(self.planets)[0])
        train.report()
        if self.strength:
            capacity = self.strength.capacity(*self._loaded(self.strength))
            load = abs(system.read(system.owner, "torque_output"))
            system.output("capacity", capacity, "N m")
            words = "carries more than its teeth can bear"
            system.limit("overloaded", load - capacity, words, load, "N m")
