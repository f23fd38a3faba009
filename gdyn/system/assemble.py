"""From declarations to a System."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, ancestry, total
from gdyn.system.kinematics import Floats, Freedom, freedom, holds, matrix
from gdyn.system.primitives import LossPiece, Row
from gdyn.system.start import Condition
from gdyn.system.system import FRICTION, PIECE, Arrays, Records, System
from gdyn.system.tape import STATE, Indices, Section, Tape, flatten
from gdyn.values.slots import array, recomputed


class Mechanics(NamedTuple):
    freedom: Freedom
    mass: Floats
    motion: Floats
    mesh_loads: Floats
    slips: Floats
    # Of each friction row, rounded: it orders them without regard to names or listing.
    mobility: NDArray[np.float32]


def assemble(declared: Builder, *, outputs: bool = True) -> System:
    """Without `outputs`, only speeds and the terms of the energy balance are sampled."""
    _require_inertia(declared)
    _require_settleable(declared)
    shafts = len(declared.shafts)
    mechanics = _mechanics(
        shafts,
        tuple(declared.inertias),
        tuple([mesh.row for mesh in declared.meshes]),
        tuple([friction.row for friction in declared.frictions]),
        tuple([law.row for law in declared.laws]),
    )
    names = tuple(declared.outputs) if outputs else ()
    tape = Tape()
    tape.all([declared.time, declared.now, declared.starting, declared.resolved, declared.calm])
    tape.all([*declared.speeds, *declared.rates])
    registers = _compile(declared, tape, names)
    frictions, pieces = _friction_records(declared, tape)
    losses = [f.pieces[-1].upper_slope if f.pieces else 0.0 for f in declared.frictions]
    weights = array([f.weight for f in declared.frictions])
    logged = _indices(tape.all(log.value for log in declared.logs.values()))
    arrays = Arrays(
        *tape.code(),
        *flatten(table.curves for table in tape.tables),
        mechanics.freedom.basis,
        mechanics.freedom.independent,
        mechanics.motion,
        mechanics.mesh_loads,
        mechanics.slips,
        _weighted(frictions, weights),
        pieces,
        _order(weights, mechanics.mobility, losses),
        **registers,
    )
    gears = [Condition(mesh.row, 0.0, mesh.owner) for mesh in declared.meshes]
    speeds = declared.start.speeds(gears, declared.inertias, shafts)
    return System(
        arrays,
        declared,
        _started(array(tape.values), speeds),
        array([1.0] * shafts + list(declared.scales.values())),
        mechanics.mass,
        names,
        logged,
        tape.calls,
        tape.registers,
        declared.longest_step,
    )


@recomputed
def _weighted(frictions: Records, weights: Floats) -> Records:
    frictions = frictions.copy()
    frictions["weight"] = weights
    return frictions


@recomputed
def _order(
    weights: Floats, mobility: NDArray[np.float32], losses: list[float]
) -> NDArray[np.int64]:
    return np.lexsort((np.array(losses), mobility, -weights)).astype(np.int64)


@recomputed
def _started(registers: Floats, speeds: Floats) -> Floats:
    return np.concatenate([registers[:STATE], speeds, registers[STATE + len(speeds) :]])


def _indices(registers: list[int]) -> Indices:
    return np.array(registers, np.uint32)


def _compile(declared: Builder, tape: Tape, outputs: tuple[str, ...]) -> dict[str, Any]:
    """Emit every formula into its section, and return the registers that the kernel reads."""
    found: dict[str, list[int]] = {}
    tape.begin(Section.LAWS)
    found["law_torques"] = [tape.known_beforehand(law.torque, law.owner) for law in declared.laws]
    for f in declared.frictions:
        for node in (f.lower, f.upper, f.static_lower, f.static_upper, f.slip, f.target_rate):
            tape.known_beforehand(node, f.owner)
        tape.all((f.target, f.active))

    tape.begin(Section.RATES)
    found["accelerations"] = tape.all(declared.accelerations)
    found["rates"] = found["accelerations"] + tape.all(declared.rates.values())
    loads = [mesh.load for mesh in declared.meshes]
    needed = (
        loads
        if ancestry(*declared.rates.values()).union(declared.rates.values()) & {*loads}
        else []
    )
    found["for_rates"] = tape.all(
        [*declared.accelerations, *(f.torque for f in declared.frictions), *needed]
    )

    energies = [total(e) for e in (declared.stored, declared.supplied, declared.dissipated)]
    sampled = [*declared.speeds, *energies, *(declared.outputs[name].value for name in outputs)]
    held = [*declared.alarms, *(log.value for log in declared.logs.values())]
    tape.begin(Section.WATCHED)
    found["loads"] = tape.all(loads)
    found["traced"] = tape.all(declared.traces.values())
    found["alarms"] = tape.all(held)[: len(declared.alarms)]
    tape.find_crossings([*sampled, *declared.updates.values()])
    # An argument may hold further comparisons, which join the list while it is walked.
    found["crossings"] = tape.all(argument for _, argument in tape.crossings)
    found["flags"] = [flag for flag, _ in tape.crossings]

    tape.begin(Section.OUTPUTS)
    found["sampled"] = tape.all(sampled)
    tape.begin(Section.UPDATES)
    found["updated"] = tape.all(declared.updates)
    found["updates"] = tape.all(declared.updates.values())
    return {name: _indices(registers) for name, registers in found.items()}


def _friction_records(declared: Builder, tape: Tape) -> tuple[Records, Records]:
    meshes = {mesh.load: number for number, mesh in enumerate(declared.meshes)}
    records = []
    pieces: list[LossPiece] = []
    for f in declared.frictions:
        bounds = f.lower, f.upper, f.static_lower, f.static_upper, f.target, f.target_rate
        load, work = (FALSE if variable is None else variable for variable in (f.load, f.work))
        nodes = *bounds, f.slip, f.active, f.torque, f.holding, f.at_rest, load, work, f.per_speed
        mesh = 0 if f.load is None else meshes[f.load]
        span = len(pieces), len(pieces) + len(f.pieces)
        records.append((*tape.all(nodes), tape.new(), tape.new(), mesh, *span, 0.0))
        pieces += f.pieces
    return np.array(records, FRICTION), recomputed(np.array)(
        [tuple(piece) for piece in pieces], PIECE
    )


@recomputed
@lru_cache(maxsize=8)
def _mechanics(
    shafts: int,
    inertias: tuple[tuple[Row, float], ...],
    meshes: tuple[Row, ...],
    frictions: tuple[Row, ...],
    laws: tuple[Row, ...],
) -> Mechanics:
    free = freedom(meshes, shafts)
    spinning = matrix([row for row, _ in inertias], shafts)
    sizes = np.array([inertia for _, inertia in inertias])[:, None]
    mass = spinning.T @ (spinning * sizes)
    slips, pushes = matrix(frictions, shafts), matrix(laws, shafts)
    # M·N·dv/dt + Cᵀ·τ − Pᵀ·f = −Gᵀ·λ. Along N the mesh loads drop out; across it they are found.
    balance = np.hstack([mass @ free.basis, slips.T, -pushes.T])
    mesh_loads = -np.linalg.pinv(matrix(meshes, shafts).T, rcond=1e-10) @ balance
    rows, spins = free.along(slips), free.along(spinning)
    reduced_mass = spins.T @ (spins * sizes)
    motion = np.ascontiguousarray(np.hstack([reduced_mass, rows.T, -free.along(pushes).T]))
    mobility = np.einsum("ij,ij->i", rows @ np.linalg.pinv(reduced_mass), rows)
    return Mechanics(free, mass, motion, mesh_loads, rows, mobility.astype(np.float32))


@recomputed
def _loose_shafts(rows: tuple[Row, ...], shafts: int) -> list[int]:
    return np.flatnonzero(freedom(rows, shafts).basis.any(axis=1)).tolist()


def _require_inertia(declared: Builder) -> None:
    rows = [row for row, _ in declared.inertias] + [mesh.row for mesh in declared.meshes]
    rows += [f.row for f in declared.frictions if f.imposed]
    if loose := _loose_shafts(tuple(rows), len(declared.shafts)):
        moving = [name for name, shaft in declared.shafts.items() if shaft in loose]
        names = ", ".join(f'"{name}"' for name in moving)
        raise refusal(
            f"with every clutch open, {names} can turn without moving any inertia. "
            f'Give "{moving[0]}" a small inertia, such as 0.001 kg*m^2.',
            "shafts",
            moving[0],
        )


def _require_settleable(declared: Builder) -> None:
    """Springs side by side share a load by stiffness, which holds only if they are linear."""
    for spring in declared.nonlinear_springs:
        rows = [mesh.row for mesh in declared.meshes]
        rows += [link.row for link in declared.links if link.stiffness and link is not spring]
        if holds(tuple(rows), len(declared.shafts), spring.row):
            raise refusal(
                f'a settled start cannot share the load between "{spring.owner}", which has '
                "backlash or stages, and the springs beside it. Make them one damper, "
                "or start untwisted.",
                "run",
                "start",
            )
