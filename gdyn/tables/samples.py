"""A column's numbers or names, and the rows in which it has a sample."""

import numpy as np
from numpy.typing import NDArray

from gdyn.tables.table import Cells, Column, Floats, Kind, Table
from gdyn.tables.units import fits
from gdyn.values.measures import NUMBER
from gdyn.values.numbers import groups_thousands

Rows = NDArray[np.intp]


def refuse_texts(table: Table, column: Column, cells: Cells, wanted: str) -> None:
    if len(texts := np.flatnonzero(cells.texts)):
        cause = f'"{cells.notes[cells.codes[texts[0]]][:40]}" is not {wanted}.'
        remedy = " Empty the cell, or leave the row out with the key lines." * bool(
            table.header_line
        )
        raise table.fault(column, cause + remedy, cells.lines[texts[0]])


def _noted(cells: Cells, sign: str) -> NDArray[np.bool_]:
    codes = [code for code, note in enumerate(cells.notes) if sign in note]
    return np.isin(cells.codes, codes) & ~np.isnan(cells.numbers)


def numbers_of(table: Table, column: Column, unit: str, *, texts: bool = False) -> Floats:
    """In the column's own unit, and NaN where a cell is empty. Text is refused, unless `texts`."""
    cells = table.cells(column)
    if column.kind in (Kind.STAMP, Kind.DATE):
        raise table.fault(column, f"it holds {column.kind.value}, not numbers.")
    if not texts:
        refuse_texts(table, column, cells, "a number")
    if len(cells.notes) == 1:
        return cells.numbers
    numbers, decimal = cells.numbers.copy(), table.marks.likely
    for mark in ".,":
        rows = np.flatnonzero(_noted(cells, mark))
        shown = [f"{number:.3f}".replace(".", mark) for number in numbers[rows[:50]]]
        suspect = (
            shown and not table.marks.certain and all(groups_thousands(n, unit) for n in shown)
        )
        if shown and (decimal is None or suspect):
            cause = (
                f'the mark in "{shown[0]}" may be a decimal mark or group thousands. '
                'Say which is the decimal mark, with decimal: "," or ".".'
            )
            raise table.fault(column, cause, cells.lines[rows[0]])
        if mark != decimal:
            numbers[rows] = np.round(numbers[rows] * 1000)
    if len(percent := np.flatnonzero(_noted(cells, "%"))):
        if unit and not fits(unit, NUMBER):
            raise table.fault(column, f"a percentage is not in {unit}.", cells.lines[percent[0]])
        numbers[percent] /= 1 if unit else 100
    return numbers


def sampled_rows(table: Table, axis: Column, along: Floats, column: Column) -> Rows:
    """Those in which the column has a sample. An empty cell is one that was not taken."""
    cells = table.cells(column)
    if len(along) != len(cells.numbers):
        raise table.fault(column, f'it was not sampled together with "{axis.name}".')
    rows = np.flatnonzero(cells.filled)
    if not len(rows):
        raise table.fault(column, "it has no values.")
    if len(lacking := rows[np.isnan(along[rows])]):
        cause = f'a value is missing, though "{column.name}" has one in this row.'
        raise table.fault(axis, cause, cells.lines[lacking[0]])
    return rows


def names_of(table: Table, column: Column, rows: Rows) -> tuple[Rows, list[str]]:
    """A column of states or gears, which may be numbers or words: each row's index into a list."""
    cells, numbers = table.cells(column), numbers_of(table, column, "", texts=True)[rows]
    values, codes = np.unique(np.nan_to_num(numbers), return_inverse=True)
    codes = np.where(np.isnan(numbers), len(values) + cells.codes[rows], codes)
    names = [*(f"{value + 0.0:.10g}" for value in values), *cells.notes]
    used, codes = np.unique(codes, return_inverse=True)
    return codes, [names[code] for code in used]
