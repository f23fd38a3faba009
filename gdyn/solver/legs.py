"""The one event loop: choose the mode, integrate to the next event or stop, and repeat."""

from gdyn import limits
from gdyn.solver.evaluate import evaluate, load_state
from gdyn.solver.events import settle
from gdyn.solver.jit import entry, jit
from gdyn.solver.machine import call_routine, copy
from gdyn.solver.run import EFFORT, FREE, Outcome, Routine, Run
from gdyn.system.tape import STATE, Section

BURST, CHATTER_TIME = 1000, 1e-4  # so many events in so short a time never end


@jit
def _begin(run: Run) -> None:
    """Leave nothing of the last run that had these arrays."""
    progress = run.progress[0]
    progress.longest_step = min(progress.longest_step, run.step_limit[0])
    copy(run.initial, run.values)
    for index in range(len(run.state)):
        run.state[index] = run.initial[STATE + index]
        run.atol[index] = run.scales[index] * progress.rtol
    for index in range(len(run.rows)):
        row = run.rows[index]
        row.status, row.piece = FREE, -1
        row.resting = row.static = row.in_basis = row.redundant = row.saturated = False
    for block in range(len(run.ranks)):
        run.ranks[block] = -1
    for bundle in range(len(run.map_ends)):
        run.map_ends[bundle] = run.bundle_starts[bundle]


@jit
def _chatters(run: Run) -> bool:
    """Count an event, and which guards made it."""
    progress = run.progress[0]
    first = progress.events % BURST == 0
    for guard in range(len(run.firings)):
        run.firings[guard] = (0.0 if first else run.firings[guard]) + (run.guards[0, guard] < 0)
    if first:
        progress.burst_began = progress.time
    progress.events += 1
    hurried = progress.time - progress.burst_began < CHATTER_TIME
    return bool(progress.events % BURST == 0 and (hurried or progress.events > limits.EVENTS))


@jit
def _log(run: Run) -> None:
    """Note the logged values, unless they are those of the last row."""
    count = run.progress[0].logged
    changed = count == 0
    for column in range(len(run.logged)):
        value = run.logs[count, column] = run.values[run.logged[column]]
        changed = changed or value != run.logs[count - 1, column]
    run.log_times[count] = run.progress[0].time
    run.progress[0].logged += changed


@jit
def _after_leg(run: Run) -> int:
    """Whether the run goes on after what ended its last leg."""
    progress = run.progress[0]
    outcome, progress.outcome = progress.outcome, Outcome.GOING.value
    if progress.halted:
        return Outcome.HALTED.value
    if outcome == Outcome.FRESH:
        _begin(run)
    elif outcome == Outcome.STIFF and progress.may_switch:
        progress.stiff, progress.explicit = True, False
    elif outcome >= Outcome.STIFF:
        return int(outcome)
    elif outcome == Outcome.EVENT and _chatters(run):
        return Outcome.CHATTER.value
    if progress.time >= progress.until and outcome != Outcome.FRESH:
        if progress.time < progress.end:  # for those who read the outputs, and then go on
            load_state(run, progress.time, run.state)
            evaluate(run, Section.OUTPUTS)
        return Outcome.FINISHED.value
    full = progress.traced == len(run.trace) or progress.logged == len(run.logs)
    return Outcome.PAUSED.value if full or progress.effort > EFFORT else Outcome.GOING.value


@entry
def drive(run: Run) -> int:
    """Go on until the run ends or pauses. GOING asks the caller to step the leg that has begun."""
    progress = run.progress[0]
    while True:
        outcome = _after_leg(run)
        if outcome == Outcome.GOING:
            outcome = settle(run)
        if outcome != Outcome.GOING or progress.halted:
            return Outcome.HALTED.value if progress.halted else outcome
        _log(run)
        if not progress.until:  # only the start was asked for
            return Outcome.FINISHED.value
        rounding = 1e-13 * max(1.0, progress.time)
        if progress.stop - progress.time < rounding:
            if progress.stop < progress.until:
                progress.time = progress.stop
                continue
            progress.time = progress.stop - rounding
        stepper = run.routines[Routine.STEPPER.value + (not progress.explicit)]
        if not stepper:
            return Outcome.GOING.value
        progress.outcome = call_routine(stepper, run)
