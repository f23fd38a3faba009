"""Peaks of what is computed from several traced values. They often lie inside a step."""

import numpy as np

from gdyn.solver.jit import jit
from gdyn.solver.run import SCAN
from gdyn.system.kinematics import Floats

FINE = 65
_WEIGHTS = np.ascontiguousarray(
    (np.vander(np.linspace(0, 1, FINE), SCAN) @ np.linalg.inv(np.vander(np.linspace(0, 1, SCAN)))).T
)


@jit
def finely(points: Floats, fine: Floats) -> None:
    """From a step's scan points to FINE points on the quartic through them."""
    for index in range(FINE):
        total = 0.0
        for k in range(SCAN):
            total += points[k] * _WEIGHTS[k, index]
        fine[index] = total


@jit
def peak_of_smaller(one: Floats, other: Floats, sign: float) -> float:
    """The most of min(sign·one, −sign·other). It has a corner where the two cross."""
    most = min(sign * one[0], -sign * other[0])
    for k in range(1, len(one)):
        most = max(most, min(sign * one[k], -sign * other[k]))
        left, right = one[k - 1] + other[k - 1], one[k] + other[k]
        if left * right < 0:
            most = max(most, sign * (one[k] * left - one[k - 1] * right) / (left - right))
    return float(most)
