"""The speed at which a shift begins."""

import math

import numpy as np

from gdyn.analysis.mechanism import USUAL_SPEED
from gdyn.components.engine import Engine
from gdyn.components.motor import Motor
from gdyn.scenario.studies import Sheet
from gdyn.studies.sheet.cases import Case
from gdyn.studies.sheet.rig import Rig

LOWEST = 0.25  # of the top speed, and
ABOVE_IDLE = 1.4  # times the idle or stall speed
# Of the top speed at full load. The vehicle goes on gaining speed during the shift.
UPSHIFT, DOWNSHIFT = 0.9, 0.75


def output_speed(rig: Rig, sheet: Sheet, case: Case) -> float:
    if sheet.speed:
        return sheet.speed / rig.ratios[case.old]
    if road_speed := sheet.road_speed or _mapped(rig, case):
        return road_speed / rig.road
    low, high = sorted((rig.ratios[case.old], rig.ratios[case.new]), key=abs, reverse=True)
    if not (top := _top_speed(rig)):
        return (rig.own_speed or USUAL_SPEED) / low
    most = top * (UPSHIFT if rig.is_upshift(case.old, case.new) else DOWNSHIFT)
    least = min(_lowest_speed(rig, top) * low / high, top)  # so that the higher gear has enough too
    return (least + case.load * max(most - least, 0.0)) / abs(rig.gearing) / low


def _mapped(rig: Rig, case: Case) -> float:
    """A shift that skips gears takes the line of its lower gear, which cannot overspeed there."""
    up = rig.is_upshift(case.old, case.new)
    for line in rig.gearbox.shift_map.lines if rig.gearbox.shift_map else ():
        if line.between[0] == (case.old if up else case.new):
            return max((line.up if up else line.down)(case.load), 0.0)
    return 0.0


def _top_speed(rig: Rig) -> float:
    """Where the source has its most power or is governed; 0 if nothing says where that is."""
    source = rig.source
    if isinstance(source, Motor):
        return source.max_speed or 2 * source.max_power / source.max_torque
    if not isinstance(source, Engine):
        return 0.0
    curve = source._lines[-1][1]
    strongest = curve.x[int(np.multiply(curve.x, curve.y).argmax())] or math.inf
    top = min(strongest, source.governor.speed if source.governor else math.inf)
    return top if top < math.inf else 0.0


def _lowest_speed(rig: Rig, top: float) -> float:
    source, idle = rig.source, 0.0
    if isinstance(source, Engine):
        idle = source.idle.speed if source.idle else source.stall_speed or 0.0
    return max(LOWEST * top, ABOVE_IDLE * idle)
