"""All of a table's columns as they would be read, with nothing known of what they are for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gdyn.errors import ScenarioError
from gdyn.tables.axes import clocks, has_times, is_counter, time_of
from gdyn.tables.samples import names_of, numbers_of
from gdyn.tables.table import Column, Floats, Kind, Sureness, Table
from gdyn.tables.times import Times, timed_rows, times_of
from gdyn.tables.units import unit_of
from gdyn.values.units import is_unit


class Surveyed(NamedTuple):
    column: Column
    unit: str
    count: int  # type: ignore[assignment]
    over: str = ""  # the name of its time column, or of the first column of a table without one
    x: Floats = np.zeros(0)
    y: Floats = np.zeros(0)  # in its own unit, or indices into `names`
    names: Sequence[str] = ()
    remark: str = ""


class Survey:
    def __init__(self, table: Table, columns: Sequence[Column], time: Column | None) -> None:
        self.table, self.time = table, time
        table.fetch([*columns, *([time] if time else clocks(table)[:1])])
        self.clocks = [time] if time else clocks(table) if has_times(table) else []
        self._times: dict[Column, Times] = {}
        self.faults: list[ScenarioError] = []
        self.columns = [self._surveyed(column) for column in columns]

    @property
    def is_timed(self) -> bool:
        return bool(self.clocks)

    def _surveyed(self, column: Column) -> Surveyed:
        found = Surveyed(column, _shown_unit(column), int(self.table.cells(column).filled.sum()))
        if not found.count:
            return found._replace(remark="empty")
        if column.kind is Kind.DATE and column not in self.clocks:
            return found._replace(remark="dates")
        if is_counter(self.table, column):
            return found._replace(remark="counts the rows")
        try:
            if column in self.clocks:
                times = self._times_of(column)
                origin = "a clock" if times.clock else "Unix time"
                remark = f"{origin}, counted from the first row" if times.zero else "a time"
                return found._replace(x=times.seconds[~np.isnan(times.seconds)], remark=remark)
            return self._values(found)
        except ScenarioError as error:
            self.faults.append(error)
            line = getattr(error.problems[0].place, "line", 0)
            return found._replace(remark=f"refused at line {line}" if line else "refused")

    def _values(self, found: Surveyed) -> Surveyed:
        table, column = self.table, found.column
        if self.is_timed:
            axis = self.time or time_of(table, column)
            times = self._times_of(axis)
            rows, along = timed_rows(table, axis, times, column), times.seconds
        else:
            usable = [
                c for c in table.columns if c.kind is Kind.NUMBER and not is_counter(table, c)
            ]
            axis = next(iter(usable), column)
            rows, along = np.flatnonzero(table.cells(column).filled), numbers_of(table, axis, "")
        found = found._replace(over=axis.name * (axis != column), x=along[rows])
        texts = table.cells(column).texts
        if (
            column.kind is Kind.TEXT
            or texts.all()
            or len(set(table.cells(column).codes[texts])) > 1
        ):
            codes, names = names_of(table, column, rows)
            return found._replace(y=codes.astype(float), names=names, remark="text")
        unit = unit_of(table, column, None) if is_unit(found.unit) or not column.units else ""
        return found._replace(unit=unit or found.unit, y=numbers_of(table, column, unit)[rows])

    def _times_of(self, clock: Column) -> Times:
        if clock not in self._times:
            self._times[clock] = times_of(self.table, clock)
        return self._times[clock]


def _shown_unit(column: Column) -> str:
    """With a question mark if it is not known, or counts only where it fits."""
    if not column.units or column.kind is not Kind.NUMBER:
        return ""
    unit, sureness, _ = max(column.units, key=lambda mention: mention.sureness)
    return unit if is_unit(unit) and sureness > Sureness.POSSIBLE else f"{unit}?"
