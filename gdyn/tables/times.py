"""A time column in seconds, whether it counts them, shows a clock or holds Unix times."""

import re
from typing import NamedTuple

import numpy as np

from gdyn.errors import refusal
from gdyn.tables.axes import clocks, nearest
from gdyn.tables.samples import Rows, numbers_of, refuse_texts, sampled_rows
from gdyn.tables.stamps import DAY, HOUR, MINUTES, TWO_FIELDS, days_of, read_stamp, unwrapped
from gdyn.tables.table import Cells, Column, Floats, Kind, Table
from gdyn.tables.units import conversion, unit_of
from gdyn.values.measures import TIME
from gdyn.values.reading import warn

UNIX = 6e8, 4.2e9  # s: from 1989 to 2103
SERIAL_DAYS = 32000, 73000  # a spreadsheet's dates: from 1987 to 2099


class Times(NamedTuple):
    seconds: Floats  # NaN in a row that has none
    zero: float = 0.0  # the clock time or the Unix time from which they count
    clock: bool = False

    def at(self, given: object) -> float:
        """The table's time for a clock time, a Unix time, or a time of its own."""
        stamp = read_stamp(given) if isinstance(given, str) else None
        if stamp is None:
            return since_epoch(TIME.read(given), self.zero)
        if not self.clock:
            raise refusal(f'"{given}" is a clock time, but the table counts seconds.')
        if stamp.date not in ("", MINUTES):
            raise refusal(f'write "{given}" as hours:minutes:seconds alone, or in seconds.')
        return float((stamp.seconds - self.zero + HOUR) % DAY - HOUR)


def since_epoch(time: float, epoch: float) -> float:
    """A Unix time as a time of the log that began at `epoch`. Any other is one already."""
    unix = (time / per for per in (1, 1e3, 1e6, 1e9) if UNIX[0] < time / per < UNIX[1])
    return next((seconds - epoch for seconds in unix), time)


def times_of(table: Table, clock: Column, given: str = "") -> Times:
    """Clock times, dates and Unix times count from the table's first row."""
    times = _own_times(table, clock, given)
    if not (times.zero or times.clock):
        return times
    # Channels with a clock each must not each begin at zero.
    others = [other for other in clocks(table) if other.kind is clock.kind]
    channels = [c for c in table.columns if c.kind is Kind.NUMBER and c not in others]
    serving = {near for channel in channels for near in nearest(channel, others)[:1]}
    zeros = [_own_times(table, other, "").zero for other in serving - {clock} if clock in serving]
    earliest = min([times.zero, *(zero for zero in zeros if abs(zero - times.zero) < HOUR / 2)])
    return Times(np.round(times.seconds + (times.zero - earliest), 6), earliest, times.clock)


def _own_times(table: Table, clock: Column, given: str) -> Times:
    if clock.kind in (Kind.STAMP, Kind.DATE):
        seconds = _stamps(table, clock, given)
        first = _first(seconds)
        return Times(seconds - first, first, clock=True)
    unit = unit_of(table, clock, TIME, given)
    numbers = numbers_of(table, clock, unit)
    first, factor = _first(numbers), conversion(unit, TIME)[1]
    if factor == DAY and SERIAL_DAYS[0] < first < SERIAL_DAYS[1]:
        return _serial_days(numbers)
    for scale in [factor] if unit else [1.0, 1e-3, 1e-6, 1e-9]:
        if UNIX[0] < first * scale < UNIX[1]:
            return Times((numbers - first) * scale, first * scale)
    if unit or given:
        return Times(numbers * factor)
    return _bare_times(table, clock, numbers)


def _bare_times(table: Table, clock: Column, numbers: Floats) -> Times:
    """Numbers without a unit are seconds, unless their size and pace say otherwise."""
    taken = numbers[~np.isnan(numbers)]
    first, steps = _first(numbers), np.diff(taken)
    pace = float(np.median(steps)) if len(steps) else 0.0
    if SERIAL_DAYS[0] < first < SERIAL_DAYS[1] and 0 < pace < 20 / DAY:
        message = f'column "{clock.name}" has no unit, and is read as a spreadsheet\'s days.'
        warn(f'{message} Give "days" or "s" with the key units.', table.header)
        return _serial_days(numbers)
    if _is_packed_clock(taken):
        seconds = _unpacked(numbers)
        return Times(seconds - _first(seconds), _first(seconds), clock=True)
    if first > 1e8:
        cause = "it has no unit, and is neither seconds nor Unix time. Give one with the key units."
        raise table.fault(clock, cause)
    if _looks_like_milliseconds(taken):
        message = f'column "{clock.name}" has no unit and is read as s, but looks like ms.'
        warn(f"{message} Give its unit with the key units.", table.header)
    return Times(numbers)


def _serial_days(days: Floats) -> Times:
    return Times(np.round((days - _first(days)) * DAY, 3), _first(days) % 1 * DAY, clock=True)


def _unpacked(hhmmss: Floats) -> Floats:
    return np.asarray(hhmmss - 40 * (hhmmss // 100) - 2400 * (hhmmss // 10000))


def _is_packed_clock(times: Floats) -> bool:
    """As 091559.5 is, if the log keeps its pace across the minutes only when it is read so."""
    if len(times) < 3 or times[0] < 1000 or times.max() >= 240000 or (times % 100 >= 60).any():
        return False
    steps, turns = np.diff(_unpacked(times)), np.diff(times // 100) != 0
    return bool(
        turns.any() and not turns.all() and steps[turns].max() <= 2 * steps[~turns].max() < 20
    )


def _looks_like_milliseconds(times: Floats) -> bool:
    steps = np.diff(times)
    whole = len(times) > 30 and not (times % 1).any()
    return bool(whole and np.median(steps) >= 5 and steps.max() < 2000)


def _first(numbers: Floats) -> float:
    return float(numbers[np.argmin(np.isnan(numbers))]) if len(numbers) else 0.0


def _stamps(table: Table, clock: Column, given: str) -> Floats:
    cells = table.cells(clock)
    refuse_texts(table, clock, cells, "a time")
    if re.search(r"(?i)(?<![:a-z])m+:s+:", _format_of(clock, given)):
        raise table.fault(clock, "minutes:seconds:fractions is not read. Write 01:30.25.")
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


def _format_of(clock: Column, given: str) -> str:
    return " ".join([given, clock.title, *(mention.unit for mention in clock.units)]).lower()


def _are_hours(table: Table, clock: Column, given: str, cells: Cells) -> bool:
    """Whether 12:01 is hours and minutes."""
    words = _format_of(clock, given)
    if MINUTES in cells.notes or re.search(r"(?<![:a-z])m+(?:in)?:s", words):
        return False
    if re.search(r"h:m", words) or not cells.codes[cells.filled].all():
        return True
    row = np.argmax(cells.codes == cells.notes.index(TWO_FIELDS))
    cause = 'its times may be hours or minutes. Give the key units "hh:mm" or "mm:ss" for them.'
    raise table.fault(clock, cause, cells.lines[row])


def timed_rows(table: Table, clock: Column, times: Times, column: Column) -> Rows:
    """The same over a time, which must not run backwards."""
    rows = sampled_rows(table, clock, times.seconds, column)
    seconds, lines = times.seconds[rows], table.cells(column).lines[rows]
    steps = np.diff(seconds)
    if len(back := np.flatnonzero(steps < 0)):
        message = (
            f"time runs backwards, from {seconds[back[0]]:g} s to {seconds[back[0] + 1]:g} s in "
            f'"{clock.name}". The key time names another column, and lines takes a part.'
        )
        raise refusal(message, place=table.place(int(lines[back[0] + 1])))
    crowded = np.flatnonzero((steps[1:] == 0) & (steps[:-1] == 0))
    if times.zero:  # a clock makes no jumps on purpose
        crowded = np.flatnonzero(steps == 0)
    if len(crowded) > max(4 * (not times.zero), len(rows) / 10):
        message = (
            f'"{clock.name}" is too coarse for "{column.name}": of several samples with one time, '
            "only the first and the last count. The key time names another column."
        )
        warn(message, table.place(int(lines[crowded[0]])))
    return rows
