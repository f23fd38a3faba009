"""The parts of a drivetrain whose accelerations are solved together.

Gears, friction rows and inertias tie shafts into a block. A spring does not, since its torque is
known beforehand. So a mode costs what the blocks that changed do, however long the driveline is.
"""

from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from gdyn.system.builder import Builder
from gdyn.system.expression import Variable, ancestry
from gdyn.system.tape import LANES, Indices, Tape


class Kind(IntEnum):
    """What a block has a list of."""

    SHAFTS = 0
    SPEEDS = 1  # the independent ones
    ROWS = 2  # of friction
    LAWS = 3  # a law may act on several blocks
    MESHES = 4
    COLUMNS = 5  # of `motion` and `mesh_loads`: those of its speeds, rows and laws
    BUNDLES = 6


Block = list[list[int]]  # by Kind


class Blocks(NamedTuple):
    """A mode gives each block's results, as bundles of LANES that share a list of terms."""

    members: Indices  # the list of a kind is members[spans[block, kind] : spans[block, kind + 1]]
    spans: Indices
    bundles: Indices  # the first of each one's registers, which follow each other
    bundle_starts: Indices  # where the room for its terms begins
    leading: Indices  # one number: so many bundles come first, and the rates need no others


def blocks_of(declared: Builder, independent: Sequence[int]) -> list[Block]:
    """Each row and mesh is in one block, also if it moves no shaft."""
    meshes = {mesh.load: number for number, mesh in enumerate(declared.meshes)}
    tied = DisjointSet((Kind.SHAFTS, shaft) for shaft in range(len(declared.shafts)))
    gears = [(mesh.row, mesh.load) for mesh in declared.meshes]
    frictions = [(friction.row, friction.load) for friction in declared.frictions]
    for kind, parts in ((Kind.MESHES, gears), (Kind.ROWS, frictions)):
        for number, (row, load) in enumerate(parts):
            tied.add((kind, number))
            for shaft, _ in row:
                tied.merge((kind, number), (Kind.SHAFTS, shaft))
            if load is not None:
                tied.merge((kind, number), (Kind.MESHES, meshes[load]))
    for row, _ in declared.inertias:
        for shaft, _ in row[1:]:
            tied.merge((Kind.SHAFTS, row[0][0]), (Kind.SHAFTS, shaft))
    _join_small(tied)

    blocks: dict[object, Block] = defaultdict(lambda: [[] for _ in Kind])
    for kind, number in tied:
        blocks[tied[kind, number]][kind].append(number)
    for number, shaft in enumerate(independent):
        blocks[tied[Kind.SHAFTS, shaft]][Kind.SPEEDS].append(number)
    for number, law in enumerate(declared.laws):
        for root in {tied[Kind.SHAFTS, shaft] for shaft, _ in law.row}:
            blocks[root][Kind.LAWS].append(number)
    firsts = 0, len(independent), len(independent) + len(declared.frictions)
    for block in blocks.values():
        for first, kind in zip(firsts, (Kind.SPEEDS, Kind.ROWS, Kind.LAWS), strict=True):
            block[Kind.COLUMNS] += [first + number for number in block[kind]]
    return list(blocks.values())


def _join_small(tied: DisjointSet) -> None:
    """Neighbours that fit into one bundle together cost no more than one of them does."""
    last = None
    for root in dict.fromkeys([tied[member] for member in tied]):
        if last is not None and tied.subset_size(last) + tied.subset_size(root) <= LANES:
            tied.merge(last, root)
        last = root


def bundled(declared: Builder, blocks: list[Block], tape: Tape) -> Blocks:
    """Gives the results their registers."""
    rates = declared.rates.values()
    needs_loads = not ancestry(*rates).union(rates).isdisjoint(m.load for m in declared.meshes)
    results = [_results(declared, block, needs_loads) for block in blocks]
    bundles: list[int] = []
    starts, leading = [0], 0
    for for_rates in (True, False):
        leading = len(bundles)
        for block, (nodes, needed) in zip(blocks, results, strict=True):
            for first in range(0, len(nodes), LANES):
                if (first < needed) == for_rates:
                    block[Kind.BUNDLES].append(len(bundles))
                    bundles.append(tape.in_lanes(nodes[first : first + LANES]))
                    starts.append(starts[-1] + len(block[Kind.LAWS]) + len(block[Kind.ROWS]) + 1)
    lists = [members for block in blocks for members in block]
    ends = np.cumsum([0, *map(len, lists)], dtype=np.uint32)
    return Blocks(
        np.array([member for members in lists for member in members], np.uint32),
        ends[np.add.outer(len(Kind) * np.arange(len(blocks)), np.arange(len(Kind) + 1))],
        np.array(bundles, np.uint32),
        np.array(starts, np.uint32),
        np.array([leading], np.uint32),
    )


def _results(declared: Builder, block: Block, needs_loads: bool) -> tuple[list[Variable], int]:
    """In the order of `solver/mode.py`, and how many of the first the rates need."""
    rows = [declared.frictions[row] for row in block[Kind.ROWS]]
    solved = [declared.accelerations[shaft] for shaft in block[Kind.SHAFTS]]
    solved += [row.torque for row in rows]
    loads = [declared.meshes[mesh].load for mesh in block[Kind.MESHES]]
    watched = [node for row in rows for node in (row.excess, row.misfit)]
    return solved + loads + watched, len(solved) + len(loads) * needs_loads
