"""Where a table's data begin.

A table is a preamble, a header of one or more rows, data, and a trailer. Only the top of the file
is looked at here; `body` finds the trailer.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from gdyn.errors import Place, refusal
from gdyn.tables.header import HEADER_ROWS, Header, read_header
from gdyn.tables.headings import is_units_row, names_a_time, names_columns
from gdyn.tables.rows import Row, Sheet, count_values, is_comment, is_label, is_value, kind_of, tidy
from gdyn.tables.table import Column, Kind

SAMPLE = 8000  # cells of data that are looked at
LONGEST_PREAMBLE = 100_000  # lines
TIMED = 20  # how much more a block counts if a time heads it

Block = list[int]
"""The indices of a run of rows that look like data."""


class Layout(NamedTuple):
    preamble: list[Row]
    header: Header
    sample: list[Row]  # the first rows of data
    columns: list[Column]
    rival: Row | None  # where another table begins in the preamble


def find_layout(sheet: Sheet) -> Layout:
    """The data are the largest block, with those above it that are cut off from it by a fault."""
    rows, slots = _top_rows(sheet)
    blocks = list(_blocks(rows))
    if not blocks:
        message = "no rows of numbers in two or more columns were found."
        raise refusal(message, place=Place(sheet.file))
    timed = [any(map(names_a_time, _words_above(rows, block))) for block in blocks]
    sizes = [sum(count_values(rows[i].cells) for i in block) for block in blocks]
    first = main = max(range(len(blocks)), key=lambda i: (sizes[i] * TIMED ** timed[i], i))
    while first and _goes_on(rows, blocks[first - 1], blocks[first]):
        first -= 1
    kinds = _kinds([rows[i] for i in blocks[main]])
    top = _first_data_row(rows, blocks[first], kinds)
    later = (i for block in blocks[first : main + 1] for i in block if i > top)
    sample = [rows[i] for i in (top, *later)]
    header = read_header(sheet, rows[:top], sample, max(slots[row.line] for row in sample))
    columns = [replace(c, kind=kinds.get(c.index, Kind.NUMBER)) for c in header.columns]
    used = {row.line for row in (*header.rows, *header.asides)}
    rivals = (
        rows[block[0]]
        for block, has_time in zip(blocks[:first], timed, strict=False)
        if len(block) > 2 - has_time
        and is_value(rows[block[0]].cells[0])
        and count_values(rows[block[0]].cells) >= (2 if has_time else len(columns))
    )
    preamble = [row for row in rows[:top] if row.line not in used]
    return Layout(preamble, header, sample, columns, next(rivals, None))


def _top_rows(sheet: Sheet) -> tuple[list[Row], dict[int, int]]:
    """Those that are not empty, and by line how many cells each has before it is tidied."""
    rows, slots, cells = [], {}, 0
    for line, raw in sheet.rows():
        row = tidy(line, raw)
        if row.cells and not row.cells[0].lower().startswith("sep="):
            rows.append(row)
            slots[line] = len(raw)
            cells += len(row.cells) * _is_data(row)
        if cells > SAMPLE or (line > LONGEST_PREAMBLE and not cells):
            break
    return rows, slots


def _is_data(row: Row) -> bool:
    """It begins with a value, or has two."""
    filled = [cell for cell in row.cells if cell]
    if len(filled) < 2 or is_comment(row) or (filled[0] == "1" and is_units_row(filled)):
        return False
    return is_value(filled[0]) or count_values(filled) > 1


def _blocks(rows: list[Row]) -> Iterator[Block]:
    """Comments, and rows with a time alone, do not end a block."""
    block: Block = []
    for index, row in enumerate(rows):
        if _is_data(row):
            block.append(index)
        elif block and not is_comment(row) and not all(is_value(c) for c in row.cells if c):
            yield block
            block = []
    if block:
        yield block


def _words_above(rows: list[Row], block: Block) -> list[Row]:
    """The rows without values that stand right above it."""
    words = []
    for row in reversed(rows[max(0, block[0] - HEADER_ROWS) : block[0]]):
        if _is_data(row):
            break
        if not count_values(row.cells) and (any(map(is_label, row.cells)) or names_columns(row)):
            words.append(row)
    return words


def _goes_on(rows: list[Row], earlier: Block, later: Block) -> bool:
    """Whether two blocks are one table, with something wrong or repeated in between."""
    own, above = _words_above(rows, later), _words_above(rows, earlier)
    headings = [row.cells for row in own if len(row.cells) > 1]
    if headings and all(cells in [row.cells for row in above] for cells in headings):
        return True
    if any(names_columns(row) or is_units_row(row.cells) for row in own):
        return False
    last, first = rows[earlier[-1]], rows[later[0]]
    if is_label(last.cells[0]) and not is_label(first.cells[0]):
        return any(map(names_columns, above))
    if headings:
        has_gap = first.line - last.line > later[0] - earlier[-1]
        return not (has_gap or any(row.cells[0].startswith("[") for row in own))
    return bool(above) or len(last.cells) == len(first.cells)


def _kinds(rows: list[Row]) -> dict[int, Kind]:
    """What most cells of each column hold. A dash for a missing value says nothing."""
    counts: dict[int, Counter[Kind]] = defaultdict(Counter)
    for row in rows[:: 1 + len(rows) // 200]:
        for index, cell in enumerate(row.cells):
            if kind := kind_of(cell):
                counts[index][kind] += kind is not Kind.TEXT or bool(re.search(r"\w", cell))
    return {index: max(Kind, key=seen.__getitem__) for index, seen in counts.items()}


def _first_data_row(rows: list[Row], block: Block, kinds: dict[int, Kind]) -> int:
    def is_aside(row: Row) -> bool:
        """It has a word where the data have a value, or it numbers the columns."""
        values = [i for i, kind in kinds.items() if kind is not Kind.TEXT]
        first = min(values, default=0)
        numbered = row.cells == ["", *map(str, range(1, len(row.cells)))] and not first
        return numbered or any(map(is_label, row.cells[first : first + 1]))

    def is_sparse_or_wrong(index: int) -> bool:
        row = rows[index]
        if is_comment(row) or is_aside(row) or is_units_row(row.cells):
            return False
        headed = any(map(names_columns, rows[max(0, index - HEADER_ROWS) : index]))
        if len(row.cells) == 1 and not headed:  # a count or a version, rather than a time alone
            return False
        cells = enumerate(row.cells)
        return any(is_value(cell) and kind_of(cell) is kinds.get(i) for i, cell in cells)

    top = next((index for index in block if not is_aside(rows[index])), block[-1])
    while top and is_sparse_or_wrong(top - 1):
        top -= 1
    return top
