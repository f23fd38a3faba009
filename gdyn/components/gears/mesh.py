"""The law of every gear: seen from the carrier, speed a = ratio·speed b, less a loss torque.

With the mesh load λ, shaft a applies λ + τ to the gear and shaft b applies −ratio·λ. The loss τ
resists the rolling speed a − carrier: it is λ·(1/η − 1) when a drives and λ·(1 − η) when b does,
and anything between while the gear does not roll.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Annotated

from pydantic import BeforeValidator

from gdyn.components.base import ROLLING, Component
from gdyn.components.gears.loss_map import map_pieces
from gdyn.curves.signals import CurveOf
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, TRUE, Expr, maximum, total
from gdyn.system.primitives import Friction, LossPiece, Row
from gdyn.values.functions import FORMS, ONE, ZERO, Curve, Map
from gdyn.values.measures import ANGULAR_SPEED, FRACTION, TORQUE
from gdyn.values.model import Model
from gdyn.values.steps import recomputed

Terms = tuple[tuple[str, float], ...]
"""A sum of members' speeds times coefficients."""


class Efficiency(Model):
    """Each may be a curve over the torque on the second member, the one that forward drives."""

    forward: Annotated[Curve, CurveOf(FRACTION.positive(1), TORQUE.within(0))]
    """From the first member to the second: from a to b, or from sun to ring."""
    reverse: Annotated[Curve, CurveOf(FRACTION, TORQUE.within(0))]
    """From the second member to the first. At 0 the gear locks itself."""


def _both_ways(given: object) -> object:
    if isinstance(given, Efficiency) or (
        isinstance(given, Mapping) and given.keys().isdisjoint(FORMS)
    ):
        return given
    curve = CurveOf(FRACTION.positive(1), TORQUE.within(0)).read(given)
    return {"forward": curve, "reverse": curve}


EfficiencyKey = Annotated[Efficiency, BeforeValidator(_both_ways)]
LOSSLESS = Efficiency.model_construct(forward=ONE, reverse=ONE)


def constant_efficiency(value: float) -> Efficiency:
    return Efficiency.model_construct(forward=Curve.constant(value), reverse=Curve.constant(value))


@recomputed
@lru_cache(maxsize=256)
def loss_pieces(forward: Curve, reverse: Curve, ratio: float) -> tuple[LossPiece, ...]:
    """The loss bounds over λ: exact at the curves' points, linear between, proportional beyond."""
    knots = sorted(
        {0.0, *(x / abs(ratio) for c in (forward, reverse) if not c.is_constant for x in c.x)}
    )

    def bounds(load: float) -> tuple[float, float]:
        torque = abs(load * ratio)
        driving, driven = load * (1 / forward(torque) - 1), load * (reverse(torque) - 1)
        return min(driving, driven), max(driving, driven)

    ends = [*knots, 2 * knots[-1] + 1]
    loads = [-load for load in ends[:0:-1]] + ends
    pieces = []
    for start, end in pairwise(loads):
        lines = []
        for low, high in zip(bounds(start), bounds(end), strict=True):
            slope = (high - low) / (end - start)
            outermost = start == loads[0] or end == loads[-1]
            lines += [slope, 0.0 if outermost or not start * end else low - slope * start]
        limits = -math.inf if start == loads[0] else start, math.inf if end == loads[-1] else end
        pieces.append(LossPiece(*limits, *lines))
    return tuple(pieces)


class Gearing(Component):
    """What all gears share."""

    spin_loss: Annotated[Curve, CurveOf(TORQUE.within(0), ANGULAR_SPEED)] = ZERO
    """A drag torque at any load, on the first member, over its speed relative to the carrier."""


class Train:
    """The meshes and planets of one part, and the torques that they put on its members."""

    def __init__(self, system: Builder, members: dict[str, str]) -> None:
        self.system = system
        self.shafts = dict(members)
        self.torques: dict[str, list[Expr]] = {member: [] for member in members}
        self.frictions: list[Friction] = []
        self.stuck, self.rolling_power = TRUE, FALSE

    def inner(self, member: str) -> None:
        self.shafts[member] = self.system.inner_shaft(member)

    def _row(self, terms: Terms) -> Row:
        return self.system.row(*((self.shafts[member], factor) for member, factor in terms))

    def speed(self, terms: Terms) -> Expr:
        return self.system.speed(self._row(terms))

    def _take(self, terms: Terms, torque: Expr) -> None:
        for member, factor in terms:
            if member in self.torques:
                self.torques[member].append(torque * factor)

    def mesh(
        self,
        members: tuple[str, str, str],
        ratio: float,
        losses: Efficiency | Map,
        spin: Curve = ZERO,
    ) -> None:
        """`members` are a, b and the carrier."""
        a, b, carrier = members
        law, rolling = ((a, 1.0), (b, -ratio), (carrier, ratio - 1)), ((a, 1.0), (carrier, -1.0))
        pieces: tuple[LossPiece, ...] = ()
        drag = FALSE
        if isinstance(losses, Map):
            pieces = map_pieces(losses)
        elif losses.forward.lowest < 1 or losses.reverse.lowest < 1 or spin.highest:
            pieces = loss_pieces(losses.forward, losses.reverse, ratio)
            drag = self.system.curve(spin, abs(self.speed(rolling)))
        self.law(f"{a}-{b}", law, rolling, pieces, drag)

    def law(
        self, name: str, law: Terms, rolling: Terms, pieces: tuple[LossPiece, ...], drag: Expr
    ) -> None:
        rolls = self._row(rolling)
        mesh = self.system.mesh(name, self._row(law), rolls, pieces, drag)
        self._take(law, mesh.load)
        passed = abs(mesh.load * self.system.speed(rolls))
        self.rolling_power = maximum(self.rolling_power, passed)
        if mesh.friction:
            self._take(rolling, mesh.friction.torque)
            self.frictions.append(mesh.friction)
            self.stuck &= mesh.friction.holding

    def planets(self, name: str, on_pin: Terms, inertia: float, *, parallel: bool = True) -> None:
        """Planets that turn on their pins. With parallel axes the carrier's speed adds to that."""
        self.system.output(f"{name}_speed", self.speed(on_pin), "rad/s")
        if inertia:
            spin = (*on_pin, ("carrier", 1.0)) if parallel else on_pin
            self.system.inertia(self._row(spin), inertia)
            if name not in self.shafts:  # an inner shaft's inertia already shows in the mesh loads
                self._take(spin, inertia * self.system.acceleration(self._row(spin)))

    def report(self, *other_losses: Expr) -> None:
        system = self.system
        for member, parts in self.torques.items():
            shaft, torque = self.shafts[member], total(parts)
            system.output(f"torque_{member}", torque, "N m")
            system.output(f"power_{member}", torque * system.speed(system.slip(shaft)), "W")
            system.port(shaft, f"torque_{member}")
        system.output("rolling_power", self.rolling_power, "W")
        if losses := [*(f.torque * f.slip for f in self.frictions), *other_losses]:
            heat = system.dissipate(total(losses))
            for friction in self.frictions:
                friction.work = heat
        if self.frictions:
            system.report_state(self.stuck, ROLLING)
            system.output("loss_torque", self.frictions[0].torque, "N m")
