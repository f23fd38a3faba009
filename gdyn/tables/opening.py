"""A file as a Table, by what it holds rather than by its name."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from gdyn import limits
from gdyn.errors import Place, ScenarioError, refusal
from gdyn.tables.body import Body, doubt_aside, words
from gdyn.tables.cells import Collector
from gdyn.tables.delimited import Delimited
from gdyn.tables.layout import find_layout
from gdyn.tables.marks import Marks
from gdyn.tables.recording import Recording
from gdyn.tables.rows import Sheet
from gdyn.tables.stacked import unstacked
from gdyn.tables.table import Cells, Column, Options, Passage, Table
from gdyn.tables.workbook import Worksheet, sheets_of
from gdyn.values.reading import warn
from gdyn.values.text import opened

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as .xlsx",
    b"\x1f\x8b": "packed with gzip. Unpack it",
    b"MATLAB": "a MATLAB file. Write it as CSV",
    b"\x89HDF": "an HDF5 file. A gdyn result becomes a table with gdyn export",
}


class SheetTable(Table):
    """A table that stands in rows of cells."""

    def __init__(self, sheet: Sheet, options: Options) -> None:
        self.sheet, self.layout = sheet, (layout := find_layout(sheet))
        self.missing = options.missing
        preamble = [(row.line, words(row, sheet)) for row in layout.preamble]
        super().__init__(sheet.file, sheet.about, layout.columns, layout.header.line, [], preamble)
        self.marks = Marks(options.decimal, sheet.separator)
        self.marks.see({cell for row in layout.sample for cell in row.cells})
        if isinstance(sheet, Delimited) and not sheet.encoding.name.startswith("utf"):
            self.naming_hint = (
                f"It was read as {sheet.encoding.name}; the key encoding names another."
            )
        if layout.rival:
            self.naming_hint = "Of several tables in a file, the key lines chooses one."

    def _read(self, columns: Sequence[Column]) -> list[Cells]:
        sheet, layout = self.sheet, self.layout
        body = Body(
            sheet, layout, {c.index: Collector(c.kind, self.marks, self.missing) for c in columns}
        )
        cells = body.read()
        above = [Passage(line, line, "preamble", text) for line, text in self.preamble]
        above += [Passage(r.line, r.line, "header", words(r, sheet)) for r in layout.header.asides]
        self.passed_over = sorted([*above, *body.passed_over])
        for row in layout.header.asides[-1:]:
            if row.line + 1 == layout.sample[0].line:
                doubt_aside(sheet, row, len(self.columns))
        first = layout.sample[0]
        if (
            layout.header.line
            and len(first.cells) > 2
            and first.cells == [str(c.index + 1) for c in self.columns]
        ):
            message = "this row is read as data, but may only number the columns."
            warn(f"{message} If so, put # before it.", self.place(first.line))
        if layout.rival:
            message = (
                f"these numbers are passed over for the table from line {layout.sample[0].line}."
            )
            warn(f"{message} The key lines chooses another part.", self.place(layout.rival.line))
        return cells

    def place(self, line: int = 0) -> Place:
        return Place(self.file, line, 0, self.sheet.text(line) if line else "")


def open_sheets(file: Path, options: Options) -> Sequence[Sheet]:
    """Empty for a recording."""
    with opened(file, limits.TABLE_BYTES) as stream:
        start = stream.read(8)
    for signature, what in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise refusal(f"this is {what}.", place=Place(file))
    if start.startswith(b"PK\x03\x04"):
        return sheets_of(file, options)
    if options.sheet is not None:
        raise refusal("this is no workbook, so it has no sheet.", place=Place(file))
    return [] if start in (b"MDF     ", b"UnFinMF ") else [Delimited(file, options)]


def open_tables(file: Path, options: Options) -> list[Table]:
    """One, unless it is a workbook with several sheets that hold a table."""
    sheets = open_sheets(file, options)
    if len(sheets) < 2:
        return [unstacked(SheetTable(sheets[0], options)) if sheets else Recording(file)]
    tables: list[Table] = []
    for sheet in sheets:
        with suppress(ScenarioError):
            tables.append(SheetTable(sheet, options))
    return tables or [SheetTable(sheets[0], options)]


def the_table(tables: Sequence[Table], names: Collection[str] = ()) -> Table:
    """Of a workbook's tables, the only one that has these columns."""
    fitting = [table for table in tables if all(table.named(name) for name in names)]
    if len(tables) == 1 or len(fitting) == 1:
        return (fitting or tables)[0]
    sheets = [getattr(table, "sheet", None) for table in fitting or tables]
    choice = ", ".join(sheet.name for sheet in sheets if isinstance(sheet, Worksheet))
    lack = "" if fitting else f' None has the column "{next(iter(names))}".'
    message = f"say which sheet to take, with the key sheet: {choice}.{lack}"
    raise refusal(message, place=Place(tables[0].file))
