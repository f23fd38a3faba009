"""A measured loss torque over speed and torque, as the pieces of a mesh's loss law.

Each cell of the map is cut into two triangles, in which the loss is linear in speed and torque. A
mode of the solver can hold such a law exactly, which it cannot do for a product of the two.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from gdyn.curves.maps import SPEED_AXIS, TORQUE_AXIS, MapOf
from gdyn.curves.variables import Variable
from gdyn.errors import refusal
from gdyn.system.primitives import LossPiece
from gdyn.values.display import show
from gdyn.values.functions import Map
from gdyn.values.measures import ANGULAR_SPEED, TORQUE
from gdyn.values.steps import recomputed

Line = list[tuple[float, float]]  # (λ, loss) at one speed


def _passes_torque(losses: Map) -> Map:
    steep = np.argwhere(np.diff(losses.values) >= np.diff(losses.y))
    for line, point in steep[:1]:
        where = f"{show(losses.x[line], 'rad/s')} and {show(losses.y[point], 'N m')}"
        raise refusal(f"from {where} on, the loss grows as fast as the torque. Check its columns.")
    return losses


_SPEED = SPEED_AXIS._replace(measure=ANGULAR_SPEED.within(0))
_LOSS = Variable("loss", TORQUE.within(0), r"\w*loss\w*|\w*verlust\w*|drag|pertes?|потери|损失")
LossMap = Annotated[
    Map, MapOf(TORQUE, (_SPEED, TORQUE_AXIS, _LOSS), goes_on=True), AfterValidator(_passes_torque)
]


@recomputed
@lru_cache(maxsize=32)
def map_pieces(losses: Map) -> tuple[LossPiece, ...]:
    """For rolling forwards, and mirrored for rolling backwards."""
    torques, values = np.array(losses.y), np.array(losses.values)
    if torques[0] >= 0:  # coasting was not measured, and is taken to lose as much
        driven = slice(None, None if torques[0] else 0, -1)
        torques, values = np.r_[-torques[driven], torques], np.c_[values[:, driven], values]
    # Shaft a applies λ + loss.
    lines = [list(zip((torques - line).tolist(), line.tolist(), strict=True)) for line in values]
    speeds = [-math.inf, *losses.x, math.inf]
    bands = list(zip(pairwise(speeds), pairwise([lines[0], *lines, lines[-1]]), strict=True))
    # Beyond the map's torques the loss goes on as its lines end on average, but never falls.
    first, last = (
        float(np.mean([_slope(line, at) for line in lines])) for at in (0, len(torques) - 2)
    )
    beyond = min(first, 0.0), max(last, 0.0)
    forwards = [p for band, ends in bands[not losses.x[0] :] for p in _band(*band, *ends, beyond)]
    return (*forwards, *(piece.mirrored() for piece in forwards))


def _slope(line: Line, point: int) -> float:
    (load, loss), (more, greater) = line[point : point + 2]
    return (greater - loss) / (more - load)


def _band(
    slow: float, fast: float, low: Line, high: Line, beyond: tuple[float, float]
) -> Iterator[LossPiece]:
    """Between two speeds, at which the loss follows the lines `low` and `high`."""
    base = slow if math.isfinite(slow) else fast
    width = fast - slow  # infinite outside the map, where nothing changes with speed

    def edge(first: int, second: int) -> tuple[float, float, float, float]:
        """λ and the loss along the edge from a point of `low` to one of `high`: value and rate."""
        rates = [(b - a) / width for a, b in zip(low[first], high[second], strict=True)]
        load, loss = (value - rate * base for value, rate in zip(low[first], rates, strict=True))
        return load, rates[0], loss, rates[1]

    # Forwards, and from below zero, so that a mesh at rest is in the slowest band.
    speeds, last = (1.0, slow or -math.inf, fast), len(low) - 1
    edges = [(-math.inf, 0.0), edge(0, 0)[:2]]
    planes = [(edge(0, 0), beyond[0])]
    for point in range(last):
        if low is not high:
            edges.append(edge(point, point + 1)[:2])
            planes.append((edge(point, point), _slope(high, point)))
        edges.append(edge(point + 1, point + 1)[:2])
        planes.append((edge(point + 1, point + 1), _slope(low, point)))
    edges.append((math.inf, 0.0))
    planes.append((edge(last, last), beyond[1]))
    for (start, end), ((load, drift, loss, rate), per_load) in zip(
        pairwise(edges), planes, strict=True
    ):
        line, per_speed = (per_load, loss - per_load * load), rate - per_load * drift
        yield LossPiece(start[0], end[0], *line, *line, *speeds, start[1], end[1], per_speed)
