"""What a fit's user must be told, in plain words."""

from collections.abc import Iterable, Iterator, Sequence
from typing import SupportsIndex

import numpy as np

from gdyn.studies.fit.confidence import Spread, confounded
from gdyn.studies.fit.free import Free
from gdyn.studies.fit.record import Record
from gdyn.studies.fit.replay import Runs, Window
from gdyn.studies.fit.search import Mask
from gdyn.system.kinematics import Floats

ON_BOUND = 0.005  # of the bounds
WIDE = 0.25  # of the bounds, or as a factor's logarithm, for half an interval
ASTRAY = 0.25  # a shift's error; or of a column's range, a speed's error at the start


def about_values(
    free: Free, shares: Floats, slopes: Floats, failing: Mask, spread: Spread, windows: int
) -> Iterator[str]:
    idle = ~slopes.any(axis=0) & ~failing
    if names := _listed(free, np.flatnonzero(failing)):
        yield f"Runs fail as soon as {names} moves, so the search may have been stopped short."
    if names := _listed(free, np.flatnonzero(idle)):
        yield f"Nothing that is compared depends on {names}, so the log says nothing there."
    for index in np.flatnonzero(~idle & (abs(shares - 0.5) > 0.5 - ON_BOUND)).tolist():
        side, bound = ("lower", free.low) if shares[index] < 0.5 else ("upper", free.high)
        yield (
            f"{free.names[index]} ends on its {side} bound, {free.text(index, bound[index])}. "
            "Unless that is too tight, it makes up for something that the model lacks."
        )
    wide = np.where(idle, np.inf, WIDE / np.maximum(free.factors, 1.0))
    groups = list(confounded(spread.covariance, wide))
    for group in groups:
        if len(group) > 1:
            yield (
                f"The log cannot tell {_listed(free, group)} apart: a change in one is made up for "
                f"by the other{'s' * (len(group) > 2)}. Fix one, or log other conditions."
            )
    if names := _listed(free, [group[0] for group in groups if len(group) == 1]):
        yield f"The log says little about {names}."
    told = idle | np.isin(np.arange(len(free)), [index for group in groups for index in group])
    if windows > 1 and (names := _listed(free, np.flatnonzero(~told & (spread.parts < 1.5)))):
        yield f"One window alone determines {names}, so no other checks that."


def about_failures(windows: Sequence[Window]) -> Iterator[str]:
    if windows:
        named = [f"{window.span.start:.2f} s of {window.log}" for window in windows]
        more = f" and {len(named) - 3} more" * (len(named) > 3)
        yield (
            f"The run from {', '.join(named[:3])}{more} failed, as fitted or when left out. "
            "No error counts that, so the errors flatter the model."
        )


def about_runs(
    windows: Sequence[Window], runs: Sequence[Runs], records: Sequence[Record]
) -> Iterator[str]:
    for column, (logged, signal, weight, _) in enumerate(windows[0].compared):
        errors = [
            w.split(r.errors[0])[column] / weight
            for w, r in zip(windows, runs, strict=True)
            if weight and len(w.measured[column].time)
        ]
        if not errors:
            continue
        if signal.endswith("speed") and np.median([abs(np.median(e[:3])) for e in errors]) > ASTRAY:
            yield (
                f'The runs begin far from the logged "{logged.name}". Give them their initial '
                "speeds from the log, under drive."
            )
        elif not column and _astray(records, errors):
            yield (
                f'The model does not follow "{logged.name}", so its values mean little. Check the '
                "units, the signs, the bounds and the plots."
            )


def _astray(records: Sequence[Record], errors: Sequence[Floats]) -> bool:
    if shifts := [found.error for record in records for found in record.shifts]:
        return bool(np.median(shifts) > ASTRAY)
    return bool(np.median(abs(np.concatenate(errors))) > ASTRAY / 2)


def _listed(free: Free, indices: Iterable[SupportsIndex]) -> str:
    names = [free.names[index] for index in indices]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
