"""A scenario's numbers as things to turn from outside: by a slider, or as an FMU's parameters."""

import re
from typing import NamedTuple

from gdyn.scenario.load import reading_of
from gdyn.scenario.tree import Keys
from gdyn.values.arithmetic import PARAMETER, Quantity
from gdyn.values.measures import unit_of
from gdyn.values.units import Dimension, Unit, read_unit


class Dial(NamedTuple):
    """Its values are in the unit in which the file has it, so that 80 °C stays on its scale."""

    name: str  # as `--set` takes it
    quantity: Quantity
    follows: bool = False  # the file works it out from parameters

    @staticmethod
    def of(tree: Keys, name: str, typed: object) -> "Dial":
        follows = isinstance(typed, str) and bool(PARAMETER.search(typed))
        return Dial(name, reading_of(tree).quantity(typed), follows)

    @property
    def unit(self) -> str:
        """Empty for a bare number."""
        own = self.quantity.unit or unit_of(self.quantity.dimension)
        return "" if own == "1" else own

    @property
    def si(self) -> float:
        return self.quantity.value + self.quantity.zero

    @property
    def value(self) -> float:
        return float(f"{self.from_si(self.si):.12g}")

    def from_si(self, value: float) -> float:
        unit = read_unit(self.unit) if self.unit else Unit(1.0, Dimension())
        return (value - unit.zero) / unit.factor

    def text(self, value: float) -> str:
        """For a scenario file, or `--set`."""
        return f"{value:.15g} {self.unit}".strip()

    def flag(self, number: str) -> str:
        """A unit such as 1/s must keep its distance from the number."""
        return set_flag(self.name, f"{number}{' ' * self.unit[:1].isdigit()}{self.unit}")


def set_flag(name: str, text: str) -> str:
    """In double quotes where need be, which every usual shell reads alike."""
    word = f"{name}={text}"
    if not re.fullmatch(r"[\w.=/+%-]+", word, re.ASCII):
        word = f"'{word}'" if re.search(r'[$"`]', word) else f'"{word}"'
    return f"--set {word}"


def parameter_dials(tree: Keys) -> list[Dial]:
    return [Dial.of(tree, str(name), typed) for name, typed in tree.get("parameters", {}).items()]
