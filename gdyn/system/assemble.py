"""From declarations to a System."""

from typing import Any

import numpy as np

from gdyn.errors import refusal
from gdyn.system.blocks import Block, Kind, blocks_of, bundled
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, total
from gdyn.system.kinematics import Floats, holds
from gdyn.system.massless import loose_shafts, weighed_rows
from gdyn.system.mechanics import mechanics
from gdyn.system.primitives import LossPiece
from gdyn.system.start import Condition
from gdyn.system.system import FRICTION, PIECE, Arrays, Records, System
from gdyn.system.tape import STATE, Indices, Section, Tape, flatten
from gdyn.values.steps import array, entries, stacked


def assemble(declared: Builder, *, outputs: bool = True) -> System:
    """Without `outputs`, only speeds, the energy balance and the totals are sampled."""
    _require_inertia(declared)
    _require_settleable(declared)
    shafts, matrices = len(declared.shafts), mechanics(declared)._asdict()
    mass, independent = matrices.pop("mass"), matrices.pop("independent")
    names = tuple(declared.outputs) if outputs else ()
    tape = Tape()
    fixed = declared.time, declared.now, declared.starting, declared.resolved, declared.calm
    tape.in_lanes(fixed)
    tape.in_lanes([*declared.speeds, *declared.rates])
    blocks = blocks_of(declared, independent)
    bundles = bundled(declared, blocks, tape)
    registers = _compile(declared, tape, names)
    frictions, pieces = _friction_records(declared, tape, blocks)
    gears = [Condition(mesh.row, 0.0, mesh.owner) for mesh in declared.meshes]
    speeds = declared.start.speeds(gears, declared.inertias, shafts)
    tape.values[STATE : STATE + shafts] = entries(speeds)
    (code, sections), (tables, table_starts) = tape.code(), flatten(t.curves for t in tape.tables)
    arrays = Arrays(
        code=code,
        sections=sections,
        tables=tables,
        table_starts=table_starts,
        initial=array(tape.values),
        scales=array([1.0] * shafts + list(declared.scales.values())),
        step_limit=array([declared.longest_step]),
        independent=_indices(independent),
        frictions=frictions,
        pieces=pieces,
        **matrices,
        **bundles._asdict(),
        **registers,
    )
    return System(arrays, declared, mass, names, tape.calls, tape.registers)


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

    energies = [total(e) for e in (declared.stored, declared.supplied, declared.dissipated)]
    totals = [output.value for output in declared.totals.values()]
    sampled = [
        *declared.speeds,
        *energies,
        *totals,
        *(declared.outputs[name].value for name in outputs),
    ]
    tape.begin(Section.WATCHED)
    found["loads"] = tape.all(mesh.load for mesh in declared.meshes)
    found["traced"] = tape.all(declared.traces.values())
    found["alarms"] = tape.all(declared.alarms)
    found["logged"] = tape.all(log.value for log in declared.logs.values())
    tape.find_crossings([*sampled, *declared.updates.values()])
    # An argument may hold further comparisons, which join the list while it is walked.
    found["crossings"] = tape.all(argument for _, argument in tape.crossings)
    found["flags"] = [flag for flag, _ in tape.crossings]

    tape.begin(Section.OUTPUTS)
    found["sampled"] = tape.all(sampled)
    found["moving"] = list(filter(tape.moves, found["sampled"]))
    tape.begin(Section.UPDATES)
    found["updated"] = tape.all(declared.updates)
    found["updates"] = tape.all(declared.updates.values())
    return {name: _indices(registers) for name, registers in found.items()}


def _friction_records(
    declared: Builder, tape: Tape, blocks: list[Block]
) -> tuple[Records, Records]:
    meshes = {mesh.load: number for number, mesh in enumerate(declared.meshes)}
    homes = {
        row: (number, place)
        for number, block in enumerate(blocks)
        for place, row in enumerate(block[Kind.ROWS])
    }
    records = []
    pieces: list[LossPiece] = []
    for row, f in enumerate(declared.frictions):
        bounds = f.lower, f.upper, f.static_lower, f.static_upper, f.target, f.target_rate
        load, work = (FALSE if variable is None else variable for variable in (f.load, f.work))
        nodes = *bounds, f.slip, f.active, f.torque, f.holding, f.at_rest, load, work, f.per_speed
        mesh = 0 if f.load is None else meshes[f.load]
        span = len(pieces), len(pieces) + len(f.pieces)
        records.append((*tape.all((*nodes, f.excess, f.misfit)), mesh, *span, *homes[row]))
        pieces += f.pieces
    return np.array(records, FRICTION), _as_pieces(array([x for piece in pieces for x in piece]))


@stacked
def _as_pieces(numbers: Floats) -> Records:
    return numbers.view(PIECE) if numbers.size else np.zeros(numbers.shape, PIECE)


def _require_inertia(declared: Builder) -> None:
    rows = weighed_rows(declared)
    if rows is not None and (loose := loose_shafts(rows, len(declared.shafts))):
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
    for spring in [link for link in declared.links if declared.settled and not link.is_linear]:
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
