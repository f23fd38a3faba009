"""Where a table's data begin, and which of the rows above them are its header.

A table is a preamble, a header of one or more rows, data, and a trailer. Only the top of the file
is looked at here; `body` finds the trailer.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from gdyn.errors import Place, refusal
from gdyn.tables.delimited import SEPARATORS, split
from gdyn.tables.headings import (
    column_of,
    has_time_unit,
    is_plain_time,
    is_units_label,
    is_units_row,
    read_heading,
)
from gdyn.tables.rows import Row, Sheet, count_values, is_comment, is_label, is_value, kind_of, tidy
from gdyn.tables.table import Column, Kind, Sureness
from gdyn.tables.unit_words import symbol

SAMPLE = 20_000  # cells of data that are looked at
LONGEST_PREAMBLE = 100_000  # lines
HEADER_ROWS = 8


class Layout(NamedTuple):
    preamble: list[Row]
    header: list[Row]
    header_line: int  # of its main row; 0 if there is no header
    asides: list[Row]  # between header and data: numbers under a label, such as a sample rate
    sample: list[Row]  # the first rows of data
    columns: list[Column]
    rival: Row | None  # where another table begins in the preamble


def top_rows(sheet: Sheet) -> list[Row]:
    rows, cells = [], 0
    for line, raw in sheet.rows():
        row = tidy(line, raw)
        if row.cells and not row.cells[0].lower().startswith("sep="):
            rows.append(row)
            cells += len(row.cells) * _is_data(row)
        if cells > SAMPLE or line > LONGEST_PREAMBLE and not cells:
            break
    return rows


def find_layout(sheet: Sheet) -> Layout:
    rows = top_rows(sheet)
    blocks = list(_blocks(rows))
    if not blocks:
        message = "no rows of numbers in two or more columns were found."
        raise refusal(message, place=Place(sheet.file))
    sizes = [sum(len(rows[i].cells) for i in block) for block in blocks]
    first = main = max(range(len(blocks)), key=lambda number: (sizes[number], number))
    while first and _goes_on(rows, blocks[first - 1], blocks[first]):
        first -= 1
    kinds = _kinds([rows[i] for i in blocks[main]])
    top = _first_data_row(rows, blocks[first], kinds)
    sample = [rows[i] for block in blocks[first : main + 1] for i in block if i > top]
    sample = [rows[top], *sample]
    width = Counter(len(row.cells) for row in sample).most_common(1)[0][0]
    header, asides = _header(sheet, rows[:top], width)
    header_line, columns = _columns(sheet, header, width, sample)
    columns = [replace(c, kind=kinds.get(c.index, Kind.NUMBER)) for c in columns]
    # Rows of names above the main one may be a header's, or the end of the preamble.
    header = [row for row in header if row.line >= header_line or is_units_row(row.cells)]
    used = {row.line for row in (*header, *asides)}
    preamble = [row for row in rows[:top] if row.line not in used]
    rivals = [rows[b[0]] for b in blocks[:first] if len(b) > 2 and not _is_labelled(rows[b[0]])]
    rivals = [row for row in rivals if len(row.cells) == width]
    return Layout(preamble, header, header_line, asides, sample, columns, next(iter(rivals), None))


def _is_data(row: Row) -> bool:
    if is_comment(row):
        return False
    filled = [cell for cell in row.cells if cell]
    if len(filled) > 1 and is_value(filled[0]):
        return not (
            filled[0] == "1"
            and is_units_row(filled)
            and count_values(filled) < len(filled)
            and all(symbol(c) or is_value(c) for c in filled)
        )
    return 2 * count_values(filled) >= max(len(filled), 3) or count_values(filled[:30]) > 2


def _is_labelled(row: Row) -> bool:
    return is_label(row.cells[0])


def _blocks(rows: list[Row]) -> Iterator[list[int]]:
    """Each run of rows that look like data. Comments, and rows with a time alone, do not end it."""
    block: list[int] = []
    for index, row in enumerate(rows):
        if _is_data(row):
            block.append(index)
        elif block and not is_comment(row) and not all(is_value(c) for c in row.cells if c):
            yield block
            block = []
    if block:
        yield block


def _goes_on(rows: list[Row], earlier: list[int], later: list[int]) -> bool:
    """Whether two blocks are one table with something wrong or repeated in between."""
    above = [row.cells for row in rows[max(0, earlier[0] - HEADER_ROWS) : earlier[0]]]
    between = rows[earlier[-1] + 1 : later[0]]
    heads = [
        row for row in between if not count_values(row.cells) and any(map(is_label, row.cells))
    ]
    if heads and heads[-1].cells in above and len(heads[-1].cells) > 1:
        return True
    if any(_names_columns(row) or is_units_row(row.cells) for row in heads):
        return False
    if all(_is_labelled(rows[i]) for i in earlier) and not _is_labelled(rows[later[0]]):
        return any(len(cells) > 1 and _names_columns(Row(0, cells)) for cells in above)
    set_off = rows[later[0]].line - rows[earlier[-1]].line > len(between) + 1
    if any(len(row.cells) > 1 for row in heads):
        return not set_off and not any(row.cells[0].startswith("[") for row in heads)
    return bool(above) or len(rows[earlier[-1]].cells) == len(rows[later[0]].cells)


def _names_columns(row: Row) -> bool:
    """Whether the row is surely one of names: it has a time among them, or units."""
    columns = [
        column_of(0, [(0, cell)], []) for cell in row.cells if cell and not cell[0].isdigit()
    ]
    if any(is_plain_time(column.name) or has_time_unit(column) for column in columns):
        return True
    sure = [
        m for c in columns for m in c.units[:1] if m.sureness > Sureness.POSSIBLE and symbol(m.unit)
    ]
    return 2 * len(sure) > len(row.cells)


def _kinds(rows: list[Row]) -> dict[int, Kind]:
    """What most cells of each column hold."""
    counts: dict[int, Counter[Kind]] = {}
    for row in rows[:: 1 + len(rows) // 200]:
        for index, cell in enumerate(row.cells):
            if kind := kind_of(cell):
                mark = kind is Kind.TEXT and not re.search(r"[^\W\d_]", cell)
                counts.setdefault(index, Counter())[kind] += 0 if mark else 1
    order = [Kind.NUMBER, Kind.STAMP, Kind.DATE, Kind.TEXT]
    return {index: max(order, key=lambda kind: seen[kind]) for index, seen in counts.items()}


def _first_data_row(rows: list[Row], block: list[int], kinds: dict[int, Kind]) -> int:
    def is_aside(row: Row) -> bool:
        if kinds.get(0, Kind.TEXT) is Kind.TEXT:
            return False
        numbered = row.cells == ["", *map(str, range(1, len(row.cells)))]
        return _is_labelled(row) or numbered or row.cells[0] in ("t", "n", "x")

    top = next((index for index in block if not is_aside(rows[index])), block[-1])
    # Rows with some values between the header and the first sound row are data, sparse or wrong.
    while top and not is_comment(row := rows[top - 1]) and not is_aside(row):
        fitting = [c for i, c in enumerate(row.cells) if is_value(c) and kinds.get(i) is kind_of(c)]
        if not fitting or is_units_row(row.cells) and set(fitting) == {"1"} and row.cells != ["1"]:
            break
        if len(row.cells) == 1 and not any(_names_columns(r) for r in rows[max(0, top - 3) : top]):
            break  # a count or a version
        top -= 1
    return top


def _header(sheet: Sheet, above: list[Row], width: int) -> tuple[list[Row], list[Row]]:
    """The rows of names and units, and the asides among and under them."""
    header: list[Row] = []
    asides: list[Row] = []
    for row in reversed(above[-3 * HEADER_ROWS :]):
        cells = [
            row.cells[0].lstrip("#/% ")
            if is_comment(row) and row.cells[0] != "#"
            else row.cells[0],
            *row.cells[1:],
        ]
        if sheet.separator == " " and cells[0] in ("", "#") and len(cells) > width:
            cells = cells[1:]
        if len(cells) != width and (sheet.separator == " " or len(cells) == 1):
            cells = _split_again(" ".join(cells), sheet, row.line, width) or cells
        if cells and is_units_label(cells[0]) and len(cells) == width + 1:
            cells = cells[1:]
        values = (
            0
            if is_units_row(cells) and "".join(c for c in cells if is_value(c)).strip("1") == ""
            else count_values(cells)
        )
        named = any(not is_units_row(r.cells) and not is_comment(r) for r in header)
        if 2 * values >= sum(map(bool, cells[1:])) and values and not _names_columns(Row(0, cells)):
            if named:
                break
            asides.insert(0, row)
        elif len(cells) > 1 or (is_units_row(cells) and bool(symbol(cells[0].strip("[]()")))):
            if named and len(cells) < width and not is_units_row(cells) and not is_comment(row):
                if any(_names_columns(r) for r in header):
                    break
            header.insert(0, Row(row.line, cells))
        elif named:
            break
        if len(header) == HEADER_ROWS:
            break
    if not header and asides and len(asides[-1].cells) == width and _is_labelled(asides[-1]):
        return asides[-1:], []  # columns that are named by numbers
    return header, [row for row in asides if header and row.line > header[0].line]


def _split_again(joined: str, sheet: Sheet, line: int, width: int) -> list[str]:
    """Headings that are not separated as the data are."""
    text = (sheet.text(line) if sheet.separator == " " else joined).lstrip("#/% ").strip()
    text = re.sub(r"(?i)^units?:\s*", "", text)
    ways = [re.split(r"\s{2,}|\t", text), _after_units(text)]
    ways += [tidy(0, split(text, mark)).cells for mark in SEPARATORS]
    return next((cells for cells in ways if len(cells) == width), [])


def _after_units(text: str) -> list[str]:
    """Such as "Test time, s Target speed, mph": a heading ends with its unit."""
    ends = [0]
    for gap in re.finditer(r"(?<!,)\s+(?![\[(]|in\b)", text):
        heading = read_heading(text[ends[-1] : gap.start()].strip())
        if any(sureness > Sureness.POSSIBLE for _, sureness in heading.units):
            ends.append(gap.end())
    return [text[start:end].strip(" ,") for start, end in pairwise([*ends, len(text)])]


def _columns(
    sheet: Sheet, header: list[Row], width: int, sample: list[Row]
) -> tuple[int, list[Column]]:
    if not header:
        count = (
            len(sample[0].cells) if sheet.separator in ", " else max(len(r.cells) for r in sample)
        )
        return 0, [Column(i, str(i + 1), str(i + 1)) for i in range(max(count, width))]
    units = [row for row in header if is_units_row(row.cells)]
    names = [row for row in header if row not in units] or [units.pop(0)]
    wide = [row for row in names if len(row.cells) >= width] or names
    over_units = [row for row in wide if units and row.line < units[-1].line]
    main = next(filter(_names_columns, reversed(over_units)), None) or next(
        filter(_names_columns, [] if over_units else wide), (over_units or wide)[-1]
    )
    units = [row for row in units if row.line > main.line or len(row.cells) >= width - 1]
    if sheet.separator == " ":
        for row in (main, *units):
            if len(row.cells) != max(width, *(len(r.cells) for r in sample[:1])) and len(
                row.cells
            ) != max(len(r.cells) for r in sample):
                message = (
                    f"the data have {width} columns, and spaces do not tell which of these "
                    "words head them. Quote the headings, or skip them with the key lines."
                )
                raise refusal(message, place=Place(sheet.file, row.line, 0, sheet.text(row.line)))
    others = [
        row
        for row in names
        if row is not main and (sheet.separator != " " or len(row.cells) == len(main.cells))
    ]

    def cells(rows: list[Row], index: int) -> list[tuple[int, str]]:
        return [(row.line, row.cells[index] if index < len(row.cells) else "") for row in rows]

    count = max(
        len(row.cells) for row in (main, *units, *(r for r in others if r.line > main.line))
    )
    columns = [column_of(i, cells([main, *others], i), cells(units, i)) for i in range(count)]
    return main.line, columns
