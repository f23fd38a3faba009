from typing import Literal

from gdyn.components.gears.mesh import Gearing, Train, constant_efficiency
from gdyn.components.gears.teeth import (
    MeshEfficiency,
    Planets,
    check_pinion_pair,
    check_simple,
    check_spacing,
    inertias,
)
from gdyn.system.builder import Builder
from gdyn.values.model import Count, Model, ShaftName


class RavigneauxTeeth(Model):
    """Tooth counts."""

    large_sun: Count
    """Of the sun at the long planets."""
    small_sun: Count
    """Of the sun at the short planets."""
    ring: Count
    """Of the ring."""
    planet: Count
    """Of a long planet."""
    second_planet: Count
    """Of a short planet."""


class Ravigneaux(Gearing):
    """Long planets between the large sun and the ring, and short ones on the small sun."""

    type: Literal["ravigneaux"] = "ravigneaux"
    large_sun: ShaftName
    """Its shaft."""
    small_sun: ShaftName
    """Its shaft."""
    carrier: ShaftName
    """Its shaft."""
    ring: ShaftName
    """Its shaft."""
    teeth: RavigneauxTeeth
    """Tooth counts."""
    mesh_efficiency: MeshEfficiency = MeshEfficiency.model_construct()
    """Of each kind of mesh."""
    planets: Planets | None = None
    """Their number and inertia; the short ones are the second kind."""

    def check(self) -> None:
        z = self.teeth
        check_simple(z.large_sun, z.planet, z.ring)
        check_pinion_pair(z.small_sun, z.second_planet, z.planet, z.ring)
        check_spacing(self.planets, z.large_sun + z.ring, (z.large_sun + z.planet, z.planet))
        short = z.small_sun + z.second_planet, z.second_planet
        check_spacing(self.planets, z.ring - z.small_sun, short)

    def declare(self, system: Builder) -> None:
        members = ("large_sun", "small_sun", "carrier", "ring")
        train, z = Train(system, {member: getattr(self, member) for member in members}), self.teeth
        external, internal = self.mesh_efficiency.external, self.mesh_efficiency.internal
        train.inner("planet")
        outer = constant_efficiency(external)
        train.mesh(
            ("large_sun", "planet", "carrier"), -z.planet / z.large_sun, outer, self.spin_loss
        )
        twice = constant_efficiency(external**2)
        train.mesh(("small_sun", "planet", "carrier"), z.planet / z.small_sun, twice)
        train.mesh(("ring", "planet", "carrier"), z.planet / z.ring, constant_efficiency(internal))
        long, short = inertias(self.planets)
        step = z.small_sun / z.second_planet
        train.planets("planet", (("planet", 1.0), ("carrier", -1.0)), long)
        train.planets("second_planet", (("small_sun", -step), ("carrier", step)), short)
        train.report()
