"""The panels that charts of a run are stacked from. Each is None if the run has nothing for it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gdyn.report.drawing.colors import GREY, INK, RULE, SERIES, free_colors, pale
from gdyn.report.drawing.model import DASHES, Area, Axis, Floats, Line, Mark, Panel, States, boxes
from gdyn.report.run.view import IDLE, Window
from gdyn.system.primitives import Engagement
from gdyn.values.display import shown

MOST_LINES = 12
MOST_ROWS = 40
MOST_MACHINES = 4
_DWARFING = 3.0
_DRAG = 0.02  # of an element's largest torque


def lines(window: Window, paths: Mapping[str, str]) -> list[Line]:
    """A line for each label's path. Only an element's own lines get its colour."""
    colors = window.run.colors
    free = free_colors(colors.values())
    if len(paths) > len(DASHES) * len(free) - 1:  # too many to tell apart by what is left
        free = [*free, *(color for color in SERIES if color not in free)]
    found, taken, others = [], list[str](), 0
    for label, path in paths.items():
        group, _, rest = path.partition("/")
        color = colors.get(rest.partition("/")[0]) if group == "components" else None
        if color is None:
            color, others = free[others % len(free)], others + 1
        dash = DASHES[taken.count(color) % len(DASHES)]
        taken.append(color)
        found.append(Line(window.time, window[path], color, label, dash, signal=path))
    return found


def signals(
    window: Window, name: str, paths: Mapping[str, str], height: float = 80
) -> Panel | None:
    """Signals of one unit. Of too many, those that move the most."""
    if not paths:
        return None
    title = ""
    if len(paths) > MOST_LINES:
        title = f"The {MOST_LINES} of {len(paths)} that change the most"
        moving = sorted(paths, key=lambda label: -np.ptp(window[paths[label]]))[:MOST_LINES]
        paths = {label: path for label, path in paths.items() if label in moving}
    axis = window.axis(name, next(iter(paths.values())))
    return Panel(axis, lines(window, paths), height, title=title)


def of_parts(
    window: Window, name: str, signal: str, among: Sequence[str] | None = None, height: float = 65
) -> Panel | None:
    parts = [part for part in window.run.having(signal) if among is None or part in among]
    return signals(window, name, {part: f"components/{part}/{signal}" for part in parts}, height)


def shaft_speeds(window: Window, height: float = 120) -> Panel | None:
    """The gearbox's ends come first, which gives them the colours that they have elsewhere."""
    paths = {
        shaft: f"shafts/{shaft}/speed" for shaft in (*(window.run.ends or ()), *window.run.shafts)
    }
    return signals(window, "speed", paths, height)


def speeds(window: Window, gears: Sequence[str] = ()) -> Panel | None:
    """The gearbox's ends and what drives it, with the input speed that each of `gears` asks for."""
    run = window.run
    if not (run.ends and run.scenario):
        return shaft_speeds(window)
    driven = [getattr(run.scenario.components.get(n), "shaft", "") for n in run.having("throttle")]
    shafts = dict.fromkeys(name for name in (*run.ends, *driven) if name in run.shafts)
    paths = {shaft: f"shafts/{shaft}/speed" for shaft in shafts}
    output, marks = paths[run.ends[1]], lines(window, paths)
    marks[2:] = [replace(line, dash="dashed") for line in marks[2:]]  # lock-up hides the input else
    guides = [
        Line(window.time, ratio * window[output], GREY, f"in gear {gear}", dash, 0.8)
        for gear, dash in zip(gears, DASHES[1:], strict=False)
        if math.isfinite(ratio := run.ratio(gear))
    ]
    return Panel(window.axis("speed", output), [*marks, *guides], 115)


def element_torques(window: Window, *, signed: bool = False) -> Panel | None:
    """Unless `signed`, one that is only negative is turned over, to compare with the others."""
    run, marks = window.run, list[Line]()
    work = dict(zip(run.elements, run.result["elements/slip_work"], strict=True))
    names = sorted(window.working, key=lambda name: -work[name])[:MOST_LINES]
    engaging = (n for n in names if any(spell.state == "engaged" for spell in run.spells[n]))
    cones = set(engaging) & set(run.having("capacity"))
    for name in (name for name in run.elements if name in names):
        group, color = f"components/{name}", run.colors[name]
        # Once its dogs are in, a synchronizer carries a torque that would dwarf its cones'.
        on_dogs = window[f"{group}/state"] == Engagement.ENGAGED
        drawn = np.where(on_dogs & (name in cones), np.nan, 1.0)
        torque, label = (
            drawn * window[f"{group}/torque"],
            f"{name} cones" if name in cones else name,
        )
        sides = _sides(torque)
        path = f"{group}/torque"
        if sides == [-1] and not signed:
            torque, label, sides, path = -torque, f"−{label}", [1], ""
        marks.append(Line(window.time, torque, color, label, signal=path))
        for side in sides if f"{group}/capacity" in run.result else ():
            capacity, label = side * drawn * window[f"{group}/capacity"], f"{name} capacity"
            marks.append(Line(window.time, capacity, color, label, "dashed", 0.8, listed=False))
    if any(not line.listed for line in marks):
        marks.append(Line([], [], GREY, "capacity", "dashed", 0.8))
    title = f"The {MOST_LINES} with the most slip work" * (len(window.working) > MOST_LINES)
    axis = Axis("element torque", "N·m", _torque_range(marks))
    return Panel(axis, marks, 105, title=title) if marks else None


def _torque_range(marks: Sequence[Line]) -> tuple[float, float] | None:
    """Capacities at full pressure are cut off where they would dwarf the torques."""
    torques, capacities = (
        np.nan_to_num(np.concatenate([[0.0], *(m.y for m in marks if m.listed == listed)]))
        for listed in (True, False)
    )
    if not 0 < _DWARFING * abs(torques).max() < abs(capacities).max():
        return None
    room = 0.15 * np.ptp(torques)
    return torques.min() - room, torques.max() + 2 * room


def _sides(torque: Floats) -> list[int]:
    """The signs that a torque takes, beyond the little that it drags while open."""
    torque = np.nan_to_num(torque)
    return [side for side in (1, -1) if (side * torque).max() > _DRAG * abs(torque).max()] or [1]


def pressures(window: Window) -> Panel | None:
    """What each working piston is asked for, against what it gets."""
    run, marks, pistons = window.run, list[Line](), window.run.having("pressure")
    for name in [name for name in window.working if name in pistons][:MOST_LINES]:
        group, color = f"components/{name}", run.colors[name]
        marks += lines(window, {name: f"{group}/pressure"})
        if piston := run.scenario and getattr(run.scenario.components[name], "piston", None):
            asked = shown("Pa")(window[f"{group}/command"] * piston.pressure)
            marks.append(
                Line(window.time, asked, color, f"{name} command", "dashed", 0.8, listed=False)
            )
    legend = Line([], [], GREY, "command", "dashed", 0.8)
    return Panel(Axis("pressure", "bar"), [*marks, legend], 90) if marks else None


def output_torque(window: Window) -> Panel | None:
    """Without a gearbox, the torques of whatever is not an element."""
    run, path = window.run, "gearbox/output_torque"
    if path in run.result:
        line = Line(window.time, window[path], INK, "output torque", listed=False, signal=path)
        return Panel(window.axis("output torque", path), [line], 80)
    return of_parts(window, "torque", "torque", [n for n in run.parts if n not in run.colors], 90)


def slip_work(window: Window, names: Sequence[str]) -> Panel | None:
    """Counted from the start of the window."""
    panel = of_parts(window, "slip work", "slip_work", names)
    if panel is None:
        return None
    marks = [mark for mark in panel.marks if isinstance(mark, Line)]
    return replace(panel, marks=[replace(m, y=m.y - np.asarray(m.y)[:1], signal="") for m in marks])


def state_strip(window: Window, names: Sequence[str]) -> Panel | None:
    """A row for each part: a full bar while it holds, a pale one while it slips."""
    title = ""
    if len(names) > MOST_ROWS:
        title = f"The {MOST_ROWS} of {len(names)} that change the most"
        busiest = sorted(names, key=lambda name: -len(window.spells(name)))[:MOST_ROWS]
        names = [name for name in names if name in busiest]
    marks, states, seen = list[Mark](), [], set()
    for row, name in enumerate(names):
        spells, color = window.spells(name), window.run.colors.get(name, GREY)
        marks.append(Area(boxes(window.start, window.end, row - 0.03, row + 0.03), RULE))
        holds = [s[:2] for s in spells if s.state not in (*IDLE, "slipping")]
        slips = [s[:2] for s in spells if s.state == "slipping"]
        for spans, look in ((holds, Area([], color)), (slips, _slipping(color))):
            if spans:
                starts, ends = np.clip(spans, window.start, window.end).T
                marks.append(replace(look, polygons=boxes(starts, ends, row - 0.34, row + 0.34)))
        states.append(States(name, [s.start for s in spells], [s.state for s in spells]))
        seen |= {spell.state for spell in spells}
    holding = [
        state for state in ("stuck", "engaged", "contact", "stalled", "off") if state in seen
    ]
    marks += [Area([], GREY, ", ".join(holding))] * bool(holding)
    marks += [replace(_slipping(GREY), label="slipping")] * ("slipping" in seen)
    axis = Axis("", "", (len(names) - 0.4, -0.6), dict(enumerate(names)))
    height = 10 * len(names) + 4
    return Panel(axis, marks, height, title=title, states=states) if names else None


def _slipping(color: str) -> Area:
    return Area([], pale(color, 0.2), edge=color, hatch="/")


def coded(window: Window, name: str, path: str, height: float = 0) -> Panel:
    """A signal whose values are states or counts, with a level for each that occurs."""
    codes, levels = np.unique(window[path].astype(int), return_inverse=True)
    names = window.run.result._dataset(path).states
    words = [names[code] if names else str(code) for code in codes]
    return _stairs(name, window.time, levels, words, height)


def _stairs(name: str, times: Floats, levels: Any, words: Sequence[str], height: float) -> Panel:
    line = Line(times, levels, INK, name, width=1.1, step=True, listed=False)
    axis = Axis(name, "", (-0.6, max(len(words), 1) - 0.4), dict(enumerate(words)))
    return Panel(axis, [line], max(height, 9 * len(words) + 6))


def phases(window: Window, *, shipped: bool) -> list[Panel]:
    """Each state machine that changes, at its exact times. Ours only if `shipped`.

    A shift that is nothing but a handover shows well enough in its elements.
    """
    found = []
    for machine, spells in window.run.phases.items():
        spells, own = window.within(spells), machine.startswith(("state_machines/", "components/"))
        seen = {spell.state for spell in spells}
        if own or (shipped and len(seen) > 1 and not seen <= {"in_gear", "handover"}):
            names = [n for n in window.run.result._dataset(f"{machine}/phase").states if n in seen]
            times = np.clip(
                [*(spell.start for spell in spells), window.end], window.start, window.end
            )
            levels = [names.index(spell.state) for spell in (*spells, spells[-1])]
            title = machine.rpartition("/")[2].replace("_", " ")
            found.append(_stairs(title, times, levels, [n.replace("_", " ") for n in names], 34))
    return found[:MOST_MACHINES]


def freedom(window: Window) -> Panel:
    return coded(window, "degrees of freedom", "dof", 42)


def gear(window: Window) -> Panel | None:
    return coded(window, "gear", "gearbox/gear", 30) if window.run.shifts else None


def road_speed(window: Window) -> Panel | None:
    result = window.run.result
    paths = {name: f"components/{name}/speed" for name in window.run.having("distance", "speed")}
    panel = signals(window, "road speed", paths, 65)
    targets = [
        Line(window.time, window[path], pale(GREY, 0.5), "target", width=3)
        for path in result
        if path.endswith("/target_speed")
    ]
    return panel and replace(panel, marks=[*targets, *panel.marks])
