"""One run boiled down to a row of numbers."""

import math
from collections.abc import Iterator

from gdyn.analysis import shifts
from gdyn.analysis.history import History
from gdyn.control.layout import Layout
from gdyn.scenario.model import Scenario
from gdyn.solver.loop import Trajectory
from gdyn.system.system import System

WORST_OF_SHIFTS = (
    *("duration", "flare", "tie_up", "torque_hole", "peak_jerk", "vibration_dose"),
    *("torque_phase", "inertia_phase", "temperature_rise"),
)
OF_EACH_SHIFT = ("duration", "flare", "tie_up", "peak_jerk", "slip_work")


def metrics(
    scenario: Scenario, system: System, layout: Layout | None, run: Trajectory | None
) -> Iterator[tuple[str, str, float]]:
    """Name, unit and value. Without a run the values are NaN, which still gives the columns."""
    declared = system.declared
    peaks = dict(zip(declared.traces, run.trace.overall[1].tolist(), strict=True)) if run else {}
    works = {name: peaks.get(f"{name}/slip_work", math.nan) for name in declared.elements}
    powers = {name: peaks.get(f"{name}/power", math.nan) for name in declared.elements}
    yield "slip_work", "J", sum(works.values())
    yield "peak_power", "W", max(powers.values(), default=0.0)
    if layout:
        rows = shifts.measure_shifts(layout, History(declared, run), run.trace) if run else []
        units = shifts.shift_units(declared.traces)
        for key in WORST_OF_SHIFTS:
            values = [row[key] for row in rows if key == "duration" or not math.isnan(row[key])]
            yield (
                key,
                units[key],
                math.nan if not values or math.isnan(sum(values)) else max(values),
            )
        yield "shifts", "1", len(rows)
        timed = sum(shift.to is not None for shift in layout.gearbox.shifts)
        for number in range(timed if timed > 1 else 0):
            for key in OF_EACH_SHIFT:
                yield (
                    f"shift{number + 1}_{key}",
                    units[key],
                    rows[number][key] if number < len(rows) else math.nan,
                )
    for name in declared.elements:
        yield f"slip_work_{name}", "J", works[name]
        yield f"peak_power_{name}", "W", powers[name]
        if f"{name}/temperature" in declared.traces:
            yield f"peak_temperature_{name}", "K", peaks.get(f"{name}/temperature", math.nan)
    last = run.samples[:, -1].tolist() if run else [math.nan] * len(system.arrays.sampled)
    for name, speed in zip(scenario.shafts, last, strict=False):
        yield f"final_speed_{name}", "rad/s", speed
    yield "dissipated", "J", last[len(declared.shafts) + 2]
