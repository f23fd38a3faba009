"""Where the panels, legends and titles of a chart go, in points from its top left corner."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gdyn.report.drawing.colors import ALARM
from gdyn.report.drawing.lettering import shortened, text_width, wrapped
from gdyn.report.drawing.model import (
    FONT,
    Area,
    Axis,
    Chart,
    Heat,
    Line,
    Mark,
    Panel,
    Points,
    Text,
    boxes,
)

Entry = Line | Points | Area
LINE = 11.0  # from one line of small text to the next
SWATCH = 24.0  # a legend entry's sample, with the space after it
LONGEST_NAME = 130.0
COLOR_BAR = 52.0
_NUMBERS = 34.0  # the room for an axis's numbers
_GAP = 8.0


class Frame(NamedTuple):
    """A panel in its place, with both axes' limits settled."""

    panel: Panel
    left: float
    top: float
    width: float
    height: float
    x: Axis
    y: Axis
    y_label: str
    label_offset: float  # from the frame's left edge to the right edge of `y_label`
    legend: list[Entry]
    numbered: bool  # whether the x axis shows its numbers and label


class Layout(NamedTuple):
    frames: list[Frame]
    key: list[tuple[float, float, Entry]]  # the legend for all panels, above them
    texts: list[Text]
    flags: dict[float, Text]  # by time
    height: float


def lay_out(chart: Chart, width: float, legend_line: float = LINE) -> Layout:
    warning = wrapped(chart.warning, width, bold=True) if chart.warning else []
    texts = [
        Text(0, (i + 0.5) * LINE, line, "left", bold=True, color=ALARM)
        for i, line in enumerate(warning)
    ]
    legends = [_entries(panel.marks) if chart.columns == 1 else [] for panel in chart.panels]
    offset = max((_tick_room(panel.y) for panel in chart.panels), default=0.0)
    labels = [_y_label(panel.y, panel.height + 2) for panel in chart.panels]
    depth = max([2 if chart.time else 0, *(len(label.splitlines()) for label in labels)])
    left, right = offset + depth * LINE + 3, _right_margin(chart, legends)
    key = list(_key(chart, left, width, len(texts) * LINE))
    top = max((y + LINE for _, y, _ in key), default=len(texts) * LINE + 6)
    top += LINE * bool(chart.flags)
    cell, frames = width / chart.columns, []
    for first in range(0, len(chart.panels), chart.columns):
        row = range(first, min(first + chart.columns, len(chart.panels)))
        height = max(max(chart.panels[i].height, legend_line * len(legends[i])) for i in row)
        top += (LINE + 3) * any(chart.panels[i].title for i in row)
        numbered = chart.time is None or row.stop == len(chart.panels)
        for index in row:
            panel = chart.panels[index]
            place = (index - first) * cell + left, top, cell - left - right, height
            x = _x_axis(panel.x or chart.time or Axis(), panel, place[2])
            y, legend = _settled(panel.y, panel, 1, LONGEST_NAME), legends[index]
            frames.append(Frame(panel, *place, x, y, labels[index], offset, legend, numbered))
            if panel.title:
                title = shortened(panel.title, place[2] + right, bold=True)
                texts.append(Text(place[0], top - 8, title, "left", bold=True))
        top += height + _GAP + 2.4 * LINE * numbered
    return Layout(frames, key, texts, dict(_flags(chart, frames[0])) if frames else {}, top - 4)


def legend_entry(x: float, y: float, entry: Entry) -> list[Mark]:
    """A sample of the mark, and its label."""
    end = x + SWATCH - 6
    sample: Mark
    if isinstance(entry, Area):
        sample = replace(entry, polygons=boxes(x, end, y - 3.5, y + 3.5), label="")
    elif isinstance(entry, Line):
        sample = replace(entry, x=[x, end], y=[y, y], label="")
    else:
        sample = replace(entry, x=[(x + end) / 2], y=[y], label="")
    return [sample, Text(x + SWATCH, y, entry.label, "left")]


def is_listed(mark: Entry) -> bool:
    return bool(mark.label) and (mark.listed if isinstance(mark, Line) else True)


def _entries(marks: Sequence[object]) -> list[Entry]:
    listed = {
        mark.label: replace(mark, label=shortened(mark.label, LONGEST_NAME))
        for mark in marks
        if isinstance(mark, Entry) and is_listed(mark)
    }
    return list(listed.values())


def _tick_room(axis: Axis) -> float:
    if axis.ticks is None:
        return _NUMBERS
    return min(LONGEST_NAME, max(map(text_width, axis.ticks.values()), default=0.0)) + 8


def _right_margin(chart: Chart, legends: list[list[Entry]]) -> float:
    widths = [SWATCH + 14 + text_width(entry.label) for legend in legends for entry in legend]
    heat = any(isinstance(mark, Heat) for panel in chart.panels for mark in panel.marks)
    # Charts over time get the same margin if they can, so that their axes line up on a page.
    return max([*widths, 92.0 if chart.time else 12.0]) + COLOR_BAR * heat


def _key(
    chart: Chart, left: float, width: float, top: float
) -> Iterator[tuple[float, float, Entry]]:
    entries: list[Entry] = [Area([], band.color, band.label) for band in chart.bands if band.spans]
    if chart.columns > 1:
        entries += _entries([mark for panel in chart.panels for mark in panel.marks])
    x, y = left, top + LINE / 2 + 1
    for entry in entries:
        needed = SWATCH + text_width(entry.label)
        if x + needed > width and x > left:
            x, y = left, y + LINE
        yield x, y, entry
        x += needed + 16


def _flags(chart: Chart, frame: Frame) -> Iterator[tuple[float, Text]]:
    """Those that have room."""
    assert frame.x.limits
    (start, end), taken = frame.x.limits, -math.inf
    for time, words in chart.flags.items():
        x, half = frame.left + frame.width * (time - start) / (end - start), text_width(words) / 2
        if start <= time <= end and x - half > taken:
            yield time, Text(x, frame.top - 7 - (LINE + 3) * bool(frame.panel.title), words)
            taken = x + half + FONT


def _y_label(axis: Axis, height: float) -> str:
    """On two lines, or on three if that cuts no word. The unit is never cut."""
    lines = wrapped(axis.label, height)
    if len(lines) <= 2 or (len(lines) == 3 and " ".join(lines) == axis.label):
        return "\n".join(lines)
    unit = f" [{axis.unit}]" if axis.unit else ""
    first, *rest = wrapped(axis.name, height)
    return f"{first}\n{shortened(' '.join(rest), height - text_width(unit))}{unit}"


def _x_axis(axis: Axis, panel: Panel, width: float) -> Axis:
    """Of names along it, as many as can be read."""
    if axis.ticks:
        every = math.ceil(len(axis.ticks) * 30 / width)
        axis = replace(axis, ticks=dict(list(axis.ticks.items())[::every]))
    axis = _settled(axis, panel, 0, width / max(len(axis.ticks or ()), 1) - 4)
    return replace(axis, name=shortened(axis.name, width - text_width(f" [{axis.unit}]")))


def _settled(axis: Axis, panel: Panel, side: int, room: float) -> Axis:
    ticks = axis.ticks and {at: shortened(name, room) for at, name in axis.ticks.items()}
    return replace(axis, ticks=ticks, limits=axis.limits or extent(panel, side))


def extent(panel: Panel, side: int) -> tuple[float, float]:
    """Limits that show all of its marks, along x for side 0 and along y for 1."""
    low, high = math.inf, -math.inf
    for mark in panel.marks:
        if isinstance(mark, Area):
            values = np.asarray(mark.polygons, float).reshape(-1, 2)[:, side]
        else:
            values = np.asarray(mark.y if side else mark.x, float)
        finite = np.isfinite(values)
        low = min(low, values.min(initial=math.inf, where=finite))
        high = max(high, values.max(initial=-math.inf, where=finite))
    if low > high:
        return 0.0, 1.0
    size = max(abs(low), abs(high))
    if high - low <= 1e-4 * size + 1e-9:  # a constant, whose rounding noise is not worth a scale
        margin = 0.05 * size if size > 1e-6 else 1.0
    else:
        margin = 0.06 * (high - low)
    return float(low - margin), float(high + margin)
