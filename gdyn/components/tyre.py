"""The contact between the driven wheels and the road."""

import math
from typing import Annotated

from gdyn.curves.signals import CurveOf
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr
from gdyn.values.functions import Curve
from gdyn.values.measures import FRACTION, FRICTION, LENGTH, NUMBER, SPEED
from gdyn.values.model import Model

BELT_SHARE = 0.002  # of the vehicle's inertia at the wheels
DAMPING_RATIO = 0.7  # of the belt on the carcass


class Tyre(Model):
    """The tread holds the road exactly, up to the grip limit, so it is quiet at standstill.

    Neglects load transfer, and treats the driven wheels as one.
    """

    grip: Annotated[Curve, CurveOf(FRICTION, SPEED)]
    """The friction coefficient over sliding speed."""
    load_share: Annotated[float, FRACTION.positive(1)] = 1.0
    """The part of the weight that rests on the driven wheels."""
    slip_stiffness: Annotated[float, NUMBER.positive(1000)] | None = None
    """Force over load per unit of slip, about 20. With it the tyre also creeps as it rolls."""
    relaxation_length: Annotated[float, LENGTH.positive(10)] = 0.4
    """The distance in which that creep builds up."""

    def carry(
        self, system: Builder, wheel: str, mass: float, radius: float, weight: float, cosine: Expr
    ) -> tuple[str, Expr]:
        """Put the vehicle's mass behind the tyre. Returns its shaft and the power lost."""
        body, inertia, load = system.inner_shaft("body"), mass * radius**2, weight * self.load_share
        tread, creep_loss = wheel, None
        if self.slip_stiffness:
            tread = system.inner_shaft("belt")
            system.inertia(system.slip(tread), BELT_SHARE * inertia)
            stiffness = self.slip_stiffness * load * radius**2 / self.relaxation_length
            damping = 2 * DAMPING_RATIO * (stiffness * BELT_SHARE * inertia) ** 0.5
            row = system.slip(wheel, tread)
            slip, twist = system.speed(row), system.twist(row, stiffness, None, damping=damping)
            # Twisted rubber rolls out of the contact patch: creep = torque·|v|/(stiffness·length).
            rolling = abs(system.speed(system.slip(body))) * radius
            compliance = rolling / (stiffness * self.relaxation_length)
            torque = (stiffness * twist + damping * slip) / (1 + damping * compliance)
            twisting = slip - torque * compliance
            system.rate(twist, twisting)
            system.apply(row, -torque)
            system.store(stiffness * twist * twist / 2)
            creep_loss = torque * slip - stiffness * twist * twisting
            inertia *= 1 - BELT_SHARE
        system.inertia(system.slip(body), inertia)
        row = system.slip(tread, body)
        limit = system.curve(self.grip, abs(system.speed(row)) * radius) * cosine * (load * radius)
        contact = system.friction(row, -limit, limit, weight=self.grip.highest * load * radius)
        system.link(row, math.inf)
        system.log("spinning", ~contact.holding)
        system.output("wheel_slip", system.speed(system.slip(wheel, body)) * radius, "m/s")
        loss = contact.torque * contact.slip
        return body, loss if creep_loss is None else loss + creep_loss
