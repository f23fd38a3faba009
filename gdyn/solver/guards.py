"""How far the present mode is from ceasing to be valid.

Distances are counted in margins, tiny fractions of the train's speeds and torques. An event is
placed one margin past its boundary, so that the next mode is chosen on the far side of it.
"""

import math

from gdyn.solver.jit import jit
from gdyn.solver.run import AT_LOWER, AT_UPPER, FREE, GUARDS_PER_ROW, HOLDING, Run
from gdyn.system.kinematics import Floats
from gdyn.system.tape import STATE

SPEED_MARGIN = 1e-10
TORQUE_MARGIN = 1e-9
CROSSING_MARGIN = 1e-10
DRIFT = 1e5  # speed margins by which a row that cannot slide may be found to slip
MISFIT_INERTIA = 1e9  # what an imposed speed weighs against a friction torque
FAR = 1e30


@jit
def margins(run: Run) -> tuple[float, float]:
    """The speed and torque margins that suit the registers' present values."""
    values = run.values
    speed = torque = 1.0
    for shaft in range(len(run.accelerations)):
        speed = max(speed, abs(values[STATE + shaft]))
    for index in range(len(run.law_torques)):
        torque = max(torque, abs(values[run.law_torques[index]]))
    for index in range(len(run.frictions)):
        torque = max(torque, abs(values[run.frictions[index].torque]))
    return SPEED_MARGIN * speed, TORQUE_MARGIN * torque


@jit
def _inside(run: Run, index: int, number: int, direction: int) -> tuple[float, float, float]:
    """How far a row is past the start of a piece, short of its end, and within its speeds."""
    piece, friction = run.pieces[number], run.frictions[index]
    load, slip = run.values[friction.load], run.values[friction.slip]
    speeds = min(slip - piece.slow, piece.fast - slip) if piece.direction * direction >= 0 else -FAR
    start, end = piece.start + piece.start_drift * slip, piece.end + piece.end_drift * slip
    return load - start, end - load, speeds


@jit
def piece_at(run: Run, index: int, direction: int, slack: float) -> int:
    """The piece of a row's loss law for rolling that way under its load; −1 if it has no law.

    A load within `slack` of a piece's start belongs to that piece.
    """
    friction = run.frictions[index]
    found = int(friction.end_piece) - 1 if friction.end_piece > friction.first_piece else -1
    for number in range(friction.first_piece, friction.end_piece):
        past, short, speeds = _inside(run, index, number, direction)
        if speeds >= 0 and past >= -slack:
            found = number
            if short > slack:
                break
    return found


@jit
def room(run: Run, index: int, at_event: bool) -> tuple[float, float, float]:
    """A row's distances from its upper bound, its lower bound and the end of its piece.

    For a row at a bound, the first is the distance from holding again.
    """
    values, progress = run.values, run.progress[0]
    row, friction = run.rows[index], run.frictions[index]
    if row.status == FREE:
        return FAR, FAR, FAR
    slip = values[friction.slip] / progress.speed_margin
    forced = MISFIT_INERTIA * values[friction.misfit]
    load = values[friction.load]
    if row.status == HOLDING:
        upper = values[friction.static_upper if row.static else friction.upper]
        lower = values[friction.static_lower if row.static else friction.lower]
        if friction.end_piece > friction.first_piece:
            piece = run.pieces[piece_at(run, index, AT_UPPER, 0.0)]
            upper += piece.upper_slope * load + piece.upper_offset
            if piece.direction:
                piece = run.pieces[piece_at(run, index, AT_LOWER, 0.0)]
            lower += piece.lower_slope * load + piece.lower_offset
        demand = values[friction.torque] + forced
        above = DRIFT - slip if math.isinf(upper) else (upper - demand) / progress.torque_margin
        below = DRIFT + slip if math.isinf(lower) else (demand - lower) / progress.torque_margin
        return above, below, FAR
    inside = FAR
    if row.piece >= 0:
        past, short, speeds = _inside(run, index, row.piece, row.status)
        inside = min(min(past, short) / progress.torque_margin, speeds / progress.speed_margin)
    elif friction.end_piece > friction.first_piece:
        inside = -FAR
    sign = 1.0 if row.status == AT_UPPER else -1.0
    if row.resting if at_event else row.saturated:
        excess = 0.0 if progress.wedged and row.redundant else values[friction.excess]
        pressed = sign * (excess + forced) / progress.torque_margin
        return pressed, DRIFT - sign * slip, inside
    return FAR if at_event else sign * slip, FAR, inside


@jit
def read_guards(run: Run, guards: Floats) -> float:
    """Fill in every guard and return the least. One below zero ends the mode."""
    count, values, offsets = len(run.frictions), run.values, run.guard_offsets
    for index in range(count):
        first = GUARDS_PER_ROW * index
        guards[first], guards[first + 1], guards[first + 2] = room(run, index, False)
    for index in range(len(run.flags)):
        sign = 1.0 if values[run.flags[index]] > 0 else -1.0
        distance = sign * values[run.crossings[index]] / CROSSING_MARGIN
        guards[GUARDS_PER_ROW * count + index] = distance
    least = FAR
    for index in range(len(guards)):
        guards[index] = min(guards[index], FAR) + offsets[index]
        least = min(least, guards[index])
    return least


@jit
def arm_guards(run: Run) -> None:
    """Offset the guards so that each starts at least one margin above zero."""
    guards, offsets = run.guards[0], run.guard_offsets
    for index in range(len(offsets)):
        offsets[index] = 0.0
    read_guards(run, guards)
    for index in range(len(offsets)):
        offsets[index] = 1.0 + max(0.0, -guards[index]) * (1 + 1e-9)
        guards[index] += offsets[index]
