"""Planetary sets as levers, on which the members' speeds lie in a straight line."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from gdyn.analysis.mechanism import Mechanism, Part
from gdyn.system.kinematics import matrix


class Lever(NamedTuple):
    sets: list[Part]
    nodes: dict[str, float]  # each shaft's place, from 0 to 1


def levers(mechanism: Mechanism) -> list[Lever]:
    sets = [p for p in mechanism.parts if p.name in mechanism.gear_sets and len(p.shafts) > 2]
    found = [lever for part in sets if (lever := _lever(mechanism, [part]))]
    while pair := _joinable(mechanism, found):
        first, second, both = pair
        found = [both if lever is first else lever for lever in found if lever is not second]
    return found


def _joinable(mechanism: Mechanism, found: Sequence[Lever]) -> tuple[Lever, Lever, Lever] | None:
    for first, second in combinations(found, 2):
        shared = first.nodes.keys() & second.nodes.keys()
        if len(shared) > 1 and (both := _lever(mechanism, first.sets + second.sets)):
            return first, second, both
    return None


def _lever(mechanism: Mechanism, sets: list[Part]) -> Lever | None:
    """None unless the sets leave two degrees of freedom, of which one is turning as a whole."""
    declared, names = mechanism.declared, {part.name for part in sets}
    laws = matrix([m.row for m in declared.meshes if m.owner in names], len(declared.shafts))
    # The housing is a node like any other: its coefficient is what makes each law's sum zero.
    laws = np.column_stack([laws, -laws.sum(axis=1)])
    shafts = list(dict.fromkeys(shaft for part in sets for shaft in part.shafts))
    motions = null_space(laws)[[declared.shafts.get(shaft, -1) for shaft in shafts]]
    directions, sizes, _ = np.linalg.svd(motions - motions.mean(axis=0))
    if (sizes > 1e-9).sum() != 1:
        return None
    places = directions[:, 0] * (1 if directions[0, 0] < directions[:, 0].mean() else -1)
    places = (places - places.min()) / np.ptp(places)
    return Lever(sets, dict(sorted(zip(shafts, places.tolist(), strict=True), key=lambda n: n[1])))
