"""What repeats with each firing: as multiples of the firing frequency, or over the crank angle."""

import numpy as np
from numpy.typing import NDArray

from gdyn.system.kinematics import Floats

Phasors = NDArray[np.complex128]
"""By engine speed and multiple k = 1, 2, ... Each stands for Re(X·exp(i·k·φ)); φ = 2π a firing."""

POINTS = 256  # in a firing: a friction's reversal is placed no more finely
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
    one = np.eye(sizes.shape[1])
    own = np.diagonal(mobility, axis1=2, axis2=3)
    step = 1 / np.median(abs(own[:, :3]), axis=1)[:, None]
    passing = np.linalg.inv(one + step[..., None] * mobility)
    driven = over_a_firing(np.einsum("skij,skj->ski", passing, step * free))
    # The mean slip is zero whatever the mean friction, so that line passes unchanged.
    passing = np.insert(passing, 0, one, axis=1)

    damping, bounds = _equivalent(free, own, sizes)[:, None], sizes[:, None]
    slips = np.linalg.solve(one + mobility * damping[:, :, None], free[..., None])[..., 0]
    trial = over_a_firing(damping * slips).clip(-bounds, bounds) + over_a_firing(step * slips)
    found, errors = np.zeros_like(trial), np.where(sizes.any(axis=1), np.inf, 0.0)
    for _ in range(MOST_TURNS):
        if not (at := np.flatnonzero(errors > SETTLED)).size:
            break
        bounded = trial[at].clip(-bounds[at], bounds[at])
        lines = np.einsum(
            "skij,skj->ski", passing[at], np.fft.rfft(2 * bounded - trial[at], axis=1)
        )
        found[at] = np.fft.irfft(lines, axis=1) + driven[at]
        misfit = found[at] - bounded
        trial[at] += 1.5 * misfit
        errors[at] = np.sqrt((misfit**2).mean(axis=(1, 2))) / sizes[at].max(axis=1)
    return np.fft.rfft(found, axis=1)[:, 1:] / (POINTS / 2), errors < NEARLY_SETTLED


def _equivalent(free: Phasors, mobility: Phasors, sizes: Floats) -> Floats:
    """To start from: each friction alone as a damping 4·size/(π·|v|), at its strongest multiple."""
    strongest = abs(free).argmax(axis=1, keepdims=True)
    free, mobility = (np.take_along_axis(x, strongest, axis=1)[:, 0] for x in (free, mobility))
    force = 4 / np.pi * sizes
    slip = np.sqrt((abs(free) ** 2 - (force * mobility.imag) ** 2).clip(0)) - force * mobility.real
    stuck = 1e-3 * force * np.minimum(abs(mobility), 1.0) + 1e-100
    return np.asarray(force / np.maximum(slip, stuck))
