"""A column's numbers or times, and the rows in which two columns both have one."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.errors import refusal
from gdyn.tables.axes import clocks, nearest
from gdyn.tables.stamps import DAY, HOUR, MINUTES, TWO_FIELDS, days_of, read_stamp, unwrapped
from gdyn.tables.table import Cells, Column, Floats, Kind, Table
from gdyn.tables.units import conversion, fits, unit_of
from gdyn.values.measures import NUMBER, TIME
from gdyn.values.numbers import groups_thousands
from gdyn.values.reading import warn

Rows = NDArray[np.intp]
UNIX = 6e8, 4.2e9  # s: from 1989 to 2103


class Times(NamedTuple):
    seconds: Floats  # NaN in a row that has none
    zero: float = 0.0  # the clock time or the Unix time from which they count
    clock: bool = False

    def own(self, time: float) -> float:
        return time - self.zero if time > UNIX[0] else time

    def at(self, given: object) -> float:
        """The table's time for a clock time, a Unix time, or a time of its own."""
        stamp = read_stamp(given) if isinstance(given, str) else None
        if stamp is None:
            return self.own(TIME.read(given))
        if not self.clock:
            raise refusal(f'"{given}" is a clock time, but the table counts seconds.')
        if stamp.date not in ("", MINUTES):
            raise refusal(f'write "{given}" as hours:minutes:seconds alone, or in seconds.')
        return float((stamp.seconds - self.zero + HOUR) % DAY - HOUR)


def _refuse_texts(table: Table, column: Column, cells: Cells, wanted: str) -> None:
    if len(texts := np.flatnonzero(cells.texts)):
        cause = f'"{cells.notes[cells.codes[texts[0]]][:40]}" is not {wanted}.'
        remedy = " Empty the cell, or leave the row out with the key lines." * bool(
            table.header_line
        )
        raise table.fault(column, cause + remedy, cells.lines[texts[0]])


def _noted(cells: Cells, sign: str) -> NDArray[np.bool_]:
    codes = [code for code, note in enumerate(cells.notes) if sign in note]
    return np.isin(cells.codes, codes) & ~np.isnan(cells.numbers)


def numbers_of(table: Table, column: Column, unit: str, *, texts: bool = False) -> Floats:
    """In the column's own unit, and NaN where a cell is empty. Text is refused, unless `texts`."""
    cells = table.cells(column)
    if column.kind in (Kind.STAMP, Kind.DATE):
        raise table.fault(column, f"it holds {column.kind.value}, not numbers.")
    if not texts:
        _refuse_texts(table, column, cells, "a number")
    if len(cells.notes) == 1:
        return cells.numbers
    numbers, decimal = cells.numbers.copy(), table.marks.likely
    for mark in ".,":
        rows = np.flatnonzero(_noted(cells, mark))
        shown = [f"{number:.3f}".replace(".", mark) for number in numbers[rows[:50]]]
        suspect = (
            shown and not table.marks.certain and all(groups_thousands(n, unit) for n in shown)
        )
        if shown and (decimal is None or suspect):
            cause = (
                f'the mark in "{shown[0]}" may be a decimal mark or group thousands. '
                'Say which is the decimal mark, with decimal: "," or ".".'
            )
            raise table.fault(column, cause, cells.lines[rows[0]])
        if mark != decimal:
            numbers[rows] = np.round(numbers[rows] * 1000)
    if len(percent := np.flatnonzero(_noted(cells, "%"))):
        if unit and not fits(unit, NUMBER):
            raise table.fault(column, f"a percentage is not in {unit}.", cells.lines[percent[0]])
        numbers[percent] /= 1 if unit else 100
    return numbers


def times_of(table: Table, clock: Column, given: str = "") -> Times:
    """Clock times, dates and Unix times count from the table's first row."""
    times = _own_times(table, clock, given)
    if not times.zero and not times.clock:
        return times
    # Channels with a clock each must not each begin at zero.
    others = clocks(table)
    serving = {
        nearest(c, others)[0]
        for c in table.columns
        if c not in others and c.kind is Kind.NUMBER and others
    }
    zeros = (
        [
            _own_times(table, other, "").zero
            for other in serving
            if other != clock and other.kind is clock.kind
        ]
        if clock in serving
        else []
    )
    earliest = min([times.zero, *(z for z in zeros if z and abs(z - times.zero) < HOUR / 2)])
    return Times(np.round(times.seconds + (times.zero - earliest), 6), earliest, times.clock)


def _own_times(table: Table, clock: Column, given: str) -> Times:
    if clock.kind in (Kind.STAMP, Kind.DATE):
        seconds = _stamps(table, clock, given)
        first = _first(seconds)
        return Times(seconds - first, first, clock=True)
    unit = unit_of(table, clock, TIME, given)
    numbers = numbers_of(table, clock, unit)
    first, factor = _first(numbers), conversion(unit, TIME)[1]
    for scale in [factor] if unit else [1.0, 1e-3, 1e-6, 1e-9]:
        if UNIX[0] < first * scale < UNIX[1]:
            return Times((numbers - first) * scale, first * scale)
    taken = numbers[~np.isnan(numbers)]
    if (
        not unit
        and not given
        and len(taken) > 100
        and not (taken % 1).any()
        and 5 <= np.median(np.diff(taken))
        and np.diff(taken).max() < 2000
    ):
        message = f'column "{clock.name}" has no unit and is read as s, but looks like ms.'
        warn(f"{message} Give its unit with the key units.", table.header)
    return Times(numbers * factor)


def _first(numbers: Floats) -> float:
    return float(numbers[np.argmin(np.isnan(numbers))]) if len(numbers) else 0.0


def _stamps(table: Table, clock: Column, given: str) -> Floats:
    cells = table.cells(clock)
    _refuse_texts(table, clock, cells, "a time")
    rows = np.flatnonzero(cells.filled)
    seconds, period, dated = cells.numbers.copy(), DAY, cells
    if TWO_FIELDS in cells.notes and _are_hours(table, clock, given, cells):
        seconds[cells.codes == cells.notes.index(TWO_FIELDS)] *= 60
    elif {cells.notes[code] for code in np.unique(cells.codes[rows])} <= {MINUTES, TWO_FIELDS}:
        period = HOUR
    if set(cells.notes) <= {"", MINUTES, TWO_FIELDS}:
        beside = [
            c for c in table.columns if c.kind is Kind.DATE and abs(c.index - clock.index) == 1
        ]
        if not beside or period == HOUR or not table.cells(beside[0]).filled[rows].all():
            seconds[rows] = unwrapped(seconds[rows], period)
            return seconds
        dated = table.cells(beside[0])
    try:
        days = days_of(dated.notes[1:])
    except ValueError as error:
        line = dated.lines[np.argmax(dated.codes == dated.notes.index(str(error)))]
        cause = f'the date "{error}" cannot be read. Write dates as 2026-03-31.'
        raise table.fault(clock, cause, line) from None
    return np.asarray(seconds + DAY * np.concatenate([[0.0], days])[dated.codes])


def _are_hours(table: Table, clock: Column, given: str, cells: Cells) -> bool:
    """Whether 12:01 is hours and minutes."""
    words = " ".join([given, clock.title, *(mention.unit for mention in clock.units)]).lower()
    if MINUTES in cells.notes or re.search(r"(?<![:a-z])m+(?:in)?:s", words):
        return False
    if re.search(r"h:m", words) or not cells.codes[cells.filled].all():
        return True
    row = np.argmax(cells.codes == cells.notes.index(TWO_FIELDS))
    cause = 'its times may be hours or minutes. Give the key units "hh:mm" or "mm:ss" for them.'
    raise table.fault(clock, cause, cells.lines[row])


def sampled_rows(table: Table, axis: Column, along: Floats, column: Column) -> Rows:
    """Those in which the column has a sample. An empty cell is one that was not taken."""
    cells = table.cells(column)
    if len(along) != len(cells.numbers):
        raise table.fault(column, f'it was not sampled together with "{axis.name}".')
    rows = np.flatnonzero(cells.filled)
    if not len(rows):
        raise table.fault(column, "it has no values.")
    if len(lacking := rows[np.isnan(along[rows])]):
        cause = f'a value is missing, though "{column.name}" has one in this row.'
        raise table.fault(axis, cause, cells.lines[lacking[0]])
    return rows


def timed_rows(table: Table, clock: Column, times: Times, column: Column) -> Rows:
    """The same over a time, which must not run backwards."""
    rows = sampled_rows(table, clock, times.seconds, column)
    seconds, lines = times.seconds[rows], table.cells(column).lines[rows]
    steps = np.diff(seconds)
    if len(back := np.flatnonzero(steps < 0)):
        message = (
            f"time runs backwards, from {seconds[back[0]]:g} s to {seconds[back[0] + 1]:g} s in "
            f'"{clock.name}". The key time names another column, and lines takes a part of the file.'
        )
        raise refusal(message, place=table.place(int(lines[back[0] + 1])))
    crowded = np.flatnonzero((steps[1:] == 0) & (steps[:-1] == 0))
    if len(crowded) > max(4, len(rows) / 10):
        message = (
            f'"{clock.name}" is too coarse for "{column.name}": of several samples with one time, '
            "only the first and the last count. The key time names another column."
        )
        warn(message, table.place(int(lines[crowded[0]])))
    return rows


def names_of(table: Table, column: Column, rows: Rows) -> tuple[Rows, list[str]]:
    """A column of states or gears, which may be numbers or words: each row's index into a list."""
    cells, numbers = table.cells(column), numbers_of(table, column, "", texts=True)[rows]
    values, codes = np.unique(np.nan_to_num(numbers), return_inverse=True)
    codes = np.where(np.isnan(numbers), len(values) + cells.codes[rows], codes)
    names = [*(f"{value + 0.0:.10g}" for value in values), *cells.notes]
    used, codes = np.unique(codes, return_inverse=True)
    return codes, [names[code] for code in used]
