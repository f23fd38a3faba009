"""The steady vibration about a mean state: (iω·M + C + K/iω)·v = f, for each order's ω."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.analysis.vibration.firing import POINTS, Phasors, frictions, over_a_firing
from gdyn.analysis.vibration.mean import Gear, Mean
from gdyn.analysis.vibration.train import Mode
from gdyn.system.kinematics import Floats

LEAST_LOSS = 1e-12  # of a spring, so that an undamped resonance is large and not singular
RUBBING_LOSS = 1e-7  # beside a friction, which is found from the difference of such large numbers


class Harmonics(NamedTuple):
    """The engine's orders come first. Dry friction adds higher multiples."""

    speeds: Phasors  # of each shaft
    angles: Phasors
    torques: Phasors  # of each spring, with its damping and friction,
    elastic: Phasors  # and without them
    loads: Phasors  # of each row that cannot swing
    rubbing: Floats  # the damping that would make as much heat as each spring's friction
    settled: NDArray[np.bool_]  # whether the frictions' balance was found


def harmonics(gear: Gear, mean: Mean) -> Harmonics:
    train, excitation = gear.train, gear.excitation
    slips, orders = gear.motions.along(train.twists), len(excitation.orders)
    rubs = np.flatnonzero(mean.hysteresis.any(axis=0) & slips.any(axis=1))
    multiples = np.arange(1, (POINTS // 2 if rubs.size else orders) + 1)
    frequencies = np.outer(mean.speeds, excitation.orders[0] * multiples)

    # The motions and loads per torque of the engine, and of each friction.
    causes = np.column_stack([np.eye(train.count)[excitation.shaft], -train.twists[rubs].T])
    solved = [_per_torque(gear, mean, own, causes) for own in frequencies.T]
    moving, loading = (np.stack(own, axis=1) for own in zip(*solved, strict=True))
    torques = np.zeros((*frequencies.shape, causes.shape[1]), complex)
    torques[:, :orders, 0] = -1j * np.outer(mean.firing, excitation.sizes)  # sines
    settled = np.ones(len(mean.speeds), bool)
    if rubs.size:
        slipping = slips[rubs] @ moving
        free, mobility = slipping[..., 0] * torques[..., :1], -slipping[..., 1:]
        torques[..., 1:], settled = frictions(free, mobility, mean.hysteresis[:, rubs])

    motions, s = (moving @ torques[..., None])[..., 0], 1j * frequencies[..., None]
    speeds, twisting = motions @ gear.motions.basis.T, motions @ slips.T
    stiff = np.asarray(mean.stiffnesses[:, None] / s, complex)
    carried = _links(gear, stiff) * twisting
    elastic = carried * stiff / (stiff + [spring.damping for spring in train.springs])
    carried[..., rubs] += torques[..., 1:]
    slip = over_a_firing(twisting)
    rubbing = mean.hysteresis * abs(slip).mean(axis=1) / ((slip**2).mean(axis=1) + 1e-100)
    loads = (loading @ torques[..., None])[..., 0]
    return Harmonics(speeds, speeds / s, carried, elastic, loads, rubbing, settled)


def _links(gear: Gear, stiff: Phasors) -> Phasors:
    """Torque per slip, from k/iω: with the damping beside the spring, and the creep behind both."""
    links = gear.train.springs
    loss = np.array([RUBBING_LOSS if link.hysteresis.highest else LEAST_LOSS for link in links])
    damped = stiff * (1 + 1j * loss) + [link.damping for link in links]
    return np.asarray(1 / (1 / damped + [link.creep for link in links]))


def _per_torque(
    gear: Gear, mean: Mean, frequencies: Floats, causes: Floats
) -> tuple[Phasors, Phasors]:
    train, s = gear.train, 1j * frequencies[:, None]
    springs = _links(gear, mean.stiffnesses / s)[..., None] * gear.motions.along(train.twists)
    inertial = s[..., None] * (train.mass @ gear.motions.basis)
    impedance = inertial + mean.damping + train.twists.T @ springs
    moving = np.linalg.solve(mean.balance @ impedance, mean.balance @ causes)
    loads = mean.loading @ (causes - impedance @ moving)
    return np.asarray(moving, complex), np.asarray(loads, complex)


def damping_ratio(gear: Gear, mean: Mean, found: Harmonics, at: int, mode: Mode) -> float:
    """At one of the speeds. With a modal mass of 1, a mode's resistance is 2·ζ·ω."""
    stiff = mean.stiffnesses[at] / (1j * mode.angular_frequency)
    springs = (_links(gear, stiff).real + found.rubbing[at]) @ (gear.train.twists @ mode.shape) ** 2
    laws = mode.shape @ mean.damping[at] @ mode.shape[gear.motions.independent]
    return float((springs + laws) / (2 * mode.angular_frequency))
