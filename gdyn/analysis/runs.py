"""What the runs of a sweep or a tuning show together."""

import json
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.results.sweep import SweepResult
from gdyn.system.kinematics import Floats


def varies(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return bool(known.size and np.ptp(known) > 1e-9 * (1 + abs(known).max()))


def optimal_runs(result: SweepResult, most: int = 10) -> list[int]:
    """The best run; of a Pareto front, an even choice from one end to the other."""
    first = json.loads(result.attributes["goals"])[0][0]
    runs = np.flatnonzero(result["optimal"])
    runs = runs[np.argsort(result.metrics[first][runs])]
    if len(runs) > most:
        values = result.metrics[first][runs]
        steps = np.linspace(values[0], values[-1], most)
        runs = runs[np.unique(abs(values - steps[:, None]).argmin(axis=1))]
    return list(runs.tolist())


_MOST_CLASSES = 12


class Effect(NamedTuple):
    """The mean of a metric in classes of a parameter, and the share of variance between them."""

    centres: Floats
    means: Floats
    share: float


def main_effect(x: Floats, y: Floats, on_grid: bool) -> Effect:
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    levels, classes = np.unique(x, return_inverse=True)
    most = min(_MOST_CLASSES, max(2, int(np.sqrt(len(x)) / 1.5)))
    if not on_grid and len(levels) > most:
        classes = classes * most // len(levels)
    counts = np.bincount(classes)
    centres, means = np.bincount(classes, x) / counts, np.bincount(classes, y) / counts
    if not varies(y):
        return Effect(centres, means, 0.0)
    share = float(counts @ (means - y.mean()) ** 2 / (len(y) * y.var()))
    if not on_grid and len(y) > len(counts):  # drawn classes differ by chance too
        share = 1 - (1 - share) * (len(y) - 1) / (len(y) - len(counts))
    return Effect(centres, means, max(share, 0.0))


def least_of_both(first: Floats, second: Floats, among: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The runs that no other beats in one value without being worse in the other."""
    runs = np.flatnonzero(among & np.isfinite(first + second))
    runs = runs[np.lexsort((second[runs], first[runs]))]
    before = np.minimum.accumulate(np.concatenate([[np.inf], second[runs]]))[:-1]
    return np.isin(np.arange(len(among)), runs[second[runs] < before])
