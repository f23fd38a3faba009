"""A run against a measurement."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.signal import correlate

from gdyn.errors import refusal
from gdyn.report.compare.deviation import (
    Samples,
    deviation,
    deviation_table,
    difference_unit,
    mismatch,
    mismatch_table,
    samples_of,
)
from gdyn.report.compare.measurement import Measurement
from gdyn.report.document import Document, Notes, section
from gdyn.report.figure.colors import GREY, INK, pale
from gdyn.report.figure.model import Axis, Chart, Line, Panel
from gdyn.report.run.charts import stacked
from gdyn.report.run.signals import short_path
from gdyn.report.run.view import Run, signal_name
from gdyn.report.table import Table
from gdyn.results.result import Result
from gdyn.values.display import figure

_STEPS = 2000  # over the shorter record, in the search for the offset
_MOST_STEPS = 2_000_000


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
        for path, inside in self.measured.items():
            if len(inside.time) < 2:
                start, end = moved[path].time[[0, -1]]
                raise refusal(
                    f"the measurement lasts from {start:g} s to {end:g} s and the run from 0 to "
                    f"{self.run.end:g} s. Bring them together with --from TIME or --offset auto."
                )
        self.times = np.unique(np.concatenate([s.time for s in self.measured.values()]))
        pairs = {path: (samples_of(result, path), s) for path, s in self.measured.items()}
        named = measurement.states
        self.deviations = {p: deviation(*pair) for p, pair in pairs.items() if p not in named}
        self.mismatches = {p: mismatch(*pair) for p, pair in pairs.items() if p in named}

    @property
    def notes(self) -> list[str]:
        moved = f"{self.offset:+.4f} s was added to the measured times"
        moved += ", which gives the least error." if self.found else "."
        span = f"from {figure(self.times[0], 4)} s to {figure(self.times[-1], 4)} s"
        compared = f"{len(self.times)} measured samples are compared, {span}."
        return [*[moved] * (self.found or self.offset != 0), compared, *self.measurement.notes]

    def errors(self) -> Table:
        return deviation_table("Errors, simulated less measured", self.run.result, self.deviations)

    def tables(self) -> list[Table]:
        differing = mismatch_table("Where run and measurement differ", self.mismatches)
        return [table for table in (self.errors(), differing) if table.rows]

    def chart(self) -> Chart:
        margin = 0.05 * np.ptp(self.times)
        window, panels = self.run.window(self.times[0] - margin, self.times[-1] + margin), []
        for path, measured in self.measured.items():
            color = self.run.colors.get(short_path(path).partition("/")[0], INK)
            names, axis = self.measurement.states.get(path), window.axis(signal_name(path), path)
            lines = [
                Line(*measured, pale(GREY, 0.7), "measured", width=2.2, step=bool(names)),
                Line(window.time, window[path], color, "simulated", width=1.1, step=bool(names)),
            ]
            if names:
                seen = np.union1d(measured.values, window[path]).tolist()
                ticks = {code: names[int(code)] for code in seen}
                panels.append(Panel(replace(axis, ticks=ticks), lines, 55))
                continue
            panels.append(Panel(axis, lines, 110))
            error = Line(*self.deviations[path].difference, INK, "error", width=0.8, listed=False)
            panels.append(Panel(Axis("error", difference_unit(self.run.result, path)), [error], 45))
        return stacked(window, "", panels)

    def document(self) -> Document:
        sections = section("Errors", Notes(self.notes), *self.tables())
        sections += section("Overlay", self.chart())
        title, subtitle = self.run.result.title or "Run", f"Against {self.measurement.name}"
        return Document(title, subtitle, sections, self.run.warning)
