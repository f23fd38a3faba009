"""A log with one row for each sample, which names its channel: time, channel, value and unit."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gdyn.errors import Place
from gdyn.tables.axes import clocks
from gdyn.tables.headings import column_of, is_units_label
from gdyn.tables.table import Cells, Column, Kind, Table
from gdyn.tables.unit_words import symbol
from gdyn.values.reading import warn

_VALUE = re.compile(r"(?i)value|wert|valeur|значение")
_CHANNEL = re.compile(
    r"(?i)pid|(?:channel|signal|parameter|sensor)?[ _]?(?:name)?|kanal|variable|tag"
)


def unstacked(table: Table) -> Table:
    """With a column for each channel, if it is such a log."""
    values = [column for column in table.columns if _VALUE.fullmatch(column.name)]
    texts = [column for column in table.columns if column.kind is Kind.TEXT and column.name]
    names = [column for column in texts if _CHANNEL.fullmatch(column.name)]
    units = [column for column in texts if is_units_label(column.name)]
    if len(values) != 1 or not clocks(table) or not (names or units):
        return table
    return _Stacked(table, values[0], next(iter(names), None), next(iter(units), None))


class _Stacked(Table):
    """The file's own columns, and after them one for each channel."""

    def __init__(
        self, rows: Table, value: Column, name: Column | None, unit: Column | None
    ) -> None:
        self.rows, self.value, self.name, self.unit = rows, value, name, unit
        rows.fetch([value, *clocks(rows), *filter(None, (name, unit))])
        columns = list(rows.columns)
        columns[value.index] = self._with_units(value, slice(None))
        for code, title in list(enumerate(rows.cells(name).notes))[1:] if name else ():
            channel = column_of(len(columns), [(rows.header_line, title)], [])
            channel = replace(channel, units=(*channel.units, *value.units))
            columns.append(self._with_units(channel, self._rows_of(code)))
        about = f"{rows.about}, with a row for each sample"
        super().__init__(rows.file, about, columns, rows.header_line, rows.passed_over)
        self.marks, self.preamble = rows.marks, rows.preamble

    def _rows_of(self, code: int) -> NDArray[np.bool_]:
        return np.asarray(self.rows.cells(self.name or self.value).codes == code)

    def _with_units(self, column: Column, rows: slice | NDArray[np.bool_]) -> Column:
        cells = self.unit and self.rows.cells(self.unit)
        if not cells or not any(map(symbol, cells.notes)):  # it may be the unit under test
            return column
        codes, firsts = np.unique(cells.codes[rows], return_index=True)
        said = zip(cells.lines[rows][firsts].tolist(), [cells.notes[c] for c in codes], strict=True)
        return replace(column, units=(*column.units, *column_of(0, [(0, "")], list(said)).units))

    def _read(self, columns: Sequence[Column]) -> list[Cells]:
        return [self._one(column.index) for column in columns]

    def _one(self, index: int) -> Cells:
        own = len(self.rows.columns)
        if index == self.value.index and len(channels := self.columns[own:]) > 1:
            names = ", ".join(channel.name for channel in channels[:10])
            warn(f'column "{self.value.name}" mixes the channels {names}.', self.header)
        if index < own:
            return self.rows.cells(self.rows.columns[index])
        cells, taken = self.rows.cells(self.value), self._rows_of(index - own + 1)
        return cells._replace(
            numbers=np.where(taken, cells.numbers, np.nan), codes=cells.codes * taken
        )

    def place(self, line: int = 0) -> Place:
        return self.rows.place(line)
