"""Peaks of what is computed from several traced values. They often lie inside a step."""

import numpy as np

from gdyn.solver.run import SCAN
from gdyn.system.kinematics import Floats

_FINE = (
    np.vander(np.linspace(0, 1, 65), SCAN) @ np.linalg.inv(np.vander(np.linspace(0, 1, SCAN)))
).T


def finely(points: Floats) -> Floats:
    """From each step's scan points to 65 points on the quartic through them."""
    return np.asarray(points @ _FINE)


def peak_of_smaller(one: Floats, other: Floats) -> float:
    """The most of min(one, other), over rows of points. It has a corner where the two cross."""
    gap = one - other
    crossing = gap[:, :-1] * gap[:, 1:] < 0
    left, right = gap[:, :-1][crossing], gap[:, 1:][crossing]
    corners = (one[:, 1:][crossing] * left - one[:, :-1][crossing] * right) / (left - right)
    return float(corners.max(initial=np.minimum(one, other).max()))
