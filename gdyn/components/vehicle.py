from typing import Annotated, Literal

from gdyn.components.base import ROLLING, Component
from gdyn.components.tyre import Tyre
from gdyn.curves.signals import Command, CurveOf, InitialOf, SignalOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, Expr, clip, sqrt
from gdyn.system.start import Condition
from gdyn.values import measures
from gdyn.values.functions import ZERO, Curve, Signal
from gdyn.values.model import Radius, ShaftName

GRAVITY = 9.80665


class Vehicle(Component):
    """A vehicle on a straight road, seen from its driven wheels.

    Rolling resistance and the service brake are dry friction, so they hold it at rest.
    Neglects wind, pitch and load transfer.
    """

    type: Literal["vehicle"] = "vehicle"
    shaft: ShaftName
    """The wheels. Their own inertia belongs to this shaft."""
    mass: Annotated[float, measures.MASS.positive().doubting_under(70, "t")]
    """All of it."""
    wheel_radius: Radius
    """The rolling radius."""
    speed: Annotated[float, InitialOf(measures.SPEED)] | None = None
    """At the start."""
    rolling_resistance: Annotated[float, measures.FRACTION] = 0.0
    """The coefficient: about 0.01 for a car."""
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
    tyre: Tyre | None = None
    """Lets the wheels slip."""

    alternatives = (({"grade"}, {"grade_by_distance"}),)

    def check(self) -> None:
        if self.brake is not None and not self.brake_torque:
            raise refusal('a brake pedal needs the key "brake_torque".', "brake")

    def declare(self, system: Builder) -> None:
        radius, weight = self.wheel_radius, self.mass * GRAVITY
        distance = system.state()
        sine, cosine = self._slope(system, distance)
        body, losses = self.shaft, {}
        if tyre := self.tyre:
            body, losses["tyres"] = tyre.carry(system, body, self.mass, radius, weight, cosine)
        else:
            system.inertia(system.slip(body), self.mass * radius**2)
        row = system.slip(body)
        speed = system.speed(row) * radius
        system.rate(distance, speed)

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
            road = system.friction(row, rolling * -radius, rolling * radius, weight=rated)
            losses["rolling"], stuck = road.torque * road.slip, road.holding
        if self.brake_torque:
            pedal = system.input("brake", self.brake)
            size, wheel = clip(pedal) * self.brake_torque, system.slip(self.shaft)
            brake = system.friction(wheel, -size, size, active=pedal > 0, weight=self.brake_torque)
            losses["brakes"] = brake.torque * brake.slip
            stuck = stuck if self.tyre else stuck | brake.holding
            system.output("brake", clip(pedal), "1")
            system.output("brake_torque", brake.torque, "N m")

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
