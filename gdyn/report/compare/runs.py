"""Several runs overlaid, and how each differs from the first."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from gdyn.analysis.comparison.deviation import (
    Samples,
    deviation,
    mismatch,
    named_samples,
    samples_of,
)
from gdyn.errors import refusal
from gdyn.report.compare.tables import deviation_table, mismatch_table
from gdyn.report.document.blocks import Document, Notes, section
from gdyn.report.document.table import Column, Table
from gdyn.report.drawing.colors import GREY, free_colors
from gdyn.report.drawing.model import DASHES, Axis, Chart, Line, Panel
from gdyn.report.run.charts import shift_name
from gdyn.report.run.settings import scenario_values
from gdyn.report.run.signals import MOST_SIGNALS
from gdyn.report.run.view import Run, signal_name
from gdyn.results.result import Result
from gdyn.results.signals import chosen_signals, is_coded, short_path
from gdyn.values.display import figure, shown

_SHIFT_METRICS = ("duration", "flare", "tie_up", "torque_hole", "peak_jerk", "slip_work")
_MOST_SHIFTS = 6
_MOST_CHANGES = 40


class Comparison:
    def __init__(self, results: Mapping[str, Result], signals: Sequence[str] = ()) -> None:
        for name, result in results.items():
            if len(result.time) < 2:
                raise refusal(f"{name} stopped at its start, so it has nothing to compare.")
        self.runs = {name: Run(result) for name, result in results.items()}
        self.first_name, self.first = next(iter(self.runs.items()))
        wanted = chosen_signals(self.first.result, signals) if signals else self._usual()
        self.paths = [p for p in wanted if all(self._has(r, p) for r in results.values())]
        if signals and (lacking := [path for path in wanted if path not in self.paths]):
            name = next(name for name, r in results.items() if not self._has(r, lacking[0]))
            raise refusal(f'{name} has no signal "{short_path(lacking[0])}".')
        if not self.paths:
            raise refusal("these runs share none of the usual signals. Name some with --signal.")
        if len(self.paths) > MOST_SIGNALS:
            raise refusal(f"that is {len(self.paths)} signals; the limit is {MOST_SIGNALS}.")

    def _has(self, result: Result, path: str) -> bool:
        return path in result and result.unit(path) == self.first.result.unit(path)

    def _states(self, path: str) -> list[str]:
        """The gears or states of all runs, by name."""
        runs = self.runs.values()
        return list(dict.fromkeys(s for run in runs for s in run.result._dataset(path).states))

    def _samples(self, result: Result, path: str) -> Samples:
        names = self._states(path)
        return named_samples(result, path, names) if names else samples_of(result, path)

    def _usual(self) -> list[str]:
        run = self.first
        work = dict(zip(run.elements, run.result["elements/slip_work"], strict=True))
        busiest = sorted(run.window().working, key=lambda name: -work[name])[:2]
        paths = [
            f"shafts/{shaft}/speed" for shaft in (run.ends[:1] if run.ends else run.shafts[:4])
        ]
        paths += ["gearbox/output_torque"] * ("gearbox/output_torque" in run.result)
        paths += [f"components/{name}/acceleration" for name in run.having("acceleration")]
        paths += [f"components/{name}/torque" for name in busiest]
        return paths + [f"components/{name}/slip_work" for name in busiest[:1]]

    @property
    def warning(self) -> str:
        stopped = [
            f"{name} stopped at {run.end:.6g} s" for name, run in self.runs.items() if run.warning
        ]
        return f"INCOMPLETE: {', '.join(stopped)}." if stopped else ""

    def chart(self) -> Chart:
        colors = [color for color in free_colors(self.first.colors.values()) if color != GREY]
        colors = colors if len(colors) > 1 else [*colors, GREY]
        panels, window, first = [], self.first.window(), self.first.result
        for path in self.paths:
            stepped = is_coded(first, path)
            lines = [
                Line(
                    *self._samples(run.result, path),
                    colors[number % len(colors)],
                    name,
                    DASHES[(number + number // 3) % len(DASHES)],
                    step=stepped,
                )
                for number, (name, run) in enumerate(self.runs.items())
            ]
            axis, states = window.axis(signal_name(path), path), self._states(path)
            panels.append(Panel(replace(axis, ticks=dict(enumerate(states)) or None), lines, 90))
        time = Axis("time", "s", (0.0, max(run.end for run in self.runs.values())))
        return Chart("", panels, time, warning=self.warning)

    @property
    def _same_parts(self) -> bool:
        """Whether most of each run's components are in all the others."""
        parts = [set(run.parts) for run in self.runs.values()]
        return all(2 * len(own.intersection(*parts)) >= len(own) for own in parts)

    def changes(self) -> Table:
        """The values in which the scenarios differ."""
        known = [scenario_values(run.result, run.scenario) for run in self.runs.values()]
        keys = dict.fromkeys(key for values in known for key in values)
        rows = [[key, *(values.get(key, "–") for values in known)] for key in keys]
        rows = [row for row in rows if len(set(row[1:])) > 1]
        title = "What differs in the scenarios"
        if not self._same_parts:
            rows = [["title", *(run.result.title for run in self.runs.values())]]
            title = "They are different drivetrains, so their values are not listed"
        if len(rows) > _MOST_CHANGES:
            title += f" (the first {_MOST_CHANGES} of {len(rows)})"
        columns = [Column(name, numeric=False) for name in ("key", *self.runs)]
        return Table(title, columns, rows[:_MOST_CHANGES])

    def metrics(self) -> Table:
        known = [dict(_metrics(run, self._same_parts)) for run in self.runs.values()]
        columns = [Column("metric", numeric=False), Column("unit", numeric=False)]
        columns.append(Column(self.first_name))
        for name in list(self.runs)[1:]:
            columns += [Column(name), Column("change"), Column("change", "%")]
        rows = self._gear_rows()
        for key in dict.fromkeys(key for values in known for key in values):
            base, *others = (values.get(key, math.nan) for values in known)
            cells = [*key, figure(base, 4)]
            for value in others:
                share = 100 * (value - base) / abs(base) if abs(base) > 1e-9 else math.nan
                cells += [figure(value, 4), _signed(value - base), _signed(share)]
            rows.append(cells)
        return Table(f"Differences from {self.first_name}", columns, rows)

    def _gear_rows(self) -> list[list[str]]:
        """Shifts are paired by their numbers. Where their gears differ, those are named."""
        rows, shifts = [], [run.shifts for run in self.runs.values()]
        for number, pair in enumerate(zip_longest(*shifts), 1):
            first, *others = (shift_name(shift) if shift else "–" for shift in pair)
            cells = [cell for name in others for cell in (name, "", "")]
            rows += [[f"gears of shift {number}", "", first, *cells]] * (set(others) != {first})
        return rows if max(map(len, shifts)) <= _MOST_SHIFTS else []

    def deviations(self) -> Iterator[Table]:
        base = self.first.result
        for name, run in list(self.runs.items())[1:]:
            pairs = {p: (self._samples(run.result, p), self._samples(base, p)) for p in self.paths}
            if found := {p: deviation(*pair) for p, pair in pairs.items() if not self._states(p)}:
                yield deviation_table(f"Signals of {name} less {self.first_name}", base, found)
            if named := {p: mismatch(*pair) for p, pair in pairs.items() if self._states(p)}:
                yield mismatch_table(f"Where {name} differs from {self.first_name}", named)

    def document(self) -> Document:
        notes = [f"{name}: {n}" for name, run in self.runs.items() for n in run.result.findings]
        sections = [
            *section("Differences", Notes(notes), self.changes(), self.metrics()),
            *section("Overlay", self.chart()),
            *section("Differences between the signals", *self.deviations()),
        ]
        titles = dict.fromkeys(run.result.title for run in self.runs.values() if run.result.title)
        return Document(" against ".join(self.runs), "; ".join(titles), sections, self.warning)


def _signed(value: float) -> str:
    return "+" * (value >= 1e-9) + figure(value)


def _metrics(run: Run, by_element: bool) -> Iterator[tuple[tuple[str, str], float]]:
    """By name and unit, in that unit."""
    result = run.result

    def entry(name: str, path: str, value: float) -> tuple[tuple[str, str], float]:
        display = shown(result.unit(path), path)
        return (name, display.unit), display(float(value))

    for key in _SHIFT_METRICS:
        words, values = key.replace("tie_", "tie-").replace("_", " "), result[f"shifts/{key}"]
        if len(values) > _MOST_SHIFTS:
            known = values if key == "duration" else values[~np.isnan(values)]
            yield entry(f"worst {words} of a shift", f"shifts/{key}", known.max(initial=0.0))
            continue
        for number, value in enumerate(values, 1):
            yield entry(f"{words} of shift {number}", f"shifts/{key}", value)
    if len(run.shifts) > 1:
        yield ("shifts", ""), len(run.shifts)
    if not by_element:
        yield entry(
            "slip work of all elements", "elements/slip_work", result["elements/slip_work"].sum()
        )
    for row in result._rows("elements") if by_element else ():
        for key in ("slip_work", "peak_power", "peak_temperature"):
            if row[key] > 0:
                words = f"{key.replace('_', ' ')} of {row['element']}"
                yield entry(words, f"elements/{key}", row[key])
    for key, words in (("input", "work put in"), ("dissipated", "energy dissipated")):
        yield entry(words, f"energy/{key}", result[f"energy/{key}"][-1])
