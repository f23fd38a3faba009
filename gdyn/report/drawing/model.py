"""The one description of a figure. Values are in the units shown; sizes are in points.

Every text here is plain text. Escaping it is the renderer's job.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gdyn.report.drawing.colors import INK

Floats = NDArray[np.float64]
Dash = Literal["solid", "dashed", "dotted"]
Symbol = Literal["dot", "ring", "cross", "star"]
Hatch = Literal["", "/", "\\"]
Align = Literal["left", "center", "right"]

FONT = 8.0
DASHES: tuple[Dash, ...] = ("solid", "dashed", "dotted")


@dataclass(frozen=True)
class Line:
    """NaN breaks it. Without points it is only an entry in the legend."""

    x: ArrayLike
    y: ArrayLike
    color: str = INK
    label: str = ""
    dash: Dash = "solid"
    width: float = 1.3
    step: bool = False
    listed: bool = True  # if not, the label is only for the cursor
    signal: str = ""  # its path, if it shows a run's signal just as it is


@dataclass(frozen=True)
class Points:
    x: ArrayLike
    y: ArrayLike
    color: str = INK
    label: str = ""
    symbol: Symbol = "dot"
    size: float = 4.0
    notes: Sequence[str] = ()  # what the cursor says of each


@dataclass(frozen=True)
class Area:
    """Polygons that have the same number of corners, as an array (polygon, corner, x or y)."""

    polygons: ArrayLike
    fill: str | None
    label: str = ""
    edge: str | None = None
    hatch: Hatch = ""  # drawn in the edge's colour
    width: float = 0.6


@dataclass(frozen=True)
class Text:
    """Centred on `y`."""

    x: float
    y: float
    text: str
    align: Align = "center"
    color: str = INK
    size: float = FONT
    bold: bool = False


@dataclass(frozen=True)
class Heat:
    """Cells between edges, with a row of `values` for each interval of y. NaN stays blank."""

    x: Floats
    y: Floats
    values: Floats
    unit: str

    @property
    def limits(self) -> tuple[float, float]:
        """Of the colour scale."""
        known = self.values[np.isfinite(self.values)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
        return (low, high) if high - low > 1e-4 * abs(high) + 1e-9 else (low, low + (abs(low) or 1))


Mark = Line | Points | Area | Text | Heat


@dataclass(frozen=True)
class States:
    """For the cursor: what something was from each time on."""

    label: str
    times: Sequence[float]
    names: Sequence[str]


@dataclass(frozen=True)
class Axis:
    name: str = ""
    unit: str = ""
    limits: tuple[float, float] | None = None
    ticks: Mapping[float, str] | None = None

    @property
    def label(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


@dataclass(frozen=True)
class Panel:
    y: Axis
    marks: Sequence[Mark]
    height: float = 95.0
    x: Axis | None = None  # None takes the chart's time axis
    title: str = ""
    states: Sequence[States] = ()


@dataclass(frozen=True)
class Band:
    """Spans of time, shaded across all panels."""

    label: str
    color: str
    spans: Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Chart:
    """Panels stacked on one time axis, or else each with its own x axis, in rows of `columns`."""

    title: str
    panels: Sequence[Panel]
    time: Axis | None = None
    columns: int = 1
    bands: Sequence[Band] = ()
    flags: Mapping[float, str] = field(default_factory=dict)  # words above the top panel, by time
    warning: str = ""


@dataclass(frozen=True)
class Drawing:
    """A picture without axes. Its coordinates are points from the top left corner."""

    title: str
    width: float
    height: float
    marks: Sequence[Mark]


Picture = Chart | Drawing


def boxes(left: ArrayLike, right: ArrayLike, low: ArrayLike, high: ArrayLike) -> Floats:
    """Rectangles, as the polygons of an Area."""
    x0, x1, y0, y1 = np.broadcast_arrays(*(np.atleast_1d(v) for v in (left, right, low, high)))
    return np.stack([x0, y0, x1, y0, x1, y1, x0, y1], axis=-1).reshape(-1, 4, 2).astype(float)


def moved(mark: Mark, x: float, y: float) -> Mark:
    if isinstance(mark, Area):
        return (
            replace(mark, polygons=np.add(mark.polygons, (x, y)))
            if np.size(mark.polygons)
            else mark
        )
    if isinstance(mark, Text):
        return replace(mark, x=mark.x + x, y=mark.y + y)
    return replace(mark, x=np.add(mark.x, x), y=np.add(mark.y, y))
