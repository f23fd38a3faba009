"""A text file as rows of cells."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from gdyn import limits
from gdyn.errors import Place
from gdyn.tables.rows import Bulk, is_value, kind_of, split_unit, tidy
from gdyn.tables.table import ALL_LINES, Kind, Options
from gdyn.values.encodings import Encoding, encoding_of
from gdyn.values.reading import warn
from gdyn.values.text import opened, text_blocks

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
LONGEST_CELL = 200  # lines
_SPACED = re.compile(r'"(?:[^"]|"")*"|-(?!\S)|[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?|\S+')


class Delimited:
    is_text, ends_open = True, False

    def __init__(self, file: Path, options: Options) -> None:
        self.file, self.span = file, options.lines or (1, ALL_LINES)
        with opened(file, limits.TABLE_BYTES) as stream:
            self.encoding = Encoding(options.encoding) if options.encoding else encoding_of(stream)
        if self.encoding.rival:
            warn(
                f"its letters are read as {self.encoding.name}, but may be {self.encoding.rival}. "
                "Say which with the key encoding.",
                Place(file),
            )
        self.separator = _separator(line for _, line in self._lines())
        self.about = f"{self.encoding.name} text, separated by {SEPARATORS[self.separator]}"

    def _lines(
        self, bulk: Bulk | None = None, span: tuple[int, int] | None = None
    ) -> Iterator[tuple[int, str]]:
        number, (first, last) = 1, span or self.span
        remedy = ", or name its encoding with the key encoding"
        with opened(self.file, limits.TABLE_BYTES) as stream:
            for block in filter(None, text_blocks(self.file, stream, self.encoding.name, remedy)):
                self.ends_open = not block.endswith("\n")
                within = number >= first and (
                    last == ALL_LINES or number + block.count("\n") <= last
                )
                if taken := bulk and within and bulk(number, block):
                    number += taken
                    continue
                lines = block.removesuffix("\n").split("\n")
                yield from islice(
                    enumerate(lines, number), max(first - number, 0), last + 1 - number
                )
                if (number := number + len(lines)) > last:
                    return

    def text(self, line: int) -> str:
        return next(self._lines(span=(line, line)), (0, ""))[1]

    def rows(self, bulk: Bulk | None = None) -> Iterator[tuple[int, list[str]]]:
        ahead: deque[tuple[int, str]] = deque()  # read in the search for a closing quote
        lines = self._lines(
            bulk and (lambda number, block: 0 if ahead or searching else bulk(number, block))
        )
        separator, searching = self.separator, False
        for entry in lines:
            ahead.append(entry)
            while ahead:
                number, line = ahead.popleft()
                if '"' in line and line.count('"') % 2:
                    searching = True
                    ahead.extend(islice(lines, max(0, LONGEST_CELL - len(ahead))))
                    line, searching = self._with_its_rest(number, line, ahead), False
                yield number, split(line, separator)

    def _with_its_rest(self, number: int, line: str, ahead: deque[tuple[int, str]]) -> str:
        """A line whose quoted cell goes on below. A quote that is never closed is just a sign."""
        mark = re.escape(self.separator)
        if not re.search(rf'(?:^|{mark}) *"(?!{mark}|$)(?:[^"]|"")*$', line):
            return line
        taken: list[str] = []
        for _, following in ahead:
            taken.append(following)
            whole = "\n".join([line, *taken]) if following.count('"') % 2 else ""
            if whole and not re.match(rf'(?:[^"]|"")*" *(?:{mark}|$)', following):
                break
            if whole:
                if any(_has_values(text, self.separator, 2) for text in taken[:-1]):
                    message = f"a quoted cell takes in the next {len(taken)} lines, data and all."
                    warn(f"{message} Is a quote missing?", Place(self.file, number, 0, line))
                for _ in taken:
                    ahead.popleft()
                return whole
        return line


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return _SPACED.findall(line) if '"' in line or "(" in line or "[" in line else line.split()
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


def _has_values(line: str, separator: str, least: int) -> bool:
    cells = split(line, separator)
    if separator == " " and cells and not is_value(cells[0]):
        least = max(least, len(cells) // 2 + 1)  # a sentence may hold numbers too
    values = filter(is_value, tidy(0, cells).cells)
    return len(cells) > 1 and len(list(islice(values, least))) == least


def _is_spaced_value(cell: str) -> bool:
    return kind_of(cell) in (Kind.STAMP, Kind.DATE) or bool(split_unit(cell)[1])


def _candidates(line: str) -> str:
    """The separators that a line may have. A comma or a space may also stand inside a cell."""
    if firm := [mark for mark in "\t;|" if mark in line and _has_values(line, mark, 1)]:
        return "".join(firm)
    cells = [cell.strip() for cell in line.split(",")]
    run_on = any(re.match(r"\d\S* +\S", cell) and not _is_spaced_value(cell) for cell in cells)
    return " " if run_on and _has_values(line, " ", 2) else ", "


def _separator(lines: Iterator[str]) -> str:
    """The one under which most rows hold two values, or else one; of equals, the first."""
    best, filled = "", filter(str.strip, lines)
    for _ in range(200):  # past a long preamble
        sample = [(line[:200], _candidates(line[:200])) for line in islice(filled, 200)]
        for least in (2, 1):
            scores = {
                mark: sum(
                    mark in marks and _has_values(line, mark, least) for line, marks in sample
                )
                for mark in SEPARATORS
            }
            if score := max(scores.values()):
                best = max(scores, key=scores.__getitem__)
                if len(sample) < 200 or score > 100:
                    return best
        if not sample:
            break
    return best or ","
