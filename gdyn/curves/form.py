"""What the readers of this package share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar

import numpy as np
from pydantic_core import core_schema

from gdyn.errors import refusal, suggestion
from gdyn.tables.table import Floats
from gdyn.tables.units import conversion
from gdyn.values.arithmetic import Quantity
from gdyn.values.measures import Measure
from gdyn.values.numbers import is_number
from gdyn.values.reading import current
from gdyn.values.slots import number
from gdyn.values.text import place_of, placed

NOISE = 0.02  # of a log's largest value


@dataclass(frozen=True)
class Form:
    """Pydantic metadata that reads a key whose value has a form of its own."""

    y: Measure

    keys: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """The sets of keys that it takes, each beginning with the one that it needs."""
    plain: ClassVar[tuple[str, ...]] = ("number", "string")
    """What else it takes, in JSON Schema's words."""

    def read(self, given: object) -> Any:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def chosen(self, given: Mapping[str, object], missing: str) -> str:
        """The first key of the set that `given` uses."""
        keys = next((keys for keys in self.keys if keys[0] in given), None)
        only(given, *(keys or [key for keys in self.keys for key in keys]))
        if keys is None:
            raise refusal(missing)
        return keys[0]


def only(given: Mapping[str, object], *keys: str) -> None:
    for key in given:
        if key not in keys:
            message = f'there is no key "{key}" here. {suggestion(str(key), keys)}'
            raise refusal(message, place=place_of(key))


def is_list(given: object) -> bool:
    return isinstance(given, Sequence | np.ndarray) and not isinstance(given, str | Quantity)


def units_of(given: Mapping[str, Any], count: int, example: str) -> list[str]:
    """Empty where none is given, and "-" where it is said to have none."""
    units = given.get("units", [None] * count)
    if not is_list(units) or len(units) != count:
        raise refusal(f"units must be {example}.", "units")
    return ["" if unit is None else "-" if str(unit) == "1" else str(unit) for unit in units]


def read_points(
    given: Mapping[str, Any], measures: Sequence[Measure], units: Sequence[str], example: str
) -> Floats:
    """The rows under the key `points`, in SI."""
    points, units = given["points"], [unit.strip("-") and unit for unit in units]
    if not is_list(points) or not len(points):
        raise refusal(f"points must be a list such as {example}.", "points")
    if (rows := _plain_points(points, measures, units)) is not None:
        if "source" not in given:  # else they were looked at when their table was read
            for measure, unit, column in zip(measures, units, rows.T, strict=True):
                if not unit:
                    measure.doubt(column[np.argmax(abs(column))], None)
        return rows
    for point in points:
        if not is_list(point) or len(point) != len(measures):
            size = "a pair of values" if len(measures) == 2 else f"{len(measures)} values"
            hint = "Inside brackets a comma separates values, so write decimals with a point."
            raise refusal(f"a point is {size}. {hint}", place=place_of(point))
    return np.array([list(map(read_in, measures, point, units)) for point in points])


def _plain_points(points: Any, measures: Sequence[Measure], units: Sequence[str]) -> Floats | None:
    """All at once, if they are many sound numbers, as a stored log is."""
    try:
        rows = np.array(points) if len(points) > 1 and not place_of(points) else np.zeros(0)
        if rows.dtype.kind not in "fi" or rows.shape[1:] != (len(measures),):
            return None
        zeros, factors = np.array(list(map(conversion, units, measures))).T
        rows = zeros + factors * rows
        for measure, column in zip(measures, rows.T, strict=True):
            measure.checked(column.min()), measure.checked(column.max())
    except ValueError:
        return None
    return np.asarray(rows)


def read_in(measure: Measure, value: object, unit: str) -> float:
    """`unit` is for a value that has none of its own."""
    if unit and isinstance(value, str) and is_number(value):
        value = placed(f"{value} {unit}", place_of(value))
    elif unit and isinstance(value, Real) and not isinstance(value, bool):
        one = current().quantity(f"1 {unit}")
        value = one._replace(value=number(value) * one.value)
    return measure.read(value)


def without_noise(values: Floats, measure: Measure) -> Floats:
    """A measured value may dip below zero where the true one does not, as a speed at rest."""
    never_negative = not (measure.low or measure.above_low)
    # The largest of varied values would make a structure for each order of them.
    if not (never_negative or measure.rests) or not (negative := values < 0).any():
        return values
    noise = negative & (values >= -NOISE * values.max())
    return np.where(noise, 0.0, values) if never_negative or noise[negative].all() else values


def first_fault(values: Floats, measure: Measure) -> tuple[int, str] | None:
    """The first value that is out of range, and why."""
    low = values <= measure.low if measure.above_low else values < measure.low
    for index in np.flatnonzero(low | ~(values <= measure.high))[:1]:
        try:
            measure.checked(values[index])
        except ValueError as error:
            return int(index), f"{values[index]:g} {measure.unit}".strip() + f" {error}"
    return None
