"""A mode: the linear map from applied torques to accelerations, given what holds and slides.

The unknowns are the independent accelerations and every friction torque. The inputs are the law
torques, one value for each friction row (its bound, or its target rate if it holds), and a 1.
"""

import math

import numpy as np

from gdyn.solver.jit import jit
from gdyn.solver.run import AT_UPPER, FREE, HOLDING, Run
from gdyn.system.kinematics import RANK_TOLERANCE, Floats
from gdyn.system.tape import ONE, ZERO


@jit
def _find_basis(run: Run) -> int:
    """Choose independent holding rows, strongest first, and express the others in them."""
    count, free = run.slips.shape
    axes, recipes = np.zeros((free + 1, free)), np.zeros((free + 1, count))
    rank = 0
    for turn in range(2 * count):
        index = run.order[turn % count]
        row = run.rows[index]
        if (row.status == HOLDING) != (turn < count):
            continue
        # Gram-Schmidt, twice over for accuracy, noting which rows make up each axis.
        rest, shares = axes[rank], run.shares[index]
        size = 0.0
        for j in range(free):
            rest[j] = run.slips[index, j]
            size += rest[j] ** 2
        for j in range(count):
            shares[j] = 0.0
        for sweep in range(2 * rank):
            axis, along = sweep % rank, 0.0
            for j in range(free):
                along += axes[axis, j] * rest[j]
            if along != 0.0:
                for j in range(free):
                    rest[j] -= along * axes[axis, j]
                for j in range(count):
                    shares[j] += along * recipes[axis, j]
        left = 0.0
        for j in range(free):
            left += rest[j] ** 2
        row.redundant = left <= RANK_TOLERANCE**2 * size
        row.in_basis = row.status == HOLDING and not row.redundant
        if row.in_basis:
            length = math.sqrt(left)
            for j in range(free):
                rest[j] /= length
            for j in range(count):
                recipes[rank, j] = ((j == index) - shares[j]) / length
            rank += 1
        for j in range(count):
            if not row.redundant or abs(shares[j]) < RANK_TOLERANCE:
                shares[j] = 0.0
    return rank


@jit
def _write_equations(run: Run) -> None:
    equations, frictions = run.solution, run.frictions
    count, free = run.slips.shape
    known = run.motion.shape[1]  # the column of the first row's own input
    for i in range(free + count):
        for j in range(equations.shape[1]):
            equations[i, j] = run.motion[i, j] if i < free and j < known else 0.0
    for index in range(count):
        row, equation = run.rows[index], equations[free + index]
        if row.in_basis:  # slip acceleration = target rate
            for j in range(free):
                equation[j] = run.slips[index, j]
            equation[known + index] = -1.0
            continue
        if row.status == HOLDING:  # its share of what the basis rows carry
            for j in range(count):
                share = run.shares[index, j] * frictions[index].weight / frictions[j].weight
                equation[free + j] = -share
        elif row.status != FREE:  # torque = bound + slope·λ + offset
            equation[known + index] = -1.0
            if row.piece >= 0:
                piece, upper = run.pieces[row.piece], row.status == AT_UPPER
                slope = piece.upper_slope if upper else piece.lower_slope
                equation[known + count] = -(piece.upper_offset if upper else piece.lower_offset)
                for j in range(known):
                    equation[j] = -slope * run.mesh_loads[frictions[index].mesh, j]
        equation[free + index] += 1.0


@jit
def _eliminate(equations: Floats) -> bool:
    """Gauss-Jordan with row pivoting. Afterwards, unknown i = −Σ equations[i, j]·input j."""
    size, width = equations.shape
    for column in range(size):
        best = column
        for i in range(column + 1, size):
            if abs(equations[i, column]) > abs(equations[best, column]):
                best = i
        pivot = equations[best, column]
        if pivot == 0.0:
            return False
        for j in range(column, width):
            equations[best, j], equations[column, j] = equations[column, j], equations[best, j]
            equations[column, j] /= pivot
        for i in range(size):
            factor = equations[i, column]
            if i != column and factor != 0.0:
                for j in range(column, width):
                    change = factor * equations[column, j]
                    left = equations[i, j] - change
                    # What cancels to rounding is zero: the map stays sparse and locks stay exact.
                    equations[i, j] = left if abs(left) > 1e-14 * abs(change) else 0.0
    return True


@jit
def solve_mode(run: Run) -> bool:
    """Solve the equations for the rows' present statuses. False if they have no solution."""
    run.progress[0].dof = run.slips.shape[1] - _find_basis(run)
    run.progress[0].modes += 1
    _write_equations(run)
    return _eliminate(run.solution)


@jit
def _input_register(run: Run, column: int) -> int:
    index = column - len(run.law_torques)
    if index < 0:
        return int(run.law_torques[column])
    if index == len(run.frictions):
        return ONE
    row, friction = run.rows[index], run.frictions[index]
    if row.status == HOLDING:
        return int(friction.target_rate)
    if row.status == AT_UPPER:
        return int(friction.static_upper if row.static else friction.upper)
    return int(friction.static_lower if row.static else friction.lower)


@jit
def _add_unknown(run: Run, unknown: int, factor: float, terms: Floats) -> None:
    if factor != 0.0:
        solution = run.solution
        for j in range(len(terms)):
            terms[j] -= factor * solution[unknown, len(solution) + j]


@jit
def _emit(run: Run, place: int, register: int, terms: Floats, scale: float) -> int:
    """Append one result to the map and clear `terms` for the next."""
    end = int(run.map_starts[place])
    for column in range(len(terms)):
        if terms[column] != 0.0:
            source = _input_register(run, column)
            if source != ZERO:
                run.map_sources[end], run.map_factors[end] = source, terms[column] * scale
                end += 1
            terms[column] = 0.0
    run.map_results[place], run.map_starts[place + 1] = register, end
    return place + 1


@jit
def _add_excess(run: Run, index: int, terms: Floats) -> float:
    """How much more than its bound a row would need to hold; returns the scale to a torque."""
    row, frictions = run.rows[index], run.frictions
    count, free = run.slips.shape
    if row.redundant:
        largest = 1.0
        for j in range(count):
            share = run.shares[index, j] * frictions[index].weight / frictions[j].weight
            _add_unknown(run, free + j, share, terms)
            largest = max(largest, abs(share))
        _add_unknown(run, free + index, -1.0, terms)
        return 1 / largest
    for j in range(free):
        _add_unknown(run, j, run.slips[index, j], terms)
    # The slip acceleration over what one more N·m in this row would take off it.
    own = abs(float(terms[len(run.law_torques) + index]))
    return 1 / own if own > 0 else 1.0


@jit
def _add_misfit(run: Run, index: int, terms: Floats) -> None:
    """The slip acceleration that holding rows with other target rates would force on a row."""
    laws, count = len(run.law_torques), len(run.frictions)
    for other in range(count):
        factor = 1.0 if other == index else 0.0
        if run.rows[other].status == HOLDING:
            factor -= run.shares[other, index]
        if factor != 0.0 and run.rows[other].redundant:
            for j in range(count):
                terms[laws + j] += factor * run.shares[other, j]
            if run.rows[other].status == HOLDING:
                terms[laws + other] -= factor


@jit
def build_mode(run: Run) -> bool:
    """Solve the mode and store it as the map that `evaluate` applies."""
    if not solve_mode(run):
        return False
    count, free = run.slips.shape
    terms = np.zeros(run.solution.shape[1] - len(run.solution))
    place = 0
    for shaft in range(len(run.accelerations)):
        for j in range(free):
            _add_unknown(run, j, run.basis[shaft, j], terms)
        place = _emit(run, place, run.accelerations[shaft], terms, 1.0)
    for index in range(count):
        _add_unknown(run, free + index, 1.0, terms)
        place = _emit(run, place, run.frictions[index].torque, terms, 1.0)
    for mesh in range(len(run.loads)):
        for j in range(free + count):
            _add_unknown(run, j, run.mesh_loads[mesh, j], terms)
        for j in range(len(run.law_torques)):
            terms[j] += run.mesh_loads[mesh, free + count + j]
        place = _emit(run, place, run.loads[mesh], terms, 1.0)
    for index in range(count):
        status, piece = run.rows[index].status, run.rows[index].piece
        sliding = abs(status) == 1 and piece >= 0
        run.values[run.frictions[index].per_speed] = run.pieces[piece].per_speed if sliding else 0.0
        scale = _add_excess(run, index, terms) if abs(status) == 1 else 1.0
        place = _emit(run, place, run.frictions[index].excess, terms, scale)
        if status != FREE:
            _add_misfit(run, index, terms)
        place = _emit(run, place, run.frictions[index].misfit, terms, 1.0)
    return True
