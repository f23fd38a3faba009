"""Setting a table in type for a page of a given width."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from gdyn.report.document.table import Column, Table, Toned, column_groups, tone_of
from gdyn.report.drawing.colors import GREY, INK, SHADE, TONES, WHITE
from gdyn.report.drawing.lettering import text_width, wrapped
from gdyn.report.drawing.model import Align, Area, Drawing, Line, Mark, Text, boxes, moved

_SIZE, _LINE, _PAD, _GUTTER = 7.5, 10.0, 4.0, 16.0
_NARROWEST_TEXT, _WIDEST_WORD = 110.0, 90.0
_TIGHT = 2.0  # the padding of a column in a group
_SHORT = 14  # rows; a longer table that is narrow enough is set in blocks side by side
KEPT_TOGETHER = 28  # rows; also the depth of such a block, so that two go on a page


class Spot(NamedTuple):
    """A box that leads to a section."""

    left: float
    top: float
    width: float
    height: float
    anchor: str

    def moved(self, x: float, y: float) -> "Spot":
        return self._replace(left=self.left + x, top=self.top + y)


class Strip(NamedTuple):
    """A piece that is never split between pages. Its marks count from its top left corner."""

    height: float
    marks: list[Mark]
    spots: Sequence[Spot] = ()


def table_strips(table: Table, width: float) -> Iterator[tuple[Strip, list[Strip]]]:
    """The head and the rows. A table too wide comes in parts, each with the first column."""
    for indices, widths in _parts(table, width):
        columns = [table.columns[i] for i in indices]
        head = _head(columns, widths)
        rows = [_row([row[i] for i in indices], columns, widths) for row in table.rows]
        pitch = sum(widths) + _GUTTER
        abreast = min(int((width + _GUTTER) / pitch), -(-len(rows) // _SHORT)) or 1
        per_part = KEPT_TOGETHER * abreast if abreast > 1 else max(len(rows), 1)
        for first in range(0, len(rows), per_part):
            part = rows[first : first + per_part]
            depth = -(-len(part) // abreast)
            lines = [_abreast(part[i::depth], pitch, shaded=i % 2 == 1) for i in range(depth)]
            yield _abreast([head] * len(part[::depth]), pitch, shaded=False), lines


def table_drawing(table: Table, width: float, legend: Sequence[Toned]) -> Drawing:
    """The table as a picture."""
    marks, top, right = list[Mark](), 0.0, 0.0
    for head, rows in table_strips(table, width):
        right = max(right, *(np.max(m.x) for m in head.marks if isinstance(m, Line)))
        for strip in (head, *rows, Strip(_LINE, [])):
            marks += [moved(mark, 0, top) for mark in strip.marks]
            top += strip.height
    height, key, _ = line_strip(legend)
    return Drawing(table.title, right, top + height, [*marks, *(moved(m, 0, top) for m in key)])


def line_strip(cells: Sequence[Toned]) -> Strip:
    """Cells side by side, each as wide as its text."""
    widths = [text_width(cell, _SIZE, bold=True) + 2 * _PAD + 1 for cell in cells]
    return _row(cells, [Column("", numeric=False)] * len(cells), widths)


def _abreast(strips: Sequence[Strip], pitch: float, shaded: bool) -> Strip:
    height, lefts = max(strip.height for strip in strips), [pitch * i for i in range(len(strips))]
    shade = Area(boxes(lefts, [left + pitch - _GUTTER for left in lefts], 0, height), SHADE)
    marks = [moved(m, x, 0) for x, strip in zip(lefts, strips, strict=True) for m in strip.marks]
    spots = [s.moved(x, 0) for x, strip in zip(lefts, strips, strict=True) for s in strip.spots]
    return Strip(height, [shade, *marks] if shaded else marks, spots)


def _pad(column: Column) -> float:
    return _TIGHT if column.group else _PAD


def _parts(table: Table, width: float) -> Iterator[tuple[list[int], list[float]]]:
    natural, least = [], []
    for index, column in enumerate(table.columns):
        words = [*column.title.split(), "" if column.group else column.unit]
        head = min(_WIDEST_WORD, max(text_width(word, _SIZE, bold=True) for word in words))
        texts = (row[index] for row in table.rows)
        cells = max((text_width(text, _SIZE, _look(text)[1]) for text in texts), default=0.0)
        halved = min(_WIDEST_WORD, 0.6 * text_width(column.title, _SIZE, bold=True))
        natural.append(max(head, halved, cells) + 2 * _pad(column))
        least.append(min(natural[-1], _NARROWEST_TEXT))
    groups = column_groups(table.columns)
    for group in (group for group in groups if table.columns[group[0]].group):
        heading = text_width(_heading(table.columns[group[0]]), _SIZE, bold=True) + 2 * _PAD
        even = max(heading / len(group), *(natural[i] for i in group))
        for index in group:
            natural[index] = least[index] = even
    # The columns that name the rows of a grouped table are repeated with it.
    labels = next((i for i, column in enumerate(table.columns) if column.group), 1)
    parts, room = [list(range(labels))], width - sum(least[:labels])
    for group in groups[labels:]:
        for piece in [group] if sum(least[i] for i in group) <= room else [[i] for i in group]:
            if sum(least[i] for i in (*parts[-1], *piece)) > width:
                parts.append(list(range(labels)))
            parts[-1] += piece
    for part in parts:
        spare = width - sum(least[i] for i in part)
        share = min(1.0, spare / max(sum(natural[i] - least[i] for i in part), 1e-9))
        yield part, [least[i] + share * (natural[i] - least[i]) for i in part]


def _heading(column: Column) -> str:
    return f"{column.group} [{column.unit}]" if column.unit else column.group


def _look(cell: str) -> tuple[str, bool]:
    """Its ink, and whether it is bold."""
    return TONES[tone][1:] if (tone := tone_of(cell)) else (INK, False)


def _cells(
    cells: Sequence[Sequence[str]],
    columns: Sequence[Column],
    widths: Sequence[float],
    looks: Sequence[tuple[str, bool]],
) -> Strip:
    marks, left = list[Mark](), 0.0
    for lines, column, width, (ink, bold) in zip(cells, columns, widths, looks, strict=True):
        align: Align = "center" if column.group else "right" if column.numeric else "left"
        x = left + {"center": width / 2, "right": width - _PAD, "left": _PAD}[align]
        for number, line in enumerate(lines):
            if line:
                marks.append(Text(x, 1 + (number + 0.5) * _LINE, line, align, ink, _SIZE, bold))
        left += width
    return Strip(_LINE * max(map(len, cells)) + 2, marks)


def _row(row: Sequence[str], columns: Sequence[Column], widths: Sequence[float]) -> Strip:
    cells = [
        wrapped(cell, width - 2 * _pad(column), _SIZE)
        for cell, column, width in zip(row, columns, widths, strict=True)
    ]
    height, texts, _ = _cells(cells, columns, widths, [_look(cell) for cell in row])
    edges, marks, spots = [0.0, *accumulate(widths)], list[Mark](), []
    for cell, left, width in zip(row, edges, widths, strict=False):
        if tone := tone_of(cell):
            marks.append(Area(boxes(left, left + width, 0, height), TONES[tone][0], edge=WHITE))
        if isinstance(cell, Toned) and cell.link:
            spots.append(Spot(left, 0, width, height, cell.link))
    firsts = [edges[group[0]] for group in column_groups(columns) if columns[group[0]].group]
    marks += [Line([x, x], [0, height], WHITE, width=3) for x in firsts]
    return Strip(height, [*marks, *texts], spots)


def _head(columns: Sequence[Column], widths: Sequence[float]) -> Strip:
    titles = [
        wrapped(column.title, width - 2 * _pad(column), _SIZE, bold=True)
        for column, width in zip(columns, widths, strict=True)
    ]
    depth = max(map(len, titles)) + any(column.group for column in columns)
    lines = [[""] * (depth - len(title)) + title for title in titles]
    height, marks, _ = _cells(lines, columns, widths, [(INK, True)] * len(columns))
    for group in (group for group in column_groups(columns) if columns[group[0]].group):
        middle = sum(widths[: group[0]]) + sum(widths[i] for i in group) / 2
        marks.append(Text(middle, _LINE / 2, _heading(columns[group[0]]), size=_SIZE, bold=True))
    if any(column.unit and not column.group for column in columns):
        units = _row(["" if column.group else column.unit for column in columns], columns, widths)
        marks += [moved(mark, 0, height - 2) for mark in units.marks]
        height += units.height - 2
    return Strip(height + 1, [*marks, Line([0, sum(widths)], [height, height], GREY, width=0.6)])
