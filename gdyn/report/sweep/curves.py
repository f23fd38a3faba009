"""Metrics over one parameter, over the course of a search, and against each other."""

from collections.abc import Iterator, Sequence

import numpy as np

from gdyn.analysis.runs import least_of_both, varies
from gdyn.report.drawing.colors import GREY, INK, SERIES, pale
from gdyn.report.drawing.model import Area, Axis, Chart, Floats, Line, Mark, Panel, Points, boxes
from gdyn.report.drawing.thinning import thinned
from gdyn.report.run.view import signal_name
from gdyn.report.sweep.marks import BEST, REGION_COLORS, RUNS, points, verdicts, with_floor
from gdyn.report.sweep.view import Mask, Quantity, Study
from gdyn.values.display import shown

MOST_TRACES = 6


def edges(centres: Floats) -> Floats:
    """Half-way between rising values, and as far again beyond the ends."""
    halves = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.5])
    return np.concatenate(
        [centres[:1] - halves[0], centres + np.append(halves, halves[-1])[: len(centres)]]
    )


def stretches(chosen: Mask) -> Iterator[tuple[int, int]]:
    """The first index of each run of True, and the one after its last."""
    changes = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).tolist()
    return zip(changes[::2], changes[1::2], strict=True)


def cloud(study: Study, x: Quantity, y: Quantity) -> list[Mark]:
    """Every run as a point."""
    sound = ~study.failed & ~study.unfinished
    return [
        *points((x, y), sound & ~study.feasible, "beyond the limits", (pale(GREY, 0.6), "dot", 3)),
        *points((x, y), sound & study.feasible, "within the limits" if study.limits else "run"),
    ]


def _strips(study: Study, x: Quantity, y: Quantity) -> Iterator[Area]:
    """Flare and tie-up as bars under the curve."""
    order = np.argsort(x.values, kind="stable")
    cuts, known = edges(x.values[order]), y.values[np.isfinite(y.values)]
    low, height = known.min(initial=np.inf), 0.05 * (np.ptp(known) if varies(known) else 1.0)
    for level, (name, (words, inside)) in enumerate(study.regions.items(), 1):
        spans = [(cuts[a], cuts[b]) for a, b in stretches(inside[order])]
        if spans and known.size:
            top = low - 1.2 * level * height
            starts, ends = np.transpose(spans)
            yield Area(boxes(starts, ends, top - height, top), REGION_COLORS[name], words)


def curves(study: Study, metrics: Sequence[str]) -> Chart:
    (x,) = study.parameters
    order, panels = np.argsort(x.values, kind="stable"), []
    for name in metrics:
        y = study.metric(name)
        floored = with_floor(study, y)
        marks: list[Mark] = [] if study.goals else list(_strips(study, x, floored))
        if not (x.axis.ticks or study.goals):
            marks.append(Line(*thinned(x.values[order], y.values[order], 1000), RUNS))
        marks += [*cloud(study, x, y), *verdicts(study, x, floored)]
        panels.append(Panel(y.axis, marks, 115, x.axis))
    return Chart("", panels, columns=min(2, len(panels)))


def progress(study: Study) -> Chart:
    number = Quantity(Axis("row"), np.arange(len(study.failed), dtype=float))
    panels = []
    for name, sense in study.goals.items():
        y = study.metric(name)
        best = (np.fmin if sense == "min" else np.fmax).accumulate
        so_far = best(np.where(study.feasible, y.values, np.nan))
        marks = cloud(study, number, y)
        marks.append(Line(*thinned(number.values, so_far, 1000), INK, "best so far", step=True))
        marks += verdicts(study, number, with_floor(study, y))
        panels.append(Panel(y.axis, marks, 130, number.axis))
    return Chart("", panels)


def pareto(study: Study) -> Chart | None:
    """Of a tuning's two goals; of a sweep, jerk against slip work."""
    names = list(study.goals) or [n for n in ("slip_work", "peak_jerk") if n in study.main_metrics]
    if len(names) != 2:
        return None
    x, y = map(study.metric, names)
    front = study.optimal
    if not study.goals:
        front = least_of_both(x.values, y.values, ~study.failed & ~study.unfinished)
    runs = np.flatnonzero(front)[np.argsort(x.values[front])]
    marks = [*cloud(study, x, y), Line(x.values[runs], y.values[runs], BEST, width=1.0)]
    notes = [f"row {run}\n{study.setting(run)}" for run in runs.tolist()]
    marks.append(Points(x.values[runs], y.values[runs], BEST, "Pareto front", size=5, notes=notes))
    return Chart("", [Panel(y.axis, marks, 220, x.axis)])


def traces(study: Study) -> Chart | None:
    """The stored signals of a few runs, from the first row to the last."""
    result, ran = study.result, np.flatnonzero(~study.failed)
    paths = [path for path in result if path.startswith("traces/")]
    if not (paths and len(ran)):
        return None
    runs = np.unique(ran[np.linspace(0, len(ran) - 1, MOST_TRACES).round().astype(int)]).tolist()
    panels, time = [], result["time"]
    for path in paths:
        display = shown(result.unit(path), path)
        lines = [
            Line(time, display(result[path][run]), color, f"row {run}")
            for run, color in zip(runs, SERIES, strict=False)
        ]
        panels.append(Panel(Axis(signal_name(path.removeprefix("traces/")), display.unit), lines))
    return Chart("", panels, Axis("time", "s", (0.0, float(time[-1]))))
