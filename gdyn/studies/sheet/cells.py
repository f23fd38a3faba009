"""A cell of the sheet: the metrics of its run, each against its limit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from gdyn.components.clutch import FrictionElement, Limits
from gdyn.errors import ScenarioError, SimulationError
from gdyn.results.result import Result
from gdyn.scenario.studies import Sheet
from gdyn.studies.sheet.cases import Case
from gdyn.studies.sheet.limits import NEAR, limits_of
from gdyn.studies.sheet.rig import Rig
from gdyn.studies.sheet.speeds import output_speed
from gdyn.studies.sheet.trial import LENGTHS, TAIL, Trial, shift_end

Outcome = Literal["completed", "never completed", "failed"]
Shares = list[tuple[float, str]]  # of a limit, and whose it is


class Reading(NamedTuple):
    value: float
    share: float | None = None  # of its limit
    element: str = ""  # whose limit that is


@dataclass(frozen=True)
class Cell:
    case: Case
    upshift: bool
    limits: Mapping[str, float | None]
    outcome: Outcome
    reason: str = ""  # why it did not complete
    readings: Mapping[str, Reading] = field(default_factory=dict)  # only if it did
    input_speed: float | None = None  # as the shift begins
    road_speed: float | None = None
    findings: Sequence[str] = ()


def run_cell(rig: Rig, sheet: Sheet, case: Case) -> tuple[Cell, Result | None]:
    """A run that fails is a cell too, with as much of its result as there is."""
    limits, up = limits_of(rig, sheet, case), rig.is_upshift(case.old, case.new)
    try:
        result = Trial(rig, case, output_speed(rig, sheet, case)).run()
    except (SimulationError, ScenarioError) as error:
        return Cell(case, up, limits, "failed", str(error)), getattr(error, "result", None)
    end, outcome = shift_end(result, case.new), _outcome(result, case)
    readings = {} if outcome[1] else dict(_readings(rig, result, end, limits))
    began = result.time.searchsorted(result.shifts[0]["start"]) if result.shifts else -1
    paths = f"shafts/{rig.gearbox.input}/speed", f"components/{rig.vehicle}/speed"
    input, road = (float(result[path][began]) if path in result else None for path in paths)
    return Cell(case, up, limits, *outcome, readings, input, road, result.findings), result


def _outcome(result: Result, case: Case) -> tuple[Outcome, str]:
    end = shift_end(result, case.new)
    for event in result.events:
        if event.state == "stalled" and not event.at > end + TAIL:
            return "failed", f"{event.component} stalled at {event.at:.3f} s."
    if math.isnan(end):
        return "never completed", f"The shift has not completed after {LENGTHS[-1]:g} s."
    return "completed", ""


def _readings(
    rig: Rig, result: Result, end: float, limits: Mapping[str, float | None]
) -> Iterator[tuple[str, Reading]]:
    """Over all shifts of the run, since a box may go by way of another gear."""
    values = {
        "jerk": result["shifts/peak_jerk"].max(),
        "duration": end - result["shifts/start"][0],
        "flare": result["shifts/flare"].max(),
        "tie_up": result["shifts/tie_up"].max(),
        "slip_work": result["shifts/slip_work"].sum(),
    }
    work, heat = _element_shares(rig, result, limits["temperature"])
    for key, value in values.items():
        if limit := limits[key]:
            yield key, Reading(float(value), float(value / limit))
        else:
            yield key, Reading(float(value), *max(work) if key == "slip_work" and work else ())
    if peaks := [peak for peak in result["elements/peak_temperature"].tolist() if peak > 0]:
        yield "temperature", Reading(max(peaks), *max(heat) if heat else ())


def _element_shares(rig: Rig, result: Result, hottest: float | None) -> tuple[Shares, Shares]:
    """Of each limit on slip work, and of each on temperature."""
    work, heat = [], []
    for row in result._rows("elements"):
        name = row["element"]
        part = rig.scenario.components[name]
        own = (part.limits if isinstance(part, FrictionElement) else None) or Limits()
        for key, limit in (("spell_work", own.slip_work), ("specific_work", own.specific_work)):
            if limit:
                work.append((row[key] / limit, name))
        if (limit := hottest or own.temperature) and (peak := row["peak_temperature"]) > 0:
            # A share of a temperature means nothing, so it is that of the rise which is allowed.
            first = float(result[f"components/{name}/temperature"][0])
            heat.append(((peak - first) / (limit - first) if limit > first else peak / limit, name))
    return _telling(result, work, "slip_work"), _telling(result, heat, "peak_temperature")


def _telling(result: Result, shares: Shares, key: str) -> Shares:
    """If the element with the most has no limit, the others' can make a cell bad, but not good."""
    names, amounts = result["elements/element"], np.nan_to_num(result[f"elements/{key}"])
    if any(name == names[amounts.argmax()] for _, name in shares):
        return shares
    return [(share, name) for share, name in shares if share >= NEAR]
