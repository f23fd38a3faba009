"""The shifts in a log, and what its two speeds tell of each.

A shift's progress is 0 at the old gear's input speed and 1 at the new one's. Its inertia phase
lasts from 5 to 95 % of that, since a logged speed is never exactly on a ratio.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gdyn.analysis.logs.ratios import SAME, SMOOTHING, Mask, Speeds, output_noise, spells
from gdyn.errors import Place, refusal
from gdyn.system.kinematics import Floats
from gdyn.values.functions import Steps

ENDS = 0.05, 0.95
MIDDLE = 0.2, 0.8  # progress that noise does not reach
EARLIEST, LATEST = 2.0, 6.0  # s before and after the logged gear changes, for the speed to follow
LONGEST = 4.0  # s between two gears, for a shift that no gear channel tells of
CLEAR = 6  # times the noise, which a speed change must be
NOISY = 4  # times the noise, which a flare must be
AROUND = 0.8  # s before and after the inertia phase, in which a flare counts
CALLED_OFF = "it was called off before the speed followed"


class LoggedShift(NamedTuple):
    """In the log's time and in SI. With a `reason`, the speeds do not show it."""

    at: float  # when the logged gear changes; without one, when the inertia phase begins
    old: str
    new: str
    start: float = math.nan  # of the inertia phase
    end: float = math.nan
    speed: float = math.nan  # of the input, as that begins
    change: float = math.nan  # the new gear's input speed less the old one's, halfway through
    flare: float = math.nan
    reason: str = ""
    ordered: bool = True  # a gear channel tells of it

    @property
    def pair(self) -> str:
        return f"{self.old}-{self.new}"


class _Order(NamedTuple):
    at: float
    old: str
    new: str
    earliest: float
    latest: float
    withdrawn: bool = False


def find_shifts(
    speeds: Speeds, ratios: Mapping[str, float], gears: Steps | None
) -> list[LoggedShift]:
    """Orders may pile up, so each is sought from where the last one was halfway."""
    noise, last = output_noise(speeds, ratios), -math.inf
    found: list[LoggedShift] = []
    for order in _ordered(gears) if gears else _seen(speeds, ratios, noise):
        near = speeds.within(max(order.earliest, last), order.latest)
        shift = _measured(near, order, ratios, noise)
        if not shift.reason:
            last = (shift.start + shift.end) / 2
            shift = shift if gears else shift._replace(at=shift.start, ordered=False)
        elif found and found[-1].reason == CALLED_OFF and found[-1].old == shift.new:
            shift = shift._replace(reason="it only takes back the order before it")
        found.append(shift)
    shown = [shift for shift in found if not shift.reason]
    flares = {}
    for number, shift in enumerate(shown):
        since = shown[number - 1].end if number else -math.inf
        until = shown[number + 1].start if number + 1 < len(shown) else math.inf
        between = speeds.within(min(since, shift.start), max(until, shift.end))
        flares[shift.start] = _flare(between, shift, ratios, noise)
    return [shift._replace(flare=flares.get(shift.start, math.nan)) for shift in found]


def require_shifts(shifts: list[LoggedShift], gear: object, log: Path) -> list[LoggedShift]:
    """`gear` names the column of the gear, if there is one."""
    if not shifts:
        lack = f'"{gear}" never changes' if gear else "its speeds never go from one gear to another"
        raise refusal(f"the log has no shifts: {lack}.", place=Place(log))
    return shifts


def _ordered(gears: Steps) -> Iterator[_Order]:
    steps = list(zip(gears.x, map(str, gears.names), strict=True))
    changes = [(at, old, new) for (_, old), (at, new) in pairwise(steps) if old != new]
    for number, (at, old, new) in enumerate(changes):
        again = (t for t, *pair in changes[number + 1 :] if t < at + LATEST and pair == [old, new])
        back = any(t < at + LATEST and to == old for t, _, to in changes[number + 1 : number + 4])
        yield _Order(at, old, new, at - EARLIEST, next(again, at + LATEST), back)


def _seen(speeds: Speeds, ratios: Mapping[str, float], noise: float) -> Iterator[_Order]:
    for old, new in pairwise(spells(speeds, ratios, noise)):
        if old.gear != new.gear and new.start - old.end < LONGEST:
            span = max(old.start, old.end - 1.0), min(new.end, new.start + 1.0)
            yield _Order(old.end, old.gear, new.gear, *span)


def _measured(
    speeds: Speeds, order: _Order, ratios: Mapping[str, float], noise: float
) -> LoggedShift:
    shift = LoggedShift(order.at, order.old, order.new)
    if unknown := [gear for gear in (order.old, order.new) if gear not in ratios]:
        return shift._replace(reason=f"gear {unknown[0]} has no ratio")
    time, old, new = speeds.time, ratios[order.old], ratios[order.new]
    if not len(time) or time[-1] < order.at:
        return shift._replace(reason="the log has no speeds there")
    change, noise = (new - old) * speeds.output, noise * max(abs(old), abs(new))
    clear = abs(change) > max(CLEAR * noise, 1e-9)
    progress = np.where(clear, speeds.slip(old) / np.where(clear, change, 1.0), np.nan)
    rises = np.flatnonzero((progress[:-1] < 0.5) & (progress[1:] >= 0.5))
    for half in rises.tolist():
        if phase := _inertia_phase(time, progress, half):
            speed = float(np.interp(phase[0], time, speeds.input))
            return LoggedShift(order.at, order.old, order.new, *phase, speed, float(change[half]))
    return shift._replace(reason=_unseen(order, time, clear, old, new))


def _unseen(order: _Order, time: Floats, clear: Mask, old: float, new: float) -> str:
    if abs(new - old) < SAME * abs(old):
        return "both gears have the same ratio"
    if not clear[abs(time - order.at - 0.5) < 0.5].all():
        return "the output turns too slowly to tell the gears apart"
    if order.withdrawn:
        return CALLED_OFF
    if time[-1] < min(order.at + EARLIEST, order.latest - 0.5):
        return "the log ends before it is over"
    return "the input speed does not go from the one ratio to the other"


def _flare(speeds: Speeds, shift: LoggedShift, ratios: Mapping[str, float], noise: float) -> float:
    """Above the faster gear: before the speed falls from it, or after it has risen to it."""
    old, new = ratios[shift.old], ratios[shift.new]
    if abs(old) > abs(new):
        ratio, near = old, speeds.within(shift.start - AROUND, shift.end)
    else:
        ratio, near = new, speeds.within(shift.start, shift.end + AROUND)
    flare = float(np.max(near.slip(ratio) * np.sign(near.input), initial=0.0))
    return flare if flare > NOISY * noise * abs(ratio) else 0.0


def _inertia_phase(time: Floats, progress: Floats, half: int) -> tuple[float, float] | None:
    """Around the sample after which the progress passes a half."""
    first, last = (
        _last_below(time, progress, half, MIDDLE[0]),
        _first_above(time, progress, half, MIDDLE[1]),
    )
    if math.isnan(first + last):
        return None
    # A speed that lingers just off a ratio is a sensor's offset more often than a slipping clutch.
    reach = max(last - first, SMOOTHING / 2)
    start = np.fmax(_last_below(time, progress, half, ENDS[0]), first - reach)
    end = np.fmin(_first_above(time, progress, half, ENDS[1]), last + reach)
    return float(start), float(end)


def _first_above(time: Floats, progress: Floats, half: int, level: float) -> float:
    """NaN if it is lost first, or falls back."""
    later = progress[half + 1 :]
    for index in half + 1 + np.flatnonzero(~((later < level) & (later > MIDDLE[0])))[:1]:
        if progress[index] >= level:
            return float(
                np.interp(level, progress[index - 1 : index + 1], time[index - 1 : index + 1])
            )
    return math.nan


def _last_below(time: Floats, progress: Floats, half: int, level: float) -> float:
    return -_first_above(-time[::-1], 1 - progress[::-1], len(time) - 2 - half, 1 - level)


def as_data(shift: LoggedShift) -> dict[str, Any]:
    """In SI."""
    numbers = {
        "delay": shift.start - shift.at if shift.ordered else math.nan,
        "inertia_phase": shift.end - shift.start,
        "input_speed": shift.speed,
        "speed_change": shift.change,
        "flare": shift.flare,
    }
    known = {key: value if math.isfinite(value) else None for key, value in numbers.items()}
    return {"at": shift.at, "from_gear": shift.old, "to_gear": shift.new} | known
