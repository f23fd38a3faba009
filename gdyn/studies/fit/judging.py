"""The intervals of a finished search, and the runs that they take."""

from typing import NamedTuple

import numpy as np

from gdyn.studies.fit.confidence import Evidence, spread
from gdyn.studies.fit.doubts import about_values
from gdyn.studies.fit.folds import Parts
from gdyn.studies.fit.search import Point, Search
from gdyn.system.kinematics import Floats


class Judgement(NamedTuple):
    low: Floats  # in SI
    high: Floats
    warnings: list[str]


def judge(search: Search, point: Point, parts: Parts) -> Judgement:
    free, windows = search.replays.free, search.windows
    slopes, doubts, failing = search.careful_slopes(point)
    counted = np.concatenate(list(search.counted.values()))
    sizes = [len(samples.time) for window in windows for samples in window.measured]
    labels = (
        np.repeat(np.arange(len(sizes)), sizes),
        np.concatenate([parts[window] for window in windows]),
    )
    series, own = (label[counted][point.ran] for label in labels)
    errors, nudges = point.errors[point.ran], _nudges(search, point)[point.ran]
    found = spread(
        Evidence(errors, slopes[point.ran], doubts[point.ran], series, own, nudges, search.knee)
    )
    low, high = (free.values((point.shares + side * found.reach).clip(0, 1)) for side in (-1, 1))
    ran = len(windows) - len(point.failed)
    return Judgement(low, high, list(about_values(free, point.shares, slopes, failing, found, ran)))


def _nudges(search: Search, point: Point) -> Floats:
    """What the noise of each window's initial values does to the errors, a column for each."""
    found, first = [], 0
    for window, own in search.counted.items():
        rows = slice(first, first := first + int(own.sum()))
        others = [] if window in point.failed else window.nudged()
        for runs in search.replays.run(others, point.shares[None]):
            found.append(np.zeros(len(point.errors)))
            if not runs.failures[0]:
                found[-1][rows] = runs.errors[0, own] - point.errors[rows]
    return np.reshape(found, (-1, len(point.errors))).T
