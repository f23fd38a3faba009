"""The list of a run's signals, and a chart of chosen ones."""

from collections import defaultdict
from collections.abc import Sequence

from gdyn.errors import refusal
from gdyn.report.document.table import Field, Table, tabulate
from gdyn.report.drawing.model import Chart, Panel
from gdyn.report.run import panels
from gdyn.report.run.charts import stacked, transient
from gdyn.report.run.view import Window, signal_name
from gdyn.results.result import Result
from gdyn.results.signals import chosen_signals, is_coded, short_path, signal_paths
from gdyn.values.display import shown

MOST_SIGNALS = 120


def signal_table(result: Result) -> Table:
    rows = [
        {"name": short_path(path), "unit": shown(result.unit(path), path).unit}
        | {"states": ", ".join(result._dataset(path).states)}
        for path in signal_paths(result)
    ]
    fields = Field("name", "signal"), Field("unit", "shown in"), Field("states", "states")
    return tabulate("Signals", rows, *fields)


def chosen_chart(window: Window, names: Sequence[str]) -> Chart:
    """Signals of one unit share a panel. With no names, the usual chart of a transient."""
    if not names:
        return transient(window)
    result, groups = window.run.result, defaultdict(list)
    paths = chosen_signals(result, names)
    if len(paths) > MOST_SIGNALS:
        raise refusal(f"that is {len(paths)} signals; a chart holds up to {MOST_SIGNALS}.")
    for path in paths:
        groups[path if is_coded(result, path) else result.unit(path)].append(path)
    stack: list[Panel | None] = []
    for key, group in groups.items():
        if key in group:
            stack.append(panels.coded(window, signal_name(key), key, 55))
            continue
        for first in range(0, len(group), panels.MOST_LINES):
            own = group[first : first + panels.MOST_LINES]
            kinds = dict.fromkeys(signal_name(path.rpartition("/")[2]) for path in own)
            labels = {signal_name(path): path for path in own}
            if len(labels) < len(own):  # a shaft and a part of one name
                labels = dict(zip(own, own, strict=True))
            stack.append(
                panels.signals(window, ", ".join(kinds), labels, max(100, 240 / len(groups)))
            )
    return stacked(window, result.title, stack)
