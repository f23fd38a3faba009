"""A mode: the linear map from applied torques to accelerations, given what holds and slides."""

import numpy as np

from gdyn.solver.equations import members, solve_block
from gdyn.solver.jit import jit
from gdyn.solver.run import AT_UPPER, FREE, HOLDING, Run
from gdyn.system.blocks import Kind
from gdyn.system.kinematics import Floats
from gdyn.system.tape import LANES, ONE, ZERO


@jit
def _input_of(run: Run, index: int) -> int:
    row, friction = run.rows[index], run.frictions[index]
    if row.status == FREE:
        return ZERO
    if row.status == HOLDING:
        return int(friction.target_rate)
    if row.status == AT_UPPER:
        return int(friction.static_upper if row.static else friction.upper)
    return int(friction.static_lower if row.static else friction.lower)


@jit
def _mapping(run: Run, index: int) -> int:
    """All of a row that the map depends on, as one number."""
    row = run.rows[index]
    return int((row.status + 1) + ((row.piece + 1) << 2) + (_input_of(run, index) << 32))


@jit
def _add(run: Run, size: int, unknown: int, factor: float, terms: Floats) -> None:
    """Add a multiple of one of the block's `size` unknowns to a result."""
    if factor != 0.0:
        solution = run.solution[unknown, size:]
        for j in range(len(terms)):
            terms[j] -= factor * solution[j]


@jit
def _add_excess(run: Run, block: int, place: int, terms: Floats) -> None:
    """How much more than its bound a row would need to hold."""
    speeds, rows = members(run, block, Kind.SPEEDS), members(run, block, Kind.ROWS)
    index, free, size, scale = rows[place], len(speeds), len(speeds) + len(rows), 1.0
    if run.rows[index].redundant:
        for j in range(len(rows)):
            share = run.shares[index, j] * run.weights[index] / run.weights[rows[j]]
            _add(run, size, free + j, share, terms)
            scale = max(scale, abs(share))
        _add(run, size, free + place, -1.0, terms)
    else:
        for j in range(free):
            _add(run, size, j, run.slips[index, speeds[j]], terms)
        # The slip acceleration over what one more N·m in this row would take off it.
        own = abs(float(terms[len(members(run, block, Kind.LAWS)) + place]))
        scale = own if own > 0 else 1.0
    for j in range(len(terms)):
        terms[j] *= 1 / scale


@jit
def _add_misfit(run: Run, block: int, place: int, terms: Floats) -> None:
    """The slip acceleration that holding rows with other target rates would force on a row."""
    rows, laws = members(run, block, Kind.ROWS), len(members(run, block, Kind.LAWS))
    for turn in range(len(rows)):
        other, shares = run.rows[rows[turn]], run.shares[rows[turn]]
        factor = 1.0 if turn == place else 0.0
        if other.status == HOLDING:
            factor -= shares[place]
        if factor != 0.0 and other.redundant:
            for j in range(len(rows)):
                terms[laws + j] += factor * shares[j]
            if other.status == HOLDING:
                terms[laws + turn] -= factor


@jit
def _write_results(run: Run, block: int, results: Floats) -> None:
    """Accelerations, friction torques, mesh loads, then each row's excess and misfit."""
    speeds, rows = members(run, block, Kind.SPEEDS), members(run, block, Kind.ROWS)
    columns = members(run, block, Kind.COLUMNS)
    size, count = len(speeds) + len(rows), 0
    for shaft in members(run, block, Kind.SHAFTS):
        for j in range(len(speeds)):
            _add(run, size, j, run.basis[shaft, speeds[j]], results[count])
        count += 1
    for unknown in range(len(speeds), size):
        _add(run, size, unknown, 1.0, results[count])
        count += 1
    for mesh in members(run, block, Kind.MESHES):
        for j in range(size):
            _add(run, size, j, run.mesh_loads[mesh, columns[j]], results[count])
        for j in range(size, len(columns)):
            results[count, j - size] += run.mesh_loads[mesh, columns[j]]
        count += 1
    for place in range(len(rows)):
        status = run.rows[rows[place]].status
        if abs(status) == 1:
            _add_excess(run, block, place, results[count + 2 * place])
        if status != FREE:
            _add_misfit(run, block, place, results[count + 2 * place + 1])


@jit
def _map_block(run: Run, block: int) -> None:
    """Store the solved block as its part of the map that `evaluate` applies."""
    laws, rows = members(run, block, Kind.LAWS), members(run, block, Kind.ROWS)
    bundles, inputs = members(run, block, Kind.BUNDLES), len(laws) + len(rows) + 1
    results = np.zeros((LANES * len(bundles), inputs))
    _write_results(run, block, results)
    for bundle in bundles:
        run.map_ends[bundle] = run.bundle_starts[bundle]
    for column in range(inputs):
        source = int(run.law_torques[laws[column]]) if column < len(laws) else ONE
        if len(laws) <= column < inputs - 1:
            source = _input_of(run, rows[column - len(laws)])
        for number in range(len(bundles) if source != ZERO else 0):
            end, used = run.map_ends[bundles[number]], False
            for k in range(LANES):
                factor = run.map_factors[LANES * end + k] = results[LANES * number + k, column]
                used |= factor != 0.0
            run.map_sources[end], run.map_ends[bundles[number]] = source, end + used
    for index in rows:
        run.rows[index].mapped_as = _mapping(run, index)


@jit
def build_mode(run: Run) -> bool:
    """Solve each block whose rows have changed. False if one has no solution."""
    progress = run.progress[0]
    progress.dof = len(run.independent)
    for block in range(len(run.ranks)):
        changed = run.ranks[block] < 0
        for index in members(run, block, Kind.ROWS):
            row = run.rows[index]
            changed |= row.mapped_as != _mapping(run, index)
            sliding = abs(row.status) == 1 and row.piece >= 0
            per_speed = run.pieces[row.piece].per_speed if sliding else 0.0
            run.values[run.frictions[index].per_speed] = per_speed
        if changed:
            run.ranks[block] = solve_block(run, block)
            if run.ranks[block] < 0:
                return False
            _map_block(run, block)
        progress.dof -= run.ranks[block]
    return True
