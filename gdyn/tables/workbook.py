"""The sheets of an Excel workbook as rows of cells. Formulas are never evaluated.

A formula counts as the value that Excel saved with it.
"""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gdyn import limits
from gdyn.errors import GdynError, Place, refusal, suggestion
from gdyn.tables.marks import Typed
from gdyn.tables.rows import Bulk
from gdyn.tables.table import ALL_LINES, Options
from gdyn.tables.unit_words import symbol
from gdyn.values.text import plain_text

UNSAVED = "#FORMULA_WITHOUT_A_SAVED_VALUE"


@contextmanager
def _workbook(file: Path, *, formulas: bool = False) -> Iterator[Any]:
    from openpyxl import load_workbook

    try:
        with file.open("rb") as stream:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of styles and extensions, which do not matter
                book = load_workbook(
                    stream, read_only=True, data_only=not formulas, keep_links=False
                )
            yield book
    except (GdynError, Warning):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        message = f"this is no .xlsx workbook, or a damaged one ({error}). Save it as .xlsx or CSV."
        raise refusal(message, place=Place(file)) from None


def sheets_of(file: Path, options: Options) -> list["Worksheet"]:
    """The one that is asked for, or else all that are not hidden."""
    try:
        with zipfile.ZipFile(file) as archive:  # which never unpacks more than a member declares
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise refusal("the workbook is damaged or cut short.", place=Place(file)) from None
    if size > limits.TABLE_BYTES:
        message = f"unpacked, the workbook is over the limit of {limits.TABLE_BYTES / 1e6:g} MB."
        raise refusal(message, place=Place(file))
    with _workbook(file) as book:
        visible = {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}
    names = [name for name, shown in visible.items() if shown]
    if (wanted := options.sheet) is not None:
        names = [name for name in visible if name.casefold().strip() == wanted.casefold().strip()]
        names = names or [name for number, name in enumerate(visible, 1) if str(number) == wanted]
        if not names:
            message = f'the workbook has no sheet "{wanted}". {suggestion(wanted, visible)}'
            raise refusal(message, place=Place(file))
    return [Worksheet(file, name, options.lines) for name in names]


class Worksheet:
    separator = ";"  # for numbers that it holds as text, whose marks are in doubt as they are there
    is_text = ends_open = False

    def __init__(self, file: Path, name: str, span: tuple[int, int] | None) -> None:
        self.file, self.name, self.span = file, name, span or (1, ALL_LINES)
        self.about = f'sheet "{name}" of a workbook'

    def _cells(self, *, formulas: bool = False) -> Iterator[tuple[Any, ...]]:
        with _workbook(self.file, formulas=formulas) as book:
            sheet = book[self.name]
            sheet.reset_dimensions()  # some programs write wrong ones
            yield from sheet.iter_rows()

    def rows(self, bulk: Bulk | None = None) -> Iterator[tuple[int, list[str]]]:
        count, (first, last) = 0, self.span
        written, behind = self._cells(formulas=True), 0
        for number, row in enumerate(self._cells(), 1):
            count, behind = count + len(row) + 1, behind + 1
            if count > limits.WORKBOOK_CELLS:
                message = f"the sheet is over the limit of {limits.WORKBOOK_CELLS} cells."
                raise refusal(message, place=Place(self.file, number))
            if number > last:
                return
            cells = [_text(cell) for cell in row]
            # A formula that was never calculated looks like an empty cell, unless it is read again.
            if any(c.value is None and c.data_type == "n" and hasattr(c, "row") for c in row):
                for _ in range(behind):
                    twins = next(written)
                behind = 0
                for index, (cell, twin) in enumerate(zip(row, twins, strict=True)):
                    if twin.data_type == "f" and cell.value is None and cell.data_type == "n":
                        cells[index] = UNSAVED
            if number >= first:
                yield number, cells

    def text(self, line: int) -> str:
        return next((" | ".join(cells) for number, cells in self.rows() if number == line), "")


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float):
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
            return Typed(f"{100 * value:.15g}%")  # the cell holds 0.5 where it shows 50 %
        shown = re.findall(r'"([^"]*)"', cell.number_format or "")  # such as 0.0 "kNm"
        unit = symbol(shown[-1]) if shown and len(shown[-1].strip()) > 1 else ""
        return Typed(f"{value + 0!r} {unit}".strip())
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return (
            "-" * (value.days < 0) + f"{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:09.6f}"
        )
    return plain_text(str(value))
