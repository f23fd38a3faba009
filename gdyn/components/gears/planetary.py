from typing import Annotated, Literal

from gdyn.components.gears.mesh import LOSSLESS, EfficiencyKey, Gearing, Train
from gdyn.components.gears.teeth import Planets, check_simple, check_spacing, inertias
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.values.measures import NUMBER
from gdyn.values.model import Count, Model, ShaftName


class SimpleTeeth(Model):
    """Tooth counts."""

    sun: Count
    """Of the sun."""
    ring: Count
    """Of the ring."""
    planet: Count | None = None
    """Of a planet; by default (ring − sun)/2."""

    @property
    def planet_size(self) -> float:
        return self.planet or (self.ring - self.sun) / 2


class Planetary(Gearing):
    """A simple planetary set, or any three-member set by its basic ratio.

    The teeth are rigid and the planets share the load equally.
    """

    type: Literal["planetary"] = "planetary"
    sun: ShaftName
    """The sun's shaft."""
    carrier: ShaftName
    """The carrier's shaft."""
    ring: ShaftName
    """The ring's shaft."""
    teeth: SimpleTeeth | None = None
    """They give the basic ratio −ring/sun."""
    basic_ratio: Annotated[float, NUMBER.within(-1e6, 1e6)] | None = None
    """Instead of teeth: (sun − carrier)/(ring − carrier), of either sign."""
    efficiency: EfficiencyKey = LOSSLESS
    """With the carrier held: a number, a curve over the ring's torque, or `{forward, reverse}`."""
    planets: Planets | None = None
    """Their number and inertia."""

    alternatives = (({"teeth"}, {"basic_ratio"}),)

    def check(self) -> None:
        if teeth := self.teeth:
            planet = teeth.planet_size
            check_simple(teeth.sun, planet, teeth.ring)
            check_spacing(self.planets, teeth.sun + teeth.ring, (teeth.sun + planet, planet))
        elif self.basic_ratio is None:
            raise refusal('needs the key "teeth" or "basic_ratio".')
        elif min(abs(self.basic_ratio), abs(self.basic_ratio - 1)) < 1e-6:
            raise refusal("a basic ratio of 0 or 1 leaves one member unconnected.", "basic_ratio")
        elif self.basic_ratio >= -1 and inertias(self.planets)[0]:
            raise refusal(
                "the planets' speed is unknown for this basic ratio: give teeth.", "planets"
            )

    def declare(self, system: Builder) -> None:
        train = Train(system, {"sun": self.sun, "carrier": self.carrier, "ring": self.ring})
        teeth = self.teeth
        ratio = -teeth.ring / teeth.sun if teeth else self.basic_ratio or 0.0
        train.mesh(("sun", "ring", "carrier"), ratio, self.efficiency, self.spin_loss)
        if ratio < -1:
            step = teeth.sun / teeth.planet_size if teeth else 2 / (-ratio - 1)
            train.planets("planet", (("sun", -step), ("carrier", step)), inertias(self.planets)[0])
        train.report()
