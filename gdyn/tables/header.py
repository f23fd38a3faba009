"""Which of the rows above the data are its header, and which of those give names or units."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from gdyn.errors import Place, refusal
from gdyn.tables.alignment import Shape, aligned
from gdyn.tables.headings import (
    column_of,
    has_time_unit,
    is_all_units,
    is_units_label,
    is_units_row,
    names_a_time,
    names_columns,
    says_time,
)
from gdyn.tables.rows import Row, Sheet, count_values, is_comment, is_label
from gdyn.tables.table import Column, Sureness
from gdyn.tables.unit_words import symbol
from gdyn.values.reading import warn

HEADER_ROWS = 8


class Header(NamedTuple):
    line: int  # of its main row; 0 if there is no header
    rows: list[Row]
    asides: list[Row]  # numbers under a label, such as each channel's sample rate
    columns: list[Column]


def read_header(sheet: Sheet, above: list[Row], data: list[Row], slots: int) -> Header:
    """`slots` is the most cells in a row of data, with the empty ones at its end."""
    widths = Counter(len(row.cells) for row in data)
    # Where a comma or a space may be inside a number, the widest row may be a wrong one.
    width = max(widths) if sheet.separator != "," else max(widths, key=lambda w: (widths[w], w))
    filled = {index for row in data for index, cell in enumerate(row.cells) if cell}
    rows, asides = _header_rows(sheet, above, Shape(width, slots, filled))
    if not rows:
        count = max(len(data[0].cells), width if sheet.separator != " " else min(widths))
        return Header(0, [], [], [Column(i, str(i + 1), str(i + 1)) for i in range(count)])
    rows = _without_labels(rows, max(widths))
    units = _units_rows(rows, {row.line for row in above if _is_remark(row)})
    names = [row for row in rows if row not in units] or [units.pop(0)]
    main = _main_row([row for row in names if len(row.cells) >= width] or names, units)
    units = [row for row in units if row.line > main.line or _is_units_above(row, main)]
    # Some loggers list the units further up, under a label and in the columns' order.
    labelled = [r for r in above if is_units_label(r.cells[0]) and r.line < rows[0].line]
    labelled = [row for row in labelled if is_all_units(row.cells) and not says_time(row.cells[0])]
    units += [row for row in labelled[-1:] if 1 < len(row.cells) <= len(main.cells) and not units]
    names = [main, *(row for row in names if row is not main)]
    if sheet.separator == " ":
        _require_alignment(sheet, main, units, widths)
        names = [row for row in names if len(row.cells) == len(main.cells)]
    # Rows of names above the main one may be the end of the preamble, so they only give aliases.
    rows = sorted([*units, *(row for row in names if row.line >= main.line)])
    count = max(widths) if sheet.separator == " " else max(len(row.cells) for row in rows)
    columns = [column_of(i, _cells(names, i), _cells(units, i)) for i in range(count)]
    if sheet.separator == "," and max(widths) < len(main.cells) <= slots:
        _doubt_comma(sheet, main)
    return Header(main.line, rows, [row for row in asides if row.line > main.line], columns)


def _units_rows(rows: list[Row], remarks: set[int]) -> list[Row]:
    """A row such as "s, torque" is one of names, unless the row above it looks like its names."""
    units = [row for row in rows if is_units_row(row.cells)]
    for row in units:
        above = [other for other in rows if other.line < row.line]
        if is_all_units(row.cells) or any(names_columns(r) for r in above if r not in units):
            continue
        if row is not units[-1] or not above or not _pairs_with(above[-1], row, remarks):
            return [other for other in units if other.line > row.line]
    return units


def _is_remark(row: Row) -> bool:
    """A comment, or words parted by another mark than the table's."""
    return is_comment(row) or (len(row.cells) == 1 and bool(re.search("[,;]", row.cells[0])))


def _pairs_with(names: Row, units: Row, remarks: set[int]) -> bool:
    plain = not remarks & {names.line, units.line}
    spelt_out = len(units.cells[0]) > 4 and units.cells[0].isalpha()  # such as "Seconds, Torque"
    wide = len(names.cells) >= len(units.cells)
    return plain and wide and not spelt_out and not is_units_row(names.cells)


def _is_units_above(row: Row, main: Row) -> bool:
    return len(row.cells) == len(main.cells) and is_all_units(row.cells)


def _cells(rows: list[Row], index: int) -> list[tuple[int, str]]:
    return [(row.line, row.cells[index] if index < len(row.cells) else "") for row in rows]


def _header_rows(sheet: Sheet, above: list[Row], shape: Shape) -> tuple[list[Row], list[Row]]:
    """Upwards from the data, past rules and section marks, until something ends the names."""
    rows: list[Row] = []
    asides: list[Row] = []
    named = sure = titled = False
    for original in reversed(above[-3 * HEADER_ROWS :]):
        row = aligned(sheet, original, shape, split_again=not named)
        of_units, wide = is_units_row(row.cells), len(row.cells) >= shape.width
        if _is_aside(row) and not named:
            asides.insert(0, row)
        elif _is_aside(row) or (titled and not (of_units or (wide and names_columns(row)))):
            break  # numbers under a title have no header, whatever stands above that
        elif (wide if sure else len(row.cells) > 1) or (of_units and _ends_in_unit(row)):
            rows.insert(0, row)
            titled, named = False, named or not (of_units or is_comment(original))
            sure |= names_columns(row) and not of_units
        elif named:
            break
        else:
            titled = not rows and _is_title(original)
        if len(rows) == HEADER_ROWS:
            break
    # Columns may be named by numbers.
    numbered = [r for r in asides if len(r.cells) == shape.width and count_values(r.cells)]
    numbered = [row for row in numbered if is_label(row.cells[0])]
    if numbered and not sure and (not rows or names_a_time(numbered[-1])):
        return [numbered[-1], *(row for row in rows if row.line > numbered[-1].line)], []
    return rows, asides


def _is_aside(row: Row) -> bool:
    settings = sum(bool(re.match(r"\w+ ?= ?-?\d", cell)) for cell in row.cells)  # dt = 10 ms
    values = count_values(row.cells) + settings
    return 2 * values >= max(sum(map(bool, row.cells[1:])), 1) and not is_units_row(row.cells)


def _ends_in_unit(row: Row) -> bool:
    return bool(symbol(row.cells[-1].strip("[]()")))


def _is_title(row: Row) -> bool:
    return is_label(row.cells[0]) and row.cells[0][0] not in "[=*<" and not is_comment(row)


def _without_labels(rows: list[Row], width: int) -> list[Row]:
    """A header whose rows begin with "Name" and "Unit" may have a column that the data lack."""
    if not any(is_units_label(row.cells[0]) and len(row.cells) == width + 1 for row in rows):
        return rows
    return [Row(row.line, row.cells[len(row.cells) > width :]) for row in rows]


def _main_row(names: list[Row], units: list[Row]) -> Row:
    """The names stand above the units, and above any descriptions."""
    above_units = [row for row in names if units and row.line < units[-1].line]
    sure = filter(names_columns, reversed(above_units) if above_units else names)
    return next(sure, (above_units or names)[-1])


def _doubt_comma(sheet: Sheet, main: Row) -> None:
    """Rows that end in a comma have room for "Time, s" as two headings, and for it as one."""
    for name, unit in pairwise(main.cells):
        joined = column_of(0, [(main.line, f"{name}, {unit}")], [])
        if joined.name == name and says_time(name) and has_time_unit(joined, Sureness.POSSIBLE):
            message = f'"{name}, {unit}" is read as two columns, and the last column is empty.'
            warn(f"{message} If it is one heading, quote it.", Place(sheet.file, main.line))


def _require_alignment(sheet: Sheet, main: Row, units: list[Row], widths: Counter[int]) -> None:
    """Surplus names may belong to the last column, and then do no harm. A lost unit does."""
    for row in (*units, main):
        if len(row.cells) not in widths:
            place = Place(sheet.file, row.line, 0, sheet.text(row.line))
            message = (
                f"the data have {max(widths)} columns, and spaces do not tell which of these "
                "words head them. Quote the headings, or skip them with the key lines."
            )
            if row is not main or len(row.cells) < max(widths):
                raise refusal(message, place=place)
            warn(f"{message} They are taken from the left.", place)
