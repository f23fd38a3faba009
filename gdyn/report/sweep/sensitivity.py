"""Which of several parameters a metric depends on."""

from collections.abc import Sequence

import numpy as np

from gdyn.analysis.runs import main_effect
from gdyn.report.drawing.bars import Bar, bars
from gdyn.report.drawing.colors import INK
from gdyn.report.drawing.model import Axis, Chart, Line, Panel
from gdyn.report.sweep.curves import cloud
from gdyn.report.sweep.marks import RUNS, verdicts, with_floor
from gdyn.report.sweep.view import Quantity, Study

EXPLANATION = (
    "Each bar is the share of a metric's variance that one parameter explains alone. What is "
    "missing to 100 % comes from parameters acting together. An arrow says that the metric "
    "only rises or only falls with the parameter, on average."
)


def _bar(study: Study, parameter: Quantity, metric: Quantity) -> Bar:
    _, means, share = main_effect(parameter.values, metric.values, study.on_grid)
    arrow = ""
    if share > 0.02 and not parameter.axis.ticks:
        net, travelled = means[-1] - means[0], abs(np.diff(means)).sum()
        arrow = (" ↑" if net > 0 else " ↓") * bool(abs(net) > 0.7 * travelled)
    return Bar(parameter.axis.name + arrow, round(100 * share, 1), RUNS)


def sensitivities(study: Study, metrics: Sequence[str]) -> Chart:
    axis = Axis("variance explained", "%", (0, 125))
    panels = [
        bars(metric.axis.name, axis, [_bar(study, p, metric) for p in study.parameters])
        for metric in map(study.metric, metrics)
    ]
    return Chart("", panels, columns=2)


def main_effects(study: Study, name: str) -> Chart:
    """One metric over each parameter in turn, whatever the others were."""
    metric, panels = study.metric(name), []
    for x in study.parameters:
        centres, means, _ = main_effect(x.values, metric.values, study.on_grid)
        marks = [*cloud(study, x, metric), Line(centres, means, INK, "mean")]
        marks += verdicts(study, x, with_floor(study, metric))
        panels.append(Panel(metric.axis, marks, 90, x.axis))
    return Chart(metric.axis.name.capitalize(), panels, columns=3 if len(panels) != 4 else 2)
