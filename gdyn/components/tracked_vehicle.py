import math
from typing import Annotated, Literal

from gdyn.components.body import GRAVITY, Body, RunningGear
from gdyn.curves.signals import CurveOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, lookup, maximum, minimum, sin, total
from gdyn.system.primitives import Row
from gdyn.values.functions import ZERO, Curve
from gdyn.values.measures import FRICTION, INERTIA, LENGTH
from gdyn.values.model import Radius, ShaftName
from gdyn.values.reading import warn

CREEPING = 1e-6  # rad/s: at rest the radius is 0/0, and this makes it the gauge
WIDEST = 1000.0  # m: the radius that is reported of a straight course


class TrackedVehicle(Body):
    """A vehicle that is steered by the speeds of its two tracks. It starts along x.

    The ground resists turning as dry friction, turning_resistance·weight·contact_length/4, and
    each track has half the rolling resistance and half the brake. Radii are those of the outer
    track. The grade is along the path. Neglects track slip, side slip and centrifugal force.
    """

    type: Literal["tracked_vehicle"] = "tracked_vehicle"
    left: ShaftName
    """The left sprocket. The inertia of its track and road wheels belongs to this shaft."""
    right: ShaftName
    """The right one."""
    yaw_inertia: Annotated[float, INERTIA.positive()]
    """About the vertical axis."""
    sprocket_radius: Radius
    """Track speed over sprocket speed."""
    gauge: Radius
    """From the middle of one track to that of the other."""
    contact_length: Radius
    """Of a track on the ground."""
    turning_resistance: Annotated[Curve, CurveOf(FRICTION, LENGTH.within(0))] = ZERO
    """The coefficient, over the radius."""
    max_turning_resistance: Annotated[float, FRICTION] | None = None
    """Instead, Nikitin's law: this/(0.85 + 0.15·radius/gauge), and 0.5 to 0.8 on firm ground."""

    alternatives = (*Body.alternatives, ({"turning_resistance"}, {"max_turning_resistance"}))

    @property
    def wheels(self) -> tuple[str, ...]:
        return self.left, self.right

    @property
    def radius(self) -> float:
        return self.sprocket_radius

    def check(self) -> None:
        super().check()
        if self.left == self.right:
            raise refusal("each track needs a shaft of its own.", "right")
        if not self.given_keys & {"turning_resistance", "max_turning_resistance"}:
            warn("without a turning resistance, the ground lets the vehicle turn freely.")

    def running_gear(self, system: Builder, cosine: Expr) -> RunningGear:
        ahead, yaw = self._rows(system)
        system.inertia(ahead, self.mass * self.radius**2)
        system.inertia(yaw, self.yaw_inertia)
        system.start.straight.append(yaw)
        speed, yaw_rate = system.speed(ahead) * self.radius, system.speed(yaw)
        outer = abs(speed) + abs(yaw_rate) * (self.gauge / 2)
        radius = (outer + CREEPING * self.gauge) / (abs(yaw_rate) + CREEPING)
        moment = self.mass * GRAVITY * self.contact_length / 4
        size = self._resistance(radius) * cosine * moment
        rated = (self.max_turning_resistance or self.turning_resistance.highest) * moment
        ground = system.friction(yaw, -size, size, weight=rated)
        system.output("yaw_rate", yaw_rate, "rad/s")
        system.output("turning_moment", ground.torque, "N m")
        system.output("turn_radius", minimum(radius, WIDEST), "m")
        heading = system.integral("heading", yaw_rate, "rad")
        system.integral("x", speed * sin(heading + math.pi / 2), "m")
        system.integral("y", speed * sin(heading), "m")
        for name in ("heading", "yaw_rate", "turn_radius"):
            system.totals[f"final_{name}_{system.owner}"] = system.outputs[f"{system.owner}/{name}"]
        tracks = [(system.slip(shaft), 0.5) for shaft in self.wheels]
        return RunningGear(ahead, tracks, tracks, {"turning": ground.torque * yaw_rate})

    def _rows(self, system: Builder) -> tuple[Row, Row]:
        """The sprockets' mean speed, and the yaw rate."""
        lever = self.radius / self.gauge
        ahead = system.row((self.left, 0.5), (self.right, 0.5))
        return ahead, system.row((self.left, -lever), (self.right, lever))

    def _resistance(self, radius: Expr) -> Expr:
        if self.max_turning_resistance is None:
            return lookup(self.turning_resistance, radius)
        return self.max_turning_resistance / (0.85 + 0.15 * maximum(radius / self.gauge, 1.0))

    def declare(self, system: Builder) -> None:
        first = len(system.inertias)
        super().declare(system)
        # What each sprocket gives is all that resists it, so power can be followed into the ground.
        loads = [(row, size * system.acceleration(row)) for row, size in system.inertias[first:]]
        loads += [(law.row, -law.torque) for law in system.laws if law.owner == system.owner]
        loads += [(f.row, f.torque) for f in system.frictions if f.owner == system.owner]
        for side, shaft in zip(("left", "right"), self.wheels, strict=True):
            index = system.shafts.get(shaft)
            torque = total(
                [load * lever for row, load in loads for at, lever in row if at == index]
            )
            system.output(f"torque_{side}", torque, "N m")
            system.output(f"power_{side}", torque * system.speed(system.slip(shaft)), "W")
            system.port(shaft, f"torque_{side}")
