"""What each shift element and reducer went through in the whole run."""

import math
from collections.abc import Iterator
from typing import Any

from gdyn.analysis.history import History
from gdyn.components.clutch import FrictionElement
from gdyn.components.gears.khv import KHV
from gdyn.components.synchronizer import Synchronizer
from gdyn.results.result import Result
from gdyn.scenario.model import Scenario
from gdyn.solver.trace import Trace
from gdyn.system.primitives import Engagement

UNITS = {
    "slip_work": "J",
    "peak_power": "W",
    "spell_work": "J",
    "specific_work": "J/m2",
    "specific_power": "W/m2",
    "peak_temperature": "K",
}
SYNCHRONIZATION_UNITS = {"start": "s", "duration": "s", "slip_work": "J", "bump_work": "J"}


def measure_elements(
    scenario: Scenario, history: History, trace: Trace
) -> dict[str, dict[str, float]]:
    def peak(name: str) -> float:
        return trace.peak(name) if name in trace.names else math.nan

    found = {}
    for name in history.declared.elements:
        part = scenario.components[name]
        area = (part.area if isinstance(part, FrictionElement) else 0.0) or math.nan
        power, spell = max(0.0, peak(f"{name}/power")), peak(f"{name}/spell_work")
        values = peak(f"{name}/slip_work"), power, spell, spell / area, power / area
        found[name] = dict(zip(UNITS, (*values, peak(f"{name}/temperature")), strict=True))
    return found


def measure_synchronizations(
    scenario: Scenario, history: History, trace: Trace
) -> list[dict[str, Any]]:
    """Each spell on the cones. One that does not level the speeds has no duration."""
    rows = []
    for name, part in scenario.components.items():
        if isinstance(part, Synchronizer):
            for start, end in history.spells(f"{name}/state", Engagement.SLIPPING):
                first, last, teeth = (
                    history.at(f"{name}/slip_work", time)
                    if time < history.end
                    else trace.peak(f"{name}/slip_work")
                    for time in (start, end, end + part.travel_time)
                )
                level = end < history.end and history.at(f"{name}/level", end) > 0
                rows.append(
                    {
                        "component": name,
                        "start": start,
                        "duration": end - start if level else math.nan,
                        "slip_work": last - first,
                        "bump_work": teeth - last if level else math.nan,
                    }
                )
    return sorted(rows, key=lambda row: row["start"])


def peak_ratings(result: Result, scenario: Scenario | None) -> Iterator[dict[str, Any]]:
    """Of each K-H-V reducer with a strength, under the most that it carried."""
    for name, part in scenario.components.items() if scenario else ():
        if isinstance(part, KHV):
            torque = float(abs(result[f"components/{name}/torque_output"]).max())
            if rating := part.rating(torque):
                yield {"part": name, **rating}
