"""Where the energy of a run came from and went, and the power that ran in circles."""

from itertools import pairwise

import numpy as np

from gdyn.analysis.circulation import rolling_circulation
from gdyn.analysis.energy import energy_flows
from gdyn.report.document.table import Field, Table, tabulate
from gdyn.report.drawing.bars import Bar, bars
from gdyn.report.drawing.colors import GREY, INK
from gdyn.report.drawing.model import DASHES, Axis, Chart, Floats, Line, Panel
from gdyn.report.run.charts import stacked
from gdyn.report.run.summary import source_words
from gdyn.report.run.view import Run

_MOST_BARS, _MOST_LOOPS = 16, 8
_ROLLING = "It is counted only as far as meshes roll: a set that turns as a block loses nothing."


def energy_bars(run: Run) -> Chart:
    supplied, stored, lost = energy_flows(run.result)
    terms = [
        Bar(source_words(run.result, name, "of" if w > 0 else "on"), -w, INK)
        for name, w in supplied.items()
    ]
    terms += [Bar(f"{kind} energy", gain, INK) for kind, gain in stored.items()]
    for name, loss in lost.items():
        words = f"slip of {name}" if name in run.colors else f"lost in {name}"
        terms.append(Bar(words, loss, run.colors.get(name, GREY)))
    largest = max(abs(term.value) for term in terms)
    sides = {}
    for title, sign in (("Where it came from", -1), ("Where it went", 1)):
        own = [
            t._replace(value=sign * t.value / 1e3) for t in terms if sign * t.value > 1e-6 * largest
        ]
        own.sort(key=lambda term: -term.value)
        if rest := own[_MOST_BARS:]:
            own[_MOST_BARS:] = [Bar(f"{len(rest)} others", sum(t.value for t in rest), GREY)]
        sides[title] = own
    axis = Axis("energy", "kJ", (0, 1.15e-3 * largest))
    return Chart(
        "", [bars(title, axis, own) for title, own in sides.items() if own and largest > 1e-9]
    )


def energy_over_time(run: Run) -> Chart:
    window = run.window()

    def change(key: str) -> Floats:
        return window[f"energy/{key}"] - window[f"energy/{key}"][:1]

    marks = [
        Line(window.time, change("input"), INK, "put in"),
        Line(window.time, change("kinetic"), GREY, "kinetic"),
        Line(window.time, change("potential"), GREY, "potential", "dotted"),
        Line(window.time, change("dissipated"), INK, "dissipated", "dashed"),
    ]
    return stacked(window, "", [Panel(Axis("energy since the start", "kJ"), marks, 105)])


def _alike(run: Run) -> dict[str, list[int]]:
    """The loops' numbers by their fullest path. A spring drops out of it whenever it is still."""
    paths, springs = run.result["circulation/loops/path"].tolist(), run.having("twist")
    groups: dict[frozenset[tuple[str, str]], list[int]] = {}
    for number, path in enumerate(paths[1:], 1):
        parts = [name for name in path.split(" → ")[1::2] if name not in springs]
        groups.setdefault(frozenset(pairwise([*parts, *parts[:1]])), []).append(number)
    return {max((paths[n] for n in numbers), key=len): numbers for numbers in groups.values()}


def circulation(run: Run) -> tuple[str, Chart, Table] | tuple[str]:
    result, window = run.result, run.window()
    power, loops = rolling_circulation(result), result["circulation/loop"]
    lost = result.get("circulation/loss_power", np.full(len(power), np.nan))
    if not power.any():
        return ("No power circulated in this run.",)
    marks = [Line(window.time, power[window.samples] / 1e3, INK, "circulating")]
    if (lost > 0).any():
        marks.append(
            Line(window.time, lost[window.samples] / 1e3, INK, "lost in the loop", "dotted")
        )
    for name, dash in zip(run.having("work"), DASHES, strict=False):
        if (path := f"components/{name}/power") in result:
            marks.append(Line(window.time, window[path], GREY, f"from {name}", dash, 0.9))
    intervals = np.diff(result.time, append=result.time[-1])
    rows = [
        {"loop": path, "peak": power[inside].max(), "time": intervals[inside].sum()}
        | {"first": result.time[inside.argmax()], "loss": lost[inside].max()}
        | {"energy": lost[inside] @ intervals[inside]}
        for path, numbers in _alike(run).items()
        if (inside := np.isin(loops, numbers)).any()
    ]
    table = tabulate(
        f"The {_MOST_LOOPS} strongest of {len(rows)} loops" if len(rows) > _MOST_LOOPS else "Loops",
        sorted(rows, key=lambda row: -row["peak"])[:_MOST_LOOPS],
        Field("loop", "loop"),
        Field("first", "first at", "s", 4),
        Field("time", "the strongest for", "s"),
        Field("peak", "peak", "W"),
        Field("loss", "its gears lose up to", "W"),
        Field("energy", "in all", "J"),
    )
    chart = stacked(window, "", [Panel(Axis("power", "kW"), marks, 95)])
    return _ROLLING * ("circulation/rolling_power" in result), chart, table
