"""One pass over a table's data rows, which keeps the wanted columns and finds the trailer."""

import re
from array import array
from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from gdyn.errors import Place, refusal
from gdyn.tables.cells import Collector
from gdyn.tables.layout import Layout
from gdyn.tables.rows import Row, Sheet, count_values, is_comment, is_label, is_value, tidy
from gdyn.tables.table import Cells, Kind, Passage
from gdyn.values.reading import warn

BATCH = 50_000  # cells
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
        self._doubtful: list[Row] = []  # the trailer, unless more data follow
        self._last: tuple[int, list[str]] = (0, [])

    def read(self) -> list[Cells]:
        first, width, key, take = self.layout.sample[0].line, self.width, self.key, self._take
        batch, lines, doubtful = self._batch, self._lines, self._doubtful
        rows, most = self.sheet.rows(), BATCH // len(self.collectors) + 1
        for entry in rows:
            line, cells = entry
            if line < first:
                continue
            regular = len(cells) == width or (len(cells) == width + 1 and not cells[-1])
            if (
                regular
                and not doubtful
                and cells[key][-1:].isdigit()
                and cells[0].lstrip()[:1].isdigit()
            ):
                batch.append(take(cells))
                lines.append(line)
                self._last = entry
            elif not self._look_at(tidy(line, cells)):
                doubtful.extend(row for row in (tidy(*rest) for rest in rows) if row.cells)
            if len(batch) >= most:
                self._collect()
        self._end()
        self._collect()
        numbers = np.frombuffer(lines, np.int64)
        return [collector.cells(numbers) for collector in self.collectors.values()]

    def _look_at(self, row: Row) -> bool:
        """Take a row, or keep it for later. False if it begins another table."""
        if not row.cells:
            return True
        if is_comment(row) or any(row.cells == head.cells for head in self.layout.header):
            what = "comment" if is_comment(row) else "repeated header"
            self.passed_over.append(Passage(row.line, row.line, what, self._words(row)))
            return True
        key = row.cells[self.key] if self.key < len(row.cells) else ""
        if not is_value(key) and (
            self._doubtful
            or any(map(is_label, row.cells[: self.key + 1]))
            or not count_values(row.cells)
        ):
            self._doubtful.append(row)
            return True
        if self._doubtful and self._begins_another_table(row):
            self._doubtful.append(row)
            message = "the table ends here, and the numbers below are passed over."
            warn(f"{message} The key lines chooses another part.", self._place(self._doubtful[0]))
            return False
        for earlier in self._doubtful:
            self._add(earlier)
        self._doubtful.clear()
        self._add(row)
        return True

    def _begins_another_table(self, row: Row) -> bool:
        """It has a heading of its own that is set off, and does not take up where this one ended."""
        first, last = self._doubtful[0], tidy(*self._last)
        set_off = first.line > last.line + 1 and last.line > 0 or first.cells[0].startswith("[")
        named = [r for r in self._doubtful if len(r.cells) > 1 and not count_values(r.cells)]
        return (
            set_off
            and (bool(named) or len(row.cells) != len(last.cells))
            and is_label(first.cells[0])
        )

    def _add(self, row: Row) -> None:
        missing = self.width - len(row.cells)
        if missing < 0 and count_values(row.cells):
            hint = " Is a comma both separator and decimal mark?" * (self.sheet.separator == ",")
            message = f"this row has {len(row.cells)} values for {self.width} columns.{hint}"
            raise refusal(message, place=self._place(row))
        left_out = self.layout.columns[len(row.cells) :]
        if (
            self.sheet.separator == " "
            and count_values(row.cells) > 1
            and any(c.kind is not Kind.TEXT for c in left_out)
        ):
            message = (
                f"this row has {len(row.cells)} values for {self.width} columns, and spaces do not "
                "tell which is missing. The key lines can leave it out."
            )
            raise refusal(message, place=self._place(row))
        self._batch.append(self._take([*row.cells, *[""] * missing]))
        self._lines.append(row.line)
        self._last = row

    def _end(self) -> None:
        """Rows at the end that have values but no label are data gone wrong."""
        rest = self._doubtful
        while (
            rest
            and not any(map(is_label, rest[0].cells[: self.key + 1]))
            and count_values(rest[0].cells)
        ):
            self._add(rest.pop(0))
        if rest:
            self.passed_over.append(
                Passage(rest[0].line, rest[-1].line, "trailer", self._words(rest[0]))
            )
            if rest[0].line == self._last[0] + 1:
                doubt_aside(self.sheet, rest[0], self.width)

    def _collect(self) -> None:
        for collector, cells in zip(
            self.collectors.values(), zip(*self._batch, strict=True), strict=False
        ):
            collector.add(cells)
        self._batch.clear()

    def _words(self, row: Row) -> str:
        return words(row, self.sheet)

    def _place(self, row: Row) -> Place:
        return Place(self.sheet.file, row.line, 0, self._words(row))


def words(row: Row, sheet: Sheet) -> str:
    return sheet.separator.replace("\t", "  ").join(row.cells)


def doubt_aside(sheet: Sheet, row: Row, width: int) -> None:
    """A row that touches the data and has a word for its time may be a summary, or a slip."""
    if (
        len(row.cells) == width
        and count_values(row.cells)
        and row.cells[0]
        and not _SUMMARY.match(row.cells[0])
    ):
        message = f'this row is passed over, as it begins with "{row.cells[0][:40]}".'
        warn(
            f"{message} If that is right, say so with the key lines.",
            Place(sheet.file, row.line, 0, words(row, sheet)),
        )
