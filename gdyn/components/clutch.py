from typing import Annotated, Literal

from gdyn.components.actuator import Actuator
from gdyn.components.base import Component, report_element
from gdyn.components.linings import Band, Plates
from gdyn.components.piston import Piston
from gdyn.curves.calibration import Viscous, at_temperature
from gdyn.curves.signals import Command, SignalOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import TRUE, Expr, clip, equal, maximum, where
from gdyn.system.inputs import Input
from gdyn.system.primitives import Clamp, Engagement
from gdyn.values import measures
from gdyn.values.functions import Curve, Signal, Sine
from gdyn.values.model import GROUND, Force, Model, ShaftName, ShaftPair, Torque
from gdyn.values.oil import Temperature
from gdyn.values.reading import warn


class OpenDrag(Model):
    """The torque that the oil carries at any command. Its heat counts as slip work."""

    torque: Torque = 0.0
    """Dry friction, which also holds at zero slip."""
    viscous: Viscous = 0.0
    """Torque per slip. It may follow the oil's temperature."""


class Thermal(Model):
    """One lump, heated by slip and cooled by oil. It starts at the oil's temperature."""

    heat_capacity: Annotated[float, measures.HEAT_CAPACITY.positive().doubting_under(20, "kJ/K")]
    """Of the steel that takes up the heat."""
    cooling: Annotated[float, measures.COOLING.within(0)] = 0.0
    """Heat flow per degree above the oil."""
    oil_temperature: Temperature = 353.15
    """Of the oil, or of the air for a dry clutch. Unless given, it is the scenario's `oil`."""

    def coolant(self, system: Builder) -> float:
        own = "oil_temperature" in self.given_keys
        return self.oil_temperature if own else system.oil.temperature


class Limits(Model):
    """What the lining can stand. The summary reports a run that goes beyond."""

    slip_work: Annotated[float, measures.ENERGY.positive()] | None = None
    """In one spell of slipping."""
    specific_work: (
        Annotated[float, measures.ENERGY_PER_AREA.positive().doubting_under(500, "J/mm^2")] | None
    ) = None
    """In one spell of slipping, per area of lining."""
    specific_power: (
        Annotated[float, measures.POWER_PER_AREA.positive().doubting_under(500, "W/mm^2")] | None
    ) = None
    """Per area of lining."""
    temperature: Temperature | None = None
    """Of the lump in `thermal`."""


class FrictionElement(Component):
    """What clutches and brakes share."""

    capacity: Torque | None = None
    """The sliding torque at command 1. Or give `plates` or `band`, with their force."""
    plates: Plates | None = None
    """A plate pack, pressed by `piston` or `clamp_force`."""
    band: Band | None = None
    """A self-energizing band, pulled by `piston` or `clamp_force`."""
    piston: Piston | None = None
    """A hydraulic piston."""
    clamp_force: Force | None = None
    """The force at command 1, as of a dry clutch's spring."""
    static_factor: Annotated[float, measures.NUMBER.within(1, 10)] = 1.0
    """It holds up to so many times its sliding torque."""
    command: Command | None = None
    """From 0 (open, the default) to 1; beyond that it is clipped."""
    pressure: Annotated[Signal, SignalOf(measures.PRESSURE)] | None = None
    """Instead of `command`: the oil pressure, such as a measured trace, up to the piston's."""
    actuator: Actuator | None = None
    """Fill time and pressure lag."""
    drag: OpenDrag = OpenDrag.model_construct()
    """Torque while open."""
    thermal: Thermal | None = None
    """Gives it a temperature."""
    limits: Limits | None = None
    """Loads to warn of."""

    alternatives = (
        ({"capacity"}, {"plates"}, {"band"}),
        ({"capacity"}, {"piston"}, {"clamp_force"}),
        ({"command"}, {"pressure"}),
    )

    @property
    def shafts(self) -> tuple[str, str]:
        raise NotImplementedError

    @property
    def area(self) -> float:
        lining = self.plates or self.band
        return lining.area if lining else 0.0

    def check(self) -> None:
        if self.capacity is None and not (self.plates or self.band):
            raise refusal('needs the key "capacity", or else "plates" or "band".')
        if self.capacity is None and self.piston is None and self.clamp_force is None:
            raise refusal('needs the key "piston" or "clamp_force" to press its lining.')
        if self.pressure and not self.piston:
            raise refusal('a pressure needs a "piston" to act on.', "pressure")
        if isinstance(self.pressure, Curve) and 0 < self.pressure.highest < 1000:
            raise refusal('the pressure stays under 1000 Pa. Write bar as "12 bar".', "pressure")
        if self.piston and self.piston.stroke and self.actuator and self.actuator.fill_time:
            message = 'a piston with a "stroke" fills by its flow, so leave "fill_time" out.'
            raise refusal(message, "actuator", "fill_time")
        if self.limits and self.limits.temperature and not self.thermal:
            raise refusal('a limit on temperature needs the key "thermal".', "limits")
        if (
            self.limits
            and (self.limits.specific_work or self.limits.specific_power)
            and not self.area
        ):
            raise refusal('a limit per area needs "plates", or a "band" with a width.', "limits")

    def doubt_pressure(self, name: str) -> None:
        if isinstance(self.pressure, Curve | Sine) and self.piston:
            highest, full = self.pressure.highest, self.piston.pressure
            if highest > 1.02 * full:
                message = f"a pressure of up to {highest / 1e5:g} bar is clipped at the piston's"
                warn(
                    f"{name}: {message} {full / 1e5:g} bar.", path=("components", name, "pressure")
                )

    def declare(self, system: Builder) -> None:
        row, own = system.slip(*self.shafts), self._own_command()
        if self.piston:
            system.also_as("command", "pressure", measures.PRESSURE, self.piston.pressure)
        slip, command = system.speed(row), system.input("command", own)
        level = self.actuator.follow(system, command) if self.actuator else command
        closed, force = self._press(system, command, level)
        lining = self.plates or self.band
        backward, forward = lining.levers(system, slip) if lining else (TRUE, TRUE)
        sliding = force * -backward, force * forward
        drag, factor = self.drag.torque, self.static_factor
        friction = system.friction(
            row,
            sliding[0] - drag,
            sliding[1] + drag,
            static=None
            if factor == 1
            else (factor * sliding[0] - drag, factor * sliding[1] + drag),
            active=TRUE if drag else closed,
            weight=self.rated_torque,
        )
        viscous = at_temperature(self.drag.viscous, system.oil.temperature) * slip
        system.apply(row, -viscous)
        state = closed * (1 + friction.holding)
        torque = friction.torque + viscous
        power, work = report_element(system, "clutch", self.shafts, friction, torque, state)
        system.output("command", clip(command), "1")
        system.output("capacity", where(torque, sliding[1], -sliding[0]), "N m")
        if self.piston:
            system.output("pressure", clip(level) * self.piston.pressure, "Pa")
        system.clamps[system.owner] = Clamp(level, backward, forward)
        self._report_heat(system, power, work, state)
        full, preload = self.forces
        if min(command.at_start, 1.0) * full > preload:
            system.starts_closed(row)

    def _press(self, system: Builder, command: Input, level: Expr) -> tuple[Expr, Expr]:
        """Whether the linings touch, and the force on them."""
        (full, preload), piston = self.forces, self.piston
        if not (piston and (piston.stroke or piston.centrifugal)):
            force = clip(level) * full - preload
            return level * full > preload, maximum(force, 0.0) if preload else force
        offset = piston.head(system) - preload
        force = clip(level) * full + offset
        if not piston.stroke:
            return force > 0, maximum(force, 0.0)
        travel = piston.travel(system, force, clip(command.before) * full + offset)
        system.output("position", travel.position * piston.stroke, "m")
        return travel.pressing, travel.force

    def _own_command(self) -> Signal | None:
        return (
            self.pressure.over(self.piston.pressure)
            if self.pressure and self.piston
            else self.command
        )

    @property
    def forces(self) -> tuple[float, float]:
        """At command 1, and what the return spring takes of it. A plain capacity has lever 1."""
        if self.piston:
            return self.piston.full_force, self.piston.return_force
        return self.capacity or self.clamp_force or 0.0, 0.0

    @property
    def rated_torque(self) -> float:
        full, preload = self.forces
        lining = self.plates or self.band
        if lining is None:
            return full
        turns = lining.faces if isinstance(lining, Plates) else lining.wrap
        return (full - preload) * turns * lining.radius * lining.friction(0.0)

    def _report_heat(self, system: Builder, power: Expr, work: Expr, state: Expr) -> None:
        if self.drag.torque or self.drag.viscous:
            dragged = system.state()
            system.rate(dragged, where(state, 0.0, power))
            system.output("drag_work", dragged, "J")
        if self.area or self.limits:
            slipping, before = equal(state, Engagement.SLIPPING), system.memory()
            was_slipping = system.memory()
            system.update(was_slipping, slipping)
            system.update(before, where(was_slipping, before, work))
            system.trace("spell_work", was_slipping * (work - before))
        if self.thermal:
            rise = system.state()
            system.rate(rise, (power - self.thermal.cooling * rise) / self.thermal.heat_capacity)
            temperature = rise + self.thermal.coolant(system)
            system.output("temperature", temperature, "K")
            system.trace("temperature", temperature)


class Clutch(FrictionElement):
    """A friction clutch. It slides at capacity·command and holds exactly, with no creep.

    Neglects how friction changes with temperature and pressure.
    """

    type: Literal["clutch"] = "clutch"
    between: ShaftPair
    """The shafts it joins."""

    @property
    def shafts(self) -> tuple[str, str]:
        return self.between


class Brake(FrictionElement):
    """A clutch between a shaft and the housing."""

    type: Literal["brake"] = "brake"
    shaft: ShaftName
    """The shaft it holds."""

    @property
    def shafts(self) -> tuple[str, str]:
        return self.shaft, GROUND
