"""A run against a measurement."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gdyn.analysis.comparison.agreement import Agreement
from gdyn.report.compare.tables import deviation_table, difference_unit, mismatch_table
from gdyn.report.document.blocks import Document, Notes, section
from gdyn.report.document.table import Table
from gdyn.report.drawing.colors import GREY, INK, pale
from gdyn.report.drawing.model import Axis, Chart, Line, Panel
from gdyn.report.run.charts import stacked
from gdyn.report.run.view import Run, signal_name
from gdyn.results.signals import short_path
from gdyn.values.display import figure


class Validation(Agreement):
    @cached_property
    def run(self) -> Run:
        return Run(self.result)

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
