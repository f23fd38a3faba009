"""What the speeds and torques of a shift say: its phases, its flare and its tie-up.

`times` and `points` are the trace's steps within the shift.
"""

import math

import numpy as np

from gdyn.analysis.shifts.peaks import FINE, finely, peak_of_smaller
from gdyn.analysis.shifts.plan import Column, Plan
from gdyn.solver.jit import jit
from gdyn.solver.machine import copy
from gdyn.solver.run import SCAN, Span
from gdyn.solver.trace import extreme
from gdyn.system.kinematics import Floats

ROUNDING = 1e-6


@jit
def _above(plan: Plan, points: Floats, ratio: float, speed: int, sign: float) -> Floats:
    """sign·(input speed less what the ratio asks for), as a trace with one column."""
    found = np.empty((len(points), 1, SCAN))
    input, other = plan.columns[Column.INPUT_SPEED.value], plan.columns[speed]
    for step in range(len(points)):
        for k in range(SCAN):
            found[step, 0, k] = sign * (points[step, input, k] - ratio * points[step, other, k])
    return found


@jit
def flare(
    plan: Plan, times: Floats, points: Floats, span: Span, pair: int, turning: float
) -> float:
    """`turning` is −1 for an input that turns backwards, as a motor may."""
    old, new = plan.pairs[pair].old, plan.pairs[pair].new
    if not math.isfinite(old + new):
        return 0.0
    larger = max(old, new) if max(old, new) > 0 else min(old, new)  # also in reverse
    above = _above(plan, points, larger, Column.OUTPUT_SPEED, turning)
    found = extreme(times, above, 0, -1.0, span)
    if not found > ROUNDING:
        return 0.0
    # An output that swings back on its shafts is no flare: the load has not slowed.
    above_load, fine = _above(plan, points, larger, Column.LOAD_SPEED, turning), np.empty((2, FINE))
    most = of_both = -math.inf
    for step in range(len(points)):
        finely(above[step, 0], fine[0])
        finely(above_load[step, 0], fine[1])
        for k in range(FINE):
            most, of_both = max(most, fine[0, k]), max(of_both, min(fine[0, k], fine[1, k]))
    found = of_both if of_both < most else found
    return found if found > ROUNDING else 0.0


@jit
def _at(values: Floats, point: int) -> float:
    return float(values[point // SCAN, 0, point % SCAN])


@jit
def _time_of(times: Floats, point: int) -> float:
    start, end = times[point // SCAN, 0], times[point // SCAN, 1]
    return float(start + (end - start) * (point % SCAN / (SCAN - 1)))


@jit
def _crossing(times: Floats, values: Floats, point: int) -> float:
    """Where the values pass zero between this scan point and the next."""
    if point < 0:
        return float(times[0, 0])
    share = _at(values, point) / (_at(values, point) - _at(values, point + 1))
    share = 0.0 if share < 1e-3 else 1.0 if share > 1 - 1e-3 else share
    return _time_of(times, point) + share * (_time_of(times, point + 1) - _time_of(times, point))


@jit
def inertia_phase(plan: Plan, times: Floats, points: Floats, pair: int, closing: float) -> Span:
    """From the input speed's last leaving the old ratio to its first reaching the new."""
    old, new = plan.pairs[pair].old, plan.pairs[pair].new
    sign = math.copysign(1.0, _at(_above(plan, points[:1], new, Column.OUTPUT_SPEED, 1.0), 0))
    to_go, arrived = _above(plan, points, new, Column.OUTPUT_SPEED, sign), 0
    while arrived < SCAN * len(points) and _at(to_go, arrived) > ROUNDING:
        arrived += 1
    if arrived == SCAN * len(points) or not math.isfinite(new):
        return math.nan, math.nan
    finish, gone = (
        _crossing(times, to_go, arrived - 1),
        _above(plan, points, old, Column.OUTPUT_SPEED, -sign),
    )
    for point in range(arrived - 1 if math.isfinite(old) else -1, -1, -1):
        if _at(gone, point) <= ROUNDING:
            return _crossing(times, gone, point), finish
    return min(closing, finish), finish


@jit
def _through_all(plan: Plan, step: Floats, rival: int, found: Floats, spare: Floats) -> None:
    """For each side: the input torque that its groups all carry, at the scan points or finely."""
    own, fine = spare[0, :SCAN], spare[1, : found.shape[1]]
    for side in range(2):
        first = plan.rivals[rival, side]
        for group in range(first, plan.rivals[rival, side + 1]):
            for k in range(SCAN):
                own[k] = 0.0
            for element in range(len(plan.elements)):
                for k in range(SCAN if plan.levers[group, element] else 0):
                    own[k] += plan.levers[group, element] * step[plan.elements[element].torque, k]
            if len(fine) == FINE:
                finely(own, fine)
            else:
                copy(own, fine)
            for k in range(len(fine)):
                other = fine[k] if group == first else found[side, k]
                found[side, k] = max(min(fine[k], other), 0.0) + min(max(fine[k], other), 0.0)


@jit
def tie_up(plan: Plan, points: Floats, pair: int) -> float:
    """The most torque with which any two rivals work against each other."""
    coarse, fine, spare = np.empty((2, SCAN)), np.empty((2, FINE)), np.empty((2, FINE))
    most = 0.0
    for rival in range(plan.pairs[pair].first, plan.pairs[pair].end):
        for step in range(len(points)):
            _through_all(plan, points[step], rival, coarse, spare)
            fighting = False
            for k in range(SCAN):
                fighting |= coarse[0, k] * coarse[1, k] < 0
            if fighting:
                _through_all(plan, points[step], rival, fine, spare)
                for sign in (1.0, -1.0):
                    most = max(most, peak_of_smaller(fine[0], fine[1], sign))
    return most if most > ROUNDING else 0.0
