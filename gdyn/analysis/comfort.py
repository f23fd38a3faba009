"""How a shift feels: jerk and vibration dose, on a grid of their own."""

import math
from functools import cache

import numpy as np

from gdyn.solver.trace import Trace, filter_both_ways
from gdyn.system.kinematics import Floats

GRID = 1e-3  # s
AFTERMATH = 0.5  # s after a shift that still count
RUN_UP = 1.0  # s of signal on each side, in which the filters settle
JERK_CUTOFF = 10.0  # Hz
DOSE_BAND = 1.0, 32.0  # Hz


@cache
def butterworth(cutoff: float, high_pass: bool = False) -> tuple[Floats, Floats]:
    """Second order, by the bilinear transform."""
    k = math.tan(math.pi * cutoff * GRID)
    a = np.array([1 + math.sqrt(2) * k + k * k, 2 * (k * k - 1), 1 - math.sqrt(2) * k + k * k])
    b = np.array([1.0, -2.0, 1.0]) if high_pass else k * k * np.array([1.0, 2.0, 1.0])
    return b / a[0], a / a[0]


def comfort(
    trace: Trace, name: str, start: float, end: float, run_end: float
) -> tuple[float, float]:
    """The peak jerk and the vibration dose (∫a⁴dt)^¼ of a traced acceleration."""
    first = max(0, math.floor((start - RUN_UP) / GRID))
    last = math.floor(min(run_end, end + AFTERMATH + RUN_UP) / GRID + 1e-6)
    window = slice(
        math.ceil(start / GRID - 1e-6) - first, math.floor((end + AFTERMATH) / GRID) + 1 - first
    )
    if last - first < 2 or window.start > last - first:
        return math.nan, math.nan
    acceleration = trace.at(name, np.arange(first, last + 1) / round(1 / GRID))
    smooth = filter_both_ways(acceleration, *butterworth(JERK_CUTOFF))
    felt = filter_both_ways(acceleration, *butterworth(DOSE_BAND[0], high_pass=True))
    squares = filter_both_ways(felt, *butterworth(DOSE_BAND[1]))[window] ** 2
    jerk = abs(np.gradient(smooth)[window]).max() / GRID
    return float(jerk), float(squares @ squares * GRID) ** 0.25
