from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Annotated, Literal, NamedTuple

import numpy as np

from gdyn.components.base import Component
from gdyn.curves.signals import CurveOf, InitialOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, lookup, maximum, minimum, where
from gdyn.system.start import Condition
from gdyn.values.functions import ONE, Curve
from gdyn.values.measures import ANGULAR_SPEED, NUMBER, TORQUE
from gdyn.values.model import ShaftPair
from gdyn.values.reading import warn
from gdyn.values.steps import recomputed
from gdyn.values.units import read_unit

SPEED_RATIO = replace(NUMBER.within(-100, 100), heading=r"speed.?ratio|nu|ν|sr|drehzahlverhältnis")
# Straight lines between published points may gain a little where the torques change sign.
COUPLING = 0.95, 1.25  # speed ratios
SLIGHT_GAIN = 0.005  # of the pump's power at stall
K_UNITS = {
    "rpm/sqrt(Nm)": ("rpm", "Nm"),
    "rpm/sqrt(lb-ft)": ("rpm", "lb-ft"),
    "rad/s/sqrt(Nm)": ("rad/s", "Nm"),
}


class _Gain(NamedTuple):
    """Where a converter's curves would create the most energy, and between which speed ratios."""

    ratio: float
    pump_torque: float
    efficiency: float
    share: float  # of the pump's power at stall
    slight: bool
    first: float
    last: float


@recomputed
@lru_cache(maxsize=32)
def _gain(capacity: Curve, torque_ratio: Curve) -> _Gain | None:
    ratios = np.union1d(np.linspace(0, capacity.x[-1], 2001), [*capacity.x, *torque_ratio.x])
    ratios = ratios[ratios <= capacity.x[-1]]
    pump = np.interp(ratios, capacity.x, capacity.y)
    efficiency = ratios * np.interp(ratios, torque_ratio.x, torque_ratio.y)
    gain = pump * (efficiency - 1)
    gain[gain <= 1e-9 * abs(pump).max()] = 0.0
    gain /= max(abs(capacity(0.0)), 1e-100)
    if not gain.any():
        return None
    slight = (ratios > COUPLING[0]) & (ratios < COUPLING[1]) & (gain < SLIGHT_GAIN)
    at = int(np.argmax(gain * ~slight if (gain * ~slight).any() else gain))
    first, last = ratios[gain > 0][[0, -1]]
    return _Gain(ratios[at], pump[at], efficiency[at], gain[at], bool(slight[at]), first, last)


class TorqueConverter(Component):
    """A hydrodynamic converter, from its steady curves over turbine speed / pump speed.

    Where the curves end at speed ratio 1, overrun mirrors them at torque ratio 1. A turbine that
    turns backwards meets the stall torques plus its own pumping. Neglects the inertia of the
    flow. For a lock-up clutch, put a `clutch` between the same shafts.
    """

    type: Literal["torque_converter"] = "torque_converter"
    between: ShaftPair
    """The pump and the turbine."""
    pump_torque: Annotated[Curve, CurveOf(TORQUE, SPEED_RATIO)] | None = None
    """At the reference speed. It may run past speed ratio 1, where it is negative."""
    reference_speed: Annotated[float, ANGULAR_SPEED.positive()] | None = None
    """The pump torque scales with (pump speed / this)²."""
    k_factor: Annotated[Curve, CurveOf(NUMBER.positive(), SPEED_RATIO)] | None = None
    """Instead of those two: pump speed / √(pump torque), up to speed ratio 1."""
    k_unit: Literal["rpm/sqrt(Nm)", "rpm/sqrt(lb-ft)", "rad/s/sqrt(Nm)"] | None = None
    """The unit of `k_factor`."""
    torque_ratio: Annotated[Curve, CurveOf(NUMBER.positive(20), SPEED_RATIO)] = ONE
    """Turbine torque / pump torque. Left out, it is 1: a fluid coupling."""
    slip: Annotated[float, InitialOf(ANGULAR_SPEED)] | None = None
    """Pump less turbine speed at the start, in place of the engine's own initial speed."""

    alternatives = (({"pump_torque", "reference_speed"}, {"k_factor", "k_unit"}),)

    def check(self) -> None:
        for key, partner in (("pump_torque", "reference_speed"), ("k_factor", "k_unit")):
            if key in self.given_keys and partner not in self.given_keys:
                raise refusal(f'needs the key "{partner}" beside "{key}".')
        if not (self.pump_torque or self.k_factor):
            raise refusal('needs the key "pump_torque" or "k_factor".')
        key = "pump_torque" if self.pump_torque else "k_factor"
        if not (gain := _gain(self._capacity, self.torque_ratio)):
            return
        if not gain.slight:
            raise refusal(
                f"these curves would create energy: at speed ratio {gain.ratio:.3g} the pump "
                f"torque is {'positive' if gain.pump_torque > 0 else 'negative'} while torque "
                f"ratio times speed ratio is {gain.efficiency:.4g}.",
                "torque_ratio" if gain.pump_torque > 0 and gain.ratio <= 1 else key,
            )
        warn(
            f"the converter's curves would create a little energy from speed ratio {gain.first:.3f}"
            f" to {gain.last:.3f}, at most {100 * gain.share:.2g} % of the pump's stall power. "
            "They are made dissipative there: the turbine gives no more power than the pump takes."
        )

    @cached_property
    def _capacity(self) -> Curve:
        """Pump torque over pump speed squared, ending at zero if it ends at or before ratio 1."""
        if self.pump_torque and self.reference_speed:
            x, y = self.pump_torque.x, [t / self.reference_speed**2 for t in self.pump_torque.y]
        else:
            assert self.k_factor
            speed, torque = (read_unit(unit).factor for unit in K_UNITS[str(self.k_unit)])
            x, y = self.k_factor.x, [torque / (k * speed) ** 2 for k in self.k_factor.y]
        points = list(zip(x, y, strict=True))
        if abs(x[-1] - 1) < 1e-9 and y[-1] and self.pump_torque:
            warn("a converter carries no torque at speed ratio 1, so its last point is taken as 0.")
        if x[-1] <= 1:
            points = [*(point for point in points if point[0] < 1), (1.0, 0.0)]
        return Curve.through(*points)

    def declare(self, system: Builder) -> None:
        rows = [system.slip(shaft) for shaft in self.between]
        pump, turbine = (system.speed(row) for row in rows)
        # With both speeds reversed, both torques are.
        sign = where(-pump, -1.0, 1.0)
        taken, given = (sign * torque for torque in self._torques(abs(pump), sign * turbine))
        system.apply(rows[0], -taken)
        system.apply(rows[1], given)
        system.link(system.slip(*self.between), 0.0)
        if self.slip is not None:
            name, path = f'the slip of "{system.owner}"', ("components", system.owner, "slip")
            system.start.given.append(Condition(system.slip(*self.between), self.slip, name, path))
        system.dissipate(taken * pump - given * turbine)
        system.output("slip", pump - turbine, "rad/s")
        for member, shaft, torque in zip(
            ("pump", "turbine"), self.between, (taken, -given), strict=True
        ):
            system.output(f"torque_{member}", torque, "N m")
            system.port(shaft, f"torque_{member}")

    def _torques(self, pump: Expr, turbine: Expr) -> tuple[Expr, Expr]:
        """What the pump takes and the turbine gives, for a pump that does not turn backwards."""
        capacity, last = self._capacity, self._capacity.x[-1]
        ratio = minimum(turbine / maximum(pump, 1e-100), last)
        # No events at the curves' points: at standstill the ratio is noise, and torques that grow
        # with speed squared give the stepper no flat stretch.
        # Beyond the curves' end the torques scale with the turbine's speed.
        scale = maximum(pump, turbine / last)
        taken = lookup(capacity, ratio) * scale * scale
        given = lookup(self.torque_ratio, ratio) * taken
        if _gain(capacity, self.torque_ratio):
            lossless = taken * pump / maximum(turbine, 1e-100)
            given = where(turbine, minimum(given, lossless), given)
        # What the turbine pumps against a pump at rest: the same both ways, for continuity.
        pumping = -capacity.y[-1] / last**2, -capacity.y[-1] / last**2 * self.torque_ratio(last)
        if last == 1:
            pumping = capacity(0.0), capacity(0.0)
            back = lookup(capacity, pump / maximum(turbine, 1e-100)) * turbine * turbine
            overrun = where(turbine - pump, back, 0.0)
            taken, given = taken - overrun, given - overrun
        backwards = minimum(turbine - min(capacity.x[0], 0.0) * pump, 0.0)
        squared = backwards * backwards
        return taken + pumping[0] * squared, given + pumping[1] * squared
