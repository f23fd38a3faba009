"""How gdyn's signals appear in an FMU: real numbers in SI, and integers for gears and states."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from gdyn.control.gearbox import GEAR

GEARS = GEAR, GEAR.replace(".", "/")  # the input and the output


class Variable(NamedTuple):
    name: str
    causality: Literal["input", "output", "parameter", "calculatedParameter"]
    unit: str  # as a result has it
    start: float | None
    numbers: dict[str, int]  # of an integer: what stands for each gear or state, in gdyn's order


def numbers_of(name: str, states: Sequence[str]) -> dict[str, int]:
    """States count from 0. Gear 3 is 3, N is 0, R and R2 are −1 and −2; others count from 101."""
    if name not in GEARS:
        return {state.replace(" ", "_"): code for code, state in enumerate(states)}
    numbers = {gear: int(gear) for gear in states if re.fullmatch(r"0|-?[1-9][0-9]{0,8}", gear)}
    for gear in (gear for gear in states if gear not in numbers):
        reverse = re.fullmatch(r"[Rr]([1-9][0-9]?)?", gear)
        usual = [-int(reverse[1] or 1)] if reverse else [0] * (gear in ("N", "n"))
        choices = *usual, *range(101, 101 + len(states))
        numbers[gear] = next(number for number in choices if number not in numbers.values())
    return {gear: numbers[gear] for gear in states}


def legend(numbers: dict[str, int]) -> str:
    return ", ".join(
        name if name == str(number) else f"{number} for {name}" for name, number in numbers.items()
    )
