"""One block's equations, given what holds and what slides.

The unknowns are its independent accelerations and its friction torques. The inputs are its law
torques, one value for each friction row (its bound, or its target rate if it holds), and a 1.
"""

import math

import numpy as np

from gdyn.solver.jit import jit
from gdyn.solver.run import AT_UPPER, FREE, HOLDING, Run
from gdyn.system.blocks import Kind
from gdyn.system.kinematics import RANK_TOLERANCE, Floats
from gdyn.system.tape import Indices


@jit
def members(run: Run, block: int, kind: int) -> Indices:
    found: Indices = run.members[run.spans[block, kind] : run.spans[block, kind + 1]]
    return found


@jit
def _find_basis(run: Run, block: int) -> int:
    """Choose independent holding rows, strongest first, and express the others in them."""
    speeds, count = members(run, block, Kind.SPEEDS), len(members(run, block, Kind.ROWS))
    free, rank = len(speeds), 0
    axes, recipes = np.zeros((free + 1, free)), np.zeros((free + 1, count))
    for turn in range(2 * len(run.order)):
        early = turn < len(run.order)
        index = run.order[turn if early else turn - len(run.order)]
        row = run.rows[index]
        if run.frictions[index].block != block or (row.status == HOLDING) != early:
            continue
        # Gram-Schmidt, twice over for accuracy, noting which rows make up each axis.
        rest, shares = axes[rank], run.shares[index]
        size = 0.0
        for j in range(free):
            rest[j] = run.slips[index, speeds[j]]
            size += rest[j] ** 2
        for j in range(count):
            shares[j] = 0.0
        for sweep in range(2 * rank):
            axis, along = sweep if sweep < rank else sweep - rank, 0.0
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
                recipes[rank, j] = ((j == run.frictions[index].place) - shares[j]) / length
            rank += 1
        for j in range(count):
            if not row.redundant or abs(shares[j]) < RANK_TOLERANCE:
                shares[j] = 0.0
    return rank


@jit
def _write_equations(run: Run, block: int) -> None:
    speeds, rows = members(run, block, Kind.SPEEDS), members(run, block, Kind.ROWS)
    columns, equations = members(run, block, Kind.COLUMNS), run.solution
    free, count, known = len(speeds), len(rows), len(columns)  # then come the rows' own inputs
    for i in range(free + count):
        for j in range(known + count + 1):
            equations[i, j] = 0.0
    for i in range(free):
        for j in range(known):
            equations[i, j] = run.motion[speeds[i], columns[j]]
    for place in range(count):
        index, equation = rows[place], equations[free + place]
        row = run.rows[index]
        if row.in_basis:  # slip acceleration = target rate
            for j in range(free):
                equation[j] = run.slips[index, speeds[j]]
            equation[known + place] = -1.0
            continue
        if row.status == HOLDING:  # its share of what the basis rows carry
            for j in range(count):
                equation[free + j] = (
                    -run.shares[index, j] * run.weights[index] / run.weights[rows[j]]
                )
        elif row.status != FREE:  # torque = bound + slope·λ + offset
            equation[known + place] = -1.0
            if row.piece >= 0:
                piece, upper = run.pieces[row.piece], row.status == AT_UPPER
                slope = piece.upper_slope if upper else piece.lower_slope
                equation[known + count] = -(piece.upper_offset if upper else piece.lower_offset)
                for j in range(known):
                    equation[j] = -slope * run.mesh_loads[run.frictions[index].mesh, columns[j]]
        equation[free + place] += 1.0


@jit
def _eliminate(equations: Floats, size: int, width: int) -> bool:
    """Gauss-Jordan with row pivoting. Afterwards, unknown i = −Σ equations[i, j]·input j."""
    for column in range(size):
        best = column
        for i in range(column + 1, size):
            if abs(equations[i, column]) > abs(equations[best, column]):
                best = i
        pivot = equations[best, column]
        if pivot == 0.0:
            return False
        leader, other = equations[column, column:width], equations[best, column:width]
        for j in range(len(leader)):
            other[j], leader[j] = leader[j], other[j] / pivot
        for i in range(size):
            factor, other = equations[i, column], equations[i, column:width]
            if i != column and factor != 0.0:
                for j in range(len(leader)):
                    change = factor * leader[j]
                    left = other[j] - change
                    # What cancels to rounding is zero: the map stays sparse and locks stay exact.
                    other[j] = left if abs(left) > 1e-14 * abs(change) else 0.0
    return True


@jit
def solve_block(run: Run, block: int) -> int:
    """Solve for the rows' statuses, into `run.solution`. The motions that they hold, or else −1."""
    count = len(members(run, block, Kind.ROWS))
    size = len(members(run, block, Kind.SPEEDS)) + count
    run.ranks[block] = -1
    run.progress[0].effort += size**3 // 16
    rank = _find_basis(run, block)
    _write_equations(run, block)
    width = len(members(run, block, Kind.COLUMNS)) + count + 1
    return rank if _eliminate(run.solution, size, width) else -1
