from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from gdyn.components.base import Component
from gdyn.components.mapped import read_map
from gdyn.curves.maps import SPEED_AXIS, TORQUE_AXIS, MapOf
from gdyn.curves.signals import Command
from gdyn.curves.variables import Variable
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import TRUE, Expr, Later, Value, clip, expr, maximum, where
from gdyn.system.primitives import Consumer, Throttle
from gdyn.values.functions import Map
from gdyn.values.measures import ANGULAR_SPEED, FRACTION, POWER, TORQUE
from gdyn.values.model import Name, ShaftName, ShortTime
from gdyn.values.reading import warn
from gdyn.values.steps import recomputed

FADE = 0.02  # of the highest speed
SMALL, LEAST_LOSS = 1e-4, 1e-3  # of the highest power

_LOST = replace(POWER.within(0), doubt_below=0.0, instead="Efficiencies go under efficiency_map.")
_LOSS = Variable("loss", _LOST, r"\w*loss\w*|\w*verlust\w*|pertes?|потери|损失")
LOSS_MAP = MapOf(_LOST, (SPEED_AXIS, TORQUE_AXIS, _LOSS), bounded=True)
_EFFICIENCY = Variable("efficiency", FRACTION, r"\w*efficiency|eff|eta|η|\w*wirkungsgrad|кпд|效率")
EFFICIENCY_MAP = MapOf(FRACTION, (SPEED_AXIS, TORQUE_AXIS, _EFFICIENCY), bounded=True)


@recomputed
def _as_losses(efficiencies: Map) -> Map:
    """Where no power passes, an efficiency tells nothing, and the nearest point's loss is taken."""
    from scipy.ndimage import distance_transform_edt  # slow to import

    power, efficiency = np.outer(efficiencies.x, efficiencies.y), np.array(efficiencies.values)
    known = (power != 0) & (efficiency > 0)
    if not known.any():
        raise refusal("the map has no efficiency at which any power passes.", "efficiency_map")
    losses = np.where(
        power > 0, power / np.where(known, efficiency, 1) - power, power * efficiency - power
    )
    nearest = distance_transform_edt(~known, return_distances=False, return_indices=True)
    return replace(efficiencies, values=tuple(map(tuple, losses[tuple(nearest)].tolist())))


@recomputed
def _highest(losses: Map) -> float:
    return max(map(max, losses.values))


class Motor(Component):
    """An electric machine: throttle·min(max_torque, max_power / |speed|), in all four quadrants.

    Its losses, with the inverter's, are electrical: they add to what it draws, and not to its drag.
    """

    type: Literal["motor"] = "motor"
    shaft: ShaftName
    """The rotor."""
    max_torque: Annotated[float, TORQUE.positive()]
    """Up to the corner speed."""
    max_power: Annotated[float, POWER.positive()]
    """Above the corner speed."""
    max_speed: Annotated[float, ANGULAR_SPEED.positive()] | None = None
    """Its driving torque fades to nothing over the last 2 % below this."""
    throttle: Command | None = None
    """From −1 to 1; 0 by default."""
    lag: ShortTime = 0.0
    """The time constant with which torque follows the throttle."""
    efficiency: Annotated[float, FRACTION.positive(1)] | None = None
    """As a motor and as a generator."""
    loss_map: Annotated[Map, LOSS_MAP] | None = None
    """Instead: the power lost. Quadrants that the map lacks are mirrored."""
    efficiency_map: Annotated[Map, EFFICIENCY_MAP] | None = None
    """Instead: the efficiency. The losses at its points are interpolated."""
    battery: Name | None = None
    """The one that feeds it. Without one, it gets all that it asks for."""

    alternatives = (({"efficiency"}, {"loss_map"}, {"efficiency_map"}),)

    @property
    def losses(self) -> Map | None:
        return _as_losses(self.efficiency_map) if self.efficiency_map else self.loss_map

    def check(self) -> None:
        if (losses := self.losses) and _highest(losses) < LEAST_LOSS * self.max_power:
            warn("this motor's map has next to no losses. A bare number in it is in W.")

    @property
    def peak_torque(self) -> float:
        return self.max_torque

    def full_torque(self, speed: Value) -> Expr:
        return self.max_power / maximum(abs(expr(speed)), self.max_power / self.max_torque)

    def declare(self, system: Builder) -> None:
        row = system.slip(self.shaft)
        speed, own = system.speed(row), system.input("throttle", self.throttle)
        pedal = clip(own + system.input("regeneration", None), -1.0)
        reduction = clip(system.input("torque_reduction", None, FRACTION))
        asked, full = Later(pedal * (1 - reduction)), self.full_torque(speed)
        throttle = system.lag(asked, self.lag)
        torque = throttle * full
        if self.max_speed:
            torque *= where(throttle * speed, clip((1 - abs(speed) / self.max_speed) / FADE), 1.0)
        torque = self._powered(system, speed, torque)
        system.throttles[system.owner] = Throttle(
            row, torque, asked, expr, lambda x: x * full, lambda x: clip(x / full, -1.0), self.lag
        )
        system.apply(row, torque)
        system.output("torque", torque, "N m")
        system.output("throttle", pedal, "1")

    def _powered(self, system: Builder, speed: Expr, torque: Expr) -> Expr:
        """Account for the energy. Returns as much of the torque as there is power for."""
        if not (self.battery or self.efficiency or self.losses):
            system.supply(torque * speed)
            return torque
        loss = self._loss(system, speed, torque)
        if self.battery:
            share, small = Later(TRUE), SMALL * self.max_power
            consumer = Consumer(system.owner, torque * speed + loss, share, small)
            system.consumers.setdefault(self.battery, []).append(consumer)
            torque, loss = share * torque, share * loss
        power = torque * speed + loss
        if not self.battery:
            system.consumed["electricity"].append(system.draw(power))
        system.work(torque * speed)
        system.dissipate(loss)
        system.output("electrical_power", power, "W")
        return torque

    def _loss(self, system: Builder, speed: Expr, torque: Expr) -> Expr:
        if (losses := self.losses) is None:
            power, efficiency = torque * speed, self.efficiency or 1.0
            return maximum(power * (1 / efficiency - 1), power * (efficiency - 1))
        if losses.x[0] >= 0:
            torque = where(speed < 0, -torque, torque) if losses.y[0] < 0 else torque
            speed = abs(speed)
        return read_map(system, "loss", losses, speed, torque if losses.y[0] < 0 else abs(torque))
