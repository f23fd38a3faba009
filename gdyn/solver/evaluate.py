"""The right-hand side of the ODE: the tape of formulas around the mode's linear map."""

import ctypes
import math

import numpy as np

from gdyn.solver.jit import INTERPRETED, entry, jit
from gdyn.solver.numba_internals import call_address
from gdyn.solver.run import Run
from gdyn.system.expression import NEVER, Op
from gdyn.system.kinematics import Floats
from gdyn.system.tape import STATE, TIME, Section

CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)


_call_back = (lambda address, x: CALLBACK(int(address))(x)) if INTERPRETED else call_address


@jit
def _read_table(run: Run, op: int, table: int, x: float, origin: float) -> float:
    """A table's value, slope or neighbouring point at x, with its points shifted by `origin`."""
    points = run.tables
    first, end = int(run.table_starts[table]), int(run.table_starts[table + 1])
    low, high = first, end
    while low < high:
        middle = (low + high) // 2
        if origin + points[0, middle] <= x:
            low = middle + 1
        else:
            high = middle
    if op == Op.LAST_POINT:
        return float(origin + points[0, low - 1]) if low > first else -NEVER
    if op == Op.NEXT_POINT:
        return float(origin + points[0, low]) if low < end else NEVER
    slope = 0.0
    if first < low < end:
        slope = (points[1, low] - points[1, low - 1]) / (points[0, low] - points[0, low - 1])
    if op == Op.SLOPE:
        return slope
    before = max(low - 1, first)
    return float(points[1, before] + slope * (x - (origin + points[0, before])))


@jit
def execute(run: Run, first: int, last: int) -> None:
    """Run the tape's sections from `first` to `last`."""
    code, values = run.code, run.values
    for line in range(run.sections[first], run.sections[last + 1]):
        op, a, b = code[line, 0], values[code[line, 2]], values[code[line, 3]]
        if op <= Op.MULTIPLY:
            result = a * b + (values[code[line, 4]] if op == Op.MULTIPLY_ADD else 0.0)
        elif op == Op.ADD:
            result = a + b
        elif op == Op.SUBTRACT:
            result = a - b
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
        elif op == Op.CALL:
            result = _call_back(run.progress[0].callback, a)
        else:
            result = _read_table(run, op, int(a), b, values[code[line, 4]])
        values[code[line, 1]] = result


@jit
def _apply_mode(run: Run, first: int, end: int) -> None:
    values, starts = run.values, run.map_starts
    sources, factors, results = run.map_sources, run.map_factors, run.map_results
    for result in range(first, end):
        total = 0.0
        for term in range(starts[result], starts[result + 1]):
            total += factors[term] * values[sources[term]]
        values[results[result]] = total


@jit
def evaluate(run: Run, last: int) -> None:
    """Bring the registers up to date with their time and state, as far as section `last`."""
    execute(run, Section.LAWS, Section.LAWS)
    _apply_mode(run, 0, len(run.for_rates) if last == Section.RATES else len(run.map_results))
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
    for index in range(len(state)):
        values[STATE + index] = state[index]


@jit
def copy(source: Floats, target: Floats) -> None:
    """As target[:] = source, which takes numba seconds to compile."""
    for index in range(len(target)):
        target[index] = source[index]


@jit
def read_rates(run: Run, rates: Floats) -> bool:
    """Gather the derivatives from the registers. False if one is not finite."""
    values, registers = run.values, run.rates
    total = 0.0
    for index in range(len(rates)):
        rates[index] = values[registers[index]]
        total += rates[index]
    if math.isfinite(total):
        return True
    if not run.progress[0].non_finite:
        copy(values, run.suspect)
    run.progress[0].non_finite += 1
    return False


@jit
def derivatives(run: Run, time: float, state: Floats, rates: Floats) -> bool:
    load_state(run, time, state)
    evaluate(run, Section.RATES)
    return read_rates(run, rates)
