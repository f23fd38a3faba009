"""Numbers as people type them: with a point or a comma, with or without grouped thousands."""

import math
import re
from typing import Literal

from gdyn.errors import refusal
from gdyn.values.units import is_unit, read_unit

Decimal = Literal[".", ","]

NUMBER = (
    r"(?:[1-9][0-9]{0,2}(?:[ '’][0-9]{3}(?![0-9]))+(?:[.,][0-9]+)?"
    r"|[0-9]+(?:[.,][0-9]+)*\.?|[.,][0-9]+)(?:[eE][-+−]?[0-9]+)?"
)
_SIGNED = re.compile(rf"[-+−–]?{NUMBER}")
_ONE_GROUP = re.compile(r"[-+−–]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPS = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*")
_OFTEN_THOUSANDS = ("Nm", "Nm/rad", "N", "kg", "W", "J/K", "ms")
_PLAIN = str.maketrans("−–", "--", " '’")


def is_number(text: str) -> bool:
    return _SIGNED.fullmatch(text) is not None


def reads_two_ways(text: str) -> bool:
    """True for 2,000 and 2.000, whose one mark may be a decimal mark or group thousands."""
    return _ONE_GROUP.fullmatch(text) is not None


def groups_thousands(number: str, unit: str) -> bool:
    """Whether 2.000 before this unit is more likely two thousand than two."""
    if "." not in number or not reads_two_ways(number) or not is_unit(unit):
        return False
    if read_unit(unit) == read_unit("rpm"):
        return len(number.lstrip("-+−–")) <= 6
    return number.endswith("00") and read_unit(unit) in map(read_unit, _OFTEN_THOUSANDS)


def read_number(text: str, decimal: Decimal | None = None) -> float:
    """The value of a number. `decimal` settles 2,000 and 2.000; without it, 2.000 is two."""
    if not is_number(text):
        raise refusal(f'"{text[:40]}" is not a number.')
    digits, _, exponent = text.translate(_PLAIN).lower().partition("e")
    marks = [character for character in digits if character in ".,"]
    if reads_two_ways(text):
        if decimal is None and marks == [","]:
            raise refusal(
                f'"{text}" can mean {digits.replace(",", "")} or {digits.replace(",", ".")}. '
                "Write the one you mean."
            )
        if decimal not in (None, marks[0]):
            digits = digits.replace(marks[0], "")
    elif len(marks) > 1:
        whole, fraction = (digits, "0") if marks[0] == marks[-1] else digits.rsplit(marks[-1], 1)
        if not _GROUPS.fullmatch(whole):
            raise refusal(f'"{text[:40]}" is not a number.')
        digits = f"{whole.replace(marks[0], '')}.{fraction}"
    value = float(f"{digits.replace(',', '.')}e{exponent or 0}")
    if not math.isfinite(value):
        raise refusal(f'"{text[:40]}" is too large a number.')
    return value
