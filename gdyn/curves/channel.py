"""A log's column over its time, and how a result keeps it."""

from collections.abc import Mapping, Sized
from typing import Any, NamedTuple

from gdyn.curves.form import units_of
from gdyn.curves.source import Source, labelled
from gdyn.tables.axes import only_column, time_of
from gdyn.tables.samples import Rows
from gdyn.tables.table import Column, Floats
from gdyn.tables.times import since_epoch, timed_rows, times_of
from gdyn.values.functions import Origin
from gdyn.values.measures import TIME

STORED = ("source", "epoch")  # in a result: the file's name, and the Unix time of its first row


class Channel(NamedTuple):
    source: Source
    column: Column
    unit: str  # as the scenario gives it
    clock: Column
    rows: Rows
    times: Floats  # the table's own
    start: float  # its time at the run's zero
    epoch: float

    @staticmethod
    def of(given: Mapping[str, Any]) -> "Channel":
        source, units = Source(given), units_of(given, 2, "a pair, such as [s, N*m]")
        table, named = source.table, source.named("time")
        column = source.named("column") or only_column(table, None, named)
        clock = named or time_of(table, column, has_unit=bool(units[0]))
        times = times_of(table, clock, units[0])
        rows = timed_rows(table, clock, times, column)
        start, epoch = times.at(given.get("from", 0.0)), 0.0 if times.clock else times.zero
        return Channel(source, column, units[1], clock, rows, times.seconds[rows], start, epoch)

    def origin(self, points: Sized, unit: str, keys: Mapping[str, object]) -> Origin:
        origin = self.source.origin(
            f'{labelled(self.column, unit)} over "{self.clock.name}", {len(self.rows)} samples '
            f"from {self.times[0]:g} s to {self.times[-1]:g} s"
        )
        written = {"points": points, "source": origin.file, "from": self.start, **keys}
        written |= {"epoch": self.epoch} if self.epoch else {}
        return origin._replace(keys=written, start=self.start, samples=len(self.rows))


def origin_of_points(given: Mapping[str, Any], points: Sized, keys: Mapping[str, object]) -> Origin:
    """For points that were typed, or that a result holds."""
    start = TIME.read(given.get("from", 0.0))
    start = since_epoch(start, TIME.read(given.get("epoch", 0.0)))
    moved = {"from": start} if "from" in given else {}
    written = {"points": points, **moved, **keys, **{k: given[k] for k in STORED if k in given}}
    return Origin(written, file=str(given.get("source", "")), start=start, samples=len(points))
