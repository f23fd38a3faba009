"""What each metric of a cell is held against."""

from gdyn.analysis.findings.shifting import NOTABLE_TIE_UP
from gdyn.errors import refusal
from gdyn.scenario.studies import Sheet
from gdyn.studies.sheet.cases import Case
from gdyn.studies.sheet.rig import Rig

NEAR = 0.8  # of a limit
JERK = ((0.3, 10.0), (0.7, 15.0), (1.0, 20.0))  # up to each throttle, in m/s³
UPSHIFT_FLARE, DOWNSHIFT_FLARE = 6.0, 11.0  # rad/s


def require_fitting(rig: Rig, sheet: Sheet) -> None:
    if sheet.road_speed and not rig.road:
        raise refusal("a road speed needs a vehicle. Give the input's speed, such as 3000 rpm.")
    if sheet.limits.jerk and not rig.vehicle:
        raise refusal('without a vehicle the jerk is in rad/s³, and its limit is "angular_jerk".')
    if sheet.limits.angular_jerk and rig.vehicle:
        raise refusal('with a vehicle the jerk is in m/s³, and its limit is "jerk".')


def limits_of(rig: Rig, sheet: Sheet, case: Case) -> dict[str, float | None]:
    """None where there is none, or only the elements' own."""
    given, up = sheet.limits, rig.is_upshift(case.old, case.new)
    usual = next(jerk for load, jerk in JERK if case.load <= load + 1e-9) if rig.vehicle else None
    curve = given.jerk or given.angular_jerk
    downshift_flare = given.downshift_flare or given.flare or DOWNSHIFT_FLARE
    return {
        "jerk": curve(case.load) if curve else usual,
        "duration": given.duration,
        "flare": (given.flare or UPSHIFT_FLARE) if up else downshift_flare,
        "tie_up": given.tie_up or NOTABLE_TIE_UP * rig.peak_torque,
        "slip_work": given.slip_work,
        "temperature": given.temperature,
    }
