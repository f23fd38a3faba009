from typing import Literal

from gdyn.components.body import GRAVITY, Body, RunningGear
from gdyn.components.tyre import Contact, Tyre
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, total
from gdyn.values.model import Fraction, Model, Radius, ShaftName


class Axle(Model):
    """One of several driven axles, or one driven wheel."""

    shaft: ShaftName
    """Its wheels. Their own inertia belongs to this shaft."""
    tyre: Tyre
    """Its grip and its share of the weight."""
    wheel_radius: Radius | None = None
    """If it differs from the vehicle's."""
    brake_share: Fraction | None = None
    """Its part of the service brake. The axles without one share the rest as they do the weight."""


class Vehicle(Body):
    """A vehicle on a straight road, seen from its driven wheels.

    Rolling resistance and the service brake are dry friction, so they hold it at rest.
    Neglects wind, pitch and load transfer.
    """

    type: Literal["vehicle"] = "vehicle"
    shaft: ShaftName | None = None
    """The wheels. Their own inertia belongs to this shaft."""
    wheel_radius: Radius
    """The rolling radius."""
    tyre: Tyre | None = None
    """Lets the wheels slip."""
    axles: tuple[Axle, ...] | None = None
    """Instead of `shaft` and `tyre`: each pushes the one body through its own tyres."""

    alternatives = (*Body.alternatives, ({"shaft", "tyre"}, {"axles"}))

    @property
    def wheels(self) -> tuple[str, ...]:
        return (self.shaft,) if self.shaft else tuple(axle.shaft for axle in self.axles or ())

    @property
    def radius(self) -> float:
        return self.wheel_radius

    def check(self) -> None:
        super().check()
        if not self.wheels:
            raise refusal('needs the key "shaft" or "axles".')
        if len(set(self.wheels)) < len(self.wheels):
            raise refusal("each axle needs a shaft of its own.", "axles")
        if sum([axle.tyre.load_share for axle in self.axles or ()]) > 1.001:
            message = "the axles carry more than the whole weight. Give each tyre its load_share."
            raise refusal(message, "axles")
        shares = [axle.brake_share for axle in self.axles or () if axle.brake_share is not None]
        if sum(shares) > 1.001 or (len(shares) == len(self.wheels) and sum(shares) < 0.999):
            raise refusal("the axles' brake shares must add up to 1.", "axles")

    def running_gear(self, system: Builder, cosine: Expr) -> RunningGear:
        inertia = self.mass * self.radius**2
        if self.shaft and not self.tyre:
            rigid = [(system.slip(self.shaft), 1.0)]
            system.inertia(rigid[0][0], inertia)
            return RunningGear(rigid[0][0], rigid, rigid, {})
        body = system.inner_shaft("body")
        axles = self.axles or (Axle.model_construct(shaft=self.shaft, tyre=self.tyre),)
        contacts = [self._contact(system, axle, body, cosine) for axle in axles]
        row = system.slip(body)
        system.inertia(row, inertia * (1 - sum([contact.mass_share for contact in contacts])))
        for axle, contact in zip(axles, contacts, strict=True):
            system.log(f"spinning_{axle.shaft}", contact.spinning)
            if self.axles:
                system.output(f"wheel_slip_{axle.shaft}", contact.slip, "m/s")
                system.output(f"torque_{axle.shaft}", contact.torque, "N m")
                system.port(axle.shaft, f"torque_{axle.shaft}")
            else:
                system.output("wheel_slip", contact.slip, "m/s")
        braked = list(zip(map(system.slip, self.wheels), _brake_shares(axles), strict=True))
        return RunningGear(row, [(row, 1.0)], braked, {"tyres": total([c.loss for c in contacts])})

    def _contact(self, system: Builder, axle: Axle, body: str, cosine: Expr) -> Contact:
        radius, gearing = self.radius, 1.0
        if axle.wheel_radius:
            radius, gearing = axle.wheel_radius, radius / axle.wheel_radius
        load = self.mass * GRAVITY * axle.tyre.load_share
        return axle.tyre.carry(system, axle.shaft, (body, gearing), self.mass, radius, load, cosine)


def _brake_shares(axles: tuple[Axle, ...]) -> list[float]:
    if len(axles) == 1:
        return [1.0]
    rest = max(1 - sum([axle.brake_share or 0.0 for axle in axles]), 0.0)
    load = sum([axle.tyre.load_share for axle in axles if axle.brake_share is None])
    return [
        rest * axle.tyre.load_share / load if axle.brake_share is None else axle.brake_share
        for axle in axles
    ]
