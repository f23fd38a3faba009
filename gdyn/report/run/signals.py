"""Choosing signals by name, and a chart of just those."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from gdyn.errors import refusal, suggestion
from gdyn.report.figure.model import Chart, Panel
from gdyn.report.run import panels
from gdyn.report.run.charts import stacked, transient
from gdyn.report.run.view import Window, signal_name
from gdyn.report.table import Field, Table, tabulate
from gdyn.results.result import Result
from gdyn.values.display import shown

MOST_SIGNALS = 120


def signal_paths(result: Result) -> list[str]:
    """Everything that is sampled over time."""
    return [path for path in result if result._dataset(path).axes == ("time",) and path != "time"]


def short_path(path: str) -> str:
    return path.removeprefix("components/").removeprefix("shafts/")


def matching(paths: Sequence[str], name: str) -> list[str]:
    """A full path; or the end of one, such as E/torque; or a pattern, such as */slip_work."""
    if name in paths:
        return [name]
    ending = [path for path in paths if path.endswith(f"/{name}")]
    return ending or [p for p in paths if fnmatchcase(p, name) or fnmatchcase(short_path(p), name)]


def chosen_signals(result: Result, names: Iterable[str]) -> list[str]:
    paths, chosen = signal_paths(result), []
    for name in names:
        if not (found := matching(paths, name)):
            hint = suggestion(short_path(name), map(short_path, paths))
            hint = hint if hint.endswith("?") else "gdyn plot --list prints the names."
            raise refusal(f'there is no signal "{name}". {hint}')
        chosen += found
    return list(dict.fromkeys(chosen))


def signal_table(result: Result) -> Table:
    rows = [
        {"name": short_path(path), "unit": shown(result.unit(path), path).unit}
        | {"states": ", ".join(result._dataset(path).states)}
        for path in signal_paths(result)
    ]
    fields = Field("name", "signal"), Field("unit", "shown in"), Field("states", "states")
    return tabulate("Signals", rows, *fields)


def is_coded(result: Result, path: str) -> bool:
    """Whether its values are states or counts, between which nothing lies."""
    return result[path].dtype.kind in "iu"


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
