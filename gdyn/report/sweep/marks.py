"""How runs, failures and regions look in every chart of a sweep."""

from collections.abc import Iterator

import numpy as np

from gdyn.analysis.runs import varies
from gdyn.report.drawing.colors import ALARM, INK, SERIES
from gdyn.report.drawing.model import Points, Symbol
from gdyn.report.sweep.view import Mask, Quantity, Study

RUNS, BEST = SERIES[0], SERIES[4]
REGION_COLORS = {"flare": SERIES[1], "tie_up": SERIES[3]}
MOST_POINTS = 2000


def points(
    at: tuple[Quantity, Quantity],
    chosen: Mask,
    label: str,
    look: tuple[str, Symbol, float] = (RUNS, "dot", 3.5),
) -> list[Points]:
    """The chosen runs that have both values. Of too many, an even choice and the extremes."""
    x, y = (quantity.values for quantity in at)
    runs = np.flatnonzero(chosen & np.isfinite(x + y))
    if len(runs) > MOST_POINTS:
        extremes = [
            runs[pick(values[runs])] for values in (x, y) for pick in (np.argmin, np.argmax)
        ]
        runs = np.union1d(np.random.default_rng(0).choice(runs, MOST_POINTS, False), extremes)
    told = at[:1] if look[1] in ("cross", "ring") else at  # these may stand on the floor
    notes = ["\n".join([f"row {run}", *(q.words(run) for q in told)]) for run in runs.tolist()]
    color, symbol, size = look
    size *= 0.7 if len(runs) > 300 else 1.0
    return [Points(x[runs], y[runs], color, label, symbol, size, notes)] if len(runs) else []


def verdicts(study: Study, x: Quantity, y: Quantity) -> Iterator[Points]:
    """What must stand out from the other runs."""
    yield from points((x, y), study.unfinished, "shift never completed", (INK, "ring", 5))
    yield from points((x, y), study.failed, "failed", (ALARM, "cross", 5.5))
    if study.optimal.sum() == 1:
        yield from points((x, y), study.optimal, "best", (BEST, "star", 13))
    else:
        yield from points((x, y), study.optimal, "Pareto front", (BEST, "dot", 4.5))


def with_floor(study: Study, metric: Quantity) -> Quantity:
    """Runs without a value are put below all others, so that they are seen and not just missing."""
    known = metric.values[np.isfinite(metric.values)]
    floor = known.min() - 0.1 * (np.ptp(known) if varies(known) else 1.0) if known.size else 0.0
    lacking = np.isnan(metric.values) & (study.failed | study.unfinished)
    return metric._replace(values=np.where(lacking, floor, metric.values))
