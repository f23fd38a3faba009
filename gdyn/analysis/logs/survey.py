"""A log's gears and shifts, from its columns alone."""

from typing import Any, NamedTuple

from gdyn.analysis.logs.log import Log
from gdyn.analysis.logs.ratios import Speeds, named_ratios, output_noise, unnamed_ratios
from gdyn.analysis.logs.shifts import LoggedShift, as_data, find_shifts, require_shifts
from gdyn.errors import Place, Problem, refusal
from gdyn.tables.units import fits
from gdyn.values.measures import ANGULAR_SPEED, NUMBER, SPEED


class Survey(NamedTuple):
    speeds: Speeds
    ratios: dict[str, float]  # in SI
    ratio_unit: str  # "rad/m" to a road speed, "1" to a shaft's, and none to a column without one
    noise: float  # of the output
    shifts: list[LoggedShift]

    def as_data(self) -> dict[str, Any]:
        return {
            "ratios": self.ratios,
            "ratio_unit": self.ratio_unit or None,
            "shifts": [as_data(shift) | {"reason": shift.reason or None} for shift in self.shifts],
        }


def survey(log: Log, input: str, output: str, gear: str | None) -> Survey:
    """Only ratios are taken to the output, so it may be a road speed, or have no unit."""
    if not log.unit(input, ANGULAR_SPEED):
        message = f'"{input}" has no unit. Give it one, such as --unit "{input}=rpm".'
        raise refusal(message, place=Place(log.path))
    unit = log.unit(output, None)
    measure = (
        SPEED if fits(unit, SPEED) or (not unit and log.unit(output, SPEED)) else ANGULAR_SPEED
    )
    unit = log.unit(output, measure)
    columns = (
        log.read(input, ANGULAR_SPEED),
        log.read(output, measure if unit else NUMBER.doubting(1e300, "")),
    )
    speeds = Speeds.of(*(column.samples for column in columns))
    gears = log.gears(log.keys(gear)) if gear else None
    ratios = named_ratios(speeds, gears) if gears else unnamed_ratios(speeds)
    shifts = require_shifts(find_shifts(speeds, ratios, gears), gear, log.path)
    numbered = [ratios[gear] for gear in sorted(filter(str.isdecimal, ratios), key=int)]
    if len(numbered) > 1 and numbered == sorted(numbered):
        log.doubt(
            Problem("the ratio rises with the gear. Are the speeds swapped?", Place(log.path))
        )
    ratio_unit = unit and ("rad/m" if measure is SPEED else "1")
    return Survey(speeds, ratios, ratio_unit, output_noise(speeds, ratios), shifts)
