"""Where the power goes in each gear."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gdyn.analysis.mechanism import Mechanism, Part
from gdyn.analysis.power_flow import IDLE, Facts, Joint, at_ends, joint_powers, looping
from gdyn.report.drawing.colors import ALARM, GREY, INK, element_colors, pale
from gdyn.report.drawing.model import Area, Drawing, Line, Mark, Text
from gdyn.report.gearbox.grid import SMALL, Grid, housing
from gdyn.report.gearbox.order import arranged
from gdyn.values.display import figure
from gdyn.values.model import GROUND

EXPLANATION = (
    "Numbers are per cent of the input power, and widths follow them. "
    "Red marks a loop in which power circulates; a loop within parts that turn as one body does "
    "not count, since nothing rolls there. Parts that carry nothing are left out."
)
_WIDEST = 8.0
_FLOW, _LOOP = "#4d5a66", ALARM


class _Stop(NamedTuple):
    """A place along a shaft or a part where power joins the flow."""

    at: float
    power: float
    in_loop: bool = False


def power_flows(mechanism: Mechanism) -> list[Drawing]:
    """One for each gear that drives, all to the same scale."""
    gears = {name: gear for name, gear in mechanism.steady["gears"].items() if "sets" in gear}
    powers = {name: joint_powers(mechanism, gear) for name, gear in gears.items()}
    most = max([1.0, *(abs(power) for joints in powers.values() for power in joints.values())])
    flows = (_flow(mechanism, name, gear, powers[name], most) for name, gear in gears.items())
    return [flow for flow in flows if flow]


def _carrying(mechanism: Mechanism, gear: Facts, powers: Mapping[Joint, float]) -> list[Part]:
    """The parts that pass power on, and the brakes that they react against."""
    busy = {part for (part, _), power in powers.items() if abs(power) > IDLE}
    shafts = {shaft for part, shaft in powers if part in busy}
    least = IDLE * abs(mechanism.steady["torque"])
    holding = {name for name in gear["closed"] if abs(gear["elements"][name]["torque"]) > least}
    return [
        part
        for part in mechanism.parts
        if part.name in busy or (part.name in holding and set(part.shafts) <= {*shafts, GROUND})
    ]


def _flow(
    mechanism: Mechanism, name: str, gear: Facts, powers: Mapping[Joint, float], most: float
) -> Drawing | None:
    steady, loop = mechanism.steady, looping(gear, powers)
    if not (parts := _carrying(mechanism, gear, powers)):
        return None
    parts, shafts = arranged(parts, steady["input"], steady["output"])
    # A brake stands on a patch of housing of its own, which saves a row.
    if not any(GROUND in part.shafts for part in parts if part.name in mechanism.gear_sets):
        shafts = [shaft for shaft in shafts if shaft != GROUND]
    grid, scale = Grid(mechanism, parts, shafts, (34, 27), lead=11), _WIDEST / most
    marks = [*grid.shaft_names(), *(mark for part in parts for mark in grid.body(part))]
    ends = at_ends(steady, gear)
    for shaft, y in grid.y.items():
        joints = [(part.name, shaft) for part in grid.on(shaft)]
        stops = [_Stop(grid.x[j[0]], -powers[j], j in loop) for j in joints]
        if shaft in ends:
            stops.append(_Stop(grid.left if shaft == steady["input"] else grid.width, ends[shaft]))
        if shaft == GROUND:
            marks += housing(stops[0].at - 12, stops[-1].at + 12, y)
        elif len(stops) == 1 and abs(gear["speeds"][shaft]) < 1e-9:
            marks.append(Text(stops[0].at + 11, y, "held", "left", GREY, SMALL))
        marks += _along_shaft(sorted(stops), y, scale, sorted(grid.x.values()))
    for part in parts:
        marks += _through_part(grid, part, powers, loop, scale)
    marks += [mark for part in parts for mark in grid.joints(part)]
    title = f"Gear {name}: ratio {figure(gear['ratio'], 4).replace('-', '−')}"
    if gear["circulating_power"]:
        title += f", {figure(100 * gear['circulating_power'])} % circulates (lossless)"
    return Drawing(
        title + ", self-locks" * gear["self_locking"], grid.width, grid.height + 8, marks
    )


def _stretches(stops: Sequence[_Stop]) -> Iterator[tuple[float, float, float, str]]:
    """From, to, the power that runs that way, and its colour."""
    looped, power = [stop.at for stop in stops if stop.in_loop], 0.0
    for first, second in pairwise(stops):
        power += first.power
        in_loop = bool(looped) and looped[0] <= first.at < looped[-1]
        yield first.at, second.at, power, _LOOP if in_loop else _FLOW


def _arrow(start: float, end: float, tip_at: float, power: float, width: float) -> list[Any]:
    """The corners of a bar and of the arrowhead on it, as (along, across)."""
    half, ahead = max(width, 0.8) / 2, 4.0 if power > 0 else -4.0
    head = [(tip_at - ahead, -half - 2.5), (tip_at + ahead, 0), (tip_at - ahead, half + 2.5)]
    return [[(start, -half), (end, -half), (end, half), (start, half)], head]


def _drawn(shapes: Sequence[Any], color: str, origin: tuple[float, float]) -> Iterator[Mark]:
    for corners, fill in zip(shapes, (pale(color, 0.5), color), strict=True):
        yield Area([np.add(corners, origin)], fill)


def _along_shaft(
    stops: Sequence[_Stop], y: float, scale: float, columns: Sequence[float]
) -> Iterator[Mark]:
    for start, end, power, color in _stretches(stops):
        if abs(power) <= IDLE:
            yield Line([start, end], [y, y], GREY, width=0.8)
            continue
        # The arrowhead and the number go between two columns, where nothing crosses.
        middle = (start + min(x for x in (*columns, end) if x > start)) / 2
        middle += 3 * ((start in columns) - (end in columns)) * (end - start < 40)
        width = scale * abs(power)
        yield from _drawn(_arrow(start, end, middle, power, width), color, (0, y))
        number = Text(middle, y + width / 2 + 7, f"{100 * abs(power):.0f}", size=SMALL - 0.5)
        yield replace(number, color=ALARM if color == _LOOP else INK)


def _through_part(
    grid: Grid, part: Part, powers: Mapping[Joint, float], loop: set[Joint], scale: float
) -> Iterator[Mark]:
    x, color = grid.x[part.name], element_colors(grid.mechanism.elements).get(part.name, GREY)
    joints = [(part.name, shaft) for shaft in part.shafts if shaft in grid.y]
    stops = sorted(_Stop(grid.y[j[1]], powers[j], j in loop) for j in joints)
    if len(stops) < len(part.shafts):
        yield Line([x, x], [stops[0].at, stops[0].at + 9], color, width=1.5)
        yield from housing(x - 6, x + 6, stops[0].at + 9)
    # A part's loss must not show as a flow towards a member that stands still.
    moving = [stop.at for stop in stops if abs(stop.power) > IDLE]
    for start, end, power, tone in _stretches(stops):
        if moving and moving[0] <= start < moving[-1] and abs(power) > IDLE:
            shapes = _arrow(start, end, start + 13.5, power, scale * abs(power))
            tone = color if part.name in grid.mechanism.elements and tone != _LOOP else tone
            yield from _drawn([np.fliplr(corners) for corners in shapes], tone, (x, 0))
        else:
            yield Line([x, x], [start, end], color, width=0.8)
