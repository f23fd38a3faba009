"""Making a header row's cells line up with the data's, where it is not separated as they are."""

import re
from itertools import pairwise
from typing import NamedTuple

from gdyn.tables.delimited import SEPARATORS, split
from gdyn.tables.headings import is_all_units, is_units_row, names_columns, read_heading
from gdyn.tables.rows import Row, Sheet, is_comment, split_unit, tidy
from gdyn.tables.table import Sureness
from gdyn.tables.unit_words import symbol


class Shape(NamedTuple):
    """Of the rows of data."""

    width: int
    slots: int  # with the empty cells at their ends
    filled: set[int]  # the columns that hold anything


def aligned(sheet: Sheet, row: Row, shape: Shape, *, split_again: bool) -> Row:
    row = _unmarked(row, sheet.separator, shape.width)
    if sheet.separator != " " and len(row.cells) > 1:
        return _joined(row, sheet.separator, shape) if sheet.is_text else row
    return _split(sheet, row, shape.width) if split_again and len(row.cells) != shape.width else row


def _unmarked(row: Row, separator: str, width: int) -> Row:
    """Without a comment's mark or a leading "Units:". A # alone may head a row counter."""
    first, *rest = row.cells
    if rest and (listed := re.fullmatch(r"(?i)[#\s]*units?:\s*(.+)", first)):
        return Row(row.line, [listed[1], *rest])
    if not is_comment(row) or (first == "#" and (separator != " " or len(rest) < width)):
        return row
    first = first.lstrip("#/% ")
    return Row(row.line, [first, *rest] if first or separator != " " else rest or [""])


def _split(sheet: Sheet, row: Row, width: int) -> Row:
    text = sheet.text(row.line) if sheet.separator == " " else row.cells[0]
    if '"' in text or (symbol(text) and is_units_row([text])):
        return row
    text = re.sub(r"(?i)^[#/%\s]*(units?:\s*)?", "", text).strip()
    ways = [re.split(r"\s{2,}|\t", text), _after_units(text)]
    ways += [tidy(0, split(text, mark)).cells for mark in SEPARATORS] + [text.split()]
    found = Row(row.line, next((cells for cells in ways if len(cells) == width), row.cells))
    may_be_title = sheet.separator != " " and found.cells == text.split() and "  " not in text
    if may_be_title and any(split_unit(" ".join(pair))[1] for pair in pairwise(found.cells)):
        return row  # "max 500 Nm" is a remark, even above three columns
    has_units = is_units_row(found.cells) or any(read_heading(c).units for c in found.cells)
    return row if may_be_title and not (has_units or names_columns(found)) else found


def _after_units(text: str) -> list[str]:
    """Such as "Test time, s Target speed, mph": a heading ends with its unit."""
    ends = [0]
    for gap in re.finditer(r"(?<!,)\s+(?![\[(]|in\b)", text[:5000]):
        heading = read_heading(text[ends[-1] : gap.start()].strip())
        if heading.name[:1].isalpha() and any(s > Sureness.POSSIBLE for _, s in heading.units):
            ends.append(gap.end())
    return [text[start:end].strip(" ,") for start, end in pairwise([*ends, len(text)])]


def _joined(row: Row, separator: str, shape: Shape) -> Row:
    """Headings that are more than the data's cells, because not every separator parts two."""
    gaps = {index for index, cell in enumerate(row.cells) if index and not cell}
    aligning = separator == "\t" and gaps and min(gaps) in shape.filled
    if aligning and len(row.cells) - len(gaps) == shape.width and not is_units_row(row.cells):
        return Row(row.line, [cell for i, cell in enumerate(row.cells) if i not in gaps])
    for with_units in (False, True) if len(row.cells) > shape.slots else ():
        joined: list[str] = []
        for cell in filter(None, row.cells[row.cells[0] == "#" :]):
            last = joined[-1] if joined else ""
            in_bracket = last.count("(") + last.count("[") > last.count(")") + last.count("]")
            its_unit = with_units and last and is_all_units([cell]) and not is_all_units([last])
            if in_bracket or (its_unit and read_heading(last).name == last):  # "Time, s"
                joined[-1] += f", {cell}"
            else:
                joined.append(cell)
        if len(joined) == shape.slots:
            return Row(row.line, joined)
    return row
