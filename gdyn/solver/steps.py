"""What is done with each step, whichever stepper took it: find the first event, and record.

A stepper leaves the step's polynomial in `run.dense` and calls `accept_step`.
"""

import math

import numpy as np

from gdyn.solver.evaluate import evaluate
from gdyn.solver.guards import FAR, SPEED_MARGIN, read_guards
from gdyn.solver.jit import jit
from gdyn.solver.machine import Lanes, copy, lanes, multiply_add, set_lanes, spread
from gdyn.solver.quartic import lowest, may_reach, quartic
from gdyn.solver.run import DENSE, EFFORT, SCAN, Outcome, Run, Span
from gdyn.solver.stiffness import is_stiff
from gdyn.system.kinematics import Floats
from gdyn.system.tape import LANES, STATE, TIME, Section

LEFT, RIGHT, PROBE = SCAN, SCAN + 1, SCAN + 2  # the spare rows of run.guards
DEFECT = 100.0  # tolerances by which a polynomial's slope may be off; its value is off by less
SHORTEST_RETRY = 1e-9  # s: a stepper may ignore a wish for less, and would be asked forever
JUST_ARMED = 1e3  # margins: a guard that starts a step this low has come from its own event


@jit
def polynomial(run: Run, fraction: float, first: int) -> tuple[Lanes, Lanes]:
    """The states from `first` on at a fraction of the step, and their slopes over that fraction."""
    value, slope = lanes(run.dense[DENSE - 1], first), spread(0.0)
    for k in range(DENSE - 2, -1, -1):
        factor = spread(fraction - run.nodes[k])
        slope = multiply_add(factor, slope, value)
        value = multiply_add(factor, value, lanes(run.dense[k], first))
    return value, slope


@jit
def to_newton_form(run: Run, count: int) -> None:
    """From the states at so many of `run.nodes`, left in `run.dense`, to divided differences."""
    dense, nodes = run.dense, run.nodes
    for order in range(1, count):
        for k in range(count - 1, order - 1, -1):
            for index in range(dense.shape[1]):
                dense[k, index] = (dense[k, index] - dense[k - 1, index]) / (
                    nodes[k] - nodes[k - order]
                )


@jit
def _visit(run: Run, span: Span, fraction: float, last: int) -> None:
    """Evaluate the model at a fraction of the step."""
    values = run.values
    values[TIME] = span[1] if fraction == 1 else span[0] + fraction * (span[1] - span[0])
    for first in range(0, len(run.state), LANES):
        set_lanes(values, STATE + first, polynomial(run, fraction, first)[0])
    evaluate(run, last)


@jit
def _guards_at(run: Run, span: Span, fraction: float, row: int) -> float:
    _visit(run, span, fraction, Section.WATCHED)
    return read_guards(run, run.guards[row])


@jit
def take_trace(run: Run, point: int) -> None:
    values, traced, trace = run.values, run.traced, run.trace
    step = run.progress[0].traced
    for index in range(len(traced)):
        trace[step, index, point] = values[traced[index]]


@jit
def stage_sample(run: Run, place: int) -> None:
    staged, values, moving = run.staged[place], run.values, run.moving
    for column in range(len(moving)):
        staged[column] = values[moving[column]]


@jit
def take_samples(run: Run, count: int) -> None:
    """The staged ones together: each signal lies far from the next in memory."""
    first, column = run.progress[0].samples, 0
    for index in range(len(run.sampled)):
        signal, held = run.samples[index, first : first + count], run.values[run.sampled[index]]
        if column < len(run.moving) and run.moving[column] == run.sampled[index]:
            for place in range(count):
                signal[place] = run.staged[place, np.uint64(column)]
            column += 1
        else:
            for place in range(count):
                signal[place] = held
    for place in range(count):
        run.sample_dofs[first + place] = run.progress[0].dof
    run.progress[0].samples += count


@jit
def _search_dip(run: Run, span: Span, guard: int, low: float, high: float) -> float:
    """Golden-section search for a place where a guard is truly below zero; else −1."""
    # A dip shallower than the integration error is not told from it.
    depth = -10 * run.progress[0].rtol / SPEED_MARGIN
    best, least = low, FAR
    for turn in range(24):
        far = high if high - best > best - low else low
        fraction = best + 0.382 * (far - best) if turn else (low + high) / 2
        _guards_at(run, span, fraction, RIGHT)
        value = run.guards[RIGHT, guard]
        if value < depth:
            return fraction
        if value < least:
            best, least, fraction = fraction, value, best
        if turn:
            low, high = (fraction, high) if fraction < best else (low, fraction)
    return -1.0


@jit
def _suspect(points: Floats) -> Span:
    """The part of a step in which a guard with these scan points may dip below zero; or (0, −1)."""
    if may_reach(points, 1.0, 0.0):
        at = lowest(points, 1.0, 0.0, 1.0)
        if 0.001 < at < 0.999 and quartic(points, at) < 0.02 * max(points[0], points[2], points[4]):
            return max(0.0, at - 0.1), min(1.0, at + 0.1)
    # The quartic rounds off a corner, such as a stuck mesh's friction has where its load reverses.
    # A corner lies no lower than the straight lines that run towards it from both sides.
    last = SCAN - 1
    for k in range(last):
        from_left = 2 * points[k] < points[k - 1] if k else points[0] > JUST_ARMED
        if from_left and (k + 1 == last or 2 * points[k + 1] < points[k + 2]):
            return k / last, (k + 1) / last
    return 0.0, -1.0


@jit
def _find_dip(run: Run, span: Span, reach: float) -> float:
    """A place between the scan points where a guard dips below zero and comes back; else −1."""
    guards = run.guards
    for guard in range(guards.shape[1]):
        if guards[0, guard] < FAR and guards[SCAN - 1, guard] >= 0:
            low, high = _suspect(guards[:SCAN, guard])
            if high > 0:
                fraction = _search_dip(run, span, guard, low * reach, high * reach)
                if fraction >= 0:
                    return fraction
    return -1.0


@jit
def _defect(run: Run, span: Span, fraction: float) -> float:
    """How far the polynomial fails the equations where it was last visited; at most 1 is sound.

    Near its stability limit an explicit method can end a step well and be far off inside it.
    """
    values, slopes, rtol, worst = run.values, run.slopes, run.progress[0].rtol, 0.0
    for first in range(0, len(run.state), LANES):
        set_lanes(slopes, first, polynomial(run, fraction, first)[1])
    for index in range(len(run.state)):
        defect = abs(slopes[index] - (span[1] - span[0]) * values[run.rates[index]])
        size = max(abs(values[STATE + index]), abs(run.dense[0, index]), abs(slopes[index]))
        tolerance = run.atol[index] + rtol * size
        if defect > worst * tolerance:
            worst = defect / tolerance
    return worst / DEFECT


@jit
def _scan(run: Run, span: Span, reach: float, doubted: bool) -> tuple[int, float]:
    """Visit the scan points up to `reach`.

    Returns the first at which a guard is broken, or else SCAN; and a `doubted` step's defect.
    """
    broken, defect = SCAN, 0.0
    for point in range(1, SCAN):
        fraction = reach * point / (SCAN - 1)
        if _guards_at(run, span, fraction, point) < 0:
            broken = min(broken, point)
        take_trace(run, point)
        if doubted and point < SCAN - 1:
            defect = max(defect, _defect(run, span, fraction))
    return broken, defect


@jit
def _bracket(run: Run, span: Span, reach: float, broken: int, ends_in_event: bool) -> Span:
    """Two fractions around a scanned step's event; or else (0, −1), with the run at `reach`."""
    guards = run.guards
    if broken < SCAN - ends_in_event:
        copy(guards[broken - 1], guards[LEFT])
        copy(guards[broken], guards[RIGHT])
        return reach * (broken - 1) / (SCAN - 1), reach * broken / (SCAN - 1)
    for index in range(len(run.state)):
        run.state[index] = run.values[STATE + index]
    run.progress[0].time = run.values[TIME]
    dip = _find_dip(run, span, reach)
    if dip >= 0:
        copy(guards[0], guards[LEFT])
    return 0.0, dip


@jit
def _locate(run: Run, span: Span, left: float, right: float) -> float:
    """Illinois' method on all guards at once, aimed half a margin below zero."""
    guards = run.guards
    resolution = 1e-15 * max(abs(span[1]) / (span[1] - span[0]), 1.0)
    weight, side = 1.0, 0
    for turn in range(300):
        share = 2.0
        for guard in range(guards.shape[1]):
            before, after = guards[LEFT, guard] + 0.5, guards[RIGHT, guard] + 0.5
            if after < -0.5:
                share = min(share, before * weight / (before * weight - after))
        if share > 1 or right - left <= resolution:
            break
        share = 0.5 if turn % 6 == 5 else share
        fraction = left + max(share * (right - left), resolution / 2)
        fraction = min(fraction, right - resolution / 2)
        if _guards_at(run, span, fraction, PROBE) < 0:
            copy(guards[PROBE], guards[RIGHT])
            right, weight, side = fraction, weight / 2 if side > 0 else 1.0, 1
        else:
            copy(guards[PROBE], guards[LEFT])
            left, weight, side = fraction, weight * 2 if side < 0 else 1.0, -1
    return right


@jit
def _record(run: Run, span: Span) -> None:
    """Take the samples that fall in the step, and close its trace."""
    progress, times = run.progress[0], run.sample_times
    done = progress.time >= progress.end
    staged = 0
    for sample in range(progress.samples, len(times)):
        if not done and times[sample] >= progress.time:
            break
        _visit(run, span, (times[sample] - span[0]) / (span[1] - span[0]), Section.OUTPUTS)
        stage_sample(run, staged)
        staged = (staged + 1) % len(run.staged)
        if not staged:
            take_samples(run, len(run.staged))
    if staged:
        take_samples(run, staged)
    step, trace = progress.traced, run.trace
    run.trace_times[step, 0], run.trace_times[step, 1] = span[0], progress.time
    progress.traced += 1
    if progress.traced < len(trace):
        for index in range(trace.shape[1]):
            trace[step + 1, index, 0] = trace[step, index, SCAN - 1]


@jit
def next_step(run: Run) -> tuple[float, float]:
    """The step that is wanted, and where it ends: where it begins, if it is lost in rounding."""
    progress = run.progress[0]
    start, wanted = progress.time, min(progress.step, progress.longest_step)
    end = progress.stop if start + 1.05 * wanted >= progress.stop else start + wanted
    return wanted, end if end - start > max(2e-15 * start, 1e-30) else start


@jit
def accept_step(run: Run, start: float, end: float) -> int:
    """Advance the run to the step's end or to the first event in it."""
    progress, span = run.progress[0], (start, end)
    finite = True
    for k in range(DENSE):
        for index in range(len(run.state)):
            finite &= math.isfinite(run.dense[k, index])
    if not finite:
        return Outcome.NON_FINITE.value
    can_shrink = end - start > SHORTEST_RETRY * max(1.0, end)
    broken, defect = _scan(run, span, 1.0, progress.explicit != 0 and can_shrink)
    # The stepper's own estimate does not see this error, and would soon return to such a step.
    progress.ceiling = (end - start) * max(0.5, 0.8 * defect ** (-1 / 8)) if defect else math.inf
    if defect > 1:
        progress.step = progress.ceiling
        return Outcome.RETRY.value
    reach, event = 1.0, False
    for _ in range(60):
        left, right = _bracket(run, span, reach, broken, event)
        if right < 0:
            break
        reach, event = _locate(run, span, left, right), True
        # The part before an event is scanned again, more finely, and may show an earlier one.
        broken = _scan(run, span, reach, False)[0]
    copy(run.guards[SCAN - 1], run.guards[0])
    _record(run, span)
    progress.steps += 1
    if event:
        return Outcome.EVENT.value
    if end >= progress.stop:
        return Outcome.REACHED.value
    if progress.traced == len(run.trace) or progress.effort > EFFORT:
        return Outcome.PAUSED.value
    return Outcome.STIFF.value if is_stiff(run, end - start) else Outcome.GOING.value
