"""What happens at an event: switches flip, speeds may jump, and the next mode is chosen."""

import numpy as np

from gdyn.solver.evaluate import evaluate, execute, load_state, read_rates
from gdyn.solver.friction import AT_REST, choose_mode, classify
from gdyn.solver.guards import arm_guards, margins
from gdyn.solver.impact import follow_gears, impact, jam, stop_resting_rows, struck_row
from gdyn.solver.jit import jit
from gdyn.solver.machine import copy
from gdyn.solver.run import FREE, HOLDING, Outcome, Run
from gdyn.solver.steps import stage_sample, take_samples, take_trace
from gdyn.system.tape import CALM, NOW, RESOLVED, STARTING, STATE, TIME, Section

PASSES = 100
GLANCE = 1e-9  # s


@jit
def _flip_flags(run: Run) -> bool:
    """Set each comparison from its argument. One at exactly zero goes where time takes it."""
    values, changed = run.values, False
    signs = np.zeros(len(run.flags))
    for glance in (GLANCE * max(1.0, values[NOW]), 0.0):
        values[TIME] = values[NOW] + glance
        evaluate(run, Section.WATCHED)
        for index in range(len(signs)):
            if values[run.crossings[index]] != 0.0:
                signs[index] = values[run.crossings[index]] > 0
    for index in range(len(signs)):
        if values[run.flags[index]] != signs[index]:
            values[run.flags[index]], changed = signs[index], True
            run.progress[0].culprit = run.flags[index]
    return changed


@jit
def _update_memories(run: Run) -> bool:
    values, changed = run.values, False
    execute(run, Section.OUTPUTS, Section.UPDATES)
    fresh = np.zeros(len(run.updates))
    for index in range(len(fresh)):
        fresh[index] = values[run.updates[index]]
    for index in range(len(fresh)):
        if abs(values[run.updated[index]] - fresh[index]) > 0:  # NaN is caught as a derivative
            values[run.updated[index]], changed = fresh[index], True
            run.progress[0].culprit = run.updated[index]
    return changed


@jit
def _switch(run: Run) -> int:
    """Run the comparisons and updates until they are still. Returns how many passes changed any."""
    for index in range(len(run.frictions)):
        run.values[run.frictions[index].at_rest] = run.rows[index].resting
    for changes in range(PASSES):
        execute(run, Section.HELD, Section.HELD)
        if not _flip_flags(run) and not _update_memories(run):
            return changes
        run.values[CALM] = 0.0
    return PASSES


@jit
def _find_resting_rows(run: Run) -> None:
    """Those that held, and those whose slip has just reached or passed zero."""
    for index in range(len(run.frictions)):
        row = run.rows[index]
        slip = run.values[run.frictions[index].slip] / run.progress[0].speed_margin
        if row.status == FREE:
            row.resting = abs(slip) <= AT_REST
        else:
            row.resting = row.status == HOLDING or row.saturated or row.status * slip <= AT_REST


@jit
def _resolve(run: Run) -> int:
    """Switches and friction act on each other, so they take turns until neither changes."""
    progress = run.progress[0]
    chosen, jammed, projections = False, False, 0
    before, tried = np.empty(len(run.values)), np.zeros(len(run.frictions))
    for _ in range(PASSES):
        # Once for the rows that held or have arrived, and once for those that newly hold.
        if projections == chosen:
            projections += 1
            if stop_resting_rows(run):
                chosen = False
        run.values[CALM] = chosen
        changes = _switch(run)
        if changes == PASSES:
            break
        if chosen and not changes:
            if jammed:
                progress.jammed_at = min(progress.jammed_at, progress.time)
            return Outcome.GOING.value
        if struck_row(run) >= 0:
            impact(run, -1)
            chosen = False
            struck = struck_row(run)
            if struck >= 0:
                progress.culprit = run.frictions[struck].slip
                return Outcome.CONTRADICTION.value
            continue
        classify(run)
        chosen = choose_mode(run)
        if chosen:
            run.values[RESOLVED] = 1.0
        else:
            if not jammed:
                copy(run.values, before)
            jammed = jam(run, before, tried)
            if not jammed:
                return Outcome.NO_MODE.value
    return Outcome.ENDLESS_SWITCHING.value


@jit
def _sample_before_impact(run: Run) -> None:
    """After an impact at time zero, a sample at that time shows the speeds as they were given."""
    values, after, struck = run.values, np.zeros(len(run.values)), False
    copy(values, after)
    for index in range(len(run.frictions)):
        work = run.frictions[index].work
        struck |= values[work] != 0.0
        values[work] = 0.0
    if struck and run.sample_times[0] == 0:
        for shaft in range(len(run.accelerations)):
            values[STATE + shaft] = run.state[shaft]
        evaluate(run, Section.OUTPUTS)
        stage_sample(run, 0)
        take_samples(run, 1)
    copy(after, values)


@jit
def _next_stop(run: Run) -> float:
    now, stop = run.values[NOW], run.progress[0].until
    for index in range(len(run.alarms)):
        if now < run.values[run.alarms[index]] < stop:
            stop = run.values[run.alarms[index]]
    return float(stop)


@jit
def settle(run: Run) -> int:
    """Choose the mode for the present time and state, and the time up to which it may last."""
    values, progress = run.values, run.progress[0]
    load_state(run, progress.time, run.state)
    values[NOW], values[STARTING] = progress.time, progress.legs == 0
    progress.legs += 1
    follow_gears(run)
    # The guard that fired was set with the old margins, so the choice must be no more lenient.
    speed_margin, torque_margin = margins(run)
    progress.speed_margin = max(speed_margin, progress.speed_margin)
    progress.torque_margin = min(torque_margin, progress.torque_margin)
    _find_resting_rows(run)
    outcome = _resolve(run)
    values[CALM] = 0.0
    if values[STARTING]:
        values[STARTING] = 0.0
        execute(run, Section.HELD, Section.HELD)
        _sample_before_impact(run)
    evaluate(run, Section.OUTPUTS)
    progress.non_finite = 0
    if not read_rates(run, run.dense[0]):
        return Outcome.NON_FINITE.value
    for index in range(len(run.state)):
        run.state[index] = values[STATE + index]
    progress.speed_margin, progress.torque_margin = margins(run)
    progress.stop = _next_stop(run)
    arm_guards(run)
    take_trace(run, 0)
    return outcome
