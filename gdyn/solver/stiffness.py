"""When an implicit stepper should take over, and when it should hand back."""

import math

import numpy as np

from gdyn.solver.evaluate import derivatives
from gdyn.solver.jit import jit
from gdyn.solver.run import Run

INTERVAL = 40  # explicit steps between two checks
STABLE = 5.0  # an explicit step times the fastest rate, at most
EXPLICIT_EFFORT = 6  # of such a step, per state: its 19 rates come cheaper than implicit work
LEEWAY = 500.0  # explicit steps' worth that the implicit stepper may lose, or save up
REST = 4000  # explicit steps before it gets its next turn


@jit
def fastest_rate(run: Run) -> float:
    """The Jacobian's spectral radius, by power iteration on finite differences."""
    size, time = len(run.state), run.progress[0].time
    base, rates, moved, direction = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    derivatives(run, time, run.state, base)
    for index in range(size):
        direction[index] = math.sin(1.0 + index**2)
    growth = 1.0
    for turn in range(10):
        for index in range(size):
            moved[index] = run.state[index] + 1e-6 * direction[index]
        derivatives(run, time, moved, rates)
        length = 1e-30
        for index in range(size):
            direction[index] = (rates[index] - base[index]) / 1e-6
            length = max(length, abs(direction[index]))
        for index in range(size):
            direction[index] /= length
        growth *= length if turn >= 4 else 1.0
    return float(growth ** (1 / 6))


@jit
def is_stiff(run: Run, step: float) -> bool:
    """Whether stability, not accuracy, keeps limiting the step, with many steps still to go."""
    progress = run.progress[0]
    if not progress.explicit or progress.steps % INTERVAL or progress.steps < progress.rested:
        return False
    many = (progress.end - progress.time) / step > progress.stiff_steps
    limited = many and step * fastest_rate(run) > 2.0
    progress.stiff_checks = progress.stiff_checks + 1 if limited else 0
    return bool(progress.stiff_checks >= 3)


@jit
def book_step(run: Run, rate_times_step: float, effort: int) -> None:
    """What an implicit step has saved, against the explicit ones that could have covered it."""
    progress = run.progress[0]
    saved = max(1.0, rate_times_step / STABLE) - effort / (EXPLICIT_EFFORT * len(run.state))
    progress.saved = min(progress.saved + saved, LEEWAY)


@jit
def hands_back(run: Run) -> bool:
    progress = run.progress[0]
    if progress.saved < -LEEWAY:
        progress.explicit, progress.rested = True, progress.steps + REST
        progress.saved, progress.stiff_checks = 0.0, 0
    return bool(progress.explicit)
