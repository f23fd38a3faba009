"""What a key measures: its dimension, its physical range and the slips people make with it."""

import math
from dataclasses import dataclass, replace
from typing import Any

from pydantic_core import core_schema

from gdyn.errors import refusal
from gdyn.values.arithmetic import Quantity
from gdyn.values.reading import current, warn
from gdyn.values.slots import number
from gdyn.values.text import place_of
from gdyn.values.units import Dimension, read_unit

BARE = "a bare"
_LARGEST = 1e15  # nothing in a drivetrain comes near, and squares stay finite


@dataclass(frozen=True)
class Measure:
    """Used as pydantic metadata, it turns a number or a text with a unit into an SI float."""

    name: str
    unit: str
    dimension: Dimension
    low: float = -_LARGEST
    high: float = _LARGEST
    above_low: bool = False
    hint: str = ""
    instead: str = ""  # where a value of another kind most likely belongs
    doubt_above: float = math.inf  # a bare number beyond this was likely meant in `usual_unit`
    doubt_below: float = 0.0  # likewise one short of this
    usual_unit: str = ""
    heading: str = ""  # a pattern for its column's name, where no unit can tell it
    on_scale: bool = False  # a temperature, as opposed to a difference of two
    rests: bool = False  # it stays at zero for whiles, which a log shows as noise of either sign

    def within(self, low: float, high: float = _LARGEST, hint: str = "") -> "Measure":
        return replace(self, low=low, high=high, hint=hint or self.hint)

    def positive(self, high: float = _LARGEST, hint: str = "") -> "Measure":
        return replace(self.within(0, high, hint), above_low=True)

    def resting(self) -> "Measure":
        return replace(self, rests=True)

    def doubting(self, above: float, usual_unit: str) -> "Measure":
        return replace(self, doubt_above=above, usual_unit=usual_unit)

    def doubting_under(self, below: float, usual_unit: str) -> "Measure":
        return replace(self, doubt_below=below, usual_unit=usual_unit)

    def read(self, given: object) -> float:
        quantity = current().quantity(given)
        try:
            value = self.checked(self.convert(quantity), bare=quantity.dimension is None)
        except ValueError as error:
            shown = f'"{given}"' if isinstance(given, str) else f"{quantity.value:g}"
            raise refusal(f"{shown} {error}", place=place_of(given)) from None
        if quantity.dimension is None:
            self.doubt(value, given)
        return value

    def doubt(self, bare: float, given: object) -> None:
        if doubt := self.doubt_of(bare):
            warn(doubt, place_of(given))

    def doubt_of(self, bare: float) -> str:
        if not (abs(bare) > self.doubt_above or 0 < abs(bare) < self.doubt_below):
            return ""
        message = f"{BARE} {bare:g} is read as {bare:g} {self.unit or '(not per cent)'}. "
        return message + f'If you mean {self.usual_unit}, write "{bare:g} {self.usual_unit}".'

    def convert(self, quantity: Quantity) -> float:
        """The SI value. A ValueError completes a sentence that begins with the quantity."""
        given, wanted = quantity.dimension, self.dimension
        if given is None:
            return quantity.value
        if not given.fits(wanted) or (given.angle and wanted == Dimension()):
            how = f"Give it in {self.unit} or a unit like it." if self.unit else "It takes no unit."
            raise ValueError(f"is not {self.name}. {how} {self.instead}".strip())
        if wanted == ANGULAR_SPEED.dimension and quantity.unit and given == Dimension(time=-1):
            raise ValueError("can mean radians or revolutions. Write rad/s, rps or rpm.")
        if wanted.cycle:
            return number(quantity.value / math.tau**given.angle)
        turns = math.tau**given.cycle if wanted.angle else 1.0
        return number(quantity.value * turns + (quantity.zero if self.on_scale else 0.0))

    def checked(self, value: float, bare: bool = False) -> float:
        if not abs(value) < math.inf:
            raise ValueError("is not a finite number.")
        if self.low <= value <= self.high and not (self.above_low and value == self.low):
            return value
        unit = f" {self.unit}" if self.unit else ""
        if value > self.high:
            rule = f"at most {self.high:g}{unit}"
        else:
            rule = f"{'more than' if self.above_low else 'at least'} {self.low:g}{unit}"
        reading = f" A bare number is in {self.unit}." if bare and self.hint and unit else ""
        raise ValueError(f"is out of range: it must be {rule}.{reading} {self.hint}".strip())

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)


_TORQUE = Dimension(length=2, mass=1, time=-2)

NUMBER = Measure("a plain number", "", Dimension())
TIME = Measure("a time", "s", Dimension(time=1))
FREQUENCY = Measure("a frequency", "Hz", Dimension(time=-1, cycle=1))
ANGLE = Measure("an angle", "rad", Dimension(angle=1))
ANGULAR_SPEED = Measure("a shaft speed", "rad/s", Dimension(time=-1, angle=1)).doubting(790, "rpm")
LENGTH = Measure("a length", "m", Dimension(length=1))
AREA = Measure("an area", "m^2", Dimension(length=2))
SPEED = Measure("a linear speed", "m/s", Dimension(length=1, time=-1)).doubting(79, "km/h")
ACCELERATION = Measure("an acceleration", "m/s^2", Dimension(length=1, time=-2))
MASS = Measure("a mass", "kg", Dimension(mass=1))
DENSITY = Measure("a density", "kg/m^3", Dimension(length=-3, mass=1))
INERTIA = Measure("a moment of inertia", "kg*m^2", Dimension(length=2, mass=1))
FORCE = Measure("a force", "N", Dimension(length=1, mass=1, time=-2))
PRESSURE = Measure("a pressure", "Pa", _TORQUE._replace(length=-1)).doubting_under(1000, "bar")
TORQUE = Measure("a torque", "N*m", _TORQUE)
ENERGY = Measure("an energy", "J", _TORQUE).doubting_under(500, "kJ")
POWER = Measure("a power", "W", _TORQUE._replace(time=-3)).doubting_under(2000, "kW")
STIFFNESS = Measure("a torsional stiffness", "N*m/rad", _TORQUE._replace(angle=-1))
DAMPING = Measure("a torsional damping", "N*m*s/rad", _TORQUE._replace(time=-1, angle=-1))
QUADRATIC_DRAG = Measure("a quadratic drag", "N*m*s^2/rad^2", _TORQUE._replace(time=0, angle=-2))
TEMPERATURE = Measure("a temperature", "K", Dimension(temperature=1), on_scale=True)
HEAT_CAPACITY = Measure("a heat capacity", "J/K", _TORQUE._replace(temperature=-1))
COOLING = Measure("a heat flow per degree", "W/K", _TORQUE._replace(time=-3, temperature=-1))
ENERGY_PER_AREA = Measure("an energy per area", "J/m^2", Dimension(mass=1, time=-2))
POWER_PER_AREA = Measure("a power per area", "W/m^2", Dimension(mass=1, time=-3))
FLOW = Measure("a flow", "m^3/s", Dimension(length=3, time=-1))
VOLUME = Measure("a volume", "m^3", Dimension(length=3))
DISPLACEMENT = Measure("a volume per revolution", "m^3", Dimension(length=3, cycle=-1))
LEAKAGE = Measure("a flow per pressure", "m^3/s/Pa", Dimension(length=4, mass=-1, time=1))
MASS_FLOW = Measure("a mass flow", "kg/s", Dimension(mass=1, time=-1))
ENERGY_PER_MASS = Measure("an energy per mass", "J/kg", Dimension(length=2, time=-2))
MASS_PER_ENERGY = Measure("a mass per work", "kg/J", Dimension(length=-2, time=2))
CHARGE = Measure("an electric charge", "A*s", Dimension(time=1, current=1))
VOLTAGE = Measure("a voltage", "V", _TORQUE._replace(time=-3, current=-1))
RESISTANCE = Measure("a resistance", "ohm", _TORQUE._replace(time=-3, current=-2))
RATE = Measure("a rate", "1/s", Dimension(time=-1))

FRACTION = NUMBER.within(0, 1, 'Write a percentage as "40 %".')
COMMAND = NUMBER.doubting(19, "%")
GRADE = NUMBER.within(-2, 2, 'A grade is rise over run: write "12 %" or 0.12.').doubting(0.9, "%")
FRICTION = NUMBER.within(0, 2, "A friction coefficient is about 0.12 wet and 0.3 dry.")

_NAMED = [measure for measure in globals().values() if isinstance(measure, Measure)]


def named_measure(dimension: Dimension) -> Measure | None:
    return next((measure for measure in _NAMED if measure.dimension == dimension), None)


def unit_of(dimension: Dimension | None) -> str:
    """Its SI unit, by the name that a key of that kind uses if there is one."""
    if not dimension or not any(dimension):
        return "1"
    if measure := named_measure(dimension):
        return measure.unit
    # A gain reads best as what it gives over what it takes, such as Pa*s/rad.
    lead = next((m for m in (TORQUE, PRESSURE, FORCE) if m.dimension[:2] == dimension[:2]), NUMBER)
    above, below = [lead.unit] * bool(lead.unit), list[str]()
    rest = dimension.times(lead.dimension, -1)
    for base, power in zip(("m", "kg", "s", "K", "A", "rad"), rest, strict=False):
        if power:
            (above if power > 0 else below).append(f"{base}^{abs(power):g}".removesuffix("^1"))
    return "/".join(["*".join(above) or "1", *below])


def measure_of(unit: str) -> Measure:
    """Of any unit of its kind. One that has a name keeps its hints, and J is no torque."""
    if unit in ("", "1", "%"):
        return NUMBER
    dimension = read_unit(unit).dimension
    named = [measure for measure in _NAMED if measure.dimension == dimension]
    named.sort(key=lambda measure: measure is not ENERGY or not unit.endswith(("J", "Wh")))
    return named[0] if named else Measure(f"a value in {unit}", unit_of(dimension), dimension)


def measure_of_signal(unit: str, name: str) -> Measure:
    """By its unit in a result."""
    own = [m for m in (ANGULAR_SPEED, SPEED, TEMPERATURE, ANGLE, NUMBER) if (m.unit or "1") == unit]
    return own[0] if own else Measure(name, unit, read_unit(unit).dimension)
