from typing import Literal

from gdyn.components.gears.mesh import LOSSLESS, EfficiencyKey, Gearing, Train
from gdyn.components.gears.teeth import Planets, check_pinion_pair, check_spacing, inertias
from gdyn.system.builder import Builder
from gdyn.values.model import Count, Model, ShaftName


class DoublePinionTeeth(Model):
    """Tooth counts."""

    sun: Count
    """Of the sun."""
    ring: Count
    """Of the ring."""
    planet: Count
    """Of the planet at the sun."""
    second_planet: Count
    """Of the planet at the ring."""


class DoublePinion(Gearing):
    """A set with pairs of meshing planets. Its basic ratio is +ring/sun."""

    type: Literal["double_pinion"] = "double_pinion"
    sun: ShaftName
    """The sun's shaft."""
    carrier: ShaftName
    """The carrier's shaft."""
    ring: ShaftName
    """The ring's shaft."""
    teeth: DoublePinionTeeth
    """Tooth counts."""
    efficiency: EfficiencyKey = LOSSLESS
    """With the carrier held: a number, a curve over the ring's torque, or `{forward, reverse}`."""
    planets: Planets | None = None
    """Their number and inertia."""

    def check(self) -> None:
        z = self.teeth
        check_pinion_pair(z.sun, z.planet, z.second_planet, z.ring)
        orbits = (z.sun + z.planet, z.planet), (z.ring - z.second_planet, z.second_planet)
        check_spacing(self.planets, z.ring - z.sun, *orbits)

    def declare(self, system: Builder) -> None:
        train, z = (
            Train(system, {"sun": self.sun, "carrier": self.carrier, "ring": self.ring}),
            self.teeth,
        )
        train.mesh(("sun", "ring", "carrier"), z.ring / z.sun, self.efficiency, self.spin_loss)
        steps = {"planet": -z.sun / z.planet, "second_planet": z.sun / z.second_planet}
        for (name, step), inertia in zip(steps.items(), inertias(self.planets), strict=True):
            train.planets(name, (("sun", step), ("carrier", -step)), inertia)
        train.report()
