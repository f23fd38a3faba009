"""The right-hand side of the ODE: the tape of formulas around the mode's linear map."""

import numpy as np

from gdyn.solver.jit import entry, jit
from gdyn.solver.machine import call_address, copy, lanes, multiply_add, set_lanes, spread
from gdyn.solver.run import Run
from gdyn.system.expression import NEVER, Op
from gdyn.system.kinematics import Floats
from gdyn.system.tape import LANES, STATE, TIME, Piece, Section


@jit
def _seek_piece(run: Run, piece: Floats, table: int, x: float, origin: float) -> None:
    """Of a table whose points are shifted by `origin`."""
    points = run.tables
    low, high = first, end = int(run.table_starts[table]), int(run.table_starts[table + 1])
    while low < high:
        middle = (low + high) // 2
        if origin + points[0, middle] <= x:
            low = middle + 1
        else:
            high = middle
    before, slope = max(low - 1, first), 0.0
    if first < low < end:
        slope = (points[1, low] - points[1, before]) / (points[0, low] - points[0, before])
    piece[Piece.LAST_POINT.value] = origin + points[0, before] if low > first else -NEVER
    piece[Piece.NEXT_POINT.value] = origin + points[0, low] if low < end else NEVER
    piece[Piece.X.value], piece[Piece.Y.value] = origin + points[0, before], points[1, before]
    piece[Piece.SLOPE.value] = slope
    piece[Piece.TABLE.value], piece[Piece.ORIGIN.value] = table, origin


@jit
def execute(run: Run, first: int, last: int) -> None:
    """Run the tape's sections from `first` to `last`."""
    code, values = run.code, run.values
    line, end = np.uint64(run.sections[first]), np.uint64(run.sections[last + 1])
    while line < end:
        if run.stretches[line]:
            line = np.uint64(call_address(run.stretches[line], values.ctypes.data))
            continue
        while line < end and code[line, 0] == Op.MULTIPLY_ADD:
            product = values[code[line, 2]] * values[code[line, 3]]
            values[code[line, 1]] = product + values[code[line, 4]]
            line += np.uint64(1)
        if line == end:
            break
        op, a, b = code[line, 0], values[code[line, 2]], values[code[line, 3]]
        if op == Op.PIECE:
            piece, origin = values[code[line, 1] :], values[code[line, 4]]
            same = piece[Piece.TABLE.value] == a and piece[Piece.ORIGIN.value] == origin
            if not (same and piece[Piece.LAST_POINT.value] <= b < piece[Piece.NEXT_POINT.value]):
                _seek_piece(run, piece, int(a), b, origin)
            result = piece[0]
        elif op == Op.DIVIDE:
            result = a / b
        elif op == Op.MINIMUM:
            result = b if b < a else a
        elif op == Op.MAXIMUM:
            result = b if b > a else a
        elif op == Op.ABSOLUTE:
            result = abs(a)
        elif op == Op.WHERE:
            result = b if a > 0 else values[code[line, 4]]
        elif op == Op.GREATER:
            result = 1.0 if a > b else 0.0
        elif op == Op.SQRT:
            result = np.sqrt(a)
        elif op == Op.SIN:
            result = np.sin(a)
        elif op == Op.EXP:
            result = np.exp(a)
        elif op == Op.POWER:
            result = a**b
        else:
            result = call_address(run.progress[0].callback, a)
        values[code[line, 1]] = result
        line += np.uint64(1)


@jit
def _apply_mode(run: Run, bundles: int) -> None:
    values, sources, factors = run.values, run.map_sources, run.map_factors
    for bundle in range(bundles):
        total = spread(0.0)
        for term in range(run.bundle_starts[bundle], run.map_ends[bundle]):
            total = multiply_add(spread(values[sources[term]]), lanes(factors, LANES * term), total)
        set_lanes(values, run.bundles[bundle], total)


@jit
def evaluate(run: Run, last: int) -> None:
    """Bring the registers up to date with their time and state, as far as section `last`."""
    run.progress[0].evaluations += 1
    execute(run, Section.LAWS, Section.LAWS)
    _apply_mode(run, run.leading[0] if last == Section.RATES else len(run.bundles))
    execute(run, Section.RATES, last)


@entry
def formulas(run: Run) -> None:
    """Work out all from the registers as they stand, and each comparison from its argument."""
    values = run.values
    for _ in range(len(run.flags) + 1):  # one may lie in the argument of another
        execute(run, Section.HELD, Section.OUTPUTS)
        changed = False
        for index in range(len(run.flags)):
            flag = 1.0 if values[run.crossings[index]] > 0 else 0.0
            changed |= flag != values[run.flags[index]]
            values[run.flags[index]] = flag
        if not changed:
            break


@jit
def load_state(run: Run, time: float, state: Floats) -> None:
    values = run.values
    values[TIME] = time
    for index in range(len(run.state)):
        values[STATE + index] = state[index]


@jit
def read_rates(run: Run, rates: Floats) -> bool:
    """Gather the derivatives from the registers. False if one is not finite."""
    values, registers, progress = run.values, run.rates, run.progress[0]
    finite = True
    for index in range(len(registers)):
        rate = rates[index] = values[registers[index]]
        finite &= abs(rate) < NEVER
    progress.effort += len(registers)
    if not finite:
        if not progress.non_finite:
            copy(values, run.suspect)
        progress.non_finite += 1
    return finite


@jit
def derivatives(run: Run, time: float, state: Floats, rates: Floats) -> bool:
    load_state(run, time, state)
    evaluate(run, Section.RATES)
    return read_rates(run, rates)


@jit
def find_jacobian(run: Run, time: float, state: Floats, jacobian: Floats) -> bool:
    """By forward differences. False if a derivative is not finite."""
    size = len(run.state)
    base, moved, slope = np.zeros(size), np.zeros(size), np.zeros(size)
    derivatives(run, time, state, base)
    for column in range(size):
        copy(state, moved)
        step = 1e-7 * (abs(state[column]) + run.scales[column])
        moved[column] += step
        if not derivatives(run, time, moved, slope):
            return False
        for row in range(size):
            jacobian[row, column] = (slope[row] - base[row]) / step
    return True
