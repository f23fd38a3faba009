"""What every kind of file gives: columns by name, whose cells are read when they are wanted."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.errors import Place, ScenarioError, refusal, suggestion
from gdyn.tables.marks import Marks
from gdyn.values.numbers import Decimal
from gdyn.values.reading import warn

Floats = NDArray[np.float64]
ALL_LINES = 10**12


class Options(NamedTuple):
    """What settles how a file is read, where the file leaves that open."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    lines: tuple[int, int] | None = None
    missing: str | None = None  # what a cell holds in place of a sample that was not taken


class Sureness(IntEnum):
    """That a piece of a header is the column's unit."""

    POSSIBLE = 0  # it counts only if it fits what is wanted: the m of distance_m
    LIKELY = 1  # in round brackets, or after the name
    STATED = 2  # in square brackets, or in a row of units


class Mention(NamedTuple):
    unit: str  # as written, if it is not a known one
    sureness: Sureness
    line: int = 0


class Kind(Enum):
    NUMBER = "numbers"
    STAMP = "clock times"
    DATE = "dates"
    TEXT = "text"


@dataclass(frozen=True)
class Column:
    index: int
    title: str  # as written
    name: str  # without its unit
    aliases: tuple[str, ...] = ()  # from other rows of the header
    units: tuple[Mention, ...] = ()
    kind: Kind = Kind.NUMBER
    clock: int | None = None  # the index of its time column, where the file says which that is


class Cells(NamedTuple):
    """A column's cells. One that is empty has neither a number nor a note.

    A note is the text of a cell that is no number, the date beside a clock time, or what is special
    about a number: a mark that may group thousands, and then its unit.
    """

    lines: NDArray[np.int64]
    numbers: Floats  # NaN where there is none
    codes: NDArray[np.int32]  # into `notes`
    notes: Sequence[str] = ("",)

    @property
    def filled(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.numbers) | (self.codes > 0)

    @property
    def texts(self) -> NDArray[np.bool_]:
        return np.asarray(np.isnan(self.numbers) & (self.codes > 0))


class Passage(NamedTuple):
    """Lines that hold no data."""

    first: int
    last: int
    what: str
    text: str = ""


@dataclass
class Table:
    file: Path
    about: str  # its format, in words
    columns: list[Column]
    header_line: int = 0
    passed_over: list[Passage] = field(default_factory=list)
    preamble: Sequence[tuple[int, str]] = ()
    naming_hint: str = ""  # for a column that is not found
    marks: Marks = field(default_factory=lambda: Marks(".", ""))
    _cells: dict[int, Cells] = field(default_factory=dict)

    def _read(self, columns: Sequence[Column]) -> list[Cells]:
        raise NotImplementedError

    def place(self, line: int = 0) -> Place:
        return Place(self.file)

    @property
    def header(self) -> Place:
        return self.place(self.header_line)

    def fetch(self, columns: Iterable[Column]) -> None:
        """Read these columns together, which takes hardly longer than reading one."""
        wanted = {column.index: column for column in columns if column.index not in self._cells}
        if wanted:
            self._cells.update(zip(wanted, self._read(list(wanted.values())), strict=True))

    def cells(self, column: Column) -> Cells:
        self.fetch([column])
        return self._cells[column.index]

    def fault(self, column: Column, cause: object, line: int | None = None) -> ScenarioError:
        """The error for a column: at a line, or else at its heading."""
        place = self.header if line is None else self.place(int(line))
        return refusal(f'column "{column.name}": {cause}', place=place)

    def named(self, name: str) -> list[Column]:
        """With or without its unit, in any letter case; failing that, by its number from 1."""
        name = " ".join(name.split())
        for spelling in (str, str.casefold, _bare):
            for names in (_titles, _names, _aliases):
                wanted = spelling(name)
                if found := [c for c in self.columns if wanted in map(spelling, names(c))]:
                    return found
        return [column for column in self.columns if name == str(column.index + 1)]

    def column(self, name: str) -> Column:
        found = self.named(name)
        if len(found) > 1:
            numbers = " or ".join(str(column.index + 1) for column in found)
            message = f'several columns are called "{name}". Take one by its number: {numbers}.'
            raise refusal(message, place=self.header)
        if not found and len(in_unit := self._in_unit(name)) == 1:
            # A heading such as "Nm" looks like a unit, and the line above it like the names.
            message = f'no column is called "{name}", so the one in that unit is read'
            warn(f'{message}: "{in_unit[0].name}".', self.header)
            return in_unit[0]
        if not found:
            hint = suggestion(name, [column.name for column in self.columns])
            message = f'the table has no column "{name}". {hint} {self.naming_hint}'
            raise refusal(message.strip(), place=self.header)
        return found[0]

    def _in_unit(self, unit: str) -> list[Column]:
        """Those that have it in a row of units."""
        return [
            column
            for column in self.columns
            if any(m.unit == unit and m.line > self.header_line for m in column.units)
        ]


def _titles(column: Column) -> list[str]:
    return [column.title]


def _names(column: Column) -> list[str]:
    return [column.name]


def _aliases(column: Column) -> list[str]:
    return [*column.aliases, *(f"{column.name} [{mention.unit}]" for mention in column.units)]


def _bare(name: str) -> str:
    return name.casefold().translate(str.maketrans("", "", " _[]()")) or name
