"""Shafts without inertia that only springs hold, as between two springs in series.

Along such a motion N the torques balance at every instant. For linear springs whose damping is in
one proportion to their stiffness K, that is the gear law Nᵀ·K·ω = 0, which is exact. Otherwise
that row gets a tiny inertia and damping, with which it settles in microseconds. Neither adds
anything to the inertia of the train as a whole.
"""

import numpy as np

from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE
from gdyn.system.kinematics import freedom, matrix
from gdyn.system.primitives import Row
from gdyn.values.steps import recomputed

SETTLING = 1e6  # 1/s
TOUCHES = 1e-9

Spring = tuple[Row, float, float, bool]  # with its stiffness and damping, and if that is all


def weighed_rows(declared: Builder) -> tuple[Row, ...] | None:
    """Those that have an inertia or whose speed is settled; None if each shaft has its own."""
    heavy = {row[0][0] for row, _ in declared.inertias if len(row) == 1}
    if len(heavy) == len(declared.shafts):
        return None
    rows = [row for row, _ in declared.inertias] + [mesh.row for mesh in declared.meshes]
    return (*rows, *[f.row for f in declared.frictions if f.imposed])


def balance_massless(declared: Builder) -> None:
    links = [link for link in declared.links if 0 < link.stiffness < np.inf and not link.stepless]
    if not links or (rows := weighed_rows(declared)) is None:
        return
    if not loose_shafts(rows, len(declared.shafts)):
        return
    owners = {link.owner for link in links}
    others = [law.row for law in declared.laws if law.owner not in owners]
    others += [f.row for f in declared.frictions if f.slip is not FALSE]
    springs = tuple([(link.row, link.stiffness, link.damping, link.plain) for link in links])
    names = list(declared.shafts)
    for shaft, row, stiffness, damping, exact in _balances(
        rows, springs, tuple(others), len(names)
    ):
        declared.owner = f"/shafts/{names[shaft]}"
        declared.massless.append(row)
        if exact:
            declared.mesh("balance", row, row, (), FALSE)
            continue
        declared.inertia(row, (stiffness / SETTLING + damping) / SETTLING)
        torque = 2 * stiffness / SETTLING * declared.speed(row)
        declared.apply(row, -torque)
        declared.dissipated.append(heat := declared.state())
        declared.rate(heat, torque * declared.speed(row))


@recomputed
def loose_shafts(rows: tuple[Row, ...], shafts: int) -> list[int]:
    return np.flatnonzero(freedom(rows, shafts).basis.any(axis=1)).tolist()


@recomputed
def _balances(
    rows: tuple[Row, ...], springs: tuple[Spring, ...], others: tuple[Row, ...], shafts: int
) -> list[tuple[int, Row, float, float, bool]]:
    """For each motion that springs hold: its main shaft, row, stiffness, damping, and if exact."""
    loose = freedom(rows, shafts).basis
    strains, forces = matrix([spring[0] for spring in springs], shafts), matrix(others, shafts)
    stiffnesses, dampings, plain = np.array([spring[1:] for spring in springs], float).T
    whole = strains.T @ (stiffnesses[:, None] * strains)
    sizes, motions = np.linalg.eigh(loose.T @ whole @ loose)
    held = (loose @ motions[:, sizes > 1e-12 * stiffnesses.min()]).T
    touched = abs(strains @ held.T).max(axis=1, initial=0.0) > TOUCHES
    times = (dampings / stiffnesses)[touched]
    exact = bool(
        plain[touched].all()
        and np.allclose(times, times[:1], rtol=1e-12, atol=0)
        and abs(forces @ held.T).max(initial=0.0) < TOUCHES
    )
    found = []
    for motion in held:
        shaft = int(abs(motion).argmax())
        motion = motion / motion[shaft]
        stiffness = float(motion @ whole @ motion)
        line = (whole @ motion / stiffness).tolist()
        row = tuple((index, share) for index, share in enumerate(line) if abs(share) > 1e-14)
        found.append((shaft, row, stiffness, float(dampings @ (strains @ motion) ** 2), exact))
    return found
