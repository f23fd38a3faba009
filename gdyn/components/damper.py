from itertools import pairwise
from typing import Annotated, Literal

from gdyn.components.base import ENGAGEMENT, Component
from gdyn.curves.signals import CurveOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, lookup, total
from gdyn.values.functions import ZERO, Curve
from gdyn.values.measures import ANGLE, ANGULAR_SPEED, TORQUE
from gdyn.values.model import Damping, Model, ShaftPair, Stiffness


class Stage(Model):
    """A range of twist with its own stiffness."""

    stiffness: Stiffness
    """Torque per twist within the stage."""
    until: Annotated[float, ANGLE.positive(3.2, 'Write degrees as "20 deg".')] | None = None
    """The twist at which the next stage begins. The last stage has no end."""


class Damper(Component):
    """A torsional damper: springs in stages, with dry friction beside them.

    Between two flywheel inertias it is a dual-mass flywheel. It acts alike in drive and coast.
    """

    type: Literal["damper"] = "damper"
    between: ShaftPair
    """Its two sides."""
    stages: tuple[Stage, ...]
    """From zero twist outwards. A stiff last stage is the end stop."""
    hysteresis: Annotated[Curve, CurveOf(TORQUE.within(0), ANGULAR_SPEED)] = ZERO
    """The friction torque, half the loop's height, over the first shaft's speed."""
    damping: Damping = 0.0
    """Torque per slip."""

    def check(self) -> None:
        ends = [stage.until or 0.0 for stage in self.stages[:-1]]
        if (
            not self.stages
            or self.stages[-1].until
            or not all(ends)
            or any(b <= a for a, b in pairwise(ends))
        ):
            raise refusal(
                'every stage but the last needs a larger "until" than the one before.', "stages"
            )

    def declare(self, system: Builder) -> None:
        row = system.slip(*self.between)
        slip, first = system.speed(row), self.stages[0].stiffness
        knees = zip(self._corners[1:], self.stages[1:], strict=False)
        twist = system.twist(
            row,
            first,
            self._twist_under if self.stages[1:] else None,
            damping=self.damping,
            stages=tuple([(torque, stage.stiffness) for (torque, _), stage in knees]),
            hysteresis=self.hysteresis,
            plain=not self.stages[1:],
        )
        system.rate(twist, slip)
        elastic = [first * twist]
        system.store(first * twist * twist / 2)
        for before, stage in zip(self.stages, self.stages[1:], strict=False):
            knee, added = before.until or 0.0, stage.stiffness - before.stiffness
            side = (twist > knee) - (twist < -knee)
            beyond = abs(side) * twist - side * knee
            elastic.append(added * beyond)
            system.store(added * beyond * beyond / 2)
        lossy = self.damping * slip
        system.apply(system.slip(*self.between[::-1]), total(elastic) + lossy)
        if rated := self.hysteresis.highest:
            size = system.curve(self.hysteresis, abs(system.speed(system.slip(self.between[0]))))
            friction = system.friction(row, -size, size, weight=rated)
            system.report_state(1 + friction.holding, ENGAGEMENT, "open", "engaged")
            lossy += friction.torque
        system.dissipate(lossy * slip)
        system.connect(*self.between, total(elastic) + lossy)
        system.output("twist", twist, "rad")

    @property
    def _corners(self) -> list[tuple[float, float]]:
        """Torque and twist at zero and where each stage ends."""
        points = [(0.0, 0.0)]
        for stage in self.stages:
            reached, angle = points[-1]
            end = stage.until or angle + 100.0
            points.append((reached + stage.stiffness * (end - angle), end))
        return points

    def _twist_under(self, torque: Expr) -> Expr:
        points = self._corners
        return lookup(Curve.through(*[(-x, -y) for x, y in points[:0:-1]], *points), torque)
