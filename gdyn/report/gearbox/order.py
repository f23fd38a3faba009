"""The order in which a drawing shows parts and shafts."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import shortest_path

from gdyn.analysis.mechanism import Part
from gdyn.values.model import GROUND


def arranged(parts: Sequence[Part], first: str, last: str = "") -> tuple[list[Part], list[str]]:
    """Parts and shafts in the order of the way from the first shaft to the last.

    Each shaft gets the potential that it would have in a network of resistors between the two,
    which puts neighbours next to each other and so keeps the lines short.
    """
    shafts = list(dict.fromkeys(s for part in parts for s in part.shafts if s != GROUND))
    links = np.zeros((len(shafts), len(shafts)))
    for part in parts:
        own = [shafts.index(shaft) for shaft in part.shafts if shaft != GROUND]
        links[np.ix_(own, own)] += 1 / max(len(own) - 1, 1)
    steps = shortest_path(links, unweighted=True)
    start = shafts.index(first) if first in shafts else 0
    away = np.nan_to_num(steps[start], posinf=len(shafts))
    end = shafts.index(last) if last in shafts else int(away.argmax())
    current = np.zeros(len(shafts))
    current[end], current[start] = 1.0, -1.0
    potential = np.linalg.pinv(np.diag(links.sum(axis=1)) - links) @ current
    # What hangs on an end has that end's potential: it goes beyond it, by its distance.
    nudge = np.where(np.isclose(potential, potential[start]), -away, away) * 1e-6
    apart = np.isinf(steps[start]) * 1e3
    order = np.argsort(potential.round(9) + nudge + apart, kind="stable")
    shafts = [shafts[index] for index in order]

    def middle(part: Part) -> float:
        rows = [shafts.index(shaft) for shaft in part.shafts if shaft != GROUND]
        return sum(rows) / max(len(rows), 1)

    grounded = any(GROUND in part.shafts for part in parts)
    return sorted(parts, key=middle), shafts + [GROUND] * grounded
