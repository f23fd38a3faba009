"""A log that the page lays over its runs, and which of its columns measure what."""

from collections.abc import Mapping
from pathlib import Path

from gdyn.analysis.comparison.agreement import Agreement
from gdyn.analysis.comparison.measurement import Measurement, named_like_signals, value_columns
from gdyn.errors import refusal
from gdyn.report.run.view import Run
from gdyn.results.result import Result
from gdyn.results.signals import short_path
from gdyn.tables.opening import open_tables, the_table
from gdyn.tables.table import Options
from gdyn.values.reading import Reading, reading

AUTO = "auto"
MOST_BY_NAME = 4  # an exported run has a hundred such columns
Choice = tuple[str, str, str]  # a column, the signal that it measures, and its unit if it has none


class Overlay:
    def __init__(
        self,
        file: Path,
        mapping: Mapping[str, str] = {},
        units: Mapping[str, str] = {},
        start: str | None = None,
        time: str | None = None,
        options: Options = Options(),  # noqa: B008
    ) -> None:
        """All but `file` are the command's options, with which the page begins."""
        self.file, self.time, self.options, self.start = file, time, options, start or ""
        self.doubts = Reading()
        with reading(self.doubts):
            table = the_table(open_tables(file, options), mapping)
        self.columns = value_columns(table, table.column(time) if time else None)
        self._mapping = {table.column(name): signal for name, signal in mapping.items()}
        self._units = {table.column(name): unit for name, unit in units.items()}
        self._read: tuple[list[Choice], Measurement] | None = None

    def usual_choices(self, result: Result) -> list[Choice]:
        named = list(named_like_signals(result, self.columns).items())
        mapping = self._mapping or dict(named[:MOST_BY_NAME])
        return [(c.title, short_path(s), self._units.get(c, "")) for c, s in mapping.items()]

    def against(self, run: Run, choices: list[Choice], start: str) -> Agreement:
        """`start` is the log's time at the run's zero, or AUTO, or empty for the usual one."""
        result, columns = run.result, [column for column, *_ in choices]
        if twice := [column for column in columns if columns.count(column) > 1]:
            raise refusal(f'the column "{twice[0]}" is given two signals.')
        if not self._read or self._read[0] != choices:
            units = {c.title: unit for c, unit in self._units.items() if c not in self.columns}
            units |= {column: unit for column, _, unit in choices if unit}
            mapping = {column: signal for column, signal, _ in choices}
            with reading(self.doubts):
                read = Measurement(result, self.file, mapping, units, self.time, self.options)
            self._read = choices, read
        measured = self._read[1]
        if start == AUTO:
            return Agreement(result, measured, None)
        zero = measured.times.at(start) if start else measured.replayed_from(run.scenario)
        return Agreement(result, measured, 0.0 - zero)
