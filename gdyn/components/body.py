"""What vehicles on wheels and on tracks share: mass, road loads and the service brake."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, NamedTuple

from gdyn.components.base import ROLLING, Component
from gdyn.curves.signals import Command, CurveOf, InitialOf, SignalOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, TRUE, Expr, clip, sqrt, total
from gdyn.system.primitives import Row
from gdyn.system.start import Condition
from gdyn.values import measures
from gdyn.values.functions import ZERO, Curve, Signal

GRAVITY = 9.80665

Shares = Sequence[tuple[Row, float]]


class RunningGear(NamedTuple):
    row: Row  # the road speed over the radius
    rolling: Shares  # where the rolling resistance acts
    braked: Shares
    losses: dict[str, Expr]


class Body(Component):
    """A mass on a road."""

    mass: Annotated[float, measures.MASS.positive().doubting_under(70, "t")]
    """All of it."""
    speed: Annotated[float, InitialOf(measures.SPEED)] | None = None
    """At the start."""
    rolling_resistance: Annotated[float, measures.FRACTION] = 0.0
    """The coefficient: about 0.01 for a car, and 0.05 for tracks."""
    drag_area: Annotated[float, measures.AREA.within(0)] = 0.0
    """The drag coefficient times the frontal area."""
    air_density: Annotated[float, measures.DENSITY.within(0)] = 1.2
    """For the air drag, ½·density·drag_area·v²."""
    grade: Annotated[Signal, SignalOf(measures.GRADE)] = ZERO
    """Rise over run, uphill positive, over time."""
    grade_by_distance: Annotated[Curve, CurveOf(measures.GRADE, measures.LENGTH)] | None = None
    """The same over the distance driven."""
    brake_torque: Annotated[float, measures.TORQUE.within(0).doubting_under(50, "kNm")] = 0.0
    """Of the service brake at all wheels, fully applied."""
    brake: Command | None = None
    """The brake pedal, from 0 (the default) to 1."""

    alternatives: ClassVar[tuple[tuple[set[str], ...], ...]] = (({"grade"}, {"grade_by_distance"}),)

    @property
    def wheels(self) -> tuple[str, ...]:
        """The driven shafts."""
        raise NotImplementedError

    @property
    def radius(self) -> float:
        raise NotImplementedError

    def running_gear(self, system: Builder, cosine: Expr) -> RunningGear:
        """Declare how the mass hangs on the driven shafts."""
        raise NotImplementedError

    def check(self) -> None:
        if self.brake is not None and not self.brake_torque:
            raise refusal('a brake pedal needs the key "brake_torque".', "brake")

    def declare(self, system: Builder) -> None:
        radius, weight = self.radius, self.mass * GRAVITY
        distance = system.state()
        sine, cosine = self._slope(system, distance)
        row, rollers, braked, losses = self.running_gear(system, cosine)
        speed = system.speed(row) * radius
        system.rate(distance, speed)
        system.roads.append(system.owner)

        air = self.air_density * self.drag_area / 2 * speed * abs(speed)
        climbing = weight * sine
        system.apply(row, (air + climbing) * -radius)
        height = system.state(scale=1 / weight)
        system.rate(height, sine * speed)
        system.store(weight * height)
        if self.drag_area:
            losses["air"] = air * speed

        rolling, stuck = self.rolling_resistance * weight * cosine, FALSE
        if self.rolling_resistance:
            rated = self.rolling_resistance * weight * radius
            _, losses["rolling"], stuck = _rubbing(system, rollers, rolling * radius, rated, TRUE)
        if self.brake_torque:
            pedal = system.input("brake", self.brake)
            size, rated = clip(pedal) * self.brake_torque, self.brake_torque
            torque, losses["brakes"], held = _rubbing(system, braked, size, rated, pedal > 0)
            stuck = stuck | held if braked is rollers else stuck
            system.output("brake", clip(pedal), "1")
            system.output("brake_torque", torque, "N m")

        system.dissipate_by_cause(losses)
        system.report_state(stuck, ROLLING)
        acceleration = system.acceleration(row) * radius
        system.output("speed", speed, "m/s")
        system.output("acceleration", acceleration, "m/s2")
        system.output("distance", distance, "m")
        system.output("height", height, "m")
        system.output("resistance", rolling + air + climbing, "N")
        system.output("climbing", climbing, "N")
        system.trace("acceleration", acceleration)
        if self.speed is not None:
            name, path = (
                f'the wheel speed of "{system.owner}"',
                ("components", system.owner, "speed"),
            )
            system.start.given.append(Condition(row, self.speed / radius, name, path))

    def _slope(self, system: Builder, distance: Expr) -> tuple[Expr, Expr]:
        own = self.grade if "grade" in self.given_keys else None
        grade: Expr = system.input("grade", own, measures.GRADE)
        if self.grade_by_distance:
            system.drive(system.owner, "grade", system.curve(self.grade_by_distance, distance))
        cosine = 1 / sqrt(1 + grade * grade)
        return grade * cosine, cosine


def _rubbing(
    system: Builder, shares: Shares, size: Expr, rated: float, active: Expr
) -> tuple[Expr, Expr, Expr]:
    """Dry friction that is shared among rows: its torque, its power, and whether all hold."""
    rows = [
        system.friction(row, size * -share, size * share, active=active, weight=rated * share)
        for row, share in shares
    ]
    holding = TRUE
    for row in rows:
        holding &= row.holding
    return total([r.torque for r in rows]), total([r.torque * r.slip for r in rows]), holding
