"""Jumps of speed: dog teeth that meet, a train that jams, and rounding that is projected away."""

import math

import numpy as np

from gdyn.solver.equations import members, solve_block
from gdyn.solver.evaluate import execute
from gdyn.solver.friction import AT_REST
from gdyn.solver.guards import DRIFT
from gdyn.solver.jit import jit
from gdyn.solver.machine import copy
from gdyn.solver.run import FREE, HOLDING, Run
from gdyn.system.blocks import Kind
from gdyn.system.kinematics import Floats
from gdyn.system.tape import STATE, ZERO, Section


@jit
def follow_gears(run: Run) -> None:
    """Set every speed from the independent ones, and update all that depends on speeds."""
    values, noise = run.values, 2e-5 * run.progress[0].speed_margin
    for block in range(len(run.ranks)):
        for shaft in members(run, block, Kind.SHAFTS):
            speed = 0.0
            for j in members(run, block, Kind.SPEEDS):
                speed += run.basis[shaft, j] * values[STATE + run.independent[j]]
            values[STATE + shaft] = speed if abs(speed) > noise else 0.0
    execute(run, Section.HELD, Section.LAWS)


@jit
def _jump(run: Run, holding: Floats, jump: Floats) -> None:
    """The changes of the independent speeds, then the impulses, that stop the `holding` rows.

    They obey a mode's equations, with impulses for torques and −slip for the target rate.
    """
    count = len(run.frictions)
    statuses = np.zeros(count)
    for index in range(count):
        statuses[index] = run.rows[index].status
        run.rows[index].status = HOLDING if holding[index] else FREE
    for unknown in range(len(jump)):
        jump[unknown] = 0.0
    for block in range(len(run.ranks)):
        rows, columns = members(run, block, Kind.ROWS), members(run, block, Kind.COLUMNS)
        moves = False
        for index in rows:
            moves |= holding[index] != 0 and run.values[run.frictions[index].slip] != 0
        if moves:
            solve_block(run, block)
            for unknown in range(len(members(run, block, Kind.SPEEDS)) + len(rows)):
                for place in range(len(rows)):
                    slip = run.values[run.frictions[rows[place]].slip]
                    jump[columns[unknown]] += run.solution[unknown, len(columns) + place] * slip
    for index in range(count):
        run.rows[index].status = int(statuses[index])


@jit
def _take_jump(run: Run, jump: Floats) -> None:
    for j in range(len(run.independent)):
        run.values[STATE + run.independent[j]] += jump[j]
    follow_gears(run)


@jit
def stop_resting_rows(run: Run) -> bool:
    """Take away what slip the resting rows have, at the least kinetic energy. True if any had.

    A row that has just broken away keeps its slip, or events close together would hold it back.
    """
    holding = np.zeros(len(run.frictions))
    largest = 0.0
    for index in range(len(holding)):
        row, slip = run.rows[index], run.values[run.frictions[index].slip]
        if row.resting and row.status != FREE and (row.saturated or row.status * slip <= 0):
            holding[index] = 1.0
            largest = max(largest, abs(slip))
    if largest <= 1e-3 * run.progress[0].speed_margin:
        return False
    jump = np.zeros(len(run.independent) + len(holding))
    _jump(run, holding, jump)
    _take_jump(run, jump)
    return True


@jit
def _rigid_sides(run: Run, index: int) -> tuple[bool, bool]:
    values, friction = run.values, run.frictions[index]
    active = values[friction.active] > 0
    return active and math.isinf(values[friction.lower]), active and math.isinf(
        values[friction.upper]
    )


@jit
def struck_row(run: Run) -> int:
    """A row that slips in a direction in which it cannot, or −1."""
    for index in range(len(run.frictions)):
        below, above = _rigid_sides(run, index)
        slip = run.values[run.frictions[index].slip] / run.progress[0].speed_margin
        tolerance = DRIFT / 2 if run.rows[index].resting else AT_REST
        if (above and slip > tolerance) or (below and slip < -tolerance):
            return index
    return -1


@jit
def _rigid_jump(run: Run, jammed: int, jump: Floats) -> None:
    """Only rigid rows pass an impulse, and a freewheel only in its own direction."""
    count, free = run.slips.shape
    holding = np.zeros(count)
    for index in range(count):
        below, above = _rigid_sides(run, index)
        holding[index] = (below and above) or index == jammed
    tolerance = AT_REST * run.progress[0].speed_margin
    for _ in range(20 + 8 * count):
        _jump(run, holding, jump)
        wrong = -1
        for index in range(count - 1, -1, -1):
            below, above = _rigid_sides(run, index)
            if below != above:
                slip = run.values[run.frictions[index].slip]
                for j in range(free):
                    slip += run.slips[index, j] * jump[j]
                sign = 1.0 if above else -1.0
                pulls = sign * jump[free + index] < 0 or sign * slip < -tolerance
                if pulls if holding[index] else sign * slip > tolerance:
                    wrong = index
        if wrong < 0:
            return
        holding[wrong] = 1.0 - holding[wrong]


@jit
def impact(run: Run, jammed: int) -> float:
    """An inelastic impact on the rigid rows and on the row `jammed`. Returns the energy lost."""
    values, frictions = run.values, run.frictions
    count, free = run.slips.shape
    jump = np.zeros(free + count)
    _rigid_jump(run, jammed, jump)
    loss = struck = 0.0  # Carnot: the loss is the kinetic energy of the jump itself
    for i in range(free):
        for j in range(free):
            loss += 0.5 * jump[i] * run.motion[i, j] * jump[j]
    for index in range(count):
        stopped = jump[free + index] * values[frictions[index].slip]
        if frictions[index].target == ZERO:
            struck += max(0.0, stopped)
        else:  # an imposed speed that jumps takes its shaft along, and loses nothing by that
            loss -= stopped / 2
    for index in range(count):
        friction, impulse = frictions[index], jump[free + index]
        if friction.work != ZERO:
            if friction.target != ZERO:
                values[friction.work] -= impulse * (
                    values[friction.target] + values[friction.slip] / 2
                )
            elif struck > 0:
                values[friction.work] += loss * max(0.0, impulse * values[friction.slip]) / struck
    _take_jump(run, jump)
    for index in range(count):
        slip = abs(values[frictions[index].slip]) / run.progress[0].speed_margin
        below, above = _rigid_sides(run, index)
        run.rows[index].resting = slip <= (DRIFT / 2 if below and above else AT_REST)
    return loss


@jit
def jam(run: Run, before: Floats, tried: Floats) -> bool:
    """From the registers `before`, stop the untried rolling mesh whose stop costs least energy.

    A self-locking train that has no way to roll on under its load stops at once like this.
    """
    best, least, count = -1, math.inf, len(run.frictions)
    for turn in range(count + 1):
        index = turn if turn < count else best
        if index < 0:
            return False
        friction = run.frictions[index]
        rolling = abs(before[friction.slip]) > AT_REST * run.progress[0].speed_margin
        if rolling and friction.end_piece > friction.first_piece and not tried[index]:
            copy(before, run.values)
            loss = impact(run, index)
            if loss < least and run.rows[index].resting and struck_row(run) < 0:
                best, least = index, loss
    tried[best] = 1.0
    return True
