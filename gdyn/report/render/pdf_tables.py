"""Setting a table in type for a page of a given width."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gdyn.report.document.table import Column, Table
from gdyn.report.drawing.colors import GREY, SHADE
from gdyn.report.drawing.lettering import text_width, wrapped
from gdyn.report.drawing.model import Area, Line, Mark, Text, boxes, moved

_SIZE, _LINE, _PAD, _GUTTER = 7.5, 10.0, 4.0, 16.0
_NARROWEST_TEXT, _WIDEST_WORD = 110.0, 90.0
_SHORT = 14  # rows; a longer table that is narrow enough is set in blocks side by side
KEPT_TOGETHER = 28  # rows; also the depth of such a block, so that two go on a page


class Strip(NamedTuple):
    """A piece that is never split between pages. Its marks count from its top left corner."""

    height: float
    marks: list[Mark]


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


def _abreast(strips: Sequence[Strip], pitch: float, shaded: bool) -> Strip:
    height, lefts = max(strip.height for strip in strips), [pitch * i for i in range(len(strips))]
    shade = Area(boxes(lefts, [left + pitch - _GUTTER for left in lefts], 0, height), SHADE)
    marks = [moved(m, x, 0) for x, strip in zip(lefts, strips, strict=True) for m in strip.marks]
    return Strip(height, [shade, *marks] if shaded else marks)


def _parts(table: Table, width: float) -> Iterator[tuple[list[int], list[float]]]:
    natural, least = [], []
    for index, column in enumerate(table.columns):
        words = [*column.title.split(), column.unit]
        head = min(_WIDEST_WORD, max(text_width(word, _SIZE, bold=True) for word in words))
        cells = max((text_width(row[index], _SIZE) for row in table.rows), default=0.0)
        halved = min(_WIDEST_WORD, 0.6 * text_width(column.title, _SIZE, bold=True))
        natural.append(max(head, halved, cells) + 2 * _PAD)
        least.append(min(natural[-1], _NARROWEST_TEXT))
    groups = [[0]]
    for index in range(1, len(least)):
        if sum(least[i] for i in groups[-1]) + least[index] > width:
            groups.append([0])
        groups[-1].append(index)
    for group in groups:
        spare = width - sum(least[i] for i in group)
        share = min(1.0, spare / max(sum(natural[i] - least[i] for i in group), 1e-9))
        yield group, [least[i] + share * (natural[i] - least[i]) for i in group]


def _cells(
    cells: Sequence[Sequence[str]], columns: Sequence[Column], widths: Sequence[float], bold: bool
) -> Strip:
    marks, left = list[Mark](), 0.0
    for lines, column, width in zip(cells, columns, widths, strict=True):
        x = left + (width - _PAD if column.numeric else _PAD)
        for number, line in enumerate(lines):
            y, numeric = 1 + (number + 0.5) * _LINE, column.numeric
            if line:
                marks.append(
                    Text(x, y, line, "right" if numeric else "left", size=_SIZE, bold=bold)
                )
        left += width
    return Strip(_LINE * max(map(len, cells)) + 2, marks)


def _row(row: Sequence[str], columns: Sequence[Column], widths: Sequence[float]) -> Strip:
    cells = [wrapped(cell, w - 2 * _PAD, _SIZE) for cell, w in zip(row, widths, strict=True)]
    return _cells(cells, columns, widths, bold=False)


def _head(columns: Sequence[Column], widths: Sequence[float]) -> Strip:
    titles = [
        wrapped(column.title, width - 2 * _PAD, _SIZE, bold=True)
        for column, width in zip(columns, widths, strict=True)
    ]
    depth = max(map(len, titles))
    height, marks = _cells([[""] * (depth - len(t)) + t for t in titles], columns, widths, True)
    if any(column.unit for column in columns):
        units = _row([column.unit for column in columns], columns, widths)
        marks += [moved(mark, 0, height - 2) for mark in units.marks]
        height += units.height - 2
    return Strip(height + 1, [*marks, Line([0, sum(widths)], [height, height], GREY, width=0.6)])
