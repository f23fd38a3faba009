"""Signals and curves: a number, points, a sine, a formula, or a table's column."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from gdyn.curves.channel import STORED, Channel, origin_of_points
from gdyn.curves.form import Form, first_fault, is_list, only, read_points, units_of, without_noise
from gdyn.curves.scaling import Scaling
from gdyn.curves.source import Source, labelled, table_keys
from gdyn.errors import refusal
from gdyn.tables.axes import only_column, variable_of
from gdyn.tables.samples import sampled_rows
from gdyn.tables.table import Floats
from gdyn.tables.units import conversion
from gdyn.values.functions import FILE_KEYS, Curve, Formula, Function, Initial, Origin, Signal, Sine
from gdyn.values.measures import ANGLE, COMMAND, FREQUENCY, TIME, Measure
from gdyn.values.reading import current
from gdyn.values.slots import for_message
from gdyn.values.syntax import Node, parse
from gdyn.values.text import place_of

PAIR = "a pair, such as [rpm, N*m]"
_SCALING = ("scale", "offset")


@dataclass(frozen=True)
class CurveOf(Form):
    """A curve of one measure over another."""

    over: Measure

    keys = (("points", "units", *_SCALING), *table_keys("column", "over", "units", *_SCALING))

    def read(self, given: object) -> Any:
        if isinstance(given, Function):
            given = given.written()
        if is_list(given):
            raise refusal("a list of points is written {points: [[x, y], ...]}.")
        if not isinstance(given, Mapping):
            return Curve.constant(self.y.read(given))
        key = self.chosen(given, "a number, points or a file is needed here.")
        if key == "formula":
            return read_formula(given["formula"], self.y)
        if key == "sine":
            return _sine(given["sine"], self.y)
        return self._column(given) if key in FILE_KEYS else self._points(given)

    def _points(self, given: Mapping[str, Any]) -> Curve:
        scaling = Scaling.of(given, self.y)
        measures, example = (self.over, scaling.measure), "[[0, 0], [1, 100]]"
        x, y = read_points(given, measures, units_of(given, 2, PAIR), example).T
        values = without_noise(scaling(y), self.y) if "source" in given else scaling(y)
        if fault := self._disorder(x) or first_fault(values, self.y):
            raise refusal(fault[1], place=place_of(given["points"][fault[0]]))
        if given.keys() <= {"points", "units"}:
            return _curve(x, values, Origin())
        origin = origin_of_points(given, np.column_stack([x, y]), scaling.written)
        return _curve(x - origin.start, values, origin)

    def _disorder(self, x: Floats) -> tuple[int, str] | None:
        for index in np.flatnonzero(np.diff(x) <= 0)[:1]:
            return index + 1, "a curve's first values must rise from point to point."
        return None

    def _column(self, given: Mapping[str, Any]) -> Curve:
        source, units = Source(given), units_of(given, 2, PAIR)
        table, named, scaling = source.table, source.named("over"), Scaling.of(given, self.y)
        column = source.named("column") or only_column(table, self.over, named)
        axis = named or variable_of(table, column, self.over)
        x, x_unit = source.si(axis, self.over, units[0])
        raw, unit = scaling.column(source, column, units[1])
        rows = sampled_rows(table, axis, x, column)
        # A data sheet may go from the highest speed down, but so may a column that is no axis.
        if (x_unit or named) and (np.diff(x[rows]) < 0).all():
            rows = rows[::-1]
        x, raw = source.checked(axis, rows, x[rows], self.over), raw[rows]
        if fault := self._disorder(x):
            cause = f"{fault[1]} The key over names another column."
            raise table.fault(axis, cause, table.cells(axis).lines[rows[fault[0]]])
        span = " to ".join(f"{end:g}" for end in _in_unit(x[[0, -1]], x_unit, self.over))
        origin = source.origin(
            f"{labelled(column, unit)} over {labelled(axis, x_unit)}, {len(x)} points from {span}"
        )
        if scaling.keys:
            origin = origin._replace(keys={"points": np.column_stack([x, raw]), **scaling.written})
        return _curve(x, source.checked(column, rows, scaling(raw), self.y), origin)


@dataclass(frozen=True)
class SignalOf(CurveOf):
    """A measure over time."""

    over: Measure = TIME

    keys = (
        ("points", "units", "from", *_SCALING, *STORED),
        *table_keys("column", "time", "units", "from", *_SCALING),
        ("sine",),
        ("formula",),
    )

    def _disorder(self, x: Floats) -> tuple[int, str] | None:
        for index in np.flatnonzero(np.diff(x) < 0)[:1]:
            return index + 1, f"time runs backwards, from {x[index]:g} s to {x[index + 1]:g} s."
        return None

    def _column(self, given: Mapping[str, Any]) -> Curve:
        channel, scaling = Channel.of(given), Scaling.of(given, self.y)
        raw, unit = scaling.column(channel.source, channel.column, channel.unit)
        raw = raw[channel.rows]
        y = channel.source.checked(channel.column, channel.rows, scaling(raw), self.y, noisy=True)
        origin = channel.origin(np.column_stack([channel.times, raw]), unit, scaling.written)
        return _curve(channel.times - channel.start, y, origin)


@dataclass(frozen=True)
class InitialOf(Form):
    """A number, or what a signal is at time zero."""

    keys = SignalOf.keys[:-2]

    def read(self, given: object) -> float:
        if isinstance(given, Initial):
            given = given.signal.written()
        if isinstance(given, Mapping):
            if "formula" in given:
                raise refusal(
                    "an initial value is a number, or arithmetic on parameters.", "formula"
                )
            return Initial.of(SignalOf(self.y).read(given))
        return self.y.read(given)


def read_formula(given: object, measure: Measure | None = None) -> Formula:
    """A number that Python or a sweep gives in its place is a formula too."""
    if isinstance(given, Formula):
        return given
    if isinstance(given, str):
        return Formula(given, parse(given), measure)
    if isinstance(given, Mapping) or is_list(given) or given is None:
        raise refusal(
            'a formula is a text in quotes, such as "0.5 * K.command".', place=place_of(given)
        )
    quantity = current().quantity(given)
    return Formula(for_message(quantity.value + quantity.zero), Node("number", quantity), measure)


def _in_unit(values: Floats, unit: str, measure: Measure) -> Floats:
    zero, factor = conversion(unit, measure)
    return (values - zero) / factor


def _curve(x: Floats, y: Floats, origin: Origin) -> Curve:
    return Curve(tuple(x.tolist()), tuple(y.tolist()), origin=origin)


def _sine(given: object, measure: Measure) -> Sine:
    if not isinstance(given, Mapping):
        raise refusal("a sine is written {amplitude: ..., frequency: ...}.", "sine")
    only(given, "amplitude", "frequency", "phase", "offset")
    for key in ("amplitude", "frequency"):
        if key not in given:
            raise refusal(f'a sine needs the key "{key}".', "sine")
    swing = replace(measure, low=-measure.high, above_low=False)
    sine = Sine(
        swing.read(given["amplitude"]),
        FREQUENCY.positive(1e6).read(given["frequency"]),
        ANGLE.doubting(7, "deg").read(given.get("phase", 0.0)),
        swing.read(given.get("offset", 0.0)),
    )
    for extreme in (sine.offset - sine.amplitude, sine.offset + sine.amplitude):
        try:
            measure.checked(extreme)
        except ValueError as error:
            raise refusal(f"the sine reaches {extreme:g}, which {error}", "sine") from None
    return sine


Command = Annotated[Signal, SignalOf(COMMAND)]
