"""Which column another is given over: its time, or the first variable of a curve."""

import re
from collections.abc import Iterable

import numpy as np

from gdyn.errors import refusal, suggestion
from gdyn.tables.headings import has_time_unit, is_plain_time, says_counter, says_time, words_of
from gdyn.tables.table import Column, Floats, Kind, Sureness, Table
from gdyn.tables.units import fits, stated_unit
from gdyn.values.measures import Measure
from gdyn.values.reading import warn

_AXES = ("", "x", "t", "offset")


def clocks(table: Table) -> list[Column]:
    """The columns whose name, unit or cells say time."""
    if own := {column.clock for column in table.columns} - {None}:
        return [column for column in table.columns if column.index in own]
    names = {f"t_{column.name}".casefold() for column in table.columns}

    def is_clock(column: Column) -> bool:
        if column.kind in (Kind.STAMP, Kind.DATE):
            return column.kind is Kind.STAMP or _is_dotted_clock(column)
        named = any(map(says_time, (column.name, *column.aliases[:3])))
        named |= column.name[:1] == "t" and column.name.casefold() in names  # t_torque
        plain = column.kind is Kind.NUMBER and not stated_unit(column)
        return has_time_unit(column) or (named and plain)

    def is_hinted(column: Column) -> bool:
        """A lone s may be a distance, and min a minimum."""
        weak = column.title == "s" or any(m.unit in ("min", "h") for m in column.units)
        return has_time_unit(column, Sureness.POSSIBLE) and not (weak and column.index)

    return list(filter(is_clock, table.columns)) or list(filter(is_hinted, table.columns))


def _is_dotted_clock(column: Column) -> bool:
    """09.15.59 looks like a date, so its heading decides."""
    return is_plain_time(column.name) and not re.search("(?i)dat", column.name)


def nearest(column: Column, among: Iterable[Column]) -> list[Column]:
    """Those to its left, from near to far, and then those to its right."""
    others = [other for other in among if other.index != column.index]
    return sorted(others, key=lambda c: (c.index > column.index, abs(c.index - column.index)))


def _numbers(table: Table, column: Column) -> Floats:
    numbers = table.cells(column).numbers
    return numbers[~np.isnan(numbers)]


def _rises(table: Table, column: Column) -> bool:
    steps = np.diff(_numbers(table, column))
    return bool(len(steps) and (steps > 0).all())


def is_counter(table: Table, column: Column) -> bool:
    """It counts the rows, and has no unit and no name that says otherwise."""
    if column.kind is not Kind.NUMBER or stated_unit(column) or not table.header_line:
        return False
    if column.title and not says_counter(column.name) and column.name not in ("n", "N"):
        return False
    if not len(steps := np.diff(_numbers(table, column))):
        return False
    return bool(
        (steps == 1).all() or (column.name not in ("", "n", "N") and (steps % 1 == 0).all())
    )


def time_of(table: Table, column: Column, *, has_unit: bool = False) -> Column:
    """`has_unit` says that the user gave a unit of time, and so takes the first column for one."""
    if column.clock is not None:
        if column.clock < 0:
            raise table.fault(
                column, "the recording gives it no times. Name some with the key time."
            )
        return table.columns[column.clock]
    found = [clock for clock in nearest(column, clocks(table)) if not is_counter(table, clock)]
    plain = [clock for clock in found if _counts_seconds(table, clock)]
    clock = next((c for c in found if _can_be_time(table, c, column, plain)), None)
    if clock is None:
        return _first_as_time(table, column, has_unit)
    rival = plain[0] if plain and clock not in plain and not _is_own(clock, column) else None
    if table.columns[-1] in plain and not set(found) & {table.columns[0]}:
        rival = next((c for c in plain if c.index > column.index > clock.index), rival)
    if rival:
        message = (
            f'"{column.name}" is read over "{clock.name}" (column {clock.index + 1}), the nearest '
            f'time, not over "{rival.name}" ({rival.index + 1}). Say which with the key time.'
        )
        warn(message, table.header)
    return clock


def has_times(table: Table) -> bool:
    """Whether it is a log, rather than a data sheet that lists some duration."""
    return any(_keeps_time(table, clock) or clock.clock is not None for clock in clocks(table))


def _keeps_time(table: Table, clock: Column) -> bool:
    """Not so a measured duration."""
    return clock.kind is not Kind.NUMBER or _counts_seconds(table, clock) or _rises(table, clock)


def _advances(table: Table, column: Column) -> bool:
    return len(numbers := _numbers(table, column)) < 2 or bool(np.ptp(numbers))


def _counts_seconds(table: Table, clock: Column) -> bool:
    """It is the log's own time, by its name or by its place."""
    named = is_plain_time(clock.name) and (not clock.index or _advances(table, clock))
    return clock.kind is Kind.NUMBER and (named or (not clock.index and _rises(table, clock)))


def _is_own(clock: Column, column: Column) -> bool:
    return set(words_of(column.name)) < set(words_of(clock.name))


def _can_be_time(table: Table, clock: Column, column: Column, plain: list[Column]) -> bool:
    if clock.kind is not Kind.NUMBER:
        # A wall clock beside the elapsed seconds is the same time, and often a coarser one.
        return not clock.index or (table.columns[0] not in plain and _advances(table, clock))
    steps = np.diff(_numbers(table, clock))
    own = _is_own(clock, column) and steps.any() and (steps >= 0).all()
    return clock in plain or bool(own) or _rises(table, clock)  # not so a fill time


def _first_as_time(table: Table, column: Column, has_unit: bool) -> Column:
    first = table.columns[0]
    names = suggestion("", [c.name for c in table.columns if c != column and c.name])
    remedy = f"Name the time with the key time. {names}"
    if first == column or first.kind is Kind.TEXT:
        raise refusal(f"no column says that it is the time. {remedy}", place=table.header)
    if not has_unit and is_counter(table, first):
        cause = "no column says that it is the time, and the first counts the rows."
        if first.title not in ("n", "N") and (first.title or len(table.columns) > 2):
            raise refusal(f"{cause} {remedy}", place=table.header)
        warn(f"{cause} It is read as seconds. If so, name it with time: 1.", table.header)
    elif table.header_line and not (has_unit or first.units or first.name.lower() in _AXES):
        message = f'no column says that it is the time, so "{first.name}" is read as seconds.'
        warn(f"{message} If so, name it with the key time.", table.header)
    return first


def variable_of(table: Table, column: Column | None, over: Measure) -> Column:
    """What a curve is given over: the first column, unless names and units point to another."""
    usable = [c for c in table.columns if c != column and c.kind is Kind.NUMBER]
    if len(usable) > 1 and usable[0].name not in ("n", "N") and is_counter(table, usable[0]):
        usable = usable[1:]
    if not usable:
        raise refusal("the table has only one column of numbers.", place=table.header)
    first = usable[0]
    named = [c for c in usable if over.heading and re.fullmatch(over.heading, c.name.casefold())]
    fitting = named or [c for c in usable if over.unit and fits(stated_unit(c), over)]
    if fitting and first not in fitting:
        if stated_unit(first) or named or not _rises(table, first):
            first = fitting[0]
        else:
            message = f'the curve is read over "{first.name}", not over "{fitting[0].name}".'
            warn(f"{message} Say which is right with the key over.", table.header)
    twins = [c for c in usable if c.name == first.name]
    if column is None:
        return first
    first, near = nearest(column, twins)[0], nearest(column, fitting)[:1]
    if first in fitting and near != [first] and near[0].index < column.index:
        message = f'the curve is read over "{first.name}", not over "{near[0].name}".'
        warn(f"{message} Say which is right with the key over.", table.header)
    return first


def _is_axis(table: Table, clock: Column) -> bool:
    """The second of two columns is the values, unless it plainly says that it is the time."""
    plain = clock.kind is not Kind.NUMBER or is_plain_time(clock.name) or has_time_unit(clock)
    return _keeps_time(table, clock) and (plain or not clock.index or len(table.columns) > 2)


def only_column(table: Table, over: Measure | None, axis: Column | None) -> Column:
    """The one column that is left beside the axis. `over` is None for a signal."""
    left = [c for c in table.columns if c != axis]
    if axis is None:
        times = [] if over else [clock for clock in clocks(table) if _is_axis(table, clock)]
        axis = times[0] if times else variable_of(table, None, over) if over else table.columns[0]
        left = [c for c in left if c != axis]
    if len(left) > 1:
        left = [c for c in left if c.kind is Kind.NUMBER and not is_counter(table, c)] or left
    if len(left) != 1:
        names = suggestion("", [column.name for column in left])
        raise refusal(f"say which column to take. {names}", place=table.header)
    return left[0]
