"""A log with one row for each sample, which names its channel: time, channel, value and unit."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gdyn.errors import Place
from gdyn.tables.axes import clocks
from gdyn.tables.headings import column_of, is_units_label
from gdyn.tables.table import Cells, Column, Kind, Table
from gdyn.tables.unit_words import symbol
from gdyn.values.reading import warn

_VALUE = re.compile(r"(?i)value|wert|valeur|значение")
_CHANNEL = re.compile(r"(?i)pid|(?:channel|signal|parameter|sensor)?[ _]?(?:name)?|kanal|variable")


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
    def __init__(
        self, rows: Table, value: Column, name: Column | None, unit: Column | None
    ) -> None:
        self.rows, self.value = rows, value
        rows.fetch([value, *clocks(rows), *filter(None, (name, unit))])
        self._names = names = rows.cells(name) if name else None
        columns = [
            self._with_units(column, unit, slice(None)) if column == value else column
            for column in rows.columns
        ]
        self._channels: dict[int, int] = {}
        for code, title in list(enumerate(names.notes))[1:] if names else ():
            assert names
            self._channels[len(columns)] = code
            channel = column_of(len(columns), [(rows.header_line, title)], [])
            channel = replace(channel, units=(*channel.units, *value.units))
            columns.append(self._with_units(channel, unit, names.codes == code))
        about = f"{rows.about}, with a row for each sample"
        super().__init__(rows.file, about, columns, rows.header_line, rows.passed_over)
        self.marks, self.preamble = rows.marks, rows.preamble

    def _with_units(self, column: Column, unit: Column | None, rows: Any) -> Column:
        if unit is None:
            return column
        cells = self.rows.cells(unit)
        codes, firsts = np.unique(cells.codes[rows], return_index=True)
        said = [
            (int(cells.lines[rows][i]), cells.notes[c]) for c, i in zip(codes, firsts, strict=True)
        ]
        mentions = column_of(0, [(0, "")], said).units
        known = any(map(symbol, cells.notes))  # else it may be the unit under test
        return replace(column, units=(*column.units, *mentions)) if known else column

    def _read(self, columns: Sequence[Column]) -> list[Cells]:
        if len(self._channels) > 1 and any(c.index == self.value.index for c in columns):
            channels = ", ".join(self.columns[index].name for index in list(self._channels)[:10])
            warn(f'column "{self.value.name}" mixes the channels {channels}.', self.header)
        return [
            self._of(self._channels[c.index])
            if c.index in self._channels
            else self.rows.cells(self.rows.columns[c.index])
            for c in columns
        ]

    def _of(self, channel: int) -> Cells:
        assert self._names
        cells, own = self.rows.cells(self.value), self._names.codes == channel
        numbers, codes = np.where(own, cells.numbers, np.nan), np.where(own, cells.codes, 0)
        return cells._replace(numbers=numbers, codes=codes)

    def place(self, line: int = 0) -> Place:
        return self.rows.place(line)
