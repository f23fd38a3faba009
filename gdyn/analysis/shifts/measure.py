"""Finding a run's shifts in its log, and measuring each in its trace."""

import math
from typing import Any

from gdyn.analysis.shifts.comfort import comfort, step_after
from gdyn.analysis.shifts.plan import Column, Plan
from gdyn.analysis.shifts.slips import ROUNDING, flare, inertia_phase, tie_up
from gdyn.solver.jit import jit
from gdyn.solver.run import SCAN, Span
from gdyn.solver.trace import extreme
from gdyn.system.kinematics import Floats
from gdyn.system.system import Records

Steps = tuple[Floats, Floats]  # each step's start and end, and its points
Log = tuple[Floats, Floats]  # times, and the values from each on


@jit
def _steps_within(times: Floats, span: Span) -> tuple[int, int]:
    first = min(step_after(times, 1, span[0]), len(times) - 1)
    end = first + 1
    while end < len(times) and times[end, 0] < span[1]:
        end += 1
    return first, end


@jit
def _first_closed(plan: Plan, log: Log, row: int, span: Span, pair: int) -> float:
    """When the first oncoming element closes, from the shift's first row of the log on."""
    times, values = log
    while row and times[row - 1] >= span[0]:
        row -= 1
    any_oncoming = False
    for later in range(row, len(times)):
        for element in range(len(plan.elements)):
            any_oncoming |= plan.oncoming[pair, element]
            if plan.oncoming[pair, element] and values[later, plan.elements[element].state] > 0:
                return float(min(times[later], span[1]))
        if times[later] > span[1]:
            break
    return span[1] if any_oncoming else span[0]


@jit
def _measure_elements(plan: Plan, steps: Steps, span: Span, shift: Any, shares: Records) -> None:
    first, end = _steps_within(steps[0], span)
    all_points, times, points = steps[1], steps[0][first:end], steps[1][first:end]
    lasting = span[0], max(span[1], span[0] + 1e-12)
    # An impact that begins or ends the shift lies between two steps.
    later = first if span[1] == span[0] else end
    later, point = (later, 0) if later < len(all_points) else (later - 1, SCAN - 1)
    shift.slip_work, shift.peak_power, shift.temperature_rise = 0.0, 0.0, math.nan
    for number in range(len(plan.elements)):
        element, share = plan.elements[number], shares[number]
        earlier = all_points[first - 1, element.slip_work, SCAN - 1] if first else 0.0
        share.slip_work = all_points[later, element.slip_work, point] - earlier
        power = extreme(times, points, element.power, -1.0, lasting)
        share.peak_power, share.temperature_rise = power if power > 0 else 0.0, math.nan
        if element.temperature >= 0:
            hottest = extreme(times, points, element.temperature, -1.0, lasting)
            share.temperature_rise = hottest - points[0, element.temperature, 0]
        shift.slip_work += share.slip_work
        shift.peak_power = max(shift.peak_power, share.peak_power)
        if share.temperature_rise >= 0 and not shift.temperature_rise > share.temperature_rise:
            shift.temperature_rise = share.temperature_rise


@jit
def _measure_motion(
    plan: Plan, steps: Steps, span: Span, pair: int, closing: float, shift: Any
) -> None:
    first, end = _steps_within(steps[0], span)
    times, points = steps[0][first:end], steps[1][first:end]
    lasting = span[0], max(span[1], span[0] + 1e-12)
    speed, torque = plan.columns[Column.INPUT_SPEED.value], plan.columns[Column.OUTPUT_TORQUE.value]
    backwards = extreme(times, points, speed, 1.0, lasting) < -ROUNDING
    turning = (
        -1.0 if backwards and extreme(times, points, speed, -1.0, lasting) <= ROUNDING else 1.0
    )
    shift.flare = flare(plan, times, points, span, pair, turning)
    shift.tie_up = tie_up(plan, points, pair)
    if plan.pairs[pair].stepless:
        shift.flare = shift.tie_up = math.nan

    before = steps[1][first - 1, torque, SCAN - 1] if first else points[0, torque, 0]
    sign = -1.0 if turning * plan.pairs[pair].old < 0 else 1.0
    hole = sign * (before - extreme(times, points, torque, sign, lasting))
    shift.torque_before, shift.torque_hole = before, 0.0 if hole <= 0 else hole

    begin, finish = inertia_phase(plan, times, points, pair, closing)
    # The torque changes hands before the speed does, or in a kickdown after it.
    handover = (closing, begin) if begin - closing >= span[1] - finish else (finish, span[1])
    shift.torque_phase_start, shift.torque_phase = handover[0], handover[1] - handover[0]
    shift.inertia_phase_start, shift.inertia_phase = begin, finish - begin


@jit
def _extent(plan: Plan, values: Floats, first: int) -> tuple[int, int]:
    """The row of the log at which a shift is over, and that at which the next begins."""
    count, shifting = plan.columns[Column.COUNT.value], plan.columns[Column.SHIFTING.value]
    last = following = first
    while following < len(values) and values[following, count] <= values[first, count]:
        following += 1
        last = following if values[following - 1, shifting] else last
    return last, following


@jit
def measure_shifts(
    plan: Plan, steps: Steps, log: Log, run_end: float, shifts: Records, shares: Records
) -> int:
    """Returns how many there were; −1 if there is no room for all, or the plan lacks a pair."""
    (times, values), found = log, 0
    for first in range(len(times) if len(plan.columns) else 0):
        count, gear = plan.columns[Column.COUNT.value], plan.columns[Column.GEAR.value]
        before = values[first - 1, count] if first else 0.0
        if values[first, count] <= before or times[first] >= run_end:
            continue
        old = int(values[first - 1, gear] + 0.5) if first else plan.start_gear[0]
        new = int(values[first, gear] + 0.5)
        pair = plan.known[old, new]
        if found == len(shifts) or pair < 0:
            return -1
        shift, (last, following) = shifts[found], _extent(plan, values, first)
        span = times[first], times[last] if last < len(times) else run_end
        shift.from_gear, shift.to_gear, shift.start = old, new, span[0]
        shift.duration = span[1] - span[0] if last < following else math.nan
        _measure_elements(plan, steps, span, shift, shares[found])
        _measure_motion(plan, steps, span, pair, _first_closed(plan, log, first, span, pair), shift)
        felt = plan.columns[Column.FELT.value]
        shift.peak_jerk, shift.vibration_dose = comfort(steps[0], steps[1], felt, span, run_end)
        found += 1
    return found
