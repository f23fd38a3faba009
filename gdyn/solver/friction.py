"""Which friction rows hold and which slide: all rows without slip are decided together.

This is a box-constrained complementarity problem, solved exactly by pivoting: build the mode,
find a row whose guard is broken, change its status, and repeat. The test for a valid mode is
thus the very one that will later end it.
"""

import math

from gdyn.solver.evaluate import evaluate
from gdyn.solver.guards import MISFIT_INERTIA, piece_at, room
from gdyn.solver.jit import jit
from gdyn.solver.mode import build_mode
from gdyn.solver.run import AT_LOWER, AT_UPPER, FREE, HOLDING, Run
from gdyn.system.tape import Section

BROKEN = -0.5  # margins
AT_REST = 3.0  # margins
TIE = 0.1  # margins within which two torques count as equal
RESTARTS = 200


@jit
def classify(run: Run) -> None:
    """Give each row the status that its slip demands, or a first guess."""
    values = run.values
    for index in range(len(run.frictions)):
        row, friction = run.rows[index], run.frictions[index]
        status = int(row.status)
        if values[friction.active] <= 0:
            status = FREE
        elif not row.resting:
            status = AT_UPPER if values[friction.slip] > 0 else AT_LOWER
        elif (
            status == FREE
            or not row.saturated
            or math.isinf(values[friction.upper if status == AT_UPPER else friction.lower])
        ):
            status = HOLDING
        row.status, row.static = status, row.resting


@jit
def _change_status(run: Run, index: int) -> None:
    row = run.rows[index]
    above, below, inside = room(run, index, True)
    if row.status == HOLDING:
        row.status = AT_UPPER if above < below else AT_LOWER
    elif inside >= BROKEN:
        row.status = HOLDING
    # A self-locking train can roll on from no load with either sign of it. Rounding must not pick.
    direction = AT_LOWER if row.status == AT_LOWER else AT_UPPER
    row.piece = piece_at(run, index, direction, TIE * run.progress[0].torque_margin)


@jit
def _broken_row(run: Run, worst_first: bool) -> int:
    """A row whose guard is broken, or −1."""
    found, worst = -1, BROKEN
    for index in run.order:
        above, below, inside = room(run, index, True)
        friction = run.frictions[index]
        if run.rows[index].status == HOLDING:  # an infinite bound cannot be reached
            above = 0.0 if math.isinf(run.values[friction.upper]) else above
            below = 0.0 if math.isinf(run.values[friction.lower]) else below
        else:
            below = 0.0
        distance = min(above, below, inside)
        if distance < worst:
            found, worst = index, distance * (1 + 1e-9) - TIE if worst_first else -math.inf
    return found


@jit
def _scramble(run: Run, seed: int) -> int:
    """Another starting guess, the same one on every machine."""
    for index in run.order:
        row, friction = run.rows[index], run.frictions[index]
        seed = (seed * 1103515245 + 12345) % 2**31
        draw = seed >> 12
        if row.status != FREE and row.resting:
            status = draw % 3 - 1
            bound = run.values[friction.upper if status == AT_UPPER else friction.lower]
            row.status = HOLDING if math.isinf(bound) else status
        if friction.end_piece > friction.first_piece:
            pieces = int(friction.end_piece) - int(friction.first_piece)
            row.piece = int(friction.first_piece) + draw // 3 % pieces
    return seed


@jit
def _let_go(run: Run) -> bool:
    """Give the rows that break away their sliding bounds. True if that changes no torque."""
    same = True
    for index in range(len(run.frictions)):
        row, friction = run.rows[index], run.frictions[index]
        forced = MISFIT_INERTIA * abs(run.values[friction.misfit]) > run.progress[0].torque_margin
        at_bound = abs(row.status) == 1 and row.resting
        row.saturated = at_bound and row.redundant and not forced
        if at_bound and row.static and not row.saturated:
            row.static = False
            same &= friction.static_upper == friction.upper
    return same


@jit
def choose_mode(run: Run) -> bool:
    """Pivot until no guard is broken: with static bounds first, then with sliding ones.

    Taking the worst row is quick and ignores the order of the parts; taking the first cannot cycle
    unless losses grow with load. Where they do, the search starts again from other guesses, and
    at last drops the rule by which redundant locks share, which a wedged train may not allow.
    """
    count = len(run.frictions)
    seed, turn, restarts = count, 0, 0
    while restarts < RESTARTS:
        run.progress[0].wedged = restarts > RESTARTS // 2
        if turn > 20 + 8 * count or not build_mode(run):
            seed, turn, restarts = _scramble(run, seed), 0, restarts + 1
            continue
        evaluate(run, Section.WATCHED)
        broken = _broken_row(run, turn < 3 * count)
        if broken >= 0:
            _change_status(run, broken)
            turn += 1
        elif _let_go(run):
            for index in range(count):
                row = run.rows[index]
                row.static |= row.status == HOLDING
                run.values[run.frictions[index].holding] = row.status == HOLDING or row.saturated
            return True
    return False
