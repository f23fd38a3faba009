"""Arithmetic on quantities and parameters, such as `2 * $overlap + 10 ms`. It runs no code."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from gdyn import limits
from gdyn.errors import refusal
from gdyn.values.numbers import NUMBER, read_number
from gdyn.values.units import UNIT, Dimension, read_unit


class Quantity(NamedTuple):
    """A value in SI. A bare number has no dimension of its own: it takes the one it meets."""

    value: float
    dimension: Dimension | None = None
    zero: float = 0.0  # what to add if the value is read as a temperature
    unit: str = ""  # as typed, if the quantity was one number and one unit


Parameters = Callable[[str], Quantity]

PARAMETER = re.compile(r"\$(\w+)")
_NUMBER = re.compile(NUMBER)
_UNIT = re.compile(UNIT)
_WORD = re.compile(r"pi\b|π|sqrt\b")
_NO_DIMENSION = Dimension()


def evaluate(text: str, parameters: Parameters) -> Quantity:
    """The value of a number, a number with its unit, or arithmetic on those and parameters."""
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise refusal(f"the value is over the limit of {limits.EXPRESSION_CHARACTERS} characters.")
    parser = _Parser(" ".join(text.split()), parameters)
    try:
        quantity = parser.sum()
    except (OverflowError, ZeroDivisionError):
        quantity = Quantity(math.nan)
    else:
        if parser.rest:
            raise parser.unreadable()
    if not abs(quantity.value) < math.inf:
        raise refusal(f'"{text}" has no finite value.')
    return quantity


class _Parser:
    """Recursive descent. A unit binds to the number before it: 6 N*m / 2 is 3 N*m."""

    def __init__(self, text: str, parameters: Parameters) -> None:
        self.text = self.rest = text
        self.parameters = parameters
        self.depth = 0

    def unreadable(self) -> ValueError:
        if self.rest == self.text:
            return refusal(f'"{self.text}" is not a number. Write one such as 300 or "300 N*m".')
        where = f'at "{self.rest}"' if self.rest else "at its end"
        return refusal(f'"{self.text}" cannot be read {where}.')

    def sign(self, *signs: str) -> str:
        for sign in signs:
            if self.rest.startswith(sign):
                self.rest = self.rest[len(sign) :].lstrip()
                return sign
        return ""

    def take(self, pattern: re.Pattern[str]) -> str:
        found = pattern.match(self.rest)
        return self.sign(found[0]) if found else ""

    def sum(self) -> Quantity:
        left = self.product()
        while sign := self.sign("+", "-", "−"):
            right = self.product()
            if left.dimension and right.dimension and not left.dimension.fits(right.dimension):
                raise refusal(f'"{self.text}" adds quantities of different kinds.')
            if right.zero:
                raise refusal(f'"{self.text}" adds a temperature. Give the step in K.')
            if left.dimension and right.dimension and left.dimension.cycle != right.dimension.cycle:
                raise refusal(f'"{self.text}" adds Hz to another unit. Use one of the two.')
            value = left.value + (right.value if sign == "+" else -right.value)
            left = Quantity(value, left.dimension or right.dimension, left.zero)
        return left

    def product(self) -> Quantity:
        left = self.signed()
        while sign := self.sign("*", "/", "·", "×"):
            left = self.multiply(left, self.signed(), -1 if sign == "/" else 1)
        return left

    def multiply(self, left: Quantity, right: Quantity, power: float) -> Quantity:
        if left.zero or right.zero:
            raise refusal(f'"{self.text}" scales a temperature in degrees. Give it in K.')
        if right.value < 0 and power != round(power):
            raise refusal(f'"{self.text}" takes the root of a negative number.')
        value = left.value / right.value if power == -1 else left.value * right.value**power
        dimension = (left.dimension or _NO_DIMENSION).times(right.dimension or _NO_DIMENSION, power)
        return Quantity(value, None if dimension == _NO_DIMENSION else dimension)

    def signed(self) -> Quantity:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise refusal(f"the value is nested over the limit of {limits.NESTING} levels.")
        if sign := self.sign("+", "-", "−", "–"):
            quantity = self.signed()
            quantity = quantity if sign == "+" else quantity._replace(value=-quantity.value)
        else:
            quantity = self.measured()
            if self.sign("^", "**"):
                exponent = self.signed()
                if exponent.dimension:
                    raise refusal(f'"{self.text}" has a unit in an exponent. Use brackets.')
                quantity = self.multiply(Quantity(1.0), quantity, exponent.value)
        self.depth -= 1
        return quantity

    def measured(self) -> Quantity:
        quantity = self.atom()
        if not (name := self.take(_UNIT)):
            return quantity
        if quantity.dimension is not None:
            raise refusal(f'"{self.text}" gives a unit to something that has one.')
        unit = read_unit(name)
        return Quantity(quantity.value * unit.factor, unit.dimension, unit.zero, name)

    def atom(self) -> Quantity:
        if number := self.take(_NUMBER):
            return Quantity(read_number(number))
        if name := self.take(PARAMETER):
            return self.parameters(name[1:])
        if word := self.take(_WORD):
            if word == "sqrt":
                return self.multiply(Quantity(1.0), self.bracket(), 0.5)
            return Quantity(math.pi)
        return self.bracket()

    def bracket(self) -> Quantity:
        if not self.sign("("):
            raise self.unreadable()
        quantity = self.sum()
        if not self.sign(")"):
            raise self.unreadable()
        return quantity
