"""A gearbox over the range of a stepless drive in it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gdyn.report.document.table import Field, Table, tabulate
from gdyn.report.drawing.colors import GREY, INK, free_colors
from gdyn.report.drawing.model import Axis, Chart, Floats, Line, Panel
from gdyn.values.display import show, shown

Facts = dict[str, Any]

EVERY = 4  # of the settings, for a table
MOST_SHARE = 3.0  # of the input power: towards a geared neutral it grows without bound
BEYOND = "beyond its limit"


def _ranges(steady: Facts) -> list[tuple[str, str, dict[str, list[Facts]]]]:
    """Each drive that has a range, what it is set by, and the gears that drive somewhere in it."""
    found = []
    for name, drive in steady["stepless"].items():
        gears = drive["gears"].items()
        driving = {g: rows for g, rows in gears if sum(r["share"] is not None for r in rows) > 1}
        found += [(name, drive["setting"], driving)] * bool(driving)
    return found


def stepless_tables(steady: Facts) -> list[Table]:
    return [
        tabulate(
            f"Over the {setting} of {name}",
            [
                {**row, "gear": gear * (len(gears) > 1), "note": _note(row)}
                for gear, rows in gears.items()
                for row in rows[::EVERY]
            ],
            Field("gear", "gear"),
            Field("setting", setting, "1"),
            Field("output_speed", "output speed", "rad/s", 4),
            Field("output_torque", "output torque", "N m", 4),
            Field("efficiency", "efficiency", "1", 4),
            Field("share", f"through {name} / input power", "1"),
            Field("circulating_power", "circulating / input power", "1"),
            Field("note", "note"),
        )
        for name, setting, gears in _ranges(steady)
    ]


def _note(row: Facts) -> str:
    passed = [f"{limit['part']} {limit['words']}" for limit in row["limits"]]
    return ", ".join(passed) or row["status"].replace("drives", "")


def stepless_chart(steady: Facts) -> Chart | None:
    panels = []
    for name, setting, gears in _ranges(steady):
        x = Axis(f"{setting} of {name}")
        for key, y in (
            ("efficiency", Axis("efficiency", "", (0, 1))),
            ("circulating_power", Axis("circulating / input power")),
            ("output_speed", Axis("output speed", "rpm")),
            ("share", Axis(f"through {name} / input power")),
        ):
            marks = _lines(gears, key)
            panels.append(Panel(_bounded(y, marks) if "/" in y.name else y, marks, 130, x))
    load = f"{show(steady['torque'], 'N m')} at {show(steady['speed'], 'rad/s')}"
    return Chart(f"With {load} going in", panels, columns=2) if panels else None


def _bounded(axis: Axis, marks: Sequence[Line]) -> Axis:
    values = np.nan_to_num(np.concatenate([[0.0, 1.0], *(np.asarray(m.y) for m in marks)]))
    low, high = np.clip([values.min(), values.max()], -MOST_SHARE, MOST_SHARE).tolist()
    return Axis(axis.name, "", (low - 0.1, high + 0.1))


def _lines(gears: dict[str, list[Facts]], key: str) -> list[Line]:
    """Dotted where a belt would slip or a relief valve open."""
    colors, marks, passed = free_colors(()) if len(gears) > 1 else [INK], [], False
    for number, (gear, rows) in enumerate(gears.items()):
        x, color = [row["setting"] for row in rows], colors[number % len(colors)]
        y: Floats = np.array(
            [math.nan if row["share"] is None else row[key] for row in rows], float
        )
        y = shown("rad/s")(y) if key == "output_speed" else y
        beyond = np.array([bool(row["limits"]) for row in rows])
        label, passed = f"gear {gear}", passed or bool(beyond.any())
        marks.append(Line(x, np.where(beyond, np.nan, y), color, label, listed=len(gears) > 1))
        marks += [Line(x, y, color, f"{label}, {BEYOND}", "dotted", listed=False)] * bool(
            beyond.any()
        )
    return marks + [Line([], [], GREY, BEYOND, "dotted")] * passed
