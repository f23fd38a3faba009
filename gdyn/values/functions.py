"""Signals (functions of time) and curves (functions of anything else), and how they are read."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, cast

import numpy as np
from pydantic_core import core_schema

from gdyn.errors import Place, ScenarioError, refusal, suggestion
from gdyn.values.measures import ANGLE, FREQUENCY, TIME, Measure
from gdyn.values.numbers import is_number
from gdyn.values.reading import current
from gdyn.values.tables import read_table
from gdyn.values.text import place_of, placed

FORMS = ("points", "sine", "csv")


@dataclass(frozen=True)
class Curve:
    """Linear between its points and held outside them. In a signal, a repeated x is a jump."""

    x: tuple[float, ...]
    y: tuple[float, ...]

    @staticmethod
    def constant(value: float) -> "Curve":
        return Curve((0.0,), (value,))

    @staticmethod
    def through(*points: tuple[float, float]) -> "Curve":
        return Curve(*zip(*points, strict=True))

    @property
    def is_constant(self) -> bool:
        return min(self.y) == max(self.y)

    def __call__(self, x: float) -> float:
        return float(np.interp(x, self.x, self.y))


@dataclass(frozen=True)
class Sine:
    """offset + amplitude·sin(2π·frequency·t + phase)"""

    amplitude: float
    frequency: float
    phase: float = 0.0
    offset: float = 0.0

    def __call__(self, time: float) -> float:
        return self.offset + self.amplitude * math.sin(
            math.tau * self.frequency * time + self.phase
        )


Signal = Curve | Sine
ZERO = Curve.constant(0.0)
ONE = Curve.constant(1.0)


@dataclass(frozen=True)
class CurveOf:
    """Pydantic metadata that reads a curve of one measure over another."""

    y: Measure
    over: Measure
    is_signal: bool = False

    def read(self, given: object) -> Signal:
        if isinstance(given, Curve | Sine):
            given = written(given)
        if isinstance(given, Sequence) and not isinstance(given, str):
            raise refusal("a list of points is written {points: [[x, y], ...]}.")
        if not isinstance(given, Mapping):
            return Curve.constant(self.y.read(given))
        if "points" in given:
            _only(given, "points", "units")
            return self._points_once(given)
        if "csv" in given:
            _only(given, "csv", "column", "units", "decimal")
            return self._csv(given)
        if "sine" in given and self.is_signal:
            _only(given, "sine")
            return self._sine(given["sine"])
        _only(given, "points", "csv", *["sine"] * self.is_signal)
        raise refusal("a number, points or a csv file is needed here.")

    def _points_once(self, given: Mapping[str, Any]) -> Curve:
        context = current()
        if id(given) in context.curves:
            return cast(Curve, context.curves[id(given)][1])
        lookups = context.lookups
        curve = self._points(given["points"], _units(given))
        if context.lookups == lookups and context.keeps_curves:
            context.curves[id(given)] = given, curve
        return curve

    def _points(self, points: object, units: tuple[str, str]) -> Curve:
        if isinstance(points, np.ndarray):
            points = points.tolist()
        if isinstance(points, str) or not isinstance(points, Sequence) or not points:
            raise refusal("points must be a list of pairs, such as [[0, 0], [1, 100]].", "points")
        x, y = [], []
        for point in points:
            if isinstance(point, str) or not isinstance(point, Sequence) or len(point) != 2:
                hint = "Inside brackets a comma separates values, so write decimals with a point."
                raise refusal(f"a point is a pair of values. {hint}", place=place_of(point))
            x.append(self.over.read(_in_unit(point[0], units[0])))
            y.append(self.y.read(_in_unit(point[1], units[1])))
        if fault := self._disorder(x):
            raise refusal(fault[1], place=place_of(points[fault[0]]))
        return Curve(tuple(x), tuple(y))

    def _csv(self, given: Mapping[str, Any]) -> Curve:
        name, column, decimal = given["csv"], given.get("column"), given.get("decimal")
        if not isinstance(name, str | Path):
            raise refusal("csv must name a file.", "csv")
        if decimal not in (None, ".", ","):
            raise refusal('decimal must be "." or ",".', "decimal")
        place = place_of(name)
        file = beside(place, str(name))
        if not file.is_file():
            raise refusal(f'there is no file "{name}".', "csv")
        current().tables.add(file)
        table = read_table(file)
        units = _units(given)
        chosen = table.column(None if column is None else str(column))
        x = table.values(table.columns[0], self.over, units[0], decimal).tolist()
        y = table.values(chosen, self.y, units[1], decimal).tolist()
        if fault := self._disorder(x):
            raise refusal(fault[1], place=table.place(table.rows[fault[0]].line))
        return Curve(tuple(x), tuple(y))

    def _disorder(self, x: list[float]) -> tuple[int, str] | None:
        for index, (before, after) in enumerate(pairwise(x), 1):
            if after < before and self.is_signal:
                return index, f"time runs backwards, from {before:g} s to {after:g} s."
            if after <= before and not self.is_signal:
                return index, "a curve's first values must rise from point to point."
        return None

    def _sine(self, given: object) -> Sine:
        if not isinstance(given, Mapping):
            raise refusal("a sine is written {amplitude: ..., frequency: ...}.", "sine")
        _only(given, "amplitude", "frequency", "phase", "offset")
        for key in ("amplitude", "frequency"):
            if key not in given:
                raise refusal(f'a sine needs the key "{key}".', "sine")
        swing = replace(self.y, low=-self.y.high, above_low=False)
        sine = Sine(
            swing.read(given["amplitude"]),
            FREQUENCY.positive(1e6).read(given["frequency"]),
            ANGLE.doubting(7, "deg").read(given.get("phase", 0.0)),
            swing.read(given.get("offset", 0.0)),
        )
        for extreme in (sine.offset - sine.amplitude, sine.offset + sine.amplitude):
            try:
                self.y.checked(extreme)
            except ValueError as error:
                raise refusal(f"the sine reaches {extreme:g}, which {error}", "sine") from None
        return sine

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)


def _at_zero(signal: Signal) -> list[float]:
    points = zip(signal.x, signal.y, strict=True) if isinstance(signal, Curve) else ()
    return [y for x, y in points if x == 0] or [signal(0.0)]


def before_start(signal: Signal) -> float:
    return _at_zero(signal)[0]


def at_start(signal: Signal | None) -> float:
    """A signal's value at time zero, after any jump there."""
    return 0.0 if signal is None else _at_zero(signal)[-1]


def signal_of(measure: Measure) -> CurveOf:
    return CurveOf(measure, TIME, is_signal=True)


def written(function: Signal) -> object:
    """The function as a scenario file would give it, in SI."""
    if isinstance(function, Sine):
        return {"sine": asdict(function)}
    if len(function.x) == 1:
        return function.y[0]
    return {"points": [list(point) for point in zip(function.x, function.y, strict=True)]}


def beside(place: Place | None, name: str) -> Path:
    """A file named in another file, with either kind of slash."""
    if "\0" in name or len(name) > 250:
        raise ScenarioError(f'"{name[:40]}" is not the name of a file.')
    return (place.file.parent if place else Path()) / name.replace("\\", "/")


def _only(given: Mapping[str, object], *keys: str) -> None:
    for key in given:
        if key not in keys:
            message = f'there is no key "{key}" here. {suggestion(str(key), keys)}'
            raise refusal(message, place=place_of(key))


def _units(given: Mapping[str, Any]) -> tuple[str, str]:
    units = given.get("units", ["", ""])
    if isinstance(units, str) or not isinstance(units, Sequence) or len(units) != 2:
        raise refusal("units must be a pair, such as [rpm, N*m].", "units")
    first, second = ("" if unit in (None, "-", "1") else str(unit) for unit in units)
    return first, second


def _in_unit(value: object, unit: str) -> object:
    if unit and is_number(str(value)):
        return placed(f"{value} {unit}", place_of(value))
    return value
