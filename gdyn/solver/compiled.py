"""The compiled stepper: Dormand and Prince's Runge-Kutta pair of order 8, with SciPy's tableau."""

import math
from typing import Any, cast

import numpy as np
from scipy.integrate import DOP853

from gdyn.solver.evaluate import copy, derivatives
from gdyn.solver.jit import entry, jit
from gdyn.solver.run import DENSE, Outcome, Run
from gdyn.solver.steps import accept_step
from gdyn.system.kinematics import Floats

_TABLEAU = cast(Any, DOP853)
STAGES = 12  # the next one is at the step's end, and three more serve the dense output
WEIGHTS = np.zeros((16, 16))
WEIGHTS[:STAGES, :STAGES], WEIGHTS[STAGES, :STAGES] = _TABLEAU.A, _TABLEAU.B
WEIGHTS[STAGES + 1 :] = _TABLEAU.A_EXTRA
TIMES = np.concatenate([_TABLEAU.C, [1.0], _TABLEAU.C_EXTRA])
ERRORS = np.array([_TABLEAU.E5, _TABLEAU.E3])
INTERPOLATION = np.array(_TABLEAU.D)


@jit
def _stages(run: Run, step: float, first: int, end: int, slopes: Floats, state: Floats) -> None:
    start = run.state
    for stage in range(first, end):
        for index in range(len(state)):
            state[index] = start[index]
        for earlier in range(stage):
            weight = step * WEIGHTS[stage, earlier]
            if weight != 0.0:
                for index in range(len(state)):
                    state[index] += weight * slopes[earlier, index]
        derivatives(run, run.progress[0].time + TIMES[stage] * step, state, slopes[stage])


@jit
def _error(run: Run, step: float, slopes: Floats, state: Floats) -> float:
    """Hairer's blend of the fifth- and third-order estimates; at most 1 for a good step."""
    fifth = third = 0.0
    start, atol, rtol = run.state, run.atol, run.progress[0].rtol
    for index in range(len(state)):
        high = low = 0.0
        for stage in range(STAGES + 1):
            high += ERRORS[0, stage] * slopes[stage, index]
            low += ERRORS[1, stage] * slopes[stage, index]
        scale = atol[index] + rtol * max(abs(start[index]), abs(state[index]))
        fifth += (high / scale) ** 2
        third += (low / scale) ** 2
    if fifth == 0.0:
        return 0.0
    return step * fifth / math.sqrt((fifth + 0.01 * third) * len(state))


@jit
def _write_dense(run: Run, step: float, slopes: Floats, state: Floats) -> None:
    """The interpolant is Newton's form on the nodes 0, 1, 0, 1, ..., up to signs."""
    dense = run.dense
    for index in range(len(state)):
        change = state[index] - run.state[index]
        dense[0, index], dense[1, index] = run.state[index], change
        dense[2, index] = change - step * slopes[0, index]
        dense[3, index] = step * (slopes[0, index] + slopes[STAGES, index]) - 2 * change
    _stages(run, step, STAGES + 1, len(slopes), slopes, state)
    for k in range(4):
        for index in range(len(state)):
            total = 0.0
            for stage in range(len(slopes)):
                total += INTERPOLATION[k, stage] * slopes[stage, index]
            dense[4 + k, index] = step * total if k < 2 else -step * total


@entry
def advance(run: Run) -> int:
    """Step until the next stop, or until `accept_step` has something to say."""
    progress = run.progress[0]
    slopes, state = np.zeros((len(TIMES), len(run.state))), np.zeros(len(run.state))
    for k in range(DENSE):
        run.nodes[k] = k % 2
    derivatives(run, progress.time, run.state, slopes[0])
    rejected = False
    while True:
        start, wanted = progress.time, min(progress.step, progress.longest_step)
        end = progress.stop if start + 1.05 * wanted >= progress.stop else start + wanted
        step = end - start
        if step <= 2e-15 * start or step < 1e-30:
            return Outcome.STEP_TOO_SMALL.value
        _stages(run, step, 1, STAGES + 1, slopes, state)
        error = _error(run, step, slopes, state)
        factor = 0.9 * error ** (-1 / 8) if error > 0 else 10.0
        if not error <= 1:
            progress.step, rejected = step * (max(0.2, factor) if error > 1 else 0.2), True
            continue
        progress.step = step * min(1.0 if rejected else 10.0, factor)
        if step < 0.9 * wanted:  # cut short by the stop, it says little about the next step
            progress.step = max(progress.step, wanted)
        rejected = False
        _write_dense(run, step, slopes, state)
        outcome = accept_step(run, start, end)
        if outcome != Outcome.GOING:
            return outcome
        progress.step = min(progress.step, progress.ceiling)
        copy(slopes[STAGES], slopes[0])
