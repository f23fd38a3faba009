"""The one reader for CSV tables, as spreadsheets and test rigs write them."""

import csv
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn import limits
from gdyn.errors import Place, ScenarioError, refusal, suggestion
from gdyn.values.expressions import Quantity
from gdyn.values.measures import Measure
from gdyn.values.numbers import Decimal, is_number, read_number, reads_two_ways
from gdyn.values.text import placed, read_text
from gdyn.values.units import is_unit, read_unit

_BRACKETED = re.compile(r"(.*?)[\s_]*[\[({](.*)[\])}]")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[,/]\s*|[\s_]+)(?=(\S+)$)")
_NO_UNIT = ("", "-", "–", "1")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    title: str
    name: str
    unit: str


@dataclass(frozen=True)
class Table:
    file: Path
    lines: list[str]
    separator: str
    header_line: int
    columns: list[Column]
    rows: list[Row]

    def place(self, line: int) -> Place:
        return Place(self.file, line, 0, self.lines[line - 1] if line else "")

    def column(self, name: str | None) -> Column:
        """The column of this name, in any letter case; of a two-column table, the second."""
        if name is None and len(self.columns) == 2:
            return self.columns[1]
        header = self.place(self.header_line)
        names = [column.name for column in self.columns]
        if name is None:
            raise refusal(f"say which column to take. {suggestion('', names[1:])}", place=header)
        for spelling in (str, str.casefold):
            wanted = spelling(name.strip())
            found = [c for c in self.columns if wanted in (spelling(c.name), spelling(c.title))]
            if len(found) == 1:
                return found[0]
            if found:
                raise refusal(f'several columns are called "{name}".', place=header)
        raise refusal(f'the table has no column "{name}". {suggestion(name, names)}', place=header)

    def values(
        self, column: Column, measure: Measure, unit: str = "", decimal: Decimal | None = None
    ) -> NDArray[np.float64]:
        """A column in SI. `unit` is for a header that gives none."""
        zero, scale = self._conversion(column, measure, unit)
        values = np.empty(len(self.rows))
        for index, row in enumerate(self.rows):
            cell = row.cells[column.index] if column.index < len(row.cells) else ""
            try:
                if cell.endswith("%") and scale in (1.0, 0.01) and not measure.unit:
                    values[index] = self._number(cell[:-1].strip(), decimal) / 100
                else:
                    values[index] = zero + scale * self._number(cell, decimal)
                measure.checked(values[index])
            except ValueError as error:
                cause = error if isinstance(error, ScenarioError) else f'"{cell}" {error}'
                message = f'column "{column.name}": {cause}'
                raise refusal(message, place=self.place(row.line)) from None
        if not (column.unit or unit):
            largest = int(np.argmax(abs(values)))
            measure.doubt(values[largest], placed("", self.place(self.rows[largest].line)))
        return values

    def _conversion(self, column: Column, measure: Measure, given: str) -> tuple[float, float]:
        name = column.unit or given
        if name in _NO_UNIT:
            return 0.0, 1.0
        try:
            unit = read_unit(name)
            if given not in _NO_UNIT and read_unit(given) != unit:
                raise ValueError(f"is not the {given} that the scenario names.")
            zero = measure.convert(Quantity(0.0, unit.dimension, unit.zero, name))
            return zero, measure.convert(Quantity(unit.factor, unit.dimension, 0.0, name))
        except ValueError as error:
            cause = error if isinstance(error, ScenarioError) else f'"{name}" {error}'
            message = f'column "{column.name}": {cause}'
            raise refusal(message, place=self.place(self.header_line)) from None

    def _number(self, cell: str, decimal: Decimal | None) -> float:
        if not cell:
            raise refusal("a value is missing.")
        if decimal is None and reads_two_ways(cell):
            decimal = self._decimal_mark
            if decimal is None:
                raise refusal(
                    f'the mark in "{cell}" may be a decimal mark or group thousands. '
                    'Say which is the decimal mark: decimal: "," or "." beside csv, or --decimal.'
                )
        return read_number(cell, decimal)

    @cached_property
    def _decimal_mark(self) -> Decimal | None:
        """The decimal mark that the table's unmistakable numbers use."""
        marks, doubtful = set(), set()
        for cell in (cell for row in self.rows for cell in row.cells):
            used = re.sub("[^.,]", "", cell)
            if used and is_number(cell):
                if reads_two_ways(cell):
                    doubtful.add(used)
                elif len(used) > 1 and used[0] == used[-1]:
                    marks.add("," if used[0] == "." else ".")
                else:
                    marks.add(used[-1])
        if not marks and doubtful == {"."} and self.separator != ";":
            return "."
        return None if len(marks) != 1 else "," if "," in marks else "."


def read_table(file: Path) -> Table:
    lines = read_text(file, limits.TABLE_BYTES).split("\n")
    separator = _separator(lines)
    rows = [
        Row(number, cells)
        for number, line in enumerate(lines, 1)
        if (cells := _split(line, separator)) and not line.lower().startswith("sep=")
    ]
    first = next((i for i, row in enumerate(rows) if _is_data(row)), None)
    if first is None:
        raise refusal("no rows of numbers in two or more columns were found.", place=Place(file))
    # Rows with some numbers between the header and the first sound row are data gone wrong.
    top = first
    while top and _has_number(rows[top - 1]):
        top -= 1
    head, body = rows[: top or first], rows[top or first :]
    if not top and first:
        head, body = [], rows
    body = [row for row in body if not _is_comment(row)]
    line, columns = _header(head, len(body[0].cells))
    table = Table(file, lines, separator, line, columns, body)
    for row in body:
        if len(row.cells) > len(columns):
            hint = " Is a comma both separator and decimal mark?" if separator == "," else ""
            message = f"this row has {len(row.cells)} values for {len(columns)} columns.{hint}"
            raise refusal(message, place=table.place(row.line))
    return table


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = re.findall(r'"[^"]*"|[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?|\S+', line)
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip().strip('"').strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _separator(lines: list[str]) -> str:
    """The separator under which most rows are numbers; a comma only if no other does as well."""
    sample = [line for line in lines[:500] if line.strip()]

    def score(separator: str) -> int:
        rows = [Row(0, _split(line, separator)) for line in sample]
        spaced = separator == "," and any(
            re.fullmatch(r"[0-9]+\s+[-0-9]+", cell) for row in rows for cell in row.cells
        )
        return 0 if spaced else sum(_is_data(row) for row in rows)

    return max("\t;|, ", key=score)


def _is_data(row: Row) -> bool:
    return len(row.cells) > 1 and is_number(row.cells[0]) and _has_number(Row(0, row.cells[1:]))


def _has_number(row: Row) -> bool:
    if _is_units(row):
        return False
    return any(is_number(cell.rstrip("% ")) for cell in row.cells)


def _is_comment(row: Row) -> bool:
    """Not so a row that begins with a spreadsheet's error, such as #N/A or #DIV/0!."""
    first = row.cells[0]
    return first.startswith("#") and not (
        re.fullmatch(r"#[^\W\d]\S*|#+", first) and _has_number(row)
    )


def _is_units(row: Row) -> bool:
    first = row.cells[0]
    return first in ("-", "–") or first.startswith(("[", "(")) or is_unit(first)


def _header(head: list[Row], width: int) -> tuple[int, list[Column]]:
    if not head or (len(head[-1].cells) < 2 and not _is_units(head[-1])):
        return 0, [Column(i, str(i + 1), str(i + 1), "") for i in range(width)]
    titles, units = head[-1], []
    # A lone t heads a column of times, not of tonnes.
    if len(head) > 1 and _is_units(titles) and titles.cells[0].casefold() != "t":
        titles, units = head[-2], [cell.strip("[]() ") for cell in titles.cells]
    columns = []
    for index, title in enumerate(titles.cells):
        name, unit = _name_and_unit(title.lstrip("# "))
        own_row = units[index] if index < len(units) else ""
        columns.append(Column(index, title, name, own_row or unit))
    return titles.line, columns


def _name_and_unit(title: str) -> tuple[str, str]:
    if bracketed := _BRACKETED.fullmatch(title[:200]):
        return bracketed[1], bracketed[2].strip()
    suffixed = _SUFFIXED.match(title[:200])
    # One letter after a name is more often a label (torque_A, speed_r) than a unit.
    if suffixed and is_unit(suffixed[2]) and (len(suffixed[2]) > 1 or suffixed[2] in "sс%hчNНWJ"):
        return (title, "") if suffixed[2] == "in" else (suffixed[1], suffixed[2])
    return title, ""
