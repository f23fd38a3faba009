"""Chosen values through every solver step, from which metrics are taken whatever the sampling."""

import copy
import math
from dataclasses import dataclass, field

import numpy as np

from gdyn.solver.jit import entry, jit
from gdyn.solver.quartic import lowest, may_reach, quartic
from gdyn.solver.run import SCAN, Span
from gdyn.system.kinematics import Floats
from gdyn.system.primitives import WANTED

KEPT_AROUND = 2.0  # s, before and after the times that a trace is wanted for
ALWAYS = -math.inf, math.inf


@jit
def extreme(times: Floats, points: Floats, column: int, sign: float, span: Span) -> float:
    """The least of a traced value within a span of time, or with a `sign` of −1 the greatest."""
    (start, end), least = span, math.inf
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
                    least = min(least, sign * quartic(values, lowest(values, sign, left, right)))
    return sign * least if least < math.inf else math.nan


@entry
def _peaks(times: Floats, points: Floats) -> Floats:
    found = np.zeros(points.shape[1])
    for column in range(len(found)):
        found[column] = extreme(times, points, column, -1.0, ALWAYS)
    return found


@dataclass
class Trace:
    """Five points of each value in each step. Far from any wanted time only peaks are kept."""

    names: dict[str, int]
    peaks: Floats = field(init=False)
    _chunks: list[tuple[Floats, Floats]] = field(default_factory=list)
    _kept: int = 0  # the leading chunks that stay for good
    _last_wanted: float = -math.inf

    def __post_init__(self) -> None:
        self.peaks = np.full(len(self.names), np.nan)

    def add(self, times: Floats, points: Floats) -> None:
        found = _peaks(times, points)
        self.peaks = np.fmax(found, self.peaks)
        self._chunks.append((times.copy(), points.copy()))
        if WANTED in self.names and found[self.names[WANTED]] > 0:
            self._last_wanted = times[-1, 1]
        if times[0, 0] <= self._last_wanted + KEPT_AROUND:
            self._kept = len(self._chunks)
        while self._chunks[self._kept :][1:] and (
            self._chunks[self._kept][0][-1, 1] < times[-1, 1] - KEPT_AROUND
        ):
            del self._chunks[self._kept]

    def copy(self) -> "Trace":
        """It shares the steps so far, which never change."""
        twin = copy.copy(self)
        twin._chunks = list(self._chunks)
        return twin

    @property
    def steps(self) -> tuple[Floats, Floats]:
        """Each kept step's start and end, and its points."""
        if len(self._chunks) > 1:
            times, points = (np.concatenate(part) for part in zip(*self._chunks, strict=True))
            self._chunks, self._kept = [(times, points)], 1
        return self._chunks[0]

    def peak(self, name: str) -> float:
        return float(self.peaks[self.names[name]])
