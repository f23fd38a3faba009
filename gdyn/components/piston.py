"""The piston that presses a clutch's lining, and the oil that moves it."""

import math
from typing import Annotated, NamedTuple

from gdyn.curves.calibration import OverOil, at_temperature
from gdyn.curves.signals import SignalOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, Expr, clip, maximum, minimum, sqrt, where
from gdyn.values.functions import Curve, Signal
from gdyn.values.measures import AREA, FLOW, FORCE, LENGTH, PRESSURE
from gdyn.values.model import GROUND, Force, Fraction, Model, Radius, ShaftName
from gdyn.values.steps import recomputed

BAR = 1e5
LAMINAR = 0.05 * BAR  # a drop under which the flow is in proportion to it


class Centrifugal(Model):
    """The head of oil that spins with the piston: π·density·ω²·(outer² − inner²)²/4."""

    shaft: ShaftName
    """The drum that the piston turns with."""
    inner_radius: Annotated[float, LENGTH.within(0, 10, 'Write millimetres as "40 mm".')]
    """Of the oil chamber."""
    outer_radius: Radius
    """Of the oil chamber."""
    balance: Fraction = 0.0
    """The part of the head that a balance chamber takes away."""

    def check(self) -> None:
        if self.shaft == GROUND:
            raise refusal("a piston in the housing has no centrifugal head.", "shaft")
        if self.outer_radius <= self.inner_radius:
            raise refusal("the outer radius must be larger than the inner.", "outer_radius")

    def force(self, system: Builder) -> Expr:
        speed, ring = system.speed(system.slip(self.shaft)), self.outer_radius**2
        ring -= self.inner_radius**2
        return (1 - self.balance) * math.pi * system.oil.density * ring**2 / 4 * speed * speed


class Cushion(Model):
    """A wave plate between the piston and the pack, or the give of the pack itself.

    The linings feel only what has squeezed it, so their force builds up as fast as oil comes in,
    and falls as fast as it leaves. Once it is flat they feel the piston's whole net force.
    """

    travel: Annotated[float, LENGTH.positive(0.1, 'Write millimetres as "1 mm".')]
    """Beyond the stroke, until it is flat."""
    force: Annotated[float, FORCE.positive().doubting_under(30, "kN")]
    """That makes it flat. Up to that it is a linear spring."""


class Travel(NamedTuple):
    """In parts of the stroke."""

    position: Expr
    speed: Expr
    pressing: Expr  # 1 while there is a force on the linings
    force: Expr  # that one


class Piston(Model):
    """Its net force is area·pressure·command + centrifugal head − return_force.

    With a `stroke` it moves the way that force points, sweeping flow·√(|force| / area / 1 bar), and
    presses only at full stroke. A `cushion` takes its part of that force, and with one the flow is
    laminar under 0.05 bar. Neglects its mass and seal friction, and the spring's rate.
    """

    area: Annotated[float, AREA.positive(1, 'Write square centimetres as "80 cm^2".')]
    """On which the oil acts."""
    pressure: Annotated[float, PRESSURE.within(1000, hint='Write bar as "12 bar".')]
    """At command 1."""
    return_force: Force = 0.0
    """Of the return spring. Over the area, it is the kiss pressure."""
    stroke: Annotated[float, LENGTH.positive(0.1, 'Write millimetres as "2 mm".')] | None = None
    """From its rest to the plates."""
    flow: Annotated[float | Curve, OverOil(FLOW.positive(0.1, 'Write it as "3 l/min".'))] | None = (
        None
    )
    """Through the feed orifice at a drop of 1 bar, in filling and in draining."""
    flow_limit: (
        Annotated[Signal, SignalOf(FLOW.within(0, 0.1, 'Write it as "3 l/min".'))] | None
    ) = None
    """The most that its valve lets in. As a signal, it can follow the line pressure."""
    cushion: Cushion | None = None
    """Softens the touch."""
    centrifugal: Centrifugal | None = None
    """For a piston that turns."""

    def check(self) -> None:
        if self.stroke is not None and self.flow is None:
            raise refusal('a stroke needs the key "flow" to fill it.', "stroke")
        if self.flow is not None and self.stroke is None:
            raise refusal('a flow needs the key "stroke" to fill.', "flow")
        for key in self.given_keys & {"cushion", "flow_limit"} if self.stroke is None else ():
            raise refusal(f'a {key} needs the keys "stroke" and "flow".', key)
        if self.stroke is not None and not self.return_force:
            raise refusal('a stroke needs a "return_force", or it would never drain.', "stroke")

    @property
    def full_force(self) -> float:
        return self.area * self.pressure

    def head(self, system: Builder) -> Expr:
        return self.centrifugal.force(system) if self.centrifugal else FALSE

    def _speed_per_root(self, system: Builder) -> float:
        """Strokes per second, over the root of the force that drives the oil."""
        assert self.stroke
        assert self.flow is not None
        flow = at_temperature(self.flow, system.oil.temperature)
        return flow / (self.area * self.stroke * recomputed(math.sqrt)(self.area * BAR))

    def _limited(self, system: Builder, speed: Expr) -> Expr:
        if not (self.flow_limit and self.stroke):
            return speed
        most = maximum(system.signal(self.flow_limit), 0.0) / (self.area * self.stroke)
        return minimum(speed, most)

    def travel(self, system: Builder, force: Expr, before: Expr) -> Travel:
        """It starts at full stroke if the force `before` time zero was positive, else at rest."""
        if self.cushion:
            return self._cushioned(system, self.cushion, force, before)
        position, forward = system.state(scale=0.1), force > 0
        filling, draining = forward * (1 - position) > 0, ~forward * position > 0
        speed = self._limited(
            system, (filling - draining) * (self._speed_per_root(system) * sqrt(abs(force)))
        )
        system.rate(position, speed)
        system.update(position, where(system.starting, where(before, 1.0, 0.0), clip(position)))
        pressing = forward & ~filling
        return Travel(position, speed, pressing, pressing * maximum(force, 0.0))

    def _cushioned(self, system: Builder, cushion: Cushion, force: Expr, before: Expr) -> Travel:
        assert self.stroke
        position, give = system.state(scale=0.1), cushion.travel / self.stroke
        touching = position > 1
        spring = touching * (position - 1) * (cushion.force / give)
        yielding = maximum(1 + give - position, cushion.force - force) > 0
        moving, drop = yielding & (maximum(position, force) > 0), force - spring
        # The root alone would be infinitely steep at the balance that the piston comes to rest on.
        root = drop / sqrt(abs(drop) + LAMINAR * self.area)
        speed = self._limited(system, moving * self._speed_per_root(system) * root)
        settled = where(before, 1 + give * clip(before / cushion.force), 0.0)
        system.rate(position, speed)
        system.update(position, where(system.starting, settled, clip(position, 0.0, 1 + give)))
        return Travel(position, speed, touching, where(yielding, maximum(spring, 0.0), force))
