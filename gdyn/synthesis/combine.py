"""Every way to choose sets whose equations are independent and leave two degrees of freedom."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gdyn.synthesis.lever import Lever
from gdyn.synthesis.mechanisms import Mechanism
from gdyn.synthesis.sets import GearSet, Sets
from gdyn.system.kinematics import Floats

DEPENDENT = 1e-8


def equation(mechanism: Mechanism, lever: Lever, k: float | None = None) -> Floats:
    """The coefficients of the links' speeds, with the mechanism's own k or another."""
    k = k or mechanism.k
    terms = {mechanism.sun: 1 / (1 + k), mechanism.ring: k / (1 + k), mechanism.carrier: -1.0}
    return np.array([terms.get(link, 0.0) for link in lever.links])


def combine(
    sets: Sequence[GearSet],
    lever: Lever,
    allowed: Callable[[Sets], bool] = lambda _: True,
    progress: Callable[[float], None] = lambda _: None,
) -> Iterator[Sets]:
    """`allowed` is asked of partial schemes too, and what it refuses is not extended."""
    rows = np.zeros((len(sets), 2, len(lever.links)))
    for place, gear_set in zip(rows, sets, strict=True):
        place[: len(gear_set.mechanisms)] = [equation(m, lever) for m in gear_set.mechanisms]

    def extend(
        chosen: Sets, rest: Sequence[GearSet], rows: Floats, missing: int, done: float, part: float
    ) -> Iterator[Sets]:
        """`rows` are the equations of the `rest`, less what the chosen ones already say."""
        fitting = [
            index
            for index, (gear_set, rank) in enumerate(zip(rest, _ranks(rows), strict=True))
            if len(gear_set.mechanisms) == rank <= missing and allowed((*chosen, gear_set))
        ]
        rest, rows = [rest[index] for index in fitting], rows[fitting]
        for index, gear_set in enumerate(rest):
            if (left := missing - len(gear_set.mechanisms)) == 0:
                yield (*chosen, gear_set)
            elif index + 1 < len(rest):
                # About this share of the combinations starts here or later.
                here, later = ((1 - i / len(rest)) ** missing for i in (index, index + 1))
                progress(start := done + part * (1 - here))
                reduced = _without(rows[index + 1 :], rows[index, : len(gear_set.mechanisms)])
                yield from extend(
                    (*chosen, gear_set),
                    rest[index + 1 :],
                    reduced,
                    left,
                    start,
                    part * (here - later),
                )

    return extend((), sets, rows, len(lever.braked), 0.0, 1.0)


def _ranks(rows: Floats) -> list[int]:
    """How many of each pair of equations are new, counted from the first."""
    first, second = rows[:, 0], rows[:, 1]
    size = (first * first).sum(axis=1)
    across = second - first * ((first * second).sum(axis=1) / (size + 1e-300))[:, None]
    ranks = (size > DEPENDENT**2) * (1 + ((across * across).sum(axis=1) > DEPENDENT**2))
    return list(ranks.tolist())


def _without(rows: Floats, known: Floats) -> Floats:
    for index in range(len(known)):
        direction = known[index] / np.sqrt(known[index] @ known[index])
        rows, known = (part - (part @ direction)[..., None] * direction for part in (rows, known))
    return rows
