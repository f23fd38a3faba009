"""Which elements of two gears can work against each other, and by what levers.

Each element's torque is seen as the input torque that would load it so in its own gear. In a clean
handover all these have one sign. Where two rivals differ in sign, the smaller is the tie-up.
"""

import math
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from gdyn.control.layout import Layout
from gdyn.system.kinematics import dot, freedom, holds, speed_ratio
from gdyn.system.primitives import Row

Named = tuple[tuple[str, Row], ...]
Levers = dict[str, float]  # of elements that hold one motion side by side, so that torques add
Rivals = list[tuple[list[Levers], list[Levers]]]  # each side is such groups in series


class Train(NamedTuple):
    fixed: tuple[Row, ...]  # gears, and elements that stay closed
    shafts: int
    input: int
    output: int


def rivals(layout: Layout, old: tuple[str, ...], new: tuple[str, ...]) -> Rivals:
    """In a shift between two gears' elements."""
    staying = [name for name in old if name in new]
    fixed = layout.constraints((*staying, *layout.always_closed))
    offgoing, oncoming = (
        tuple([(name, layout.rows[name]) for name in gear if name not in staying])
        for gear in (old, new)
    )
    selectors = tuple([name for name in (*old, *new) if layout.kinds[name] == "selector"])
    train = Train(fixed, layout.shafts, layout.input, layout.output)
    return _rivals(train, offgoing, oncoming, selectors)


@lru_cache(maxsize=256)
def _rivals(train: Train, offgoing: Named, oncoming: Named, selectors: tuple[str, ...]) -> Rivals:
    """Each two that can take each other's place; and the two gears' paths as wholes."""
    leaving, coming = _groups(train, offgoing), _groups(train, oncoming)
    if not (leaving and coming):
        return []

    def replaces(one: Levers, own: Named, other: Levers, others: Named) -> bool:
        rows = [row for name, row in own if name not in one]
        rows += [row for name, row in others if name in other]
        return not math.isnan(speed_ratio((*train.fixed, *rows), *train[1:]))

    def path(groups: list[Levers]) -> list[Levers]:
        """Behind a clutch, a synchronizer carries no more than that and its shaft's inertia."""
        return [group for group in groups if not set(selectors).issuperset(group)] or groups

    pairs = [
        ([one], [other])
        for one, other in product(leaving, coming)
        if replaces(one, offgoing, other, oncoming) or replaces(other, oncoming, one, offgoing)
    ]
    whole = path(leaving), path(coming)
    return pairs + [whole] * (whole not in pairs)


def _groups(train: Train, changing: Named) -> list[Levers]:
    """For each motion that these elements hold in their gear, each one's slip per input speed."""
    held, groups = (*train.fixed, ((train.output, 1.0),)), list[Levers]()

    for name, row in changing:
        if any(name in group for group in groups) or holds(held, train.shafts, row):
            continue
        group = {
            n: r
            for n, r in changing
            if holds((*held, row), train.shafts, r) and not holds(held, train.shafts, r)
        }
        rest = (*held, *(r for n, r in changing if n not in group))
        motions = freedom(rest, train.shafts).basis
        turning = motions[train.input]
        if turning.any() and holds((*rest, ((train.input, 1.0),)), train.shafts, row):
            speeds = motions @ turning / (turning @ turning)
            groups.append({n: dot(r, speeds) for n, r in group.items()})
    return groups
