"""The sections that only some drivetrains have: tracks, stepless drives, axles, batteries."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gdyn.analysis.elements import peak_ratings
from gdyn.report.document.blocks import Section, section
from gdyn.report.drawing.colors import GREY, INK
from gdyn.report.drawing.model import Axis, Chart, Line, Mark, Panel, Points, Text
from gdyn.report.gearbox.steady_tables import rating_rows
from gdyn.report.run import panels, summary
from gdyn.report.run.charts import stacked
from gdyn.report.run.view import Window, signal_name
from gdyn.report.vibration.report import vibration_sections

PATH_HEIGHT, PATH_ASPECT = 240.0, 1.9  # about the panel's width over its height
WIDE_TURN = 50.0  # m; the radius axis goes at least so far
TIME_MARKS = 8


def part_sections(window: Window) -> list[Section]:
    run = window.run
    consumption = summary.consumption_table(run.result)
    return [
        *section("Path and steering", *_steering(window)),
        *section("Stepless drives", stacked(window, "", _stepless(window))),
        *section("Axles and retarders", stacked(window, "", _axles(window))),
        *section(
            "Load against capacity",
            rating_rows(peak_ratings(run.result, run.scenario)),
            stacked(window, "", _loads(window)),
        ),
        *vibration_sections(run),
        *section("Fuel and electricity", consumption, stacked(window, "", _supplies(window))),
    ]


def _named(window: Window, name: str, parts: Iterable[str], *starts: str) -> Panel | None:
    """The parts' signals whose names begin so."""
    prefixes = tuple(f"components/{part}/{start}" for part in parts for start in starts)
    paths = [path for path in window.run.result if path.startswith(prefixes)]
    alone = len({path.split("/")[1] for path in paths}) == 1
    labels = {signal_name(path.rpartition("/")[2] if alone else path): path for path in paths}
    return panels.signals(window, name, labels, 75)


def _steering(window: Window) -> list[Chart]:
    tracked = window.run.of_kind("tracked_vehicle")
    turning = [name for name in tracked if abs(window[f"components/{name}/heading"]).max() > 1e-3]
    radius = panels.of_parts(window, "turn radius", "turn_radius", turning)
    if radius:
        widest = min(3 * min(window[f"components/{n}/turn_radius"].min() for n in turning), 1e3)
        radius = replace(radius, y=replace(radius.y, limits=(0, max(widest, WIDE_TURN))))
    stack = [
        panels.of_parts(window, "yaw rate", "yaw_rate", turning),
        radius,
        _named(window, "torque into the track", turning, "torque_"),
        _named(window, "power into the track", turning, "power_"),
    ]
    return [*(_path(window, name) for name in turning), stacked(window, "", stack)]


def _path(window: Window, name: str) -> Chart:
    """From above, with both axes to about one scale."""
    x, y = (window[f"components/{name}/{key}"] for key in "xy")
    step = float(f"{np.ptp(window.time) / TIME_MARKS:.0e}")
    times = np.arange(window.start, window.end + step / 100, step)
    xs, ys = (np.interp(times, window.time, values) for values in (x, y))
    half = 0.58 * max(np.ptp(x) / PATH_ASPECT, np.ptp(y), 1.0)
    middle = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    marks: list[Mark] = [Line(x, y, INK, name, listed=False), Points(xs, ys, INK)]
    marks += [
        Text(across - half / 30, up + half / 18, f"{time:g} s", "right", GREY)
        for time, across, up in zip(times, xs, ys, strict=True)
    ]
    across = Axis("x", "m", (middle[0] - PATH_ASPECT * half, middle[0] + PATH_ASPECT * half))
    up = Axis("y", "m", (middle[1] - half, middle[1] + half))
    return Chart("", [Panel(up, marks, PATH_HEIGHT, across, f"The path of {name}, from above")])


def _stepless(window: Window) -> list[Panel | None]:
    belts, oils = window.run.of_kind("variator"), window.run.of_kind("hydrostatic")
    return [
        panels.of_parts(window, "ratio", "ratio", belts),
        _named(window, "belt torque", belts, "torque_a", "capacity"),
        panels.of_parts(window, "belt slip", "slip", belts, 50),
        _named(window, "swash", oils, "swash", "motor_swash"),
        panels.of_parts(window, "line pressure", "line_pressure", oils),
        panels.of_parts(window, "leakage and relief", "bypass_flow", oils),
        _named(window, "power going in", [*belts, *oils], "power_"),
        panels.of_parts(window, "loss", "loss_power", [*belts, *oils]),
    ]


def _axles(window: Window) -> list[Panel | None]:
    vehicles, locking = window.run.of_kind("vehicle"), window.run.of_kind("differential")
    retarders = window.run.of_kind("retarder")
    return [
        _named(window, "axle torque", vehicles, "torque_"),
        _named(window, "wheel slip", vehicles, "wheel_slip_"),
        panels.of_parts(window, "side slip", "slip", locking),
        panels.of_parts(window, "retarder torque", "torque", retarders),
        panels.of_parts(window, "retarder power", "loss_power", retarders),
        panels.of_parts(window, "service brake", "brake_torque") if retarders else None,
        panels.of_parts(window, "height", "height") if retarders else None,
    ]


def _loads(window: Window) -> list[Panel | None]:
    found: list[Panel | None] = []
    rated = window.run.having("capacity")
    for name in [name for name in window.run.of_kind("khv") if name in rated]:
        load, most = (abs(window[f"components/{name}/{k}"]) for k in ("torque_output", "capacity"))
        marks = (
            Line(window.time, load, INK, name),
            Line(window.time, most, GREY, "capacity", "dashed"),
        )
        found.append(Panel(Axis("output torque", "N·m"), marks))
    return found


def _supplies(window: Window) -> list[Panel | None]:
    if not any(path.startswith("consumption/") for path in window.run.result):
        return []
    sources, batteries = window.run.having("throttle"), window.run.of_kind("battery")
    return [
        panels.road_speed(window),
        panels.of_parts(window, "shaft power", "power", sources, 90),
        panels.of_parts(window, "fuel flow", "fuel_flow", sources),
        panels.of_parts(window, "state of charge", "charge", batteries),
        panels.of_parts(window, "current", "current", batteries, 55),
        panels.of_parts(window, "voltage", "voltage", batteries, 55),
    ]
