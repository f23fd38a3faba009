import math
from typing import Annotated, Literal

from gdyn.components.gears.mesh import LOSSLESS, EfficiencyKey, Train
from gdyn.components.stepless import Side, Stepless, transmit
from gdyn.curves.signals import Command, CurveOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, clip, expr
from gdyn.system.primitives import key_path
from gdyn.values import measures
from gdyn.values.functions import ZERO, Curve
from gdyn.values.model import GROUND, Model
from gdyn.values.reading import warn

DAMPING_TIME = 1e-3  # s: the lines' damping over their stiffness
LEAST_MOTOR_SWASH = 0.05
USUAL_VOLUME = 10  # motor displacements


class Unit(Model):
    """A pump or a motor."""

    displacement: Annotated[float, measures.DISPLACEMENT.positive(0.1, 'Write "90 cm^3".')]
    """Per revolution, at full swash."""
    efficiency: EfficiencyKey = LOSSLESS
    """The mechanical one: a number, a curve over its torque, or `{forward, reverse}`."""
    spin_loss: Annotated[Curve, CurveOf(measures.TORQUE.within(0), measures.ANGULAR_SPEED)] = ZERO
    """A drag torque at any pressure, over its speed."""


class Hydrostatic(Stepless):
    """A pump on a and a motor on b, in a closed circuit. Either may drive, in either direction.

    What the pump delivers and the motor does not take compresses the oil, leaks, or passes the
    relief valve. Neglects the charge pump, the lines' resistance and the oil's temperature.
    """

    type: Literal["hydrostatic"] = "hydrostatic"
    pump: Unit
    """On shaft a."""
    motor: Unit
    """On shaft b."""
    swash: Command | None = None
    """The pump's displacement, from −1 to 1. At 0, the default, it holds the motor."""
    initial_swash: Annotated[float, measures.NUMBER.within(-1, 1)] | None = None
    """At the start, and in analyses. It is needed if `swash` follows other signals."""
    motor_swash: Command | None = None
    """The motor's displacement, from 0.05 to 1, the default. It starts at 1 unless it is known."""
    leakage: Annotated[float, measures.LEAKAGE.within(0, 1e-6, 'Write "0.03 l/min/bar".')] = 0.0
    """Flow per pressure, of both units together."""
    relief_pressure: Annotated[float, measures.PRESSURE.positive()] | None = None
    """The most by which the two lines can differ."""
    volume: Annotated[float, measures.VOLUME.positive(10, 'Write "0.8 l".')] | None = None
    """Of the oil under pressure; by default ten times the motor's displacement."""
    bulk_modulus: Annotated[float, measures.PRESSURE.positive()] = 1e9
    """Of that oil with its hoses."""

    @property
    def settings(self) -> tuple[str, float, float]:
        return "swash", -1.0, 1.0

    def check(self) -> None:
        if isinstance(self.motor_swash, Curve) and self.motor_swash.lowest < LEAST_MOTOR_SWASH:
            warn(f"the motor's swash is held at {LEAST_MOTOR_SWASH}, below which it would lock.")

    def declare(self, system: Builder) -> None:
        # The load is the motor's torque at full swash: the pressure times this.
        swept = self.motor.displacement / math.tau
        size = self.pump.displacement / self.motor.displacement
        train = Train(system, dict(zip(("pump", "motor"), self.between, strict=True)))
        train.shafts["housing"] = GROUND
        train.inner("oil")
        train.inner("pistons")
        train.mesh(("pump", "oil", "housing"), 1.0, self.pump.efficiency, self.pump.spin_loss)
        train.mesh(
            ("pistons", "motor", "housing"), 1.0, self.motor.efficiency, self.motor.spin_loss
        )
        (swash, first), motor = self._swash(system), self._motor_swash(system)
        sides = (
            Side(train.shafts["oil"], swash * size, first * size),
            Side(train.shafts["pistons"], *motor),
        )
        volume = self.volume or USUAL_VOLUME * self.motor.displacement
        stiffness = self.bulk_modulus / volume * swept**2
        most = None if self.relief_pressure is None else expr(self.relief_pressure * swept)
        oil = transmit(
            system, sides, stiffness, stiffness * DAMPING_TIME, self.leakage / swept**2, most
        )
        train.report(oil.loss)
        system.output("swash", swash, "1")
        system.output("motor_swash", motor[0], "1")
        system.output("torque", oil.load, "N m")
        system.output("line_pressure", oil.load / swept, "Pa")
        system.output("bypass_flow", oil.sliding * swept, "m3/s")
        if most is not None:
            flow = abs(oil.sliding) * swept
            system.limit("relieving", oil.excess, "opens its relief valve", flow, "m3/s")

    def _swash(self, system: Builder) -> tuple[Expr, float]:
        wanted, first = system.input("swash", self.swash), self.initial_swash
        if first is None and self.swash and system.at_start(self.swash) is None:
            message = 'needs the key "initial_swash", since its swash follows other signals.'
            raise refusal(f"hydrostatic {system.owner} {message}", *key_path(system.owner))
        first = min(max(wanted.at_start, -1.0), 1.0) if first is None else first
        wanted.rests_at(first)
        return self.follow(system, clip(wanted, -1.0), first), first

    def _motor_swash(self, system: Builder) -> tuple[Expr, float]:
        wanted = system.input("motor_swash", self.motor_swash)
        wanted.rests_at(1.0)
        known = wanted.known_start
        first = 1.0 if known is None else min(max(known, LEAST_MOTOR_SWASH), 1.0)
        return self.follow(system, clip(wanted, LEAST_MOTOR_SWASH), first), first
