"""The speeds at time zero, from the few that a scenario gives."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from gdyn.errors import KeyPath, refusal
from gdyn.system.kinematics import RANK_TOLERANCE, Floats, dot, kinetic_rows, matrix
from gdyn.system.primitives import Row
from gdyn.values.steps import array, entries, recomputed, stacked

ROUNDING = 1e-3  # how far typed speeds may disagree


class Condition(NamedTuple):
    """row·ω = speed, because of what stands at `path` in the scenario."""

    row: Row
    speed: float
    name: str
    path: KeyPath = ()
    imposed: bool = False


@dataclass
class Start:
    settled: bool = False
    exact: list[Condition] = field(default_factory=list)  # the start gear's elements
    given: list[Condition] = field(default_factory=list)  # typed or imposed, so perhaps rounded
    freewheels: list[Condition] = field(default_factory=list)  # row·ω ≤ 0
    springs: list[Row] = field(default_factory=list)  # without slip where there is a choice
    idling: list[Condition] = field(default_factory=list)  # least speeds of loose shafts
    fluids: list[Row] = field(default_factory=list)  # as the couplings, but they tie nothing
    couplings: list[Row] = field(default_factory=list)  # likewise, after the springs
    straight: list[Row] = field(default_factory=list)  # likewise: a vehicle's turning
    lockable: list[Row] = field(default_factory=list)  # clutches that may be closed

    def speeds(
        self, gears: list[Condition], inertias: list[tuple[Row, float]], shafts: int
    ) -> Floats:
        # A given zero is no rounded number, and a large speed is rounded least.
        given = sorted(
            self.given, key=lambda c: (not c.imposed, c.speed != 0, -abs(c.speed), c.name)
        )
        wishes = tuple(self.springs), (*self.couplings, *self.fluids), tuple(self.straight)
        caught: list[Condition] = []
        while True:
            speeds = _solve((*gears, *self.exact, *caught, *given), wishes, inertias, shafts)
            free = [c for c in self.freewheels if all(c is not other for other in caught)]
            if not free or (worst := _overtaking([c.row for c in free], speeds)) is None:
                break
            caught.append(free[worst])
        if self.settled:
            imposed = [condition for condition in given if condition.imposed]
            speeds = self._locked(speeds, (*gears, *self.exact, *caught, *imposed))
        return self._at_least_idling(speeds, gears) if self.idling else speeds

    @recomputed
    def _locked(self, speeds: Floats, fixed: tuple[Condition, ...]) -> Floats:
        """Without the slip that rounded speeds leave in closed clutches.

        However little they slip, they would twist the springs by their whole capacity.
        """

        def within(share: float, rows: list[Row]) -> list[Row]:
            sizes = (max((abs(c * speeds[i]) for i, c in row), default=0.0) for row in rows)
            pairs = zip(rows, sizes, strict=True)
            return [row for row, size in pairs if abs(dot(row, speeds)) <= share * size]

        lockable = [*self.lockable, *(c.row for c in self.freewheels)]
        locks = within(ROUNDING * (1 + 1e-9), lockable)
        if locks == within(1e-12, lockable):
            return speeds
        still = [*locks, *within(1e-12, self.springs)]
        fastest_first = sorted(range(len(speeds)), key=lambda i: (speeds[i] != 0, -abs(speeds[i])))
        conditions = (
            *fixed,
            *(Condition(row, 0.0, "") for row in still),
            *(Condition(((i, 1.0),), float(speeds[i]), "") for i in fastest_first),
        )
        locked = _solve(conditions, (), [], len(speeds), strict=False)
        # Where the gears themselves ask for that slip, a lock would stop the train.
        near = abs(locked - speeds).max() <= 2 * len(locks) * ROUNDING * abs(speeds).max()
        return locked if near else speeds

    @recomputed
    def _at_least_idling(self, speeds: Floats, gears: list[Condition]) -> Floats:
        speeds = speeds.copy()
        for condition in self.idling:
            rows = [c.row for c in (*gears, *self.exact, *self.given, *self.freewheels)]
            tied = {shaft for row in (*rows, *self.springs, *self.couplings) for shaft, _ in row}
            for shaft, _ in condition.row:
                if shaft not in tied:
                    speeds[shaft] = max(speeds[shaft], condition.speed)
        return speeds


@recomputed
def _overtaking(freewheels: list[Row], speeds: Floats) -> int | None:
    """The one that overtakes most, if any does."""
    slips = [dot(row, speeds) for row in freewheels]
    return slips.index(max(slips)) if max(slips) > 1e-12 * abs(speeds).max(initial=1.0) else None


def _solve(
    conditions: tuple[Condition, ...],
    wishes: tuple[tuple[Row, ...], ...],
    inertias: list[tuple[Row, float]],
    shafts: int,
    strict: bool = True,
) -> Floats:
    """Meet the conditions and wishes. What they leave open gets the least kinetic energy."""
    gains, motions, adopted = _gains(tuple([c.row for c in conditions]), wishes, shafts)
    speeds = _combined(gains, array([c.speed for c in conditions]))
    if motions is not None and inertias:
        speeds = _calmest(speeds, motions, kinetic_rows(inertias, shafts))
    if strict and not all(adopted):
        values = entries(speeds)
        for place, late in enumerate(conditions):
            found = sum(coefficient * values[shaft] for shaft, coefficient in late.row)
            if not adopted[place] and abs(found - late.speed) > 1e-9:
                _check_agreement(late, found, list(compress(conditions[:place], adopted)), shafts)
    return speeds


@recomputed
@lru_cache(maxsize=64)
def _gains(
    conditions: tuple[Row, ...], wishes: tuple[tuple[Row, ...], ...], shafts: int
) -> tuple[Floats, Floats | None, list[bool]]:
    """Meet each condition in turn, then each group of wishes as nearly as the rest allows.

    Returns the speeds per unit of each condition's, the motions left open, and which were adopted.
    """
    gains, free, adopted = np.zeros((shafts, len(conditions))), np.eye(shafts), []
    for row, own in zip(matrix(conditions, shafts), np.eye(len(conditions)), strict=True):
        reach = free @ row  # `free` projects on the motions still open
        adopted.append(bool(np.linalg.norm(reach) > RANK_TOLERANCE * np.linalg.norm(row)))
        if adopted[-1]:
            gains += np.outer(reach, own - row @ gains) / (row @ reach)
            free -= np.outer(reach, reach) / (reach @ reach)
    motions = null_space(np.eye(shafts) - free, rcond=1e-6) if any(adopted) else free
    for group in wishes:
        if group and motions.size:
            rows = matrix(group, shafts)
            left, sizes, right = np.linalg.svd(rows @ motions)
            rank = int((sizes > RANK_TOLERANCE * abs(rows).max()).sum())
            gains -= motions @ right[:rank].T @ ((left[:, :rank] / sizes[:rank]).T @ (rows @ gains))
            motions = motions @ right[rank:].T
    return gains, motions if motions.size else None, adopted


@stacked
def _combined(gains: Floats, given: Floats) -> Floats:
    return _without_noise((gains @ given[:, :, None])[:, :, 0])


@stacked
def _calmest(speeds: Floats, motions: Floats, kinetic: Floats) -> Floats:
    left, sizes, right = np.linalg.svd(kinetic @ motions, full_matrices=False)
    sizes[sizes <= RANK_TOLERANCE * abs(kinetic).max(axis=(1, 2))[:, None]] = np.inf
    along = left.swapaxes(1, 2) @ (kinetic @ speeds[:, :, None]) / sizes[:, :, None]
    return _without_noise(speeds - (motions @ (right.swapaxes(1, 2) @ along))[:, :, 0])


def _without_noise(speeds: Floats) -> Floats:
    noise = 1e-13 * abs(speeds).max(axis=1, initial=0.0, keepdims=True)
    return np.where(abs(speeds) < noise, 0.0, speeds)


@recomputed
def _check_agreement(late: Condition, found: float, adopted: list[Condition], shafts: int) -> None:
    rows = matrix([c.row for c in adopted], shafts)
    shares = np.linalg.lstsq(rows.T, matrix([late.row], shafts)[0], rcond=None)[0]
    causes = [(c, share) for c, share in zip(adopted, shares, strict=True) if abs(share) > 1e-9]
    size = max([abs(late.speed), *(abs(share * c.speed) for c, share in causes)])
    if abs(found - late.speed) > ROUNDING * size:
        names = ", ".join(dict.fromkeys(c.name for c, _ in reversed(causes))) or "the housing"
        rpm = 60 / (2 * np.pi)
        raise refusal(
            f"the initial speeds do not agree: {late.name} is {late.speed * rpm:.6g} rpm, "
            f"but would be {found * rpm + 0.0:.6g} rpm through {names}. "
            "Correct a speed, or leave it out and it follows from the others.",
            *late.path,
        )
