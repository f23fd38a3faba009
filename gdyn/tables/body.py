"""One pass over a table's data rows, which keeps the wanted columns and finds the trailer."""

import re
from array import array
from collections import deque
from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from gdyn.errors import Place, refusal
from gdyn.tables.bulk import cut_columns
from gdyn.tables.cells import Collector
from gdyn.tables.delimited import split
from gdyn.tables.layout import Layout
from gdyn.tables.rows import Row, Sheet, count_values, is_comment, is_label, is_value, tidy
from gdyn.tables.table import Cells, Kind, Passage
from gdyn.values.reading import warn

BATCH = 50_000  # cells
_NOTES = re.compile(r"(?i)note|comment|remark|kommentar|bemerkung|event|marker")
_SUMMARY = re.compile(
    r"(?i)\W*(?:min|max|mean|av|med|sum|tot|std|st\.? ?dev|rms|count|rows|samples?|rate|freq|id\b"
    r"|chan|end|mittel|anzahl|durch|moy|сред|мин|макс|итог|平均|最|合)"
)


class Body:
    def __init__(self, sheet: Sheet, layout: Layout, collectors: dict[int, Collector]) -> None:
        self.sheet, self.layout, self.collectors = sheet, layout, collectors
        self.width = len(layout.columns)
        # A row whose first column of values holds one is data; any other gets a closer look.
        self.key = next((c.index for c in layout.columns if c.kind is not Kind.TEXT), 0)
        self.passed_over: list[Passage] = []
        self._lines = array("q")
        self._batch: list[Sequence[str]] = []
        self._take = itemgetter(*collectors, self.key)
        self._held: list[Row] = []  # the trailer, unless more data follow
        self._last: tuple[int, list[str]] = (0, [])
        self._slots = 0  # cells in the line last looked at, with the empty ones at its end
        self._short_rows = 0

    def read(self) -> list[Cells]:
        first, width, key = self.layout.sample[0].line, self.width, self.key
        rows = self.sheet.rows(self._take_block)
        for line, cells in rows:
            if line < first:
                continue
            if (
                len(cells) == width
                and cells[0][:1].isdigit()
                and cells[key][-1:].isdigit()
                and not self._held
            ):
                self._keep(line, cells)
            elif (row := tidy(line, cells)).cells:
                self._slots = len(cells)
                if not self._look_at(row):
                    self._held += deque((row for rest in rows if (row := tidy(*rest)).cells), 1)
        self._end()
        self._doubt_alignment()
        self._collect()
        lines = np.frombuffer(self._lines, np.int64)
        return [collector.cells(lines) for collector in self.collectors.values()]

    def _take_block(self, line: int, text: str) -> int:
        separator = self.sheet.separator
        if self._held or line <= self.layout.sample[0].line:
            return 0
        if not (columns := cut_columns(text, separator, self.width, self.key, self.collectors)):
            return 0
        self._collect()
        for collector, cells in zip(self.collectors.values(), columns, strict=True):
            collector.add_bytes(cells)
        count = len(columns[0])
        self._lines.extend(range(line, line + count))
        self._last = line + count - 1, split(text[text.rfind("\n", 0, -1) + 1 :], separator)
        return count

    def _keep(self, line: int, cells: list[str]) -> None:
        self._batch.append(self._take(cells))
        self._lines.append(line)
        self._last = line, cells
        if len(self._batch) * len(self.collectors) > BATCH:
            self._collect()

    def _look_at(self, row: Row) -> bool:
        """Take a row, or hold it back. False if it begins another table."""
        if is_comment(row) or any(row.cells == head.cells for head in self.layout.header.rows):
            self._pass(row, "comment" if is_comment(row) else "repeated header")
        elif not self._has_key(row) or self._is_remark(row):
            self._held.append(row)
        elif self._held and self._begins_another_table(row):
            self._held.append(row)
            message = "the table ends here, and the numbers below are passed over."
            warn(f"{message} The key lines chooses another part.", self._place(self._held[0]))
            return False
        else:
            for taken in (*self._held, row):
                if taken is not row and not count_values(taken.cells) and _is_marker(taken):
                    self._pass(taken, "marker")
                else:
                    self._add(taken)
            self._held.clear()
        return True

    def _pass(self, row: Row, what: str) -> None:
        self.passed_over.append(Passage(row.line, row.line, what, words(row, self.sheet)))

    def _has_key(self, row: Row) -> bool:
        if any(map(is_value, row.cells[self.key : self.key + 1])):
            return True
        return not (self._held or self._is_labelled(row)) and count_values(row.cells) > 0

    def _is_labelled(self, row: Row) -> bool:
        return any(map(is_label, row.cells[: self.key + 1]))

    def _is_remark(self, row: Row) -> bool:
        """One value with a few words, such as "Samples, 12" or the date on which the log ended."""
        if count_values(row.cells) != 1:
            return False
        summary = len(row.cells) < self.width and _SUMMARY.match(row.cells[0]) is not None
        return summary or (bool(self._held) and is_label(row.cells[-1]))

    def _begins_another_table(self, row: Row) -> bool:
        """It is set off, and has headings or a width of its own."""
        first, last = self._held[0], tidy(*self._last)
        set_off = first.line > last.line + 1 or first.cells[0].startswith("[")
        headed = any(len(held.cells) > 1 and not count_values(held.cells) for held in self._held)
        return (
            set_off and is_label(first.cells[0]) and (headed or len(row.cells) != len(last.cells))
        )

    def _add(self, row: Row) -> None:
        missing, values = self.width - len(row.cells), count_values(row.cells)
        count = f"this row has {len(row.cells)} values for {self.width} columns"
        if missing < 0 and values and self.sheet.is_text:
            hint = " Is a comma both separator and decimal mark?" * (self.sheet.separator == ",")
            raise refusal(f"{count}.{hint}", place=self._place(row))
        if self.sheet.separator == " " and values > 1 and self._lacks_numbers(row):
            cause = "and spaces do not tell which is missing. The key lines can leave it out."
            raise refusal(f"{count}, {cause}", place=self._place(row))
        self._short_rows += self._slots < self.width
        self._keep(row.line, [*row.cells, *[""] * missing])
        self._last = row

    def _lacks_numbers(self, row: Row) -> bool:
        return any(column.kind is not Kind.TEXT for column in self.layout.columns[len(row.cells) :])

    def _end(self) -> None:
        rest, last = self._held, tidy(*self._last)
        if rest:
            text = words(rest[0], self.sheet)
            self.passed_over.append(Passage(rest[0].line, rest[-1].line, "trailer", text))
            for number, row in enumerate(rest, 1):
                if row.line == last.line + number:
                    doubt_aside(self.sheet, row, self.width)
        elif self._is_cut(last) and len(last.cells) - 1 in self.collectors:
            message = "the last line may be cut short. If so, leave it out with the key lines."
            warn(message, self._place(last))

    def _doubt_alignment(self) -> None:
        """Where rows are short, nothing shows that it is their last cells that they lack."""
        columns, separator = self.layout.columns, self.sheet.separator
        if not (self.sheet.is_text and self._short_rows):
            return
        lacking = self._short_rows >= len(self._lines)
        if separator == " " and not lacking and 2 * self._short_rows < len(self._lines):
            cause = (
                "some rows lack a cell, and spaces do not tell which. It is taken to be the last"
            )
        elif lacking and not _NOTES.search(columns[-1].name):
            cause = f'no row has a cell for "{columns[-1].name}". Names are given from the left'
        else:
            return
        place = Place(self.sheet.file, self.layout.header.line)
        warn(f"{cause}: check the columns with gdyn table.", place)

    def _is_cut(self, last: Row) -> bool:
        """It has no line end, and is the only row that lacks separators."""
        short = self._short_rows == 1 and self._slots < self.width
        return short and self.sheet.ends_open and self._lacks_numbers(last)

    def _collect(self) -> None:
        columns = zip(*self._batch, strict=True)
        for collector, cells in zip(self.collectors.values(), columns, strict=False):
            collector.add(cells)
        self._batch.clear()

    def _place(self, row: Row) -> Place:
        return Place(self.sheet.file, row.line, 0, words(row, self.sheet))


def _is_marker(row: Row) -> bool:
    return len(row.cells) == 1 and is_label(row.cells[0])


def words(row: Row, sheet: Sheet) -> str:
    return sheet.separator.replace("\t", "  ").join(row.cells)


def doubt_aside(sheet: Sheet, row: Row, width: int) -> None:
    """A row that touches the data and has a word for its time may be a summary, or a slip."""
    label = row.cells[0]
    if len(row.cells) == width and count_values(row.cells) and label and not _SUMMARY.match(label):
        message = (
            f'this row is passed over, as it begins with "{label[:40]}". '
            "If that is right, say so with the key lines."
        )
        warn(message, Place(sheet.file, row.line, 0, words(row, sheet)))
