"""The steady vibration about a mean state: (iω·M + C + K/iω)·v = f, for each order's ω."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.analysis.vibration.mean import Gear, Mean
from gdyn.analysis.vibration.train import Mode
from gdyn.system.kinematics import Floats

Phasors = NDArray[np.complex128]
"""By engine speed and order. Each stands for Im(X·exp(i·order·crank angle))."""

LEAST_LOSS = 1e-12  # of a spring, so that an undamped resonance is large and not singular
FRICTION_RANGE = 1e-9, 1e7  # its equivalent damping, over the spring's own impedance
MOST_TURNS = 100  # among several dampers with friction


class Harmonics(NamedTuple):
    frequencies: Floats  # ω
    speeds: Phasors  # of each shaft
    torques: Phasors  # of each spring, with its damping and friction,
    elastic: Phasors  # without them,
    holding: Phasors  # and what its friction would have to hold to stick
    loads: Phasors  # of each row that cannot swing
    impedance: Phasors  # the torque on each shaft per speed of each motion
    settled: NDArray[np.bool_]  # whether the frictions' balance was found


def over_a_firing(phasors: Phasors, points: int = 128) -> Floats:
    """The orders summed with their phases. The second axis becomes the crank angle."""
    multiples = np.arange(1, phasors.shape[1] + 1)
    angles = np.linspace(0, 2 * np.pi, points * len(multiples), endpoint=False)
    waves = np.exp(1j * np.outer(multiples, angles))
    summed: Floats = (np.moveaxis(phasors, 1, -1) @ waves).imag
    return np.moveaxis(summed, -1, 1)


def harmonics(gear: Gear, mean: Mean) -> Harmonics:
    train, excitation, basis = gear.train, gear.excitation, gear.motions.basis
    frequencies = np.outer(mean.speeds, excitation.orders)
    s = 1j * frequencies[:, :, None]
    forces = np.zeros((*frequencies.shape, train.count, 1), complex)
    forces[:, :, excitation.shaft, 0] = np.outer(mean.firing, excitation.sizes)
    stiff = mean.stiffnesses[:, None] * (1 + 1j * LEAST_LOSS) / s
    damped = stiff + np.array([spring.damping for spring in train.springs])
    links = 1 / (1 / damped + np.array([spring.creep for spring in train.springs]))
    bare = s[..., None] * (train.mass @ basis) + mean.damping[:, None]
    slips, balance = gear.motions.along(train.twists), mean.balance[:, None]
    rubbing = np.zeros_like(mean.hysteresis)  # the frictions, as viscous damping

    def impedance() -> Phasors:
        return np.asarray(bare + train.twists.T @ ((links + rubbing[:, None])[..., None] * slips))

    def motion(torques: Phasors | Floats) -> Phasors:
        return np.asarray(np.linalg.solve(balance @ impedance(), balance @ torques), complex)

    holding, settled = np.zeros_like(links), np.ones(len(mean.speeds), bool)
    with_friction = np.flatnonzero(mean.hysteresis.any(axis=0) & slips.any(axis=1))
    for _ in range(MOST_TURNS if len(with_friction) > 1 else 1):
        before = rubbing.copy()
        for place in with_friction:
            rubbing[:, place] = 0.0
            free, mobility = (
                (slips[place] @ motion(torques))[..., 0]
                for torques in (forces, train.twists[place, :, None])
            )
            holding[..., place] = free / mobility
            scale = mean.stiffnesses[:, place] / frequencies[:, 0]
            rubbing[:, place] = _equivalent(free, mobility, mean.hysteresis[:, place], scale)
        if len(with_friction) > 1:
            settled[:] = np.isclose(before, rubbing, rtol=1e-3, atol=0).all(axis=1)
            if np.allclose(before, rubbing, rtol=1e-6, atol=0):
                break
    moving = motion(forces)
    twisting = (slips @ moving)[..., 0]
    return Harmonics(
        frequencies,
        speeds=(basis @ moving)[..., 0],
        torques=(links + rubbing[:, None]) * twisting,
        elastic=links * twisting * stiff / damped,
        holding=holding,
        loads=(mean.loading[:, None] @ (forces - impedance() @ moving))[..., 0],
        impedance=impedance(),
        settled=settled,
    )


def damping_ratio(gear: Gear, impedance: Phasors, mode: Mode) -> float:
    """With a modal mass of 1, a mode's resistance is 2·ζ·ω."""
    resistance = mode.shape @ impedance.real @ mode.shape[gear.motions.independent]
    return float(resistance / (2 * mode.angular_frequency))


def _equivalent(free: Phasors, mobility: Phasors, friction: Floats, scale: Floats) -> Floats:
    """The damping c that turns as much to heat as a dry friction: c·mean(v²) = friction·mean|v|.

    For one order that is c = 4·friction/(π·|v|). The slip is v = free/(1 + c·mobility), and where
    no c makes its torque large enough, the friction sticks.
    """
    low, high = (scale * end for end in FRICTION_RANGE)
    for _ in range(32):
        middle = np.sqrt(low * high)
        slip = over_a_firing(free / (1 + middle[:, None] * mobility), 48)
        weak = middle * (slip**2).mean(axis=1) < friction * abs(slip).mean(axis=1)
        low, high = np.where(weak, middle, low), np.where(weak, high, middle)
    return np.where(friction > 0, high, 0.0)
