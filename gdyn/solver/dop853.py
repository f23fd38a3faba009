"""The compiled stepper: Dormand and Prince's Runge-Kutta pair of order 8, with SciPy's tableau."""

import math
from typing import Any, cast

import numpy as np
from scipy.integrate import DOP853

from gdyn.solver.evaluate import derivatives, evaluate, read_rates
from gdyn.solver.jit import entry, jit
from gdyn.solver.machine import copy, lanes, multiply_add, set_lanes, spread, weighted
from gdyn.solver.run import DENSE, Outcome, Run
from gdyn.solver.steps import accept_step, next_step
from gdyn.system.kinematics import Floats
from gdyn.system.tape import LANES, STATE, TIME, Section

_TABLEAU = cast(Any, DOP853)
STAGES = 12  # the next one is at the step's end, and three more serve the dense output
WEIGHTS = np.zeros((16, 16))
WEIGHTS[:STAGES, :STAGES], WEIGHTS[STAGES, :STAGES] = _TABLEAU.A, _TABLEAU.B
WEIGHTS[STAGES + 1 :] = _TABLEAU.A_EXTRA
TIMES = np.concatenate([_TABLEAU.C, [1.0], _TABLEAU.C_EXTRA])
ERRORS = np.array([_TABLEAU.E5, _TABLEAU.E3])
INTERPOLATION = np.array(_TABLEAU.D) * [[1], [1], [-1], [-1]]


@jit
def _stages(run: Run, step: float, first: int, end: int, slopes: Floats) -> None:
    """From the state in `run.dense[0]`. The last stage's state stays in the registers."""
    for stage in range(first, end):
        for index in range(0, len(run.state), LANES):
            change = weighted(WEIGHTS[stage, :stage], slopes, index)
            state = multiply_add(spread(step), change, lanes(run.dense[0], index))
            set_lanes(run.values, STATE + index, state)
        run.values[TIME] = run.progress[0].time + TIMES[stage] * step
        evaluate(run, Section.RATES)
        read_rates(run, slopes[stage])


@jit
def _error(run: Run, step: float, slopes: Floats) -> float:
    """Hairer's blend of the fifth- and third-order estimates; at most 1 for a good step."""
    fifth = third = 0.0
    start, high, low, rtol = run.state, run.dense[1], run.dense[2], run.progress[0].rtol
    for index in range(0, len(start), LANES):
        set_lanes(high, index, weighted(ERRORS[0], slopes, index))
        set_lanes(low, index, weighted(ERRORS[1], slopes, index))
    for index in range(len(start)):
        size = max(abs(start[index]), abs(run.values[STATE + index]))
        weight = 1 / (run.atol[index] + rtol * size)
        fifth += (high[index] * weight) ** 2
        third += (low[index] * weight) ** 2
    if fifth == 0.0:
        return 0.0
    return step * fifth / math.sqrt((fifth + 0.01 * third) * len(start))


@jit
def _write_dense(run: Run, step: float, slopes: Floats) -> None:
    """The interpolant is Newton's form on the nodes 0, 1, 0, 1, ..."""
    dense = run.dense
    for index in range(len(run.state)):
        change = dense[1, index] = run.values[STATE + index] - run.state[index]
        dense[2, index] = change - step * slopes[0, index]
        dense[3, index] = step * (slopes[0, index] + slopes[STAGES, index]) - 2 * change
    _stages(run, step, STAGES + 1, len(slopes), slopes)
    for k in range(len(INTERPOLATION)):
        for index in range(0, len(run.state), LANES):
            total = weighted(INTERPOLATION[k], slopes, index)
            set_lanes(dense[4 + k], index, multiply_add(spread(step), total, spread(0.0)))


@entry
def advance(run: Run) -> int:
    """Step until the next stop, or until `accept_step` has something to say."""
    progress, slopes = run.progress[0], np.zeros((len(TIMES), run.dense.shape[1]))
    for k in range(DENSE):
        run.nodes[k] = k % 2
    derivatives(run, progress.time, run.state, slopes[0])
    rejected = False
    while True:
        start, (wanted, end) = progress.time, next_step(run)
        step = end - start
        if step <= 0:
            return Outcome.STEP_TOO_SMALL.value
        copy(run.state, run.dense[0, : len(run.state)])
        _stages(run, step, 1, STAGES + 1, slopes)
        error = _error(run, step, slopes)
        factor = 0.9 * error ** (-1 / 8) if error > 0 else 10.0
        if not error <= 1:
            progress.step, rejected = step * (max(0.2, factor) if error > 1 else 0.2), True
            continue
        progress.step = step * min(1.0 if rejected else 10.0, factor)
        if step < 0.9 * wanted:  # cut short by the stop, it says little about the next step
            progress.step = max(progress.step, wanted)
        rejected = False
        _write_dense(run, step, slopes)
        outcome = accept_step(run, start, end)
        if outcome == Outcome.RETRY:
            continue
        if outcome != Outcome.GOING:
            return outcome
        progress.step = min(progress.step, progress.ceiling)
        copy(slopes[STAGES], slopes[0])
