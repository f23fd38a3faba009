"""A table whose first row and first column are the two variables of a map."""

import re
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from gdyn import limits
from gdyn.errors import Place, ScenarioError, refusal
from gdyn.tables.marks import Marks, Typed
from gdyn.tables.rows import Row, Sheet, count_values, is_comment, is_value, tidy
from gdyn.tables.table import Floats, Options
from gdyn.tables.unit_words import symbol
from gdyn.values.numbers import NUMBER, is_number, read_number, reads_two_ways
from gdyn.values.reading import warn

LONGEST_TITLE = 100  # lines
_AXIS_CELL = re.compile(rf"(?:[^\W\d_]\D*[ =_])?([-+−]?{NUMBER}) ?[\[(]?([^\d\])]*|1/min)[\])]?")


class Grid(NamedTuple):
    down: Floats
    across: Floats
    values: Floats  # NaN where a cell is empty
    down_unit: str  # if the cells of the first column carry one
    across_unit: str
    corner: str
    titles: list[str]  # the cells above
    place: Place


def read_grid(sheet: Sheet, options: Options) -> Grid | None:
    """None unless the first row with several numbers begins with a label or an empty cell."""
    filled = (row for entry in sheet.rows() if (row := tidy(*entry)).cells)
    rows = list(islice(filled, LONGEST_TITLE))
    for start, (above, first) in enumerate(pairwise(rows)):  # noqa: B007
        margin = next(index for index, cell in enumerate(first.cells) if cell)
        cells = above.cells[margin:]
        if sheet.separator == " " and len(cells) == len(first.cells) - 1:
            cells = ["", *cells]  # spaces cannot show an empty corner
        if cells and is_value(cells[0]) and count_values(cells) > 1:
            return None
        top = len(cells) > 2 and _axis(cells[1:])
        # Headings such as "pedal 20" and "pedal 40" count only with a unit.
        if top and (top[1] or is_value(cells[1])) and _axis([first.cells[margin]]):
            break
    else:
        return None
    rows += islice(filled, limits.MAP_POINTS)  # which is more than a map may have
    body = [Row(r.line, r.cells[margin:] or [""]) for r in rows[start + 1 :] if not is_comment(r)]
    while not _axis(body[-1].cells[:1]) and count_values(body[-1].cells) < 2:
        body.pop()  # the trailer
    side = _axis([row.cells[0] for row in body]) or ([row.cells[0] for row in body], "")
    head = Row(above.line, top[0])
    body = [Row(row.line, [cell, *row.cells[1:]]) for row, cell in zip(body, side[0], strict=True)]
    place = Place(sheet.file, head.line, 0, sheet.text(head.line))
    marks = _marks(sheet, options, [cell for row in (head, *body) for cell in row.cells], place)
    across = np.array(_numbers(sheet, marks, head, len(head.cells)))
    numbers = np.array([_numbers(sheet, marks, row, len(across) + 1) for row in body])
    titles = [cell for row in rows[:start] for cell in row.cells if cell]
    titles += filter(None, above.cells[:margin])
    return Grid(numbers[:, 0], across, numbers[:, 1:], side[1], top[1], cells[0], titles, place)


def _axis(cells: list[str]) -> tuple[list[str], str] | None:
    """The numbers of cells such as "1000 rpm" or "pedal 20 %", and the unit that they share."""
    numbers, units = [], set()
    for cell in cells:
        parts = _AXIS_CELL.fullmatch(cell)
        if not parts or (parts[2] and not symbol(parts[2])):
            return None
        numbers.append(Typed(parts[1]) if type(cell) is Typed else parts[1])
        units.add(symbol(parts[2]))
    return (numbers, units.pop()) if len(units) == 1 else None


def _marks(sheet: Sheet, options: Options, cells: list[str], place: Place) -> Marks:
    marks = Marks(options.decimal, sheet.separator)
    marks.see(cells)
    if marks.likely and not marks.certain:
        doubtful = next(filter(reads_two_ways, cells))
        message = f'the point in "{doubtful}" is read as a decimal mark, but may group thousands.'
        warn(f"{message} Say which with the key decimal.", place)
    return marks


def _numbers(sheet: Sheet, marks: Marks, row: Row, width: int) -> list[float]:
    def number(cell: str) -> float:
        if type(cell) is Typed and is_number(cell):
            return float(cell)
        if reads_two_ways(cell) and not marks.likely:
            raise refusal(f'the mark in "{cell}" is in doubt. Give decimal: "," or ".".')
        return read_number(cell, marks.likely) if cell else np.nan

    try:
        short = len(row.cells) < width and sheet.separator == " "
        if len(row.cells) > width or short or not row.cells[0]:
            raise refusal(f"this row needs its own value and {width - 1} more.")
        return [number(cell) for cell in row.cells] + [np.nan] * (width - len(row.cells))
    except ScenarioError as error:
        place = Place(sheet.file, row.line, 0, sheet.text(row.line))
        raise refusal(str(error), place=place) from None
