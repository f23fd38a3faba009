import math
from typing import Literal

from gdyn.components.gears.mesh import LOSSLESS, EfficiencyKey, Gearing, Train
from gdyn.components.gears.teeth import Planets, check_spacing, inertias, require_larger
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.values.model import Count, Model, ShaftName
from gdyn.values.steps import recomputed

PAIRS = (("sun", "ring"), ("sun", "second_sun"), ("ring", "second_ring"))
CENTRAL = {"sun", "ring", "second_sun", "second_ring"}


class SteppedTeeth(Model):
    """Tooth counts: of the two central gears that the set has, and of the planet's two steps."""

    sun: Count | None = None
    """Of the sun."""
    ring: Count | None = None
    """Of the ring."""
    second_sun: Count | None = None
    """Of the second sun."""
    second_ring: Count | None = None
    """Of the second ring."""
    planet: Count
    """Of the step at the first central gear."""
    second_planet: Count
    """Of the step at the second."""


class SteppedPlanetary(Gearing):
    """A set with two-step planets between a sun and a ring, two suns, or two rings."""

    type: Literal["stepped_planetary"] = "stepped_planetary"
    carrier: ShaftName
    """The carrier's shaft."""
    sun: ShaftName | None = None
    """The first central gear, with `ring` or `second_sun`."""
    ring: ShaftName | None = None
    """The second central gear after `sun`, or the first before `second_ring`."""
    second_sun: ShaftName | None = None
    """The second of two suns."""
    second_ring: ShaftName | None = None
    """The second of two rings."""
    teeth: SteppedTeeth
    """Tooth counts."""
    efficiency: EfficiencyKey = LOSSLESS
    """With the carrier held, from the first central gear to the second."""
    planets: Planets | None = None
    """Their number and inertia."""

    @property
    def _members(self) -> tuple[str, str]:
        for pair in PAIRS:
            if set(pair) == self.given_keys & CENTRAL:
                return pair
        raise refusal(
            'needs "sun" and "ring", "sun" and "second_sun", or "ring" and "second_ring".'
        )

    @property
    def _meshes(self) -> list[tuple[int, int]]:
        """Teeth of each central gear and its step; a ring's count as negative."""
        steps = self.teeth.planet, self.teeth.second_planet
        return [
            (getattr(self.teeth, member) * (-1 if "ring" in member else 1), step)
            for member, step in zip(self._members, steps, strict=True)
        ]

    def check(self) -> None:
        if set(self._members) != self.teeth.given_keys & CENTRAL:
            raise refusal('needs the teeth of "{}" and "{}".'.format(*self._members), "teeth")
        for central, step in self._meshes:
            if central < 0:
                require_larger(-central, step, "a planet")
        (first, first_step), (second, second_step) = self._meshes
        difference = abs(first * second_step - second * first_step)
        if not difference:
            raise refusal("these teeth give basic ratio 1, so the carrier drives nothing.", "teeth")
        orbits = [(abs(central + step), step) for central, step in self._meshes]
        check_spacing(
            self.planets, difference // recomputed(math.gcd)(first_step, second_step), *orbits
        )

    def declare(self, system: Builder) -> None:
        a, b = self._members
        train = Train(system, {a: getattr(self, a), "carrier": self.carrier, b: getattr(self, b)})
        step, second_step = (-central / planet for central, planet in self._meshes)
        train.mesh((a, b, "carrier"), second_step / step, self.efficiency, self.spin_loss)
        train.planets("planet", ((a, step), ("carrier", -step)), inertias(self.planets)[0])
        train.report()
