"""SI values in the units that engineers read."""

import math
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Values = TypeVar("Values", float, NDArray[np.float64])


class Shown(NamedTuple):
    """shown = SI·factor + offset"""

    unit: str
    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, values: Values) -> Values:
        return values * self.factor + self.offset


_SHOWN = {
    "1": Shown(""),
    "rad/s": Shown("rpm", 60 / math.tau),
    "rad": Shown("°", 180 / math.pi),
    "N m": Shown("N·m"),
    "N": Shown("kN", 1e-3),
    "J": Shown("kJ", 1e-3),
    "W": Shown("kW", 1e-3),
    "m/s": Shown("km/h", 3.6),
    "K": Shown("°C", 1.0, -273.15),
    "Pa": Shown("bar", 1e-5),
    "m3/s": Shown("l/min", 6e4),
    "m3": Shown("l", 1e3),
    "m3/m": Shown("l/100 km", 1e8),
    "J/m": Shown("kWh/100 km", 1e5 / 3.6e6),
    "kg/s": Shown("g/s", 1e3),
    "J/m2": Shown("J/mm²", 1e-6),
    "W/m2": Shown("W/mm²", 1e-6),
    "m/s2": Shown("m/s²"),
    "m/s3": Shown("m/s³"),
    "rad/s3": Shown("rad/s³"),
    "m/s1.75": Shown("m/s^1.75"),
    "rad/s1.75": Shown("rad/s^1.75"),
}


def shown(unit: str, name: str = "") -> Shown:
    """How to show a stored unit. The quantity's name tells a temperature from a rise."""
    if unit == "K" and name.endswith("rise"):
        return Shown("K")
    if unit == "rad/s" and "yaw_rate" in name:
        return Shown("°/s", 180 / math.pi)
    if unit == "Pa" and name.endswith("stress"):
        return Shown("MPa", 1e-6)
    if unit == "J" and name.endswith("electricity"):
        return Shown("kWh", 1 / 3.6e6)
    if unit == "m" and name.endswith("position"):
        return Shown("mm", 1e3)
    return _SHOWN.get(unit.replace("*", " ").replace("m^3/", "m3/"), Shown(unit.replace("*", "·")))


def figure(value: float, digits: int = 3) -> str:
    """To some significant digits, without an exponent at everyday sizes; a dash for no value."""
    if math.isnan(value):
        return "–"
    if abs(value) < 1e-9:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}e}"
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])  # after rounding: 0.9999 is 1.00
    return f"{value:.{max(0, digits - 1 - exponent)}f}"


def show(value: float, unit: str, name: str = "") -> str:
    display = shown(unit, name)
    return f"{figure(display(float(value)))} {display.unit}".strip()
