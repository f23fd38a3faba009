"""The load along an output roller, a short beam that bends and shears on an elastic bed.

Lengths are in diameters. The roller lies in three equal zones: a cheek of the output shaft, the
planet, and the other cheek. With w the load per length and C the contact stiffness,

    w'''' − κ·w'' + (C/(E·J))·w = 0 in a cheek, and w'' − κ·w = 0 in the planet,

where the roller's sections do not turn. Its ends are free of force and moment.
"""

import math

import numpy as np
from scipy.linalg import expm

CONTACT = 0.25  # C/E
BENDING = CONTACT / (math.pi / 64)  # C/(E·J)
SHEAR = 1.11 * CONTACT * 2.6 / (math.pi / 4)  # κ = 1.11·C/(G·A), with E = 2.6·G
POINTS = 200


def cheek_loads(length: float) -> np.ndarray:
    """Over their mean, from the roller's end to the planet."""
    # The state is w, w', the bending moment M and the shear force Q, with w'' = κ·w − M·C/(E·J).
    slopes = np.array([[0, 1, 0, 0], [SHEAR, 0, -BENDING, 0], [0, 0, 0, 1], [1, 0, 0, 0]])
    along = expm(np.multiply.outer(np.linspace(0, length, POINTS + 1), slopes))[:, :, :2]
    # At the planet the force is all of the load, and the slope is that of shear alone.
    at_end = np.linalg.solve(along[-1, [3, 1]], [length, SHEAR * length])
    return np.asarray(along[:, 0] @ at_end)


def unevenness(length: float) -> float:
    """The peak load per length over the mean, for a whole roller of that length."""
    half = math.sqrt(SHEAR) * length / 6
    return max(float(cheek_loads(length / 3).max()), half / math.tanh(half))
