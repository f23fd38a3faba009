"""One window with the fitted values: simulated over measured, and the errors."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gdyn.analysis.comparison.deviation import Samples
from gdyn.analysis.logs.shifts import LoggedShift
from gdyn.studies.fit.drives import Shown
from gdyn.studies.fit.replay import Runs, Window
from gdyn.studies.fit.search import Mask
from gdyn.system.kinematics import Floats

MARGIN = 0.1  # s before and after the inertia phase, in which a shift's error counts


class Trace(NamedTuple):
    """A compared column, in its own unit."""

    column: str
    unit: str
    measured: Samples
    simulated: Floats  # at the window's times
    errors: Floats  # at the measured times
    left_out: Floats | None  # what a fit without each of those samples gives for it


class ShiftError(NamedTuple):
    """The RMS error of the input speed around the inertia phase, over the speed change."""

    shift: LoggedShift
    error: float
    left_out: float


class Record(NamedTuple):
    log: str
    role: str  # fitted; replayed, of the same log but not fitted; predicted, of another
    time: Floats  # the log's
    traces: list[Trace]
    shifts: list[ShiftError]
    drives: list[Shown]


def recorded(
    window: Window,
    role: str,
    runs: Runs,
    folds: Sequence[tuple[Mask, Runs]],
    settings: Mapping[str, Any],
) -> Record:
    time, traces = window.job.times + window.span.start, []
    unseen = np.full(len(window.times), np.nan)
    for own, other in folds:
        unseen[own] = np.concatenate(window.at_samples(other.simulated, other.corrections), 1)[
            0, own
        ]
    found = window.at_samples(runs.simulated, runs.corrections)
    for column, left_out in enumerate(window.split(unseen)):
        logged, (times, values) = window.compared[column].logged, window.measured[column]
        trace = np.interp(time - runs.corrections[0, column, 2], time, runs.simulated[0, column])
        traces.append(
            Trace(
                logged.name,
                logged.unit,
                Samples(times, logged.in_unit(values)),
                logged.in_unit(trace),
                (found[column][0] - values) / logged.factor,
                logged.in_unit(left_out) if folds else None,
            )
        )
    factor = window.compared[0].logged.factor * runs.corrections[0, 0, 0]
    late = window.compared[0].delays.start  # with which the shifts were found
    shifts = [_error(shift, traces[0], factor, late) for shift in window.span.shifts]
    return Record(window.log, role, time, traces, shifts, window.drives(settings))


def rms(errors: Floats) -> float:
    """Of those that are known."""
    errors = errors[np.isfinite(errors)]
    return float(np.sqrt(np.mean(errors**2))) if len(errors) else math.nan


def _error(shift: LoggedShift, trace: Trace, factor: float, late: float) -> ShiftError:
    time, measured = trace.measured
    near = (time - late >= shift.start - MARGIN) & (time - late <= shift.end + MARGIN)
    change = abs(shift.change / float(factor))
    unseen = math.nan if trace.left_out is None else rms((trace.left_out - measured)[near])
    return ShiftError(shift, rms(trace.errors[near]) / change, unseen / change)
