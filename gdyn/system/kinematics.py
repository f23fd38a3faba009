"""Which motions a set of linear speed constraints leaves."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import qr, solve_triangular

from gdyn.system.primitives import Row
from gdyn.values.slots import number
from gdyn.values.steps import array, entries, recomputed, stacked

Floats = NDArray[np.float64]
Inertias = tuple[tuple[Row, float], ...]
RANK_TOLERANCE = 1e-10
ROUNDING = 1e-14


def matrix(rows: Sequence[Row], shafts: int) -> Floats:
    dense = np.zeros((len(rows), shafts))
    for line, row in enumerate(rows):
        for shaft, coefficient in row:
            dense[line, shaft] = coefficient
    return dense


class Freedom(NamedTuple):
    """Every motion allowed is ω = basis·ω[independent]."""

    basis: Floats
    independent: NDArray[np.int64]
    noise: float = 0.0  # the share of a motion's largest speed that rounding may leave in others

    def along(self, rows: Floats) -> Floats:
        """Rows over the shafts' speeds, as rows over the independent ones.

        What cancels to rounding is zero. Else a clutch whose sides the gears already join would
        seem to have a slip, and would hold the whole train by it.
        """
        reduced = rows @ self.basis
        size = np.outer(abs(rows).sum(axis=1), abs(self.basis).max(axis=0, initial=0.0))
        return np.where(abs(reduced) > self.noise * size, reduced, 0.0)


@recomputed
@lru_cache(maxsize=256)
def freedom(rows: tuple[Row, ...], shafts: int) -> Freedom:
    """The null space of the rows, in terms of some of the shafts, which keeps it sparse."""
    laws = matrix([row for row in rows if row], shafts)
    if not laws.size:
        return Freedom(np.eye(shafts), np.arange(shafts, dtype=np.int64))
    upper, order = qr(laws / abs(laws).max(axis=1, keepdims=True), mode="r", pivoting=True)
    rank = int((abs(np.diag(upper)) > RANK_TOLERANCE).sum())
    basis = np.zeros((shafts, shafts - rank))
    basis[order[rank:]] = np.eye(shafts - rank)
    if rank < shafts:
        basis[order[:rank]] = -solve_triangular(upper[:rank, :rank], upper[:rank, rank:])
    # Nearly equal laws, such as those of two sets on the same shafts, magnify the rounding.
    noise = ROUNDING * abs(upper[0, 0] / upper[rank - 1, rank - 1])
    basis[abs(basis) < noise * abs(basis).max(axis=0, initial=0.0)] = 0.0
    return Freedom(basis, order[rank:].astype(np.int64), noise)


@recomputed
@lru_cache(maxsize=1024)
def speed_ratio(rows: tuple[Row, ...], shafts: int, driving: int, driven: int) -> float:
    """Speed of one shaft over another's: NaN if they are unrelated, 0 if the first cannot turn."""
    basis = freedom(rows, shafts).basis
    a, b = basis[driving], basis[driven]
    if np.linalg.norm(a) < RANK_TOLERANCE:
        return 0.0
    inverse = float(a @ b / (a @ a))
    if np.linalg.norm(b - inverse * a) > RANK_TOLERANCE * np.linalg.norm(b):
        return np.nan
    return 1 / inverse if abs(inverse) > RANK_TOLERANCE else np.inf


@recomputed
def tied_speeds(rows: tuple[Row, ...], shafts: int, driving: int) -> list[float]:
    """Each shaft's speed over that of one; 0 where the rows leave it free of that one."""
    basis = freedom(rows, shafts).basis
    own = basis[driving]
    speeds = basis @ own / max(own @ own, RANK_TOLERANCE)
    tied = abs(basis - np.outer(speeds, own)).max(axis=1, initial=0.0) < RANK_TOLERANCE
    return list(np.where(tied, speeds.round(12) + 0.0, 0.0).tolist())  # so that a 1 or a 0 is one


def mean_speed(rigid: tuple[Row, ...], inertias: Inertias, shafts: int, shaft: int) -> Row:
    """A shaft's speed once the rows have turned rigid, which keeps the momentum."""
    basis, own = freedom(rigid, shafts).basis, np.eye(1, shafts, shaft)
    shares = entries(_momentum_shares(basis, kinetic_rows(inertias, shafts), own))
    return tuple((index, share) for index, share in enumerate(shares) if abs(share) > 1e-9)


@stacked
def _momentum_shares(basis: Floats, kinetic: Floats, own: Floats) -> Floats:
    motion = own @ basis
    shares = motion @ np.linalg.pinv(kinetic @ basis, rcond=1e-12) @ kinetic
    has_inertia = np.isclose(shares @ basis, motion, atol=1e-6).all(axis=2)
    return np.where(has_inertia, shares[:, 0], own[:, 0])


def mobility(rigid: tuple[Row, ...], inertias: Inertias, shafts: int, shaft: int) -> float:
    """A shaft's acceleration per torque on it, once the rows have turned rigid."""
    basis, own = freedom(rigid, shafts).basis, np.eye(1, shafts, shaft)
    return entries(_mobility(basis, kinetic_rows(inertias, shafts), own))[0]


@stacked
def _mobility(basis: Floats, kinetic: Floats, own: Floats) -> Floats:
    return np.asarray(
        ((own @ basis @ np.linalg.pinv(kinetic @ basis, rcond=1e-12)) ** 2).sum(axis=2)
    )


def kinetic_rows(inertias: Sequence[tuple[Row, float]], shafts: int) -> Floats:
    """K, for which the kinetic energy is ½·|K·ω|²."""
    rows = recomputed(matrix)([row for row, _ in inertias], shafts)
    return _by_roots(rows, array([inertia for _, inertia in inertias]))


@stacked
def _by_roots(rows: Floats, inertias: Floats) -> Floats:
    return rows * np.sqrt(inertias)[:, :, None]


@recomputed
def holds(rows: tuple[Row, ...], shafts: int, other: Row) -> bool:
    """Whether the rows leave no motion in which another row has a speed."""
    return all(abs(dot(other, motion)) < 1e-9 for motion in freedom(rows, shafts).basis.T)


def dot(row: Row, speeds: Floats | Sequence[float]) -> float:
    return number(sum(coefficient * speeds[shaft] for shaft, coefficient in row))


@recomputed
def without_ties(
    fixed: tuple[Row, ...], more: tuple[Row, ...], shafts: int, ends: tuple[int, ...]
) -> tuple[Row, ...]:
    """The fixed rows, and as many more as leave the ends as free as they were."""

    def free(rows: tuple[Row, ...]) -> int:
        motions = freedom(rows, shafts).basis[list(ends)]
        return int(np.linalg.matrix_rank(motions, 1e-9)) if motions.size else 0

    for row in more:
        fixed = (*fixed, row) if free((*fixed, row)) == free(fixed) else fixed
    return fixed
