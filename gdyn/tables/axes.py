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


def clocks(table: Table) -> list[Column]:
    """The columns whose name, unit or cells say time."""

    def is_clock(column: Column) -> bool:
        if column.kind in (Kind.STAMP, Kind.DATE):
            return column.kind is Kind.STAMP or _is_dotted_clock(column)
        if has_time_unit(column):
            return True
        named = any(map(says_time, (column.name, *column.aliases[:3])))
        return named and not stated_unit(column) and column.kind is Kind.NUMBER

    if own := {column.clock for column in table.columns} - {None}:
        return [column for column in table.columns if column.index in own]
    found = [column for column in table.columns if is_clock(column)]
    return found or [c for c in table.columns if has_time_unit(c, Sureness.POSSIBLE)]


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
    return bool((np.diff(_numbers(table, column)) > 0).all())


def is_counter(table: Table, column: Column) -> bool:
    """It counts the rows, and has no unit and no name that says otherwise."""
    if column.kind is not Kind.NUMBER or stated_unit(column) or not table.header_line:
        return False
    if column.title and not says_counter(column.name) and column.name not in ("n", "N"):
        return False
    steps = np.diff(_numbers(table, column))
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
    plain = [c for c in found if is_plain_time(c.name) or c.kind is not Kind.NUMBER]
    for clock in found:
        if clock in plain or set(words_of(column.name)) < set(words_of(clock.name)):
            return clock
        # Any other may be a measured duration, such as a fill time.
        if _rises(table, clock) or (clock.index == 0 and not plain):
            if plain:
                message = f'"{column.name}" is read over "{clock.name}", the nearest time'
                message += f', not over "{plain[0].name}". Say which is right with the key time.'
                warn(message, table.header)
            return clock
    return _first_as_time(table, column, has_unit)


def _first_as_time(table: Table, column: Column, has_unit: bool) -> Column:
    first = table.columns[0]
    names = suggestion("", [c.name for c in table.columns if c != column and c.name])
    remedy = f"Name the time with the key time. {names}"
    if first == column or first.kind is Kind.TEXT:
        raise refusal(f"no column says that it is the time. {remedy}", place=table.header)
    if not has_unit and is_counter(table, first):
        cause = "no column says that it is the time, and the first counts the rows."
        if first.title not in ("", "n", "N") or len(table.columns) > 2:
            raise refusal(f"{cause} {remedy}", place=table.header)
        warn(f"{cause} It is read as seconds. If so, name it with time: 1.", table.header)
    return first


def variable_of(table: Table, column: Column | None, over: Measure) -> Column:
    """What a curve is given over: the first column, unless names and units point to another."""
    usable = [c for c in table.columns if c != column and c.kind is Kind.NUMBER]
    if len(usable) > 1 and usable[0].name not in ("n", "N") and is_counter(table, usable[0]):
        usable = usable[1:]
    if not usable:
        raise refusal("the table has only one column of numbers.", place=table.header)
    first, word = usable[0], over.name.partition(" ")[2]
    named = [c for c in usable if " ".join(words_of(c.name)) == word]
    fitting = named or [c for c in usable if over.unit and fits(stated_unit(c), over)]
    if fitting and first not in fitting:
        if stated_unit(first) or named or not _rises(table, first):
            first = fitting[0]
        else:
            message = f'the curve is read over "{first.name}", not over "{fitting[0].name}".'
            warn(f"{message} Say which is right with the key over.", table.header)
    twins = [c for c in usable if c.name == first.name]
    return nearest(column, twins)[0] if column else first


def only_column(table: Table, over: Measure | None, axis: Column | None) -> Column:
    """The one column that is left beside the axis. `over` is None for a signal."""
    left = [c for c in table.columns if c != axis]
    if axis is None:
        times = [] if over else clocks(table)[:1]
        axis = times[0] if times else variable_of(table, None, over) if over else table.columns[0]
        left = [c for c in left if c != axis]
    if len(left) > 1:
        left = [c for c in left if c.kind is Kind.NUMBER and not is_counter(table, c)] or left
    if len(left) != 1:
        names = suggestion("", [column.name for column in left])
        raise refusal(f"say which column to take. {names}", place=table.header)
    return left[0]
