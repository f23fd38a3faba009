"""The contact between the driven wheels and the road."""

import math
from typing import Annotated, NamedTuple

from gdyn.curves.signals import CurveOf
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, Expr
from gdyn.values.functions import Curve
from gdyn.values.measures import FRACTION, FRICTION, LENGTH, NUMBER, SPEED
from gdyn.values.model import Model

BELT_SHARE = 0.002  # of the vehicle's inertia at the wheels
DAMPING_RATIO = 0.7  # of the belt on the carcass


class Contact(NamedTuple):
    torque: Expr  # that the wheel gives
    slip: Expr
    spinning: Expr
    loss: Expr
    mass_share: float  # of the vehicle, which is in the tyre's belt


class Tyre(Model):
    """The tread holds the road exactly, up to the grip limit, so it is quiet at standstill.

    Neglects load transfer, and treats the wheels of a shaft as one.
    """

    grip: Annotated[Curve, CurveOf(FRICTION, SPEED)]
    """The friction coefficient over sliding speed."""
    load_share: Annotated[float, FRACTION.positive(1)] = 1.0
    """The part of the weight that rests on these wheels."""
    slip_stiffness: Annotated[float, NUMBER.positive(1000)] | None = None
    """Force over load per unit of slip, about 20. With it the tyre also creeps as it rolls."""
    relaxation_length: Annotated[float, LENGTH.positive(10)] = 0.4
    """The distance in which that creep builds up."""

    def carry(
        self,
        system: Builder,
        wheel: str,
        body: tuple[str, float],
        mass: float,
        radius: float,
        load: float,
        cosine: Expr,
    ) -> Contact:
        """`body` is the vehicle's shaft, and the speed of a rolling wheel over that shaft's."""
        tread, creeping, road = wheel, None, (body[0], -body[1])
        if self.slip_stiffness:
            tread, inertia = system.inner_shaft(f"{wheel} belt"), BELT_SHARE * mass * radius**2
            system.inertia(system.slip(tread), inertia)
            stiffness = self.slip_stiffness * load * radius**2 / self.relaxation_length
            damping = 2 * DAMPING_RATIO * (stiffness * inertia) ** 0.5
            row = system.slip(wheel, tread)
            slip, twist = system.speed(row), system.twist(row, stiffness, None, damping=damping)
            # Twisted rubber rolls out of the contact patch: creep = torque·|v|/(stiffness·length).
            rolling = abs(system.speed(system.row(body))) * radius
            compliance = rolling / (stiffness * self.relaxation_length)
            torque = (stiffness * twist + damping * slip) / (1 + damping * compliance)
            twisting = slip - torque * compliance
            system.rate(twist, twisting)
            system.apply(row, -torque)
            system.store(stiffness * twist * twist / 2)
            creeping = torque, torque * slip - stiffness * twist * twisting
        row = system.row((tread, 1.0), road)
        limit = system.curve(self.grip, abs(system.speed(row)) * radius) * cosine * (load * radius)
        grip = system.friction(row, -limit, limit, weight=self.grip.highest * load * radius)
        system.link(row, math.inf)
        torque, creep_loss = creeping or (grip.torque, FALSE)
        slip = system.speed(system.row((wheel, 1.0), road)) * radius
        loss = grip.torque * grip.slip + creep_loss
        return Contact(torque, slip, ~grip.holding, loss, BELT_SHARE if creeping else 0.0)
