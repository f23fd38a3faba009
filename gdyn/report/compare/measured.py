"""A run against a measurement in a CSV file."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.signal import correlate

from gdyn.errors import Place, refusal, suggestion
from gdyn.report.compare.deviation import (
    Samples,
    deviation,
    deviation_table,
    difference_unit,
    samples_of,
)
from gdyn.report.document import Document, Notes, section
from gdyn.report.figure.colors import GREY, INK, pale
from gdyn.report.figure.model import Axis, Chart, Line, Panel
from gdyn.report.run.charts import stacked
from gdyn.report.run.signals import chosen_signals, matching, short_path, signal_paths
from gdyn.report.run.view import Run, signal_name
from gdyn.report.table import Table
from gdyn.results.result import Result
from gdyn.values import measures, tables
from gdyn.values.display import figure, shown
from gdyn.values.numbers import Decimal
from gdyn.values.units import read_unit

_MEASURES = {
    measure.unit: measure
    for measure in (measures.ANGULAR_SPEED, measures.SPEED, measures.TEMPERATURE, measures.ANGLE)
} | {"1": measures.NUMBER}
_STEPS = 2000  # over the shorter record, in the search for the offset
_MOST_STEPS = 2_000_000


class Measurement:
    """The mapped columns of a file, in engineers' units and by the paths of their signals."""

    def __init__(
        self,
        result: Result,
        file: Path,
        mapping: Mapping[str, str],
        units: Mapping[str, str],
        time_column: str | None = None,
        decimal: Decimal | None = None,
    ) -> None:
        self.name, self.notes = file.name, list[str]()
        table = tables.read_table(file)
        clock = table.column(time_column) if time_column else table.columns[0]
        given = {table.column(name): unit for name, unit in units.items()}
        time = table.values(clock, measures.TIME, given.get(clock, ""), decimal)
        if len(backwards := np.flatnonzero(np.diff(time) < 0)):
            line = table.rows[backwards[0] + 1].line
            raise refusal(
                f'the time in column "{clock.name}" runs backwards.', place=table.place(line)
            )
        if time[-1] == time[0]:
            raise refusal("a measurement needs at least two times.", place=Place(file))
        self.signals: dict[str, Samples] = {}
        for column, path in _mapped(result, table, mapping, clock).items():
            unit = result.unit(path)
            measure = _MEASURES.get(unit) or measures.Measure(
                f"a value of {short_path(path)}", unit, read_unit(unit).dimension
            )
            values = table.values(column, measure, given.get(column, ""), decimal)
            self.signals[path] = Samples(time, shown(unit, path)(values))
            if not (column.unit or column in given or unit == "1"):
                self.notes.append(f'The column "{column.name}" has no unit and was read as {unit}.')


def _mapped(
    result: Result, table: tables.Table, mapping: Mapping[str, str], clock: tables.Column
) -> dict[tables.Column, str]:
    """As given; by default, the columns that are named like signals."""
    mapped: dict[tables.Column, str] = {}
    for name, signal in mapping.items():
        column, (path, *more) = table.column(name), chosen_signals(result, [signal])
        if more or path in mapped.values():
            fault = f"fits {len(more) + 1} signals" if more else "is given two columns"
            raise refusal(
                f'"{signal}" {fault}. Map each column to one, such as {short_path(path)}.'
            )
        mapped[column] = path
    if not mapping:
        paths = [path for path in signal_paths(result) if not result._dataset(path).states]
        fits = {c: matching(paths, c.name) for c in table.columns if c != clock}
        mapped = {column: found[0] for column, found in fits.items() if len(found) == 1}
    if not mapped:
        names = suggestion("", [column.name for column in table.columns if column != clock])
        message = f"no column is named like a signal. Use --map COLUMN=SIGNAL. {names}"
        raise refusal(message, place=table.place(table.header_line))
    return mapped


def best_offset(result: Result, measured: Mapping[str, Samples]) -> float:
    """The time to add to the measurement's for the least error, each signal by its own spread.

    At least half of the shorter record must overlap the other.
    """
    pairs = [(samples_of(result, path), found) for path, found in measured.items()]
    pairs = [(a, b) for a, b in pairs if min(np.ptp(a.values), np.ptp(b.values)) > 1e-9]
    if not pairs:
        raise refusal("no offset can be found from signals that are constant. Give one.")
    lengths = [np.ptp(samples.time) for samples in pairs[0]]
    step = max(min(lengths) / _STEPS, max(lengths) / _MOST_STEPS)
    own, theirs = (np.arange(s.time[0], s.time[-1] + step / 2, step) for s in pairs[0])
    ones = np.ones(len(own)), np.ones(len(theirs))
    overlap = correlate(*ones).round()
    cost = np.where(overlap >= min(len(own), len(theirs)) / 2, 0.0, np.inf)
    for signal, reference in pairs:
        middle, spread = signal.values.mean(), signal.values.std()
        a, b = (
            (np.interp(t, *s) - middle) / spread for t, s in ((own, signal), (theirs, reference))
        )
        # Σ(a − b)² = Σa² − 2Σab + Σb², for every lag at once
        cost += (
            correlate(a**2, ones[1]) - 2 * correlate(a, b) + correlate(ones[0], b**2)
        ) / overlap
    coarse = own[0] - theirs[0] + step * (int(cost.argmin()) - len(theirs) + 1)

    def error(nudge: float) -> float:
        moved = [(a, Samples(b.time + coarse + nudge * step, b.values)) for a, b in pairs]
        if not len(moved[0][1].within(own[0], own[-1] - step).time):
            return np.inf
        return sum(float(deviation(a, b).rms / a.values.std()) ** 2 for a, b in moved)

    return float(coarse + step * minimize_scalar(error, bounds=(-1, 1), method="bounded").x)


class Validation:
    def __init__(self, result: Result, measurement: Measurement, offset: float | None) -> None:
        """`offset` is added to the measured times; None finds it."""
        if len(result.time) < 2:
            raise refusal("the run stopped at its start, so it has nothing to compare.")
        self.run, self.measurement, self.found = Run(result), measurement, offset is None
        self.offset = best_offset(result, measurement.signals) if offset is None else offset
        moved = {p: Samples(s.time + self.offset, s.values) for p, s in measurement.signals.items()}
        self.measured = {path: s.within(0, result.time[-1]) for path, s in moved.items()}
        self.times = next(iter(self.measured.values())).time
        if len(self.times) < 2:
            start, end = next(iter(moved.values())).time[[0, -1]]
            raise refusal(
                f"the measurement lasts from {start:g} s to {end:g} s and the run from 0 to "
                f"{self.run.end:g} s. Bring them together with --offset TIME or --offset auto."
            )
        self.deviations = {p: deviation(samples_of(result, p), s) for p, s in self.measured.items()}

    @property
    def notes(self) -> list[str]:
        moved = f"{self.offset:+.4f} s was added to the measured times"
        moved += ", which gives the least error." if self.found else "."
        span = f"from {figure(self.times[0], 4)} s to {figure(self.times[-1], 4)} s"
        compared = f"{len(self.times)} measured samples are compared, {span}."
        return [*[moved] * (self.found or self.offset != 0), compared, *self.measurement.notes]

    def errors(self) -> Table:
        return deviation_table("Errors, simulated less measured", self.run.result, self.deviations)

    def chart(self) -> Chart:
        margin = 0.05 * np.ptp(self.times)
        window, panels = self.run.window(self.times[0] - margin, self.times[-1] + margin), []
        for path, measured in self.measured.items():
            color = self.run.colors.get(short_path(path).partition("/")[0], INK)
            lines = [Line(*measured, pale(GREY, 0.7), "measured", width=2.2)]
            lines.append(Line(window.time, window[path], color, "simulated", width=1.1))
            panels.append(Panel(window.axis(signal_name(path), path), lines, 110))
            error = Line(*self.deviations[path].difference, INK, "error", width=0.8, listed=False)
            panels.append(Panel(Axis("error", difference_unit(self.run.result, path)), [error], 45))
        return stacked(window, "", panels)

    def document(self) -> Document:
        sections = section("Errors", Notes(self.notes), self.errors())
        sections += section("Overlay", self.chart())
        title, subtitle = self.run.result.title or "Run", f"Against {self.measurement.name}"
        return Document(title, subtitle, sections, self.run.warning)
