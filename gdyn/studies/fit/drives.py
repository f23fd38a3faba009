"""A column that drives the model, and its part in one window."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gdyn.analysis.comparison.deviation import Samples
from gdyn.analysis.logs.log import Log, gaps, noise_of, smoothed
from gdyn.curves.coverage import from_tables
from gdyn.errors import KeyPath, refusal
from gdyn.scenario.load import from_tree, tree_of
from gdyn.scenario.model import Scenario
from gdyn.scenario.overrides import dotted
from gdyn.studies.fit.free import Delays, Free
from gdyn.studies.fit.windows import Coverage
from gdyn.studies.variation import kind_at
from gdyn.values.functions import Curve, Origin
from gdyn.values.measures import NUMBER, Measure

Shown = tuple[str, str, Samples]  # a column, an SI unit, and what the model gets


class Drive(NamedTuple):
    """`samples` are in SI. They are corrected only for a plain number, which has a `unit`."""

    path: KeyPath
    samples: Samples
    keys: Mapping[str, Any]  # of the signal, as typed
    delays: Delays
    coverage: Coverage
    noise: float  # of one value, once it is smoothed
    unit: str | None = None

    def cut(self, start: float, end: float, nudge: float = 0.0) -> object:
        """For a window whose time zero is `start`, without the points inside a level stretch."""
        time, values = self.samples
        if self.unit is not None:
            return f"{float(np.interp(start, time, values)) + nudge!r} {self.unit}".strip()
        first = max(int(time.searchsorted(start + self.delays.least)) - 1, 0)
        end = start if self.coverage.initial else end
        last = time.searchsorted(end + self.delays.most, "right") + 1
        points = np.column_stack([time[first:last] - start, values[first:last] + nudge])
        level = np.diff(points[:, 1]) == 0
        inner = 1 + np.flatnonzero(level[:-1] & level[1:])
        return {**self.keys, "points": np.delete(points, inner, 0)}


def signal_drive(
    path: KeyPath, keys: Mapping[str, Any], logged: Origin, initial: bool, free: Free, log: Log
) -> Drive:
    """From the signal that the scenario has read with these keys."""
    name, samples = str(keys["column"]), Samples(*np.asarray((logged.keys or {})["points"]).T)
    delay = log.column(name).delay or 0.0
    written = {key: keys[key] for key in ("scale", "offset") if key in keys}
    written |= {"source": logged.file, "from": delay}
    return _drive(path, name, samples, written, free.delays(delay), initial, log)


def number_drive(path: KeyPath, name: str, measure: Measure, free: Free, log: Log) -> Drive:
    logged = log.read(name, measure)
    if any(map(free.moves, logged.keys.values())):
        message = f'"{name}" gives {dotted(path)} a plain number, so its correction cannot be free.'
        raise refusal(message, "fit", "columns", name)
    samples = logged.corrected(free.context(free.start))
    return _drive(path, name, samples, {}, Delays(), True, log)._replace(unit=measure.unit)


def _drive(
    path: KeyPath,
    name: str,
    samples: Samples,
    keys: Mapping[str, Any],
    delays: Delays,
    initial: bool,
    log: Log,
) -> Drive:
    span, interval = log.column(name).smooth, np.ptp(samples.time) / len(samples.time)
    # The end of a line through n samples has twice the noise of their mean.
    left = min(1.0, 2 * np.sqrt(interval / span)) if span else 1.0
    coverage = Coverage.of(name, samples, gaps(samples), delays, initial)
    return Drive(path, smoothed(samples, span), keys, delays, coverage, left * noise_of(samples))


def driving(
    window: Scenario, drives: Sequence[Drive], start: float, settings: Mapping[str, object]
) -> list[Shown]:
    """What a window's model gets of each column, with these values."""
    scenario = from_tree(tree_of(window), settings)
    curves, found = {path: curve for path, curve, _ in from_tables(scenario)}, {}
    for drive in drives:
        if isinstance(curve := curves.get(drive.path), Curve) and not drive.coverage.initial:
            column, unit = (
                drive.coverage.column,
                getattr(kind_at(scenario, drive.path), "y", NUMBER).unit,
            )
            found[column] = column, unit or "1", Samples(np.add(curve.x, start), np.array(curve.y))
    return list(found.values())
