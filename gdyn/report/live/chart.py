"""The report's panels on one screen, with a pinned run and a measurement behind their lines."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from gdyn.analysis.comparison.agreement import Agreement
from gdyn.report.drawing.colors import ALARM, pale
from gdyn.report.drawing.layout import extent, lay_out
from gdyn.report.drawing.lettering import text_width
from gdyn.report.drawing.model import Chart, Line, Mark, Panel
from gdyn.report.render.interactive import LEGEND_LINE
from gdyn.report.run import panels
from gdyn.report.run.charts import gears_of, stacked
from gdyn.report.run.view import Window, signal_name
from gdyn.results.signals import is_coded

Span = tuple[float, float]
LOWEST = 36.0  # points, of a panel with a scale


def live_chart(
    window: Window,
    signals: Sequence[str],
    pinned: Window | None,
    measured: Agreement | None,
    limits: Mapping[str, Span],
) -> Chart:
    """`signals` get panels of their own. A scale takes in at least the `limits` of its label."""
    stack = _usual(window)
    shown = {m.signal for panel in stack for m in panel.marks if isinstance(m, Line)}
    extra = [path for path in (measured.deviations if measured else ()) if path not in shown]
    paths = list(dict.fromkeys([*signals, *extra]))
    among = window.working if window.shifts else window.run.elements or window.run.active
    stack = [*_own(window, paths), *stack, *filter(None, [panels.state_strip(window, among)])]
    if pinned:
        others = {panel.y.label: panel for panel in (*_usual(pinned), *_own(pinned, paths))}
        stack = [_over(panel, others.get(panel.y.label)) for panel in stack]
    if measured:
        stack = [_with_measured(panel, measured, window) for panel in stack]
    chart = stacked(window, "", [_steadied(panel, limits.get(panel.y.label)) for panel in stack])
    return chart if window.shifts[1:] else replace(chart, flags={})  # the table names that one


def _usual(window: Window) -> list[Panel]:
    shifts = window.shifts
    stack = [
        panels.road_speed(window) if len(shifts) != 1 else None,
        panels.gear(window) if shifts[1:] else None,
        panels.speeds(window, gears_of(shifts)),
        None if shifts[1:] else panels.pressures(window),
        None if shifts[1:] else panels.element_torques(window, signed=True),
        panels.output_torque(window),
    ]
    return [panel for panel in stack if panel]


def _own(window: Window, paths: Sequence[str]) -> list[Panel]:
    found = [
        panels.coded(window, signal_name(path), path)
        if is_coded(window.run.result, path)
        else panels.signals(window, signal_name(path), {path.rpartition("/")[2]: path}, 65)
        for path in paths
        if path in window.run.result
    ]
    return [panel for panel in found if panel]


def _over(panel: Panel, pinned: Panel | None) -> Panel:
    """The pinned run's solid lines, pale and broad."""
    if not pinned or panel.y.ticks != pinned.y.ticks:
        return panel
    behind: list[Mark] = [
        Line(m.x, m.y, pale(m.color, 0.3), f"{m.label}, pinned", "solid", 2.6, m.step, False)
        for m in pinned.marks
        if isinstance(m, Line) and m.dash == "solid" and m.label != "target"
    ]
    y = panel.y
    if y.limits and not y.ticks:
        y = replace(y, limits=_both(y.limits, extent(replace(pinned, marks=behind), 1)))
    return replace(panel, y=y, marks=[*behind, *panel.marks])


def _with_measured(panel: Panel, measured: Agreement, window: Window) -> Panel:
    marks = []
    for line in panel.marks:
        if isinstance(line, Line) and line.signal in measured.deviations:
            x, y = measured.measured[line.signal].within(window.start, window.end)
            marks.append(Line(x, y, ALARM, f"{line.label}, measured", width=0.8, listed=False))
    legend = [Line([], [], ALARM, "measured", width=0.8)] * bool(marks)
    return replace(panel, marks=[*panel.marks, *marks, *legend])


def _steadied(panel: Panel, earlier: Span | None) -> Panel:
    """A scale that followed the lines would hide how they move."""
    if panel.y.ticks:
        return panel
    own = panel.y.limits or extent(panel, 1)
    return replace(panel, y=replace(panel.y, limits=_both(own, earlier or own)))


def _both(first: Span, second: Span) -> Span:
    return min(first[0], second[0]), max(first[1], second[1])


def fitted(chart: Chart, width: float, height: float) -> Chart:
    """With the panels that have scales stretched to fill a height, in points.

    The states give way if there is too little room.
    """
    least = [p if p.y.ticks else replace(p, height=_least(p)) for p in chart.panels]
    if least[1:] and lay_out(replace(chart, panels=least), width, LEGEND_LINE).height > height:
        chart = replace(chart, panels=[panel for panel in chart.panels if not panel.states])
    for _ in range(6):  # a long legend keeps its panel from shrinking
        layout = lay_out(chart, width, LEGEND_LINE)
        free = [frame.height for frame in layout.frames if not frame.y.ticks]
        factor = 1 + (height - layout.height) / max(sum(free), 1.0)
        stack = [
            f.panel
            if f.y.ticks
            else replace(f.panel, height=max(f.height * factor, _least(f.panel)))
            for f in layout.frames
        ]
        chart = replace(chart, panels=stack)
        if abs(factor - 1) < 0.003:
            break
    return chart


def _least(panel: Panel) -> float:
    """Its label's longest word must fit."""
    return max([LOWEST, *map(text_width, panel.y.label.split())])
