"""The stretches of a log that are run, and why others are not."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gdyn.analysis.comparison.deviation import Samples
from gdyn.analysis.logs.ratios import Speeds
from gdyn.analysis.logs.shifts import LoggedShift
from gdyn.scenario.fitting import LogShifts
from gdyn.studies.fit.free import Delays
from gdyn.system.kinematics import Floats
from gdyn.values.functions import Steps

SETTLED = 0.25  # s after a shift's inertia phase, from when a window may begin
OFF_GEAR = 0.3  # of its speed change, by which the input may be off the old gear at the start
LEAST = 0.15  # s before and after a shift, which its window needs
HELD = 0.25  # s, for which a delayed column may be held at the ends of the log
FEWEST = 5  # samples of a compared column


class Span(NamedTuple):
    """In the log's time."""

    start: float
    end: float
    shifts: tuple[LoggedShift, ...] = ()


class Coverage(NamedTuple):
    """Where a column can be trusted, in the model's time."""

    column: str
    first: float
    last: float
    gaps: Floats
    initial: bool  # it is needed only at a window's start

    @staticmethod
    def of(
        column: str, samples: Samples, gaps: Floats, delays: Delays, initial: bool = False
    ) -> "Coverage":
        held = min(abs(delays.start), HELD)
        first, last = (samples.time[[0, -1]] - delays.start + (-held, held)).tolist()
        return Coverage(column, first, last, gaps - (delays.most, delays.least), initial)


def shift_spans(shifts: Sequence[LoggedShift], settings: LogShifts, late: Delays) -> list[Span]:
    """A shift that is ordered before the last is over shares its window: it has no known start.

    There is room for the input's samples, however `late` they turn out to be.
    """
    spans: list[Span] = []
    for shift in shifts:
        start = min(shift.at, shift.start - (late.most - late.start)) - settings.before
        start -= settings.lead * (not shift.ordered)
        end = max(shift.at, shift.end + (late.start - late.least)) + settings.after
        if spans and start < spans[-1].shifts[-1].end + SETTLED:
            last = spans.pop()
            spans.append(Span(min(last.start, start), max(last.end, end), (*last.shifts, shift)))
        else:
            spans.append(Span(start, end, (shift,)))
    return spans


def assumed_orders(span: Span, lead: float) -> Steps:
    """For a log without a gear channel."""
    times = np.maximum.accumulate([span.start, *(shift.at - lead for shift in span.shifts)])
    return Steps(tuple(times.tolist()), (span.shifts[0].old, *(s.new for s in span.shifts)))


def trimmed(span: Span, columns: Sequence[Coverage]) -> Span:
    """A shift near an end of the log, or near a gap, makes do with less time around it."""
    if not span.shifts:
        return span
    first = min(span.shifts[0].at, span.shifts[0].start) - LEAST
    last = max(span.shifts[-1].at, span.shifts[-1].end) + LEAST
    starts = np.concatenate([[c.first, *c.gaps[:, 1]] for c in columns])
    ends = np.concatenate([[c.last, *c.gaps[:, 0]] for c in columns if not c.initial])
    start, end = (
        starts[starts <= first].max(initial=span.start),
        ends[ends >= last].min(initial=span.end),
    )
    return Span(float(start), float(end), span.shifts)


def uncovered(span: Span, columns: Sequence[Coverage]) -> str:
    """Why the log cannot drive this window, if so."""
    for column, first, last, gaps, initial in columns:
        end = span.start if initial else span.end
        if first > span.start + 1e-9 or last < end - 1e-9:
            return f'"{column}" has samples only from {first:.6g} s to {last:.6g} s'
        for since, until in gaps[(gaps[:, 0] < end) & (gaps[:, 1] > span.start)][:1]:
            return f'"{column}" has no samples from {since:.6g} s to {until:.6g} s'
    return ""


def scored(span: Span, measured: Samples, late: Delays) -> bool:
    """Whether the input's samples reach over every inertia phase."""
    time = measured.time - late.start
    return bool(len(time)) and time[0] <= span.shifts[0].start and time[-1] >= span.shifts[-1].end


def off_gear(span: Span, speeds: Speeds, ratios: Mapping[str, float], gears: Steps) -> str:
    """A run begins in the logged gear, so the gearbox must be in it."""
    shift, near = span.shifts[0], speeds.within(span.start - 0.1, span.start + 0.1)
    logged = gears.names[max(int(np.searchsorted(gears.x, span.start, "right")) - 1, 0)]
    slip = float(np.median(near.slip(ratios[shift.old]))) if len(near.time) else math.inf
    if logged != shift.old or abs(slip) > OFF_GEAR * abs(shift.change):
        return (
            f"the gearbox is not in gear {shift.old} at {span.start:.2f} s, where a run would begin"
        )
    return ""
