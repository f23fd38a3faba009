import math
from itertools import pairwise
from typing import Annotated, Any, Literal, cast

from pydantic import TypeAdapter

from gdyn.components.base import Component
from gdyn.components.fuel import Fuel
from gdyn.curves.form import is_list
from gdyn.curves.maps import SPEED_AXIS, TORQUE_AXIS, MapOf
from gdyn.curves.signals import Command, CurveOf
from gdyn.curves.variables import Variable
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import (
    FALSE,
    TRUE,
    Constant,
    Expr,
    Later,
    Value,
    clip,
    lookup,
    maximum,
    minimum,
    sin,
    total,
    where,
)
from gdyn.system.primitives import Throttle
from gdyn.system.start import Condition
from gdyn.values.functions import ZERO, Curve, Map
from gdyn.values.measures import ANGULAR_SPEED, FRACTION, NUMBER, TORQUE
from gdyn.values.model import Count, Fraction, Model, ShaftName, ShaftSpeed, ShortTime

STATES, OFF = ("running", "stalled", "off"), 2

TorqueCurve = Annotated[Curve, CurveOf(TORQUE, ANGULAR_SPEED)]


class MapLine(Model):
    """The torque at one pedal position."""

    throttle: Fraction
    """The pedal position."""
    torque: TorqueCurve
    """Over speed; negative where the engine brakes."""


class _MapOrLines(MapOf):
    plain = ("array",)

    def read(self, given: object) -> Any:
        if is_list(given):
            return TypeAdapter(tuple[MapLine, ...]).validate_python(given)
        return super().read(given)


TORQUE_MAP = _MapOrLines(
    TORQUE,
    (
        SPEED_AXIS,
        Variable("throttle", FRACTION, r"throttle|\w*pedal\w*|alpha|aps|tps|gas|\w*klappe|油门"),
        TORQUE_AXIS,
    ),
)


class Governor(Model):
    """A proportional governor."""

    speed: ShaftSpeed
    """For `idle`, the speed without load. For `governor`, the speed at which the cut begins."""
    droop: Annotated[float, ANGULAR_SPEED.positive().doubting(59, "rpm")] = 15.0
    """The change of speed that moves the throttle through its whole range."""


class Ripple(Model):
    """A sine at the firing frequency."""

    cylinders: Count
    """How many fire in one cycle."""
    strokes: Count = 4
    """Per cycle: 4 or 2."""
    amplitude: Annotated[float, NUMBER.within(0, 10)]
    """As a multiple of the torque that combustion adds to the closed-throttle torque."""
    harmonics: tuple[Annotated[float, NUMBER.within(0, 10)], ...] = ()
    """The same for sines at two, three and more times that frequency."""

    @property
    def firing_order(self) -> float:
        """Firings per revolution."""
        return 2 * self.cylinders / self.strokes

    @property
    def amplitudes(self) -> tuple[float, ...]:
        """At each multiple of the firing order."""
        return self.amplitude, *self.harmonics


class Engine(Component):
    """A combustion engine: throttle·full_load − (1 − throttle)·friction, or a map.

    Friction, and what is negative in a map, opposes motion either way and holds at rest.
    Its inertia belongs to its shaft. Neglects boost and temperature.
    """

    type: Literal["engine"] = "engine"
    shaft: ShaftName
    """The crankshaft."""
    full_load: TorqueCurve | None = None
    """The torque at full throttle, over speed."""
    friction: TorqueCurve = ZERO
    """The braking torque at closed throttle, over speed: positive or negative throughout."""
    map: Annotated[tuple[MapLine, ...] | Map, TORQUE_MAP] | None = None
    """Instead of those two: a map or its lines, for pedal positions that rise from 0 to 1."""
    throttle: Command | None = None
    """The pedal, from 0 (the default) to 1."""
    stall_speed: ShaftSpeed | None = None
    """Below this it stalls: only friction is left."""
    start_speed: ShaftSpeed | None = None
    """It fires again once something turns it this fast. Without it, a stall is for good."""
    ignition: Command | None = None
    """With a `start_speed`: 0 switches it off, and 1, the default, lets it fire."""
    idle: Governor | None = None
    """Opens the throttle to keep the idle speed."""
    governor: Governor | None = None
    """Closes the throttle above the highest speed."""
    lag: ShortTime = 0.0
    """The time constant with which torque follows the throttle."""
    ripple: Ripple | None = None
    """Firing pulses."""
    fuel: Fuel | None = None
    """What it burns. The energy balance then begins at the tank."""

    alternatives = (({"full_load", "friction"}, {"map"}),)

    def check(self) -> None:
        if self.full_load is None and self.map is None:
            raise refusal('needs the key "full_load" or "map".')
        if self.friction.lowest < 0 < self.friction.highest:
            message = "friction always brakes, so its values must all have one sign."
            raise refusal(message, "friction")
        pedals = [pedal for pedal, _ in self._lines]
        if pedals[:1] + pedals[-1:] != [0, 1] or any(b <= a for a, b in pairwise(pedals)):
            raise refusal("the map's throttle values must rise from 0 to 1.", "map")
        if self.idle and self.idle.speed <= (self.stall_speed or 0):
            raise refusal("the idle speed must be above the stall speed.", "idle")
        if self.start_speed is not None and self.start_speed <= (self.stall_speed or math.inf):
            raise refusal('a start speed needs a lower "stall_speed" above 0.', "start_speed")
        if self.ignition is not None and self.start_speed is None:
            raise refusal('an ignition needs the key "start_speed".', "ignition")

    @property
    def _lines(self) -> list[tuple[float, Curve]]:
        if isinstance(self.map, Map):
            lines = zip(self.map.y, zip(*self.map.values, strict=True), strict=True)
            return [(throttle, Curve(self.map.x, torques)) for throttle, torques in lines]
        if self.full_load is None:
            return [(line.throttle, line.torque) for line in self.map or ()]
        braking = Curve(self.friction.x, tuple(-abs(torque) for torque in self.friction.y))
        return [(0.0, braking), (1.0, self.full_load)]

    @property
    def peak_torque(self) -> float:
        return max(map(abs, self._lines[-1][1].y))

    def full_torque(self, speed: Value) -> Expr:
        return lookup(self._lines[-1][1], speed)

    def mean_torques(self, speed: float, throttle: float) -> tuple[float, float]:
        """At closed throttle, and what combustion adds to that."""
        lines: list[tuple[float, Expr]] = [(at, Constant(line(speed))) for at, line in self._lines]
        return self._lines[0][1](speed), cast(Constant, _rise(lines, Constant(throttle))).value

    def declare(self, system: Builder) -> None:
        row = system.slip(self.shaft)
        speed, pedal = system.speed(row), clip(system.input("throttle", self.throttle))
        asked = Later(pedal * (1 - clip(system.input("torque_reduction", None, FRACTION))))
        state, stalled, runs_at_start = self._state(system, speed)
        opened = self._governed(asked, speed)
        throttle = system.lag(opened * ~stalled if self.start_speed else opened, self.lag)
        if self.stall_speed is not None:
            throttle *= ~stalled
        lines = [
            (at, system.curve(curve, abs(speed) if curve.lowest < 0 else speed))
            for at, curve in self._lines
        ]
        fired = _rise(lines, throttle)
        mean = lines[0][1] + fired
        system.throttles[system.owner] = Throttle(
            row,
            mean,
            asked,
            lambda wanted: self._governed(wanted, speed),
            lambda opening: lines[0][1] + _rise(lines, opening),
            lambda torque: _opening(lines, torque),
            self.lag,
        )
        if self.ripple:
            angle = system.state()
            system.rate(angle, speed * self.ripple.firing_order)
            waves = enumerate(self.ripple.amplitudes, 1)
            fired *= 1 + total([size * sin(multiple * angle) for multiple, size in waves])
        torque, friction, sliding = lines[0][1] + fired, FALSE, FALSE
        if any(curve.lowest < 0 for _, curve in self._lines):
            # Above a stall speed it turns forwards, and its friction needs no row of its own.
            dry = TRUE if self.stall_speed is None else stalled
            braking = [(at, maximum(-line, 0.0)) for at, line in lines]
            size = dry * (braking[0][1] + _rise(braking, throttle))
            rubbing = system.friction(row, -size, size, active=dry, weight=1.0)
            friction, sliding = rubbing.torque, ~rubbing.holding * where(speed < 0, -size, size)
            torque += size
        torque = where(stalled, 0.0, torque)
        system.apply(row, torque)
        turning, torque = torque - sliding, torque - friction
        if self.idle and runs_at_start:
            system.start.idling.append(Condition(row, self.idle.speed, system.owner))
        if self.fuel:
            burnt = self.fuel.burn(system, speed, mean, lines[0][1], ~stalled)
            system.draw(burnt)
            system.work(torque * speed)
            system.dissipate(burnt - torque * speed)
        else:
            system.supply(torque * speed)
        system.report_state(state, STATES if self.start_speed else STATES[:OFF])
        system.output("torque", torque, "N m", beforehand=turning)
        system.output("throttle", pedal, "1")

    def _state(self, system: Builder, speed: Expr) -> tuple[Expr, Expr, bool]:
        """Its code, whether it does not fire, and whether it is meant to at the start."""
        state = system.memory()
        if self.stall_speed is None:
            return state, state, True
        stalls = where(state, 1.0, speed - self.stall_speed) < 0
        if self.start_speed is None:
            system.update(state, state | stalls)
            return state, state, True
        ignition = system.input("ignition", self.ignition)
        ignition.rests_at(1.0)
        fires = where(state, speed - self.start_speed, -1.0) > 0
        # One that stands at the start has not stalled: it waits to be started.
        stopped = where(system.starting, float(OFF), 1.0)
        turning = where(fires, 0.0, where(stalls, stopped, state))
        system.update(state, where(ignition > 0.5, turning, float(OFF)))
        return state, state > 0.5, ignition.at_start > 0.5

    def _governed(self, throttle: Expr, speed: Expr) -> Expr:
        if idle := self.idle:
            pedals, torques = zip(
                *((at, curve(idle.speed)) for at, curve in self._lines), strict=True
            )
            unloaded = Curve(torques, pedals)(0.0)
            throttle = maximum(throttle, clip(unloaded + (idle.speed - speed) / idle.droop))
        if top := self.governor:
            throttle = minimum(throttle, clip(1 - (speed - top.speed) / top.droop))
        return throttle


def _rise(lines: list[tuple[float, Expr]], throttle: Expr) -> Expr:
    """Over the first line, interpolated between the lines of the pedal positions."""
    steps = pairwise(lines)
    return total([clip((throttle - a) / (b - a)) * (high - low) for (a, low), (b, high) in steps])


def _opening(lines: list[tuple[float, Expr]], torque: Expr) -> Expr:
    """The throttle that gives a torque, as nearly as any does."""
    steps = pairwise(lines)
    return total(
        [
            clip((torque - low) / maximum(high - low, 1e-6)) * (b - a)
            for (a, low), (b, high) in steps
        ]
    )
