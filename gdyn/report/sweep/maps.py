"""Metrics over two parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from gdyn.report.drawing.colors import GREY, SERIES, pale
from gdyn.report.drawing.model import (
    Area,
    Chart,
    Dash,
    Floats,
    Hatch,
    Heat,
    Line,
    Mark,
    Panel,
    boxes,
)
from gdyn.report.sweep.curves import edges, stretches
from gdyn.report.sweep.marks import REGION_COLORS, points, verdicts
from gdyn.report.sweep.view import Mask, Quantity, Study

MOST_CELLS = 150  # along a side
_CELLS_FOR_SAMPLES = 70
_HATCHES: tuple[Hatch, ...] = ("/", "\\")


class Plane:
    """Cells over the two parameters, each showing the run that is nearest to it."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.x, self.y = study.parameters
        across, up = (self._centres(parameter) for parameter in study.parameters)
        self.x_edges, self.y_edges = edges(across), edges(up)
        spans = np.array([np.ptp(self.x.values), np.ptp(self.y.values)])
        known = KDTree(np.column_stack([self.x.values, self.y.values]) / spans)
        cells = np.stack(np.meshgrid(across, up), axis=-1) / spans
        self.runs: NDArray[np.intp] = np.asarray(known.query(cells)[1])

    def _centres(self, parameter: Quantity) -> Floats:
        values = np.unique(parameter.values)
        if not (self.study.on_grid or parameter.axis.ticks):
            return np.linspace(values[0], values[-1], _CELLS_FOR_SAMPLES)
        return values[:: -(-len(values) // MOST_CELLS)]

    def cells(self, chosen: Mask) -> Floats:
        """Rectangles that cover the chosen runs' cells."""
        x, y = self.x_edges, self.y_edges
        found = [
            (x[first], x[end], y[row], y[row + 1])
            for row, inside in enumerate(chosen[self.runs])
            for first, end in stretches(inside)
        ]
        return boxes(*np.reshape(found, (-1, 4)).T)

    def outline(self, chosen: Mask) -> tuple[Floats, Floats]:
        """The borders between chosen cells and others, as one line with gaps."""
        x, y, inside = self.x_edges, self.y_edges, chosen[self.runs]
        pieces = [
            [(x[i + 1], y[j]), (x[i + 1], y[j + 1]), (np.nan, np.nan)]
            for j, i in np.argwhere(np.diff(inside, axis=1))
        ] + [
            [(x[i], y[j + 1]), (x[i + 1], y[j + 1]), (np.nan, np.nan)]
            for j, i in np.argwhere(np.diff(inside, axis=0))
        ]
        across, up = np.reshape(pieces, (-1, 2)).T
        return across, up

    def panel(self, title: str, marks: Sequence[Mark], height: float) -> Panel:
        x = replace(self.x.axis, limits=(self.x_edges[0], self.x_edges[-1]))
        y = replace(self.y.axis, limits=(self.y_edges[0], self.y_edges[-1]))
        return Panel(y, [*marks, *verdicts(self.study, self.x, self.y)], height, x, title)

    def regions(self, filled: bool) -> Iterator[Mark]:
        for (name, (words, inside)), hatch in zip(
            self.study.regions.items(), _HATCHES, strict=False
        ):
            if inside[self.runs].any():
                color = REGION_COLORS[name]
                if filled:
                    yield Area(self.cells(inside), None, words, color, hatch, width=0)
                dash: Dash = "solid" if name == "flare" else "dotted"
                yield Line(
                    *self.outline(inside), color, "" if filled else f"edge of {words}", dash, 1.8
                )


def region_map(study: Study) -> Chart | None:
    """Where the shift flares, where it ties up, and the window in which it does neither."""
    if not study.regions:
        return None
    plane, bad = Plane(study), np.any([inside for _, inside in study.regions.values()], axis=0)
    clean = ~(bad | study.failed | study.unfinished)
    marks: list[Mark] = [Area(plane.cells(clean), pale(SERIES[2], 0.35), "neither", width=0)]
    marks += plane.regions(filled=True)
    if not study.on_grid:
        marks += points((plane.x, plane.y), ~study.failed, "run", (GREY, "dot", 2.5))
    return Chart("", [plane.panel("", marks, 220)])


def heat_maps(study: Study, metrics: Sequence[str]) -> Chart:
    plane, panels = Plane(study), []
    for name in metrics:
        axis, values = study.metric(name)
        heat = Heat(plane.x_edges, plane.y_edges, values[plane.runs], axis.unit)
        panels.append(plane.panel(axis.label, [heat, *plane.regions(filled=False)], 118))
    return Chart("", panels, columns=2)
