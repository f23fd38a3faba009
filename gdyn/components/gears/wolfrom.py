import math
from typing import Literal

from gdyn.components.gears.mesh import Gearing, Train, constant_efficiency
from gdyn.components.gears.teeth import (
    MeshEfficiency,
    Planets,
    check_simple,
    check_spacing,
    inertias,
    require_larger,
)
from gdyn.system.builder import Builder
from gdyn.values.model import Count, Model, ShaftName
from gdyn.values.steps import recomputed


class WolfromTeeth(Model):
    """Tooth counts."""

    sun: Count
    """Of the sun."""
    planet: Count
    """Of the step between the sun and the first ring."""
    ring: Count
    """Of the first ring."""
    second_ring: Count
    """Of the second ring."""
    second_planet: Count | None = None
    """Of the step at the second ring; by default the same as `planet`."""


class Wolfrom(Gearing):
    """A 3K set: a sun and two rings on common planets, whose carrier takes no torque."""

    type: Literal["wolfrom"] = "wolfrom"
    sun: ShaftName
    """Its shaft, usually the input."""
    ring: ShaftName
    """Its shaft, usually `ground`."""
    second_ring: ShaftName
    """Its shaft, usually the output."""
    carrier: ShaftName | None = None
    """Name a shaft only to give the carrier an inertia or to see its speed."""
    teeth: WolfromTeeth
    """Tooth counts."""
    mesh_efficiency: MeshEfficiency = MeshEfficiency.model_construct()
    """Of each kind of mesh."""
    planets: Planets | None = None
    """Their number and inertia."""

    def check(self) -> None:
        z, step = self.teeth, self.teeth.second_planet or self.teeth.planet
        check_simple(z.sun, z.planet, z.ring)
        require_larger(z.second_ring, step, "a planet")
        check_spacing(self.planets, z.sun + z.ring, (z.sun + z.planet, z.planet))
        difference = abs(z.ring * step - z.second_ring * z.planet) // recomputed(math.gcd)(
            z.planet, step
        )
        check_spacing(self.planets, difference, (z.second_ring - step, step))

    def declare(self, system: Builder) -> None:
        members = {"sun": self.sun, "ring": self.ring, "second_ring": self.second_ring}
        train, z = (
            Train(system, members | ({"carrier": self.carrier} if self.carrier else {})),
            self.teeth,
        )
        train.inner("planet")
        if not self.carrier:
            train.inner("carrier")
        external = constant_efficiency(self.mesh_efficiency.external)
        internal = constant_efficiency(self.mesh_efficiency.internal)
        train.mesh(("sun", "planet", "carrier"), -z.planet / z.sun, external, self.spin_loss)
        train.mesh(("ring", "planet", "carrier"), z.planet / z.ring, internal)
        step = z.second_planet or z.planet
        train.mesh(("second_ring", "planet", "carrier"), step / z.second_ring, internal)
        train.planets("planet", (("planet", 1.0), ("carrier", -1.0)), inertias(self.planets)[0])
        train.report()
