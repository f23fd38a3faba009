"""A table whose first row and first column are the two variables of a map."""

import re
from typing import NamedTuple

import numpy as np

from gdyn import limits
from gdyn.errors import Place, ScenarioError, refusal
from gdyn.tables.marks import Marks, Typed
from gdyn.tables.rows import Row, Sheet, count_values, is_comment, is_label, is_value, tidy
from gdyn.tables.table import Floats, Options
from gdyn.tables.unit_words import symbol
from gdyn.values.numbers import NUMBER, read_number, reads_two_ways

_TOP_CELL = re.compile(rf"(?:[^\W\d_][^\d]*[ =_])?([-+−]?{NUMBER}) ?[\[(]?([^\d\])]*|1/min)[\])]?")


class Grid(NamedTuple):
    down: Floats
    across: Floats
    values: Floats  # NaN where a cell is empty
    across_unit: str  # if the cells of the first row carry one
    corner: str
    titles: str  # the text above
    place: Place


def read_grid(sheet: Sheet, options: Options) -> Grid | None:
    """None if the sheet has no row of numbers that begins with a label or an empty cell."""
    rows = (row for entry in sheet.rows() if (row := tidy(*entry)).cells)
    above: list[Row] = []
    for row in rows:
        if is_value(row.cells[0]) and count_values(row.cells) > 1:
            break
        above.append(row)
    else:
        return None
    body = [row]
    if sheet.separator == " " and not (above and _top_cells(above[-1])):
        row = next(rows, row)  # spaces cannot show an empty corner
        above, body = [*above, Row(body[0].line, ["", *body[0].cells])], [row]
        if len(above[-1].cells) != len(row.cells):
            return None
    if not above or not (top := _top_cells(above[-1])):
        return None
    for row in rows:
        if not is_comment(row):
            body.append(row)
        if len(body) * len(top) > limits.MAP_POINTS:
            message = f"the map is over the limit of {limits.MAP_POINTS} points."
            raise refusal(message, place=Place(sheet.file, row.line))
    while is_label(body[-1].cells[0]):
        body.pop()
    head = Row(above[-1].line, [number for number, _ in top])
    marks = Marks(options.decimal, sheet.separator)
    marks.see(cell for row in (head, *body) for cell in row.cells)
    numbers = np.array([_numbers(sheet, marks, row, len(top) + 1) for row in body])
    across = np.array(_numbers(sheet, marks, head, len(top)))
    titles = " ".join(cell for row in above[:-1] for cell in row.cells)
    place = Place(sheet.file, head.line, 0, sheet.text(head.line))
    return Grid(numbers[:, 0], across, numbers[:, 1:], top[0][1], above[-1].cells[0], titles, place)


def _top_cells(row: Row) -> list[tuple[str, str]]:
    """The number and the unit of each cell after the corner, such as "1000 rpm" or "pedal 20 %"."""
    found = []
    for cell in row.cells[1:]:
        parts = _TOP_CELL.fullmatch(cell)
        if not parts or (parts[2] and not symbol(parts[2])):
            return []
        found.append((Typed(parts[1]) if type(cell) is Typed else parts[1], symbol(parts[2])))
    return found if len(found) > 1 and len({unit for _, unit in found}) == 1 else []


def _numbers(sheet: Sheet, marks: Marks, row: Row, width: int) -> list[float]:
    def number(cell: str) -> float:
        if type(cell) is Typed and "%" not in cell:
            return float(cell)
        if reads_two_ways(cell) and not marks.likely:
            raise refusal(f'the mark in "{cell}" is in doubt. Give decimal: "," or ".".')
        if cell.endswith("%"):
            raise refusal(f'write "{cell}" without its sign, and the unit in the corner cell.')
        return read_number(cell, marks.likely) if cell else np.nan

    try:
        short = len(row.cells) < width and sheet.separator == " "
        if len(row.cells) > width or short or not row.cells[0]:
            raise refusal(f"this row needs its own value and {width - 1} more.")
        return [number(cell) for cell in row.cells] + [np.nan] * (width - len(row.cells))
    except ScenarioError as error:
        place = Place(sheet.file, row.line, 0, sheet.text(row.line))
        raise refusal(str(error), place=place) from None
