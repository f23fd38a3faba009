"""How a clutch's or brake's friction surfaces turn a force into a torque."""

import math
from typing import Annotated, Literal

from gdyn.curves.signals import CurveOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, exp
from gdyn.values.functions import Curve
from gdyn.values.measures import ANGLE, FRICTION, LENGTH, SPEED
from gdyn.values.model import Count, Model, Radius

FrictionCurve = Annotated[Curve, CurveOf(FRICTION, SPEED)]


class Plates(Model):
    """A pack of flat rings. The torque acts at their arithmetic mean radius."""

    faces: Count
    """Sliding faces: two for each lined disc."""
    inner_radius: Annotated[float, LENGTH.within(0, 10, 'Write millimetres as "60 mm".')]
    """Of the lining."""
    outer_radius: Radius
    """Of the lining."""
    friction: FrictionCurve
    """Over the sliding speed at the mean radius. A falling curve causes judder."""

    def check(self) -> None:
        if self.outer_radius <= self.inner_radius:
            raise refusal("the outer radius must be larger than the inner.", "outer_radius")

    @property
    def radius(self) -> float:
        return (self.inner_radius + self.outer_radius) / 2

    @property
    def area(self) -> float:
        return self.faces * math.pi * (self.outer_radius**2 - self.inner_radius**2)

    def levers(self, system: Builder, slip: Expr) -> tuple[Expr, Expr]:
        """Torque per force, against backward and against forward slip."""
        lever = self.faces * self.radius * system.curve(self.friction, abs(slip) * self.radius)
        return lever, lever


class Band(Model):
    """A band around a drum, pulled at one end and anchored at the other.

    By the capstan equation the torque is force·radius·(exp(friction·wrap) − 1) when the drum
    pulls the band tight, and force·radius·(1 − exp(−friction·wrap)) the other way.
    """

    radius: Radius
    """Of the drum."""
    wrap: Annotated[float, ANGLE.positive(20, 'Write degrees as "330 deg".')]
    """The angle of contact."""
    friction: FrictionCurve
    """Over the sliding speed."""
    width: Radius | None = None
    """Needed only for work and power per area."""
    energized: Literal["forward", "reverse"] = "forward"
    """The direction of slip that pulls the band tight."""

    @property
    def area(self) -> float:
        return self.radius * self.wrap * (self.width or 0.0)

    def levers(self, system: Builder, slip: Expr) -> tuple[Expr, Expr]:
        gain = exp(self.wrap * system.curve(self.friction, abs(slip) * self.radius))
        weak, strong = self.radius * (1 - 1 / gain), self.radius * (gain - 1)
        return (weak, strong) if self.energized == "forward" else (strong, weak)
