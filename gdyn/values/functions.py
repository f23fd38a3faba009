"""Signals (functions of time), curves and maps (of anything else). `gdyn.curves` reads them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gdyn.errors import Place
from gdyn.values.measures import Measure
from gdyn.values.steps import recomputed
from gdyn.values.syntax import Node

FILE_KEYS = ("file", "csv")
FORMS = ("points", "grid", "sine", "formula", *FILE_KEYS)


class Origin(NamedTuple):
    """What a function remembers of how it was given."""

    # As a scenario would give it without any file, if keys such as `from` may move its points.
    keys: Mapping[str, object] | None = None
    table: str = ""  # what was taken from which file, in a line
    file: str = ""  # its name
    start: float = 0.0  # the table's time at the run's zero
    place: Place | None = None
    samples: int = 0


@dataclass(frozen=True)
class Function:
    origin: Origin = field(default=Origin(), compare=False, repr=False, kw_only=True)

    def written(self) -> object:
        """As a scenario file would give it: in SI, and with its table written in."""
        return self.origin.keys or self._written()

    def _written(self) -> object:
        raise NotImplementedError


@dataclass(frozen=True)
class Curve(Function):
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
    @recomputed
    def is_constant(self) -> bool:
        return min(self.y) == max(self.y)

    @property
    @recomputed
    def lowest(self) -> float:
        return min(self.y)

    @property
    @recomputed
    def highest(self) -> float:
        return max(self.y)

    def over(self, divisor: float) -> "Curve":
        return Curve(self.x, tuple(value / divisor for value in self.y))

    @recomputed
    def __call__(self, x: float) -> float:
        return float(np.interp(x, self.x, self.y))

    def _written(self) -> object:
        if len(self.x) == 1:
            return self.y[0]
        return {"points": [list(point) for point in zip(self.x, self.y, strict=True)]}


@dataclass(frozen=True)
class Calibration(Function):
    """A number of a shift: a curve over the condition `by`, or without one a constant."""

    curve: Curve
    by: str = ""
    is_pressure: bool = False  # in place of a command

    def written(self) -> object:
        written = self.curve.written()
        return {**written, "by": self.by} if isinstance(written, Mapping) else written


@dataclass(frozen=True)
class Sine(Function):
    """offset + amplitude·sin(2π·frequency·t + phase)"""

    amplitude: float
    frequency: float
    phase: float = 0.0
    offset: float = 0.0

    @property
    def highest(self) -> float:
        return self.offset + abs(self.amplitude)

    def over(self, divisor: float) -> "Sine":
        return Sine(self.amplitude / divisor, self.frequency, self.phase, self.offset / divisor)

    @recomputed
    def __call__(self, time: float) -> float:
        return self.offset + self.amplitude * math.sin(
            math.tau * self.frequency * time + self.phase
        )

    def _written(self) -> object:
        keys = "amplitude", "frequency", "phase", "offset"
        return {"sine": {key: getattr(self, key) for key in keys}}


@dataclass(frozen=True)
class Formula(Function):
    """A signal that follows from others. Its names and units are checked once all are declared."""

    text: str
    tree: Node = field(compare=False, repr=False)
    measure: Measure | None = None  # what its key takes, if that is known before it is declared
    divisor: float = 1.0

    def over(self, divisor: float) -> "Formula":
        return replace(self, divisor=divisor)

    def _written(self) -> object:
        return {"formula": self.text}

    def __str__(self) -> str:
        return " ".join(self.text.split())


@dataclass(frozen=True)
class Steps(Function):
    """A name over time. Each holds until the next, and the first also before its time."""

    x: tuple[float, ...]
    names: tuple[str, ...]

    @recomputed
    def changes(self) -> list[tuple[float, str]]:
        """The name at time zero, and then each later change."""
        steps = list(zip(self.x, self.names, strict=True))
        found = [(0.0, ([name for time, name in steps if time <= 0] or self.names[:1])[-1])]
        for time, name in dict(steps).items():
            if time > 0 and name != found[-1][1]:
                found.append((time, name))
        return found

    def __str__(self) -> str:
        (_, first), *later = self.changes()
        shown = [f"{name} at {time:g} s" for time, name in later[:30]]
        return f"[{', '.join([first, *shown, *[f'{len(later) - 30} more'] * (len(later) > 30)])}]"


@dataclass(frozen=True)
class Map(Function):
    """values[i][j] belongs to x[i] and y[j]."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    values: tuple[tuple[float, ...], ...]
    spans: tuple[tuple[float, float], ...] = ()  # of y at each x, if the rest was filled in

    @property
    def edges(self) -> tuple[Curve, Curve]:
        """The lowest and the highest y that was measured, over x."""
        low, high = zip(*(self.spans or [(self.y[0], self.y[-1])] * len(self.x)), strict=True)
        return Curve(self.x, low), Curve(self.x, high)

    def _written(self) -> object:
        lines = zip(self.x, self.values, strict=True)
        return {"points": [[x, *p] for x, line in lines for p in zip(self.y, line, strict=True)]}

    def __str__(self) -> str:
        return f"[a map of {len(self.x)} by {len(self.y)} points]"


@dataclass(frozen=True)
class Route(Function):
    """A drive cycle over distance. A row's speed and grade hold until the next row."""

    distance: tuple[float, ...]
    speed: tuple[float, ...]
    grade: tuple[float, ...]
    stop: tuple[float, ...]  # how long the vehicle stands there

    def _written(self) -> object:
        return {"points": np.column_stack([self.distance, self.speed, self.grade, self.stop])}

    def __str__(self) -> str:
        return f"[{len(self.distance)} points over {self.distance[-1] / 1000:g} km]"


Signal = Curve | Sine | Formula
ZERO = Curve.constant(0.0)
ONE = Curve.constant(1.0)


class Initial(float):
    """A signal's value at time zero, which remembers the signal."""

    signal: Curve

    @classmethod
    def of(cls, signal: Curve) -> float:
        first = around_zero(signal)[0]
        if type(first) is not float:  # it is varied, and only the scenario as given is written down
            return first
        value = cls(first)
        value.signal = signal
        return value


@recomputed
def around_zero(signal: Curve | Sine) -> tuple[float, float]:
    """A signal's value at time zero, before and after any jump there."""
    if isinstance(signal, Curve):
        first, end = bisect_left(signal.x, 0.0), bisect_right(signal.x, 0.0)
        if first < end:
            return signal.y[first], signal.y[end - 1]
        near = slice(max(first - 1, 0), first + 1)  # a log is long
        signal = Curve(signal.x[near], signal.y[near])
    value = signal(0.0)
    return value, value
