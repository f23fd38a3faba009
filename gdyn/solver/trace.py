"""Chosen values through every solver step, from which metrics are taken whatever the sampling."""

import math
from dataclasses import dataclass, field

import numpy as np

from gdyn.solver.jit import entry
from gdyn.solver.quartic import lowest, may_reach, quartic
from gdyn.solver.run import SCAN
from gdyn.system.kinematics import Floats
from gdyn.system.primitives import WANTED

KEPT_AROUND = 2.0  # s, before and after the times that a trace is wanted for


@entry
def extremes(times: Floats, points: Floats, start: float, end: float) -> Floats:
    """The least and the greatest of each traced value between two times."""
    found = np.zeros((2, points.shape[1]))
    for column in range(points.shape[1]):
        for side in range(2):
            sign, least = 1.0 - 2 * side, math.inf
            # First the steps' ends, then the inside of the few steps that might do better.
            for refine in (False, True):
                for step in range(len(times)):
                    begin, finish = times[step, 0], times[step, 1]
                    if begin < finish and begin < end and finish > start:
                        values, whole = points[step, column], start <= begin and finish <= end
                        if whole and not refine:
                            least = min(least, sign * values[0], sign * values[SCAN - 1])
                        elif not refine or may_reach(values, sign, least - 1e-12):
                            left = max(0.0, (start - begin) / (finish - begin))
                            right = min(1.0, (end - begin) / (finish - begin))
                            least = min(
                                least, sign * quartic(values, lowest(values, sign, left, right))
                            )
            found[side, column] = sign * least if least < math.inf else math.nan
    return found


@entry
def resample(times: Floats, points: Floats, column: int, grid: Floats) -> Floats:
    """One traced value at rising times. At an event it is the value just after."""
    found = np.zeros(len(grid))
    step = 0
    for index in range(len(grid)):
        while step + 1 < len(times) and times[step + 1, 0] <= grid[index]:
            step += 1
        length = times[step, 1] - times[step, 0]
        fraction = (grid[index] - times[step, 0]) / length if length > 0 else 0.0
        found[index] = quartic(points[step, column], min(1.0, max(0.0, fraction)))
    return found


@entry
def filter_both_ways(signal: Floats, b: Floats, a: Floats) -> Floats:
    """A second-order section run forwards and backwards, with the ends padded as SciPy does.

    Importing `scipy.signal` would take longer than most runs.
    """
    size, pad = len(signal), min(9, len(signal) - 1)
    padded = np.zeros(size + 2 * pad)
    for index in range(size):
        padded[pad + index] = signal[index]
    for index in range(1, pad + 1):
        padded[pad - index] = 2 * signal[0] - signal[index]
        padded[pad + size - 1 + index] = 2 * signal[size - 1] - signal[size - 1 - index]
    gain = (b[0] + b[1] + b[2]) / (1 + a[1] + a[2])
    for first, stride in ((0, 1), (len(padded) - 1, -1)):
        near, far = (gain - b[0]) * padded[first], (b[2] - a[2] * gain) * padded[first]
        for count in range(len(padded)):
            given = padded[first + stride * count]
            result = b[0] * given + near
            near, far = b[1] * given - a[1] * result + far, b[2] * given - a[2] * result
            padded[first + stride * count] = result
    return padded[pad : pad + size]


@dataclass
class Trace:
    """Five points of each value in each step. Far from any wanted time only extremes are kept."""

    names: dict[str, int]
    overall: Floats = field(init=False)
    _chunks: list[tuple[Floats, Floats]] = field(default_factory=list)
    _kept: int = 0  # the leading chunks that stay for good
    _last_wanted: float = -math.inf

    def __post_init__(self) -> None:
        self.overall = np.full((2, len(self.names)), np.nan)

    def add(self, times: Floats, points: Floats) -> None:
        found = extremes(times, points, -math.inf, math.inf)
        self.overall = np.array(
            [np.fmin(found[0], self.overall[0]), np.fmax(found[1], self.overall[1])]
        )
        self._chunks.append((times.copy(), points.copy()))
        if WANTED in self.names and found[1, self.names[WANTED]] > 0:
            self._last_wanted = times[-1, 1]
        if times[0, 0] <= self._last_wanted + KEPT_AROUND:
            self._kept = len(self._chunks)
        while self._chunks[self._kept :][1:] and (
            self._chunks[self._kept][0][-1, 1] < times[-1, 1] - KEPT_AROUND
        ):
            del self._chunks[self._kept]

    @property
    def steps(self) -> tuple[Floats, Floats]:
        """Each kept step's start and end, and its points."""
        if len(self._chunks) > 1:
            times, points = (np.concatenate(part) for part in zip(*self._chunks, strict=True))
            self._chunks, self._kept = [(times, points)], 1
        return self._chunks[0]

    def at(self, name: str, grid: Floats) -> Floats:
        return resample(*self.steps, self.names[name], grid)

    def peak(self, name: str) -> float:
        return float(self.overall[1, self.names[name]])
