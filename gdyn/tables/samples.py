"""A column's numbers or names, and the rows in which it has a sample."""

from collections.abc import Callable
from operator import methodcaller

import numpy as np
from numpy.typing import NDArray

from gdyn.tables.table import Cells, Column, Floats, Kind, Table
from gdyn.tables.units import conversion, fits, unit_of
from gdyn.values.measures import NUMBER, Measure
from gdyn.values.numbers import groups_thousands
from gdyn.values.reading import warn

Rows = NDArray[np.intp]


def refuse_texts(table: Table, column: Column, cells: Cells, wanted: str) -> None:
    if len(texts := np.flatnonzero(cells.texts)):
        cause = f'"{cells.notes[cells.codes[texts[0]]][:40]}" is not {wanted}.'
        remedy = (
            " If it marks a missing sample, say so with the key missing; lines leaves rows out."
        )
        raise table.fault(column, cause + remedy, cells.lines[texts[0]])


def _noted(cells: Cells, has: Callable[[str], bool]) -> NDArray[np.bool_]:
    codes = [code for code, note in enumerate(cells.notes) if has(note)]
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
    numbers = cells.numbers.copy()
    for mark in ".,":
        rows = np.flatnonzero(_noted(cells, methodcaller("startswith", mark)))
        if len(rows) and _groups_thousands(table, column, unit, mark, rows):
            numbers[rows] = np.round(numbers[rows] * 1000)
    if len(percent := np.flatnonzero(_noted(cells, methodcaller("endswith", "%")))):
        if unit and not fits(unit, NUMBER):
            raise table.fault(column, f"a percentage is not in {unit}.", cells.lines[percent[0]])
        numbers[percent] /= 100 * conversion(unit, NUMBER)[1]
    return numbers


def in_si(table: Table, column: Column, measure: Measure, given: str) -> tuple[Floats, str]:
    """With NaN where a cell is empty; and the unit that it was read in."""
    unit = unit_of(table, column, measure, given)
    zero, factor = conversion(unit, measure)
    return zero + factor * numbers_of(table, column, unit), unit


def _groups_thousands(table: Table, column: Column, unit: str, mark: str, rows: Rows) -> bool:
    """Whether the mark does so in these rows, which hold numbers such as 1.200."""
    cells, decimal = table.cells(column), table.marks.likely
    shown = [f"{number:.3f}".replace(".", mark) for number in cells.numbers[rows[:50]]]
    doubt = (
        f'the mark in "{shown[0]}" may be a decimal mark or group thousands. '
        'Say which is the decimal mark, with decimal: "," or ".".'
    )
    if decimal is None:
        raise table.fault(column, doubt, cells.lines[rows[0]])
    # Whoever writes 1.100 for a fraction does not write 950 without one.
    mixed = len(rows) < cells.filled.sum() and any(number[-1] == "0" for number in shown)
    if not table.marks.certain and (mixed or all(groups_thousands(n, unit) for n in shown)):
        message = f'column "{column.name}" is read with decimal points, but {doubt}'
        warn(message, table.place(int(cells.lines[rows[0]])))
    return mark != decimal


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
