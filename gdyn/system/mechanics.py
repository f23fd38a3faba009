"""The equations of motion as matrices, with the gear laws removed."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.system.builder import Builder
from gdyn.system.kinematics import Floats, freedom, matrix
from gdyn.system.primitives import Row
from gdyn.values.steps import array, recomputed, stacked


class Mechanics(NamedTuple):
    """The fields of `Arrays` that have these names, and the mass matrix over all shafts."""

    basis: Floats
    independent: list[int]
    motion: Floats
    mesh_loads: Floats
    slips: Floats
    weights: Floats
    order: NDArray[np.int64]
    mass: Floats


class _Geometry(NamedTuple):
    """All that no inertia has a say in."""

    basis: Floats
    independent: list[int]
    spinning: Floats  # the inertias' rows over all shafts,
    spins: Floats  # and over the independent ones
    slips: Floats
    forces: Floats  # on the independent speeds, of each friction torque and law
    loading: Floats  # the mesh loads that torques on the shafts give,
    loads: Floats  # and those of each friction torque and law


def mechanics(declared: Builder) -> Mechanics:
    frictions = declared.frictions
    train = _geometry(
        len(declared.shafts),
        tuple([row for row, _ in declared.inertias]),
        tuple([mesh.row for mesh in declared.meshes]),
        tuple([friction.row for friction in frictions]),
        tuple([law.row for law in declared.laws]),
    )
    inertias = array([inertia for _, inertia in declared.inertias])
    mass, reduced_mass = _mass(train.spinning, inertias), _mass(train.spins, inertias)
    weights = array([friction.weight for friction in frictions])
    losses = array([f.pieces[-1].upper_slope if f.pieces else 0.0 for f in frictions])
    return Mechanics(
        train.basis,
        train.independent,
        _beside(reduced_mass, train.forces),
        _beside(_product(train.loading, mass, train.basis), train.loads),
        train.slips,
        weights,
        _order(weights, _mobility(train.slips, reduced_mass), losses),
        mass,
    )


@recomputed
@lru_cache(maxsize=8)
def _geometry(
    shafts: int,
    inertias: tuple[Row, ...],
    meshes: tuple[Row, ...],
    frictions: tuple[Row, ...],
    laws: tuple[Row, ...],
) -> _Geometry:
    """M·N·dv/dt + Cᵀ·τ − Pᵀ·f = −Gᵀ·λ. The mesh loads drop out along N, and are found across."""
    free, spinning = freedom(meshes, shafts), matrix(inertias, shafts)
    torques = np.vstack([matrix(frictions, shafts), -matrix(laws, shafts)])
    forces = free.along(torques)
    loading = np.asarray(-np.linalg.pinv(matrix(meshes, shafts).T, rcond=1e-10), float)
    return _Geometry(
        basis=free.basis,
        independent=free.independent.tolist(),
        spinning=spinning,
        spins=free.along(spinning),
        slips=forces[: len(frictions)],
        forces=forces.T,
        loading=loading,
        loads=loading @ torques.T,
    )


@stacked
def _mass(rows: Floats, inertias: Floats) -> Floats:
    return rows.swapaxes(1, 2) @ (rows * inertias[:, :, None])


@stacked
def _product(first: Floats, second: Floats, third: Floats) -> Floats:
    return first @ second @ third


@stacked
def _beside(left: Floats, right: Floats) -> Floats:
    return np.ascontiguousarray(np.concatenate([left, right], axis=2))


@stacked
def _mobility(slips: Floats, mass: Floats) -> NDArray[np.float32]:
    """Of each friction row, rounded: it orders them without regard to names or listing."""
    moved = slips @ np.linalg.pinv(mass, hermitian=True)
    return np.asarray((moved * slips).sum(axis=2), np.float32)


@stacked
def _order(weights: Floats, mobility: NDArray[np.float32], losses: Floats) -> NDArray[np.int64]:
    return np.lexsort((losses, mobility, -weights)).astype(np.int64)
