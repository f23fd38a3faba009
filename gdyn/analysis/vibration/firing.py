"""What repeats with each firing: as multiples of the firing frequency, or over the crank angle."""

import numpy as np
from numpy.typing import NDArray

from gdyn.system.kinematics import Floats

Phasors = NDArray[np.complex128]
"""By engine speed and multiple k = 1, 2, ... Each stands for Re(X·exp(i·k·φ)); φ = 2π a firing."""

POINTS = 128  # in a firing
MOST_TURNS = 600
SETTLED, NEARLY_SETTLED = 1e-4, 1e-2  # of a friction torque


def over_a_firing(phasors: Phasors) -> Floats:
    """The multiples summed with their phases. The second axis becomes the angle."""
    lines = np.insert(phasors * (POINTS / 2), 0, 0.0, axis=1)
    return np.fft.irfft(lines, POINTS, axis=1)


def frictions(free: Phasors, mobility: Phasors, sizes: Floats) -> tuple[Phasors, NDArray[np.bool_]]:
    """Harmonic balance: the torques f of dry frictions whose slips are v = free − mobility·f.

    Each is at its size and against its slip, or sticks. The linear law is met by multiple and the
    bounds by angle, in turn (Douglas and Rachford), which converges for any passive train.
    Also returns at which speeds they settled.
    """
    count = sizes.shape[1]
    step = 1 / np.median(abs(np.diagonal(mobility[:, :3], axis1=2, axis2=3)), axis=1)
    # The mean slip is zero whatever the mean friction, so that line passes unchanged.
    passing = np.linalg.inv(np.eye(count) + step[:, None, :, None] * mobility)
    passing = np.insert(passing, 0, np.eye(count), axis=1)
    drive, bounds = over_a_firing(free) * step[:, None], sizes[:, None]
    trial, found, errors = drive.copy(), np.zeros_like(drive), np.full(len(sizes), np.inf)
    for _ in range(MOST_TURNS):
        if not (at := np.flatnonzero(errors > SETTLED)).size:
            break
        bounded = trial[at].clip(-bounds[at], bounds[at])
        lines = np.fft.rfft(2 * bounded - trial[at] + drive[at], axis=1)
        found[at] = np.fft.irfft(np.einsum("skij,skj->ski", passing[at], lines), axis=1)
        misfit = found[at] - bounded
        trial[at] += 1.5 * misfit
        errors[at] = np.sqrt((misfit**2).mean(axis=(1, 2))) / (sizes[at].max(axis=1) + 1e-6)
    return np.fft.rfft(found, axis=1)[:, 1:] / (POINTS / 2), errors < NEARLY_SETTLED
