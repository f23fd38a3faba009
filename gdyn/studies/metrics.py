"""Runs boiled down to columns of numbers."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from gdyn.analysis.shifts.gauge import shift_units
from gdyn.scenario.template import Ready
from gdyn.studies.batch import Outcomes

WORST_OF_SHIFTS = (
    *("duration", "flare", "tie_up", "torque_hole", "peak_jerk", "vibration_dose"),
    *("torque_phase", "inertia_phase", "temperature_rise"),
)
OF_EACH_SHIFT = ("duration", "flare", "tie_up", "peak_jerk", "slip_work")


def metrics(ready: Ready, runs: Outcomes) -> Iterator[tuple[str, str, Any]]:
    """Name, unit, and a value for each run or one for all."""
    scenario, (system, layout) = ready
    declared, peaks = system.declared, dict(zip(runs.peaked, runs.peaks.T, strict=True))
    works = {name: peaks[f"{name}/slip_work"] for name in declared.elements}
    powers = {name: peaks[f"{name}/power"] for name in declared.elements}
    yield "slip_work", "J", sum(works.values())
    yield "peak_power", "W", reduce(np.maximum, powers.values()) if powers else 0.0
    if layout:
        units, shifts = shift_units(declared.traces), runs.shifts
        unfinished = np.isnan(shifts["duration"]).sum(axis=1) > shifts.shape[1] - runs.counts
        for key in WORST_OF_SHIFTS:
            worst = np.fmax.reduce(shifts[key], axis=1)
            yield key, units[key], np.where(unfinished & (key == "duration"), np.nan, worst)
        yield "shifts", "1", runs.counts
        timed = sum(shift.to is not None for shift in layout.gearbox.shifts)
        for number in range(timed if timed > 1 else 0):
            for key in OF_EACH_SHIFT:
                values = shifts[key][:, number] if number < shifts.shape[1] else np.nan
                yield f"shift{number + 1}_{key}", units[key], values
    for name in declared.elements:
        yield f"slip_work_{name}", "J", works[name]
        yield f"peak_power_{name}", "W", powers[name]
        if f"{name}/temperature" in peaks:
            yield f"peak_temperature_{name}", "K", peaks[f"{name}/temperature"]
    for name, speeds in zip(scenario.shafts, runs.last.T, strict=False):
        yield f"final_speed_{name}", "rad/s", speeds
    yield "dissipated", "J", runs.last[:, len(declared.shafts) + 2]
    totals = runs.last.T[len(declared.shafts) + 3 :]
    for (name, output), values in zip(declared.totals.items(), totals, strict=False):
        yield name, output.unit, values
