"""How a shift feels: jerk and vibration dose, on a grid of their own."""

import math

import numpy as np

from gdyn.solver.jit import jit
from gdyn.solver.quartic import quartic
from gdyn.solver.run import Span
from gdyn.system.kinematics import Floats

RATE = 1000  # Hz
AFTERMATH = 0.5  # s after a shift that still count
RUN_UP = 1.0  # s of signal on each side, in which the filters settle


def butterworth(cutoff: float, high_pass: bool = False) -> Floats:
    """Second order, by the bilinear transform: the numerator, then the denominator."""
    k = math.tan(math.pi * cutoff / RATE)
    a = np.array([1 + math.sqrt(2) * k + k * k, 2 * (k * k - 1), 1 - math.sqrt(2) * k + k * k])
    b = np.array([1.0, -2.0, 1.0]) if high_pass else k * k * np.array([1.0, 2.0, 1.0])
    return np.array([b / a[0], a / a[0]])


FOR_JERK = butterworth(10.0)
FOR_DOSE = np.array([butterworth(1.0, high_pass=True), butterworth(32.0)])


@jit
def step_after(times: Floats, edge: int, time: float) -> int:
    """The first step whose start (edge 0) or end (edge 1) is later than the time."""
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if times[middle, edge] > time else (middle + 1, high)
    return low


@jit
def _resample(times: Floats, points: Floats, column: int, first: int, count: int) -> Floats:
    """A traced value from the grid's point `first` on. At an event it is the value just after."""
    found, step = np.empty(count), max(0, step_after(times, 0, first / RATE) - 1)
    for index in range(count):
        time = (first + index) / RATE
        while step + 1 < len(times) and times[step + 1, 0] <= time:
            step += 1
        length = times[step, 1] - times[step, 0]
        fraction = (time - times[step, 0]) / length if length > 0 else 0.0
        found[index] = quartic(points[step, column], min(1.0, max(0.0, fraction)))
    return found


@jit
def _filter_both_ways(signal: Floats, section: Floats) -> Floats:
    """A second-order section run forwards and backwards, with the ends padded as SciPy does."""
    size, pad = len(signal), min(9, len(signal) - 1)
    padded = np.empty(size + 2 * pad)
    for index in range(size):
        padded[pad + index] = signal[index]
    for index in range(1, pad + 1):
        padded[pad - index] = 2 * signal[0] - signal[index]
        padded[pad + size - 1 + index] = 2 * signal[size - 1] - signal[size - 1 - index]
    b0, b1, b2, a1, a2 = section[0, 0], section[0, 1], section[0, 2], section[1, 1], section[1, 2]
    for first, stride in ((0, 1), (len(padded) - 1, -1)):
        x1 = x2 = padded[first]
        y1 = y2 = (b0 + b1 + b2) / (1 + a1 + a2) * x1
        for count in range(len(padded)):
            at = np.uint64(first + stride * count)
            x, y = padded[at], b0 * padded[at] + b1 * x1 + b2 * x2 - a2 * y2 - a1 * y1
            padded[at], x1, x2, y1, y2 = y, x, x1, y, y1
    return padded[pad : pad + size]


@jit
def comfort(times: Floats, points: Floats, column: int, span: Span, run_end: float) -> Span:
    """The peak jerk and the vibration dose (∫a⁴dt)^¼ of a traced acceleration."""
    start, end = span
    first = max(0, math.floor((start - RUN_UP) * RATE))
    count = math.floor(min(run_end, end + AFTERMATH + RUN_UP) * RATE + 1e-6) - first + 1
    begins = math.ceil(start * RATE - 1e-6) - first
    if count < 3 or begins >= count:
        return math.nan, math.nan
    acceleration = _resample(times, points, column, first, count)
    smooth = _filter_both_ways(acceleration, FOR_JERK)
    felt = _filter_both_ways(_filter_both_ways(acceleration, FOR_DOSE[0]), FOR_DOSE[1])
    jerk = dose = 0.0
    for index in range(begins, min(count, math.floor((end + AFTERMATH) * RATE + 1e-6) + 1 - first)):
        before, after = max(index - 1, 0), min(index + 1, count - 1)
        jerk = max(jerk, abs(smooth[after] - smooth[before]) / (after - before))
        dose += felt[index] ** 4
    return jerk * RATE, math.sqrt(math.sqrt(dose / RATE))
