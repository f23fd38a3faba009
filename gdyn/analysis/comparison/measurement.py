"""The columns of a log that measure a run's signals."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import numpy as np

from gdyn.analysis.comparison.deviation import Samples
from gdyn.analysis.mechanism import mechanism_of
from gdyn.curves.coverage import from_tables
from gdyn.curves.gears import gear_meanings
from gdyn.errors import Place, refusal, suggestion
from gdyn.results.result import Result
from gdyn.results.signals import chosen_signals, matching, short_path, signal_paths
from gdyn.scenario.model import Scenario
from gdyn.tables.axes import clocks, time_of
from gdyn.tables.opening import open_tables, the_table
from gdyn.tables.samples import Rows, in_si, names_of
from gdyn.tables.table import Column, Floats, Options, Table
from gdyn.tables.times import Times, timed_rows, times_of
from gdyn.values.display import shown
from gdyn.values.functions import Origin
from gdyn.values.measures import measure_of_signal

GEAR = "gearbox/gear"


class Measurement:
    """The mapped columns of a file, in engineers' units and by the paths of their signals."""

    def __init__(
        self,
        result: Result,
        file: Path,
        mapping: Mapping[str, str],
        units: Mapping[str, str],
        time_column: str | None = None,
        options: Options = Options(),  # noqa: B008
        gears: Mapping[str, str] = {},
    ) -> None:
        """`gears` translates the log's codes."""
        self.result, self.name, self.notes = result, file.name, list[str]()
        self.table = table = the_table(open_tables(file, options), mapping)
        self.signals: dict[str, Samples] = {}
        self.states: dict[str, list[str]] = {}  # the run's, and then those of the log alone
        self.times = Times(np.zeros(0))
        given = {table.column(name): unit for name, unit in units.items()}
        named = table.column(time_column) if time_column else None
        mapped = _mapped(result, table, mapping, named)
        table.fetch([*mapped, *([named] if named else clocks(table)[:1])])
        for column, path in mapped.items():
            clock = named or time_of(table, column, has_unit=table.columns[0] in given)
            self.times = times_of(table, clock, given.get(clock, ""))
            rows = timed_rows(table, clock, self.times, column)
            meanings = self._meanings(gears) if path == GEAR else {}
            if "" in meanings.values():
                indices, names = names_of(table, column, rows)
                rows = rows[np.array([meanings.get(n.casefold()) != "" for n in names])[indices]]
            if len(set(time := self.times.seconds[rows])) < 2:
                raise refusal("a measurement needs at least two times.", place=Place(file))
            if result._dataset(path).states:
                values = self._codes(column, rows, path, meanings)
            else:
                values = self._values(column, path, given.get(column, ""))[rows]
            self.signals[path] = Samples(time, values)

    def _values(self, column: Column, path: str, given: str) -> Floats:
        stored = self.result.unit(path)
        measure = measure_of_signal(stored, f"a value of {short_path(path)}")
        values, unit = in_si(self.table, column, measure, given)
        if not (unit or given or stored == "1"):
            self.notes.append(f'The column "{column.name}" has no unit and was read as {stored}.')
        return shown(stored, path)(values)

    def _codes(self, column: Column, rows: Rows, path: str, meanings: Mapping[str, str]) -> Floats:
        """Gears are matched by name. A state may also be given by its code in the result."""
        states = self.states[path] = list(self.result._dataset(path).states)
        known = {} if path == GEAR else {str(code): code for code in range(len(states))}
        known |= {state.casefold(): code for code, state in enumerate(states)}
        indices, names = names_of(self.table, column, rows)
        names = [meanings.get(name.casefold(), name).replace(" ", "_") for name in names]
        if unknown := [name for name in dict.fromkeys(names) if name.casefold() not in known]:
            remedy = " Translate them with --gear CODE=GEAR." * (path == GEAR)
            listed = ", ".join(unknown[:8]) + ", ..." * (len(unknown) > 8)
            self.notes.append(f'The run does not know these of "{column.name}": {listed}.{remedy}')
            known |= {name.casefold(): code for code, name in enumerate(unknown, len(states))}
            states += unknown
        return np.array([known[name.casefold()] for name in names], float)[indices]

    def _replayed(self, scenario: Scenario | None = None) -> list[Origin]:
        """What the run, or another `scenario`, takes from a file of this name."""
        functions = from_tables(scenario or mechanism_of(self.result))
        return [f.origin for _, f, _ in functions if f.origin.file == self.name]

    def _meanings(self, given: Mapping[str, str]) -> dict[str, str]:
        """Of the log's gear codes: as the run replays them, or as given."""
        tables = [cast(Any, origin.keys or {}).get("names", {}) for origin in self._replayed()]
        return {c: n for names in (*tables, given) for c, n in gear_meanings(names).items()}

    def replayed_from(self, scenario: Scenario | None = None) -> float:
        """If the run replays this very log, the log's time at the run's zero; else 0."""
        starts = {origin.start for origin in self._replayed(scenario)}
        if len(starts) > 1:
            times = ", ".join(f"{start:g} s" for start in sorted(starts))
            raise refusal(f"the run replays {self.name} from {times}. Say which with --from TIME.")
        return starts.pop() if starts else 0.0


def value_columns(table: Table, time: Column | None) -> list[Column]:
    times = [time] if time else clocks(table) or table.columns[:1]
    return [column for column in table.columns if column not in times]


def named_like_signals(result: Result, columns: list[Column]) -> dict[Column, str]:
    paths = [p for p in signal_paths(result) if p == GEAR or not result._dataset(p).states]
    fits = {c: matching(paths, c.title) or matching(paths, c.name) for c in columns}
    return {column: found[0] for column, found in fits.items() if len(found) == 1}


def _mapped(
    result: Result, table: Table, mapping: Mapping[str, str], time: Column | None
) -> dict[Column, str]:
    """As given; by default, the columns that are named like signals."""
    mapped: dict[Column, str] = {}
    for name, signal in mapping.items():
        column, (path, *more) = table.column(name), chosen_signals(result, [signal])
        if more or path in mapped.values():
            fault = f"fits {len(more) + 1} signals" if more else "is given two columns"
            raise refusal(
                f'"{signal}" {fault}. Map each column to one, such as {short_path(path)}.'
            )
        mapped[column] = path
    others = value_columns(table, time)
    mapped = mapped or named_like_signals(result, others)
    if not mapped:
        names = suggestion("", [column.name for column in others])
        message = f"no column is named like a signal. Use --map COLUMN=SIGNAL. {names}"
        raise refusal(message, place=table.header)
    return mapped
