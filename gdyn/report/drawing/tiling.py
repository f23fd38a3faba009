"""Several drawings as one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from gdyn.report.drawing.lettering import shortened, text_width
from gdyn.report.drawing.model import Drawing, Mark, Text, moved

PAGE = 519.0  # the width that a printed page offers
_GAP, _CAPTION = 14.0, 15.0


def _captioned(drawing: Drawing) -> Drawing:
    title = shortened(drawing.title, max(drawing.width, PAGE), bold=True)
    marks = [Text(0, 6, title, "left", bold=True), *(moved(m, 0, _CAPTION) for m in drawing.marks)]
    width = max(drawing.width, text_width(title, bold=True))
    return Drawing("", width, drawing.height + _CAPTION, marks)


def _rows(tiles: Sequence[Drawing], width: float) -> Iterator[Drawing]:
    """A tile starts at a half or a third of the width if it can, so that columns line up."""
    column = (width + _GAP) / min(
        3, max(2, int((width + _GAP) / (max(t.width for t in tiles) + _GAP)))
    )
    row = Drawing("", 0, 0, [])
    for tile in tiles:
        left = row.width + _GAP * bool(row.marks)
        if row.marks and left + tile.width > width:
            yield row
            row, left = Drawing("", 0, 0, []), 0
        if (aligned := math.ceil(left / column - 1e-9) * column) + tile.width <= width:
            left = aligned
        marks = [*row.marks, *(moved(mark, left, 0) for mark in tile.marks)]
        row = Drawing("", left + tile.width, max(row.height, tile.height), marks)
    yield row


def in_rows(title: str, drawings: Sequence[Drawing], width: float = PAGE) -> list[Drawing]:
    """Side by side under their own titles. Each row is a drawing, so a page may break there."""
    if not drawings:
        return []
    first, *rest = _rows([_captioned(drawing) for drawing in drawings], width)
    return [replace(first, title=title), *rest]


def joined(rows: Sequence[Drawing]) -> Drawing:
    """One below the other, under the first one's title."""
    marks, top = list[Mark](), 0.0
    for row in rows:
        marks += [moved(mark, 0, top) for mark in row.marks]
        top += row.height + _GAP
    return Drawing(rows[0].title, max(row.width for row in rows), top - _GAP, marks)
