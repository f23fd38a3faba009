"""What is connected to what."""

from collections.abc import Iterator

import numpy as np

from gdyn.analysis.mechanism import Mechanism, Part
from gdyn.report.drawing.colors import GREY, INK, WHITE, element_colors
from gdyn.report.drawing.lettering import wrapped
from gdyn.report.drawing.model import Area, Drawing, Line, Mark, Text, boxes
from gdyn.report.gearbox.grid import SMALL, Grid, housing, initials
from gdyn.report.gearbox.order import arranged
from gdyn.values.model import GROUND

_ROW = 27.0


def connections(mechanism: Mechanism) -> Drawing | None:
    if not mechanism.parts:
        return None
    output = mechanism.layout.gearbox.output if mechanism.layout else ""
    grid = Grid(mechanism, *arranged(mechanism.parts, mechanism.source, output), (26, _ROW))
    marks = [*grid.shaft_names(), *(mark for part in grid.parts for mark in grid.body(part))]
    for shaft, y in grid.y.items():
        xs = [grid.x[part.name] for part in grid.on(shaft)]
        if shaft == GROUND:
            marks += housing(xs[0] - 12, xs[-1] + 12, y)
        else:
            marks.append(Line([xs[0] - 10, xs[-1] + 10], [y, y], INK, width=1.6))
    for part in grid.parts:
        marks += [*_symbol(grid, part), *grid.joints(part)]
    members = [member for part in grid.parts for member in part.joints if len(member) > 1]
    key = ", ".join(
        f"{initials(m)} {m}".replace("_", " ").replace(" ", "\u00a0")
        for m in dict.fromkeys(members)
    )
    words = f"Rows are shafts. A part joins those on which it has a mark{': ' * bool(key)}{key}."
    width = max(grid.width, 260)
    lines = wrapped(words, width, SMALL)
    for number, line in enumerate(lines):
        marks.append(Text(0, grid.height + 9 + 10 * number, line, "left", GREY, SMALL))
    return Drawing("Connections", width, grid.height + 6 + 10 * len(lines), marks)


def _symbol(grid: Grid, part: Part) -> Iterator[Mark]:
    x, rows = grid.x[part.name], grid.rows(part)
    if part.name in grid.mechanism.gear_sets:
        return
    if len(rows) == 1:
        yield Area(boxes(x - 7, x + 7, rows[0] - 7, rows[0] + 7), WHITE, edge=INK, width=1.0)
        return
    color, y = element_colors(grid.mechanism.elements).get(part.name, INK), rows[0] + _ROW / 2
    across, down = _shape(part.kind, part.name in grid.mechanism.elements)
    ys = [rows[0], *(y + np.array(down)), rows[-1]]
    yield Line(x + np.array([0, *across, 0]), ys, color, width=1.5)


def _shape(kind: str, is_element: bool) -> tuple[list[float], list[float]]:
    """A line from above to below, with the part's symbol in it."""
    gap = np.nan
    if kind == "one_way_clutch":
        return [0, 5, 0, -5, 0, gap, -5, 5, gap, 0], [-4, -4, 3, -4, -4, gap, 3, 3, gap, 3]
    if kind in ("synchronizer", "dog_clutch"):
        across = [0, gap, -6, -3, 3, 6, gap, -4, -1.5, 1.5, 4, gap, 0]
        return across, [-4, gap, 3, -4, -4, 3, gap, 5, -1, -1, 5, gap, -1]
    if is_element:
        return [0, gap, -7, 7, gap, -7, 7, gap, 0], [-2, gap, -2, -2, gap, 2, 2, gap, 2]
    if kind in ("spring", "damper"):
        return [0, 5, -5, 5, -5, 0], [-8, -6, -2, 2, 6, 8]
    return [], []
