"""A panel of horizontal bars with their values written beside them."""

from collections.abc import Sequence
from typing import NamedTuple

from gdyn.report.drawing.model import Area, Axis, Mark, Panel, Text, boxes
from gdyn.values.display import figure


class Bar(NamedTuple):
    name: str
    value: float
    color: str


def bars(title: str, axis: Axis, rows: Sequence[Bar], room: float = 0.15) -> Panel:
    """`room` is the share of the scale that is kept free for the longest bar's number."""
    values = [0.0, *(bar.value for bar in rows)]
    span = (max(values) - min(values)) or 1.0
    marks: list[Mark] = []
    for row, (_, value, color) in enumerate(rows):
        marks.append(Area(boxes(0, value, row - 0.36, row + 0.36), color))
        marks.append(Text(max(value, 0), row, f"\u00a0{figure(value)}", "left", size=7.5))
    limits = axis.limits or (1.03 * min(values), max(values) + room * span)
    names = {float(row): bar.name for row, bar in enumerate(rows)}
    y = Axis(limits=(len(rows) - 0.35, -0.65), ticks=names)
    return Panel(y, marks, 12 * len(rows) + 4, Axis(axis.name, axis.unit, limits), title)
