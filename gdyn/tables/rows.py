"""Rows of cells, which text files and workbooks both give, and what a cell may hold."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, Protocol

from gdyn.tables.marks import Typed
from gdyn.tables.stamps import is_date, read_stamp
from gdyn.tables.table import Kind
from gdyn.tables.unit_words import symbol
from gdyn.values.numbers import NUMBER, is_number

_PLAIN = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")
_MEASURED = re.compile(rf"([-+−–]?{NUMBER}) ?([^\W\d_]\S{{0,12}}|[%°].?| 1/min)")
_MISSING = re.compile(
    r"(?i)[-+]?(?:n/?a|n\.a\.|nan|nat|null|none|nil|inf(?:inity)?|err(?:or)?|invalid|missing)"
    r"|#[^\W\d]\S*|[#?*–—-]+"
)


Bulk = Callable[[int, str], int]
"""Is offered whole lines of a text file from a line on, and says how many it took: all or none."""


class Row(NamedTuple):
    """Its cells are stripped, and the empty ones at its end are left out."""

    line: int
    cells: list[str]


class Sheet(Protocol):
    file: Path
    about: str
    separator: str
    is_text: bool  # else a cell's column is certain
    ends_open: bool  # its last line has no end, as when a logger was cut off

    def rows(self, bulk: Bulk | None = None) -> Iterator[tuple[int, list[str]]]:
        """Each row's first line and its cells as they stand, from the top."""

    def text(self, line: int) -> str:
        """A line, to be shown."""


def tidy(line: int, cells: list[str]) -> Row:
    cells = [cell if type(cell) is Typed else cell.strip().strip('"').strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return Row(line, cells)


@lru_cache(maxsize=8192)
def kind_of(cell: str) -> Kind | None:
    """None for an empty cell."""
    if not cell:
        return None
    if _PLAIN.fullmatch(cell):
        return Kind.NUMBER
    if is_date(cell) and not re.fullmatch(r"\d{1,3}(\.\d{3})+|\d+ ?[eE]-?\d+", cell):
        return Kind.DATE
    if is_number(cell):
        return Kind.STAMP if cell.count(".") > 1 and read_stamp(cell) else Kind.NUMBER
    return Kind.STAMP if read_stamp(cell) else Kind.NUMBER if split_unit(cell)[1] else Kind.TEXT


def split_unit(cell: str) -> tuple[str, str]:
    """A cell such as "50 %" or "0.5 sec" as its number and its unit; any other as it is."""
    parts = _MEASURED.fullmatch(cell)
    unit = symbol(parts[2]) if parts and (len(parts[2]) > 1 or parts[2] in "%s") else ""
    return (parts[1], unit) if parts and unit else (cell, "")


def is_value(cell: str) -> bool:
    return kind_of(cell) not in (None, Kind.TEXT)


def count_values(cells: list[str]) -> int:
    return sum(map(is_value, cells))


def is_label(cell: str) -> bool:
    """A word, as opposed to a value, a mark for one that is missing, or a mistyped number."""
    if kind_of(cell) is not Kind.TEXT or _MISSING.fullmatch(cell):
        return False
    return re.search(r"[^\W\d_]{2}|[\u3040-\ud7ff]|^[=*<\[]", cell) is not None


def is_comment(row: Row) -> bool:
    """Not so a row that begins with a spreadsheet's error, such as #N/A or #DIV/0!."""
    first = row.cells[0]
    if first.startswith("#"):
        return not (_MISSING.fullmatch(first) and count_values(row.cells))
    return first.startswith(("//", "% "))
