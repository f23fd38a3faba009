"""What went wrong in the shifts, and in the gears between them."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdyn.analysis.findings.parts import source_torques
from gdyn.analysis.history import History
from gdyn.control.gearbox import GEARBOX
from gdyn.control.layout import Layout
from gdyn.results.result import Result
from gdyn.system.primitives import Engagement
from gdyn.values.display import show

NOTABLE_FLARE = 1.0  # rad/s
NOTABLE_TIE_UP = 0.2  # of the largest torque that a source applied
NOTABLE_HOLE = 0.5  # of the output torque before the shift,
BEYOND_STEP = 0.1  # and so much more than the step in ratio takes anyway,
UNDER_POWER = 0.15  # if it came from so much of the largest driving torque
NOTABLE_SLIP = 1e-3  # s

JUDGED = (
    "from_gear",
    "to_gear",
    "start",
    "duration",
    "flare",
    "tie_up",
    "torque_before",
    "torque_hole",
)

Shift = dict[str, Any]


def findings(layout: Layout, result: Result, history: History) -> Iterator[str]:
    yield from _slipping_in_gear(layout, result, history)
    columns = [result[f"shifts/{key}"].tolist() for key in JUDGED]
    if not (shifts := [dict(zip(JUDGED, row, strict=True)) for row in zip(*columns, strict=True)]):
        return
    for shift, following in zip(shifts, [*shifts[1:], None], strict=False):
        if math.isnan(shift["duration"]):
            cause = "the next one began" if following else "the run ended"
            yield f"Shift {_label(shift)} never completed: {cause} first."
    yield from _given_up(layout, history)
    driving = max((abs(torque).max() for torque in source_torques(result, history)), default=0.0)
    # Between forwards and reverse the input has no speed to keep, and the torque is meant to turn.
    for shift in shifts:
        shift["ratios"] = layout.ratio(shift["from_gear"]), layout.ratio(shift["to_gear"])
    onward = [shift for shift in shifts if not math.prod(shift["ratios"]) < 0]
    for key, words, unit, least, among in (
        ("flare", "Flare", "rad/s", NOTABLE_FLARE, onward),
        ("tie_up", "Tie-up", "N m", NOTABLE_TIE_UP * driving, shifts),
    ):
        if notable := [(shift[key], shift) for shift in among if shift[key] > least]:
            size, where = _worst(notable)
            yield f"{words} of {show(size, unit)} in {where}."
    if holes := [
        (share, s) for s in onward if (share := _notable_hole(layout, result, s, driving))
    ]:
        size, where = _worst(holes)
        yield f"Torque hole of {100 * size:.0f} % of the output torque in {where}."


def _given_up(layout: Layout, history: History) -> Iterator[str]:
    if layout.gearbox.control:
        phases = history.declared.machines[f"{GEARBOX}/phase"].names
        if stuck := [change for change in history.changes(f"{GEARBOX}/gave_up_in") if change[1]]:
            (time, phase), more = stuck[0], f", and in {len(stuck) - 1} more" * (len(stuck) > 1)
            yield (
                f'The controller waited in vain for the end of its phase "{phases[round(phase)]}", '
                f"and forced the shift at {time:.2f} s{more}."
            )


def _label(shift: Shift) -> str:
    return f"{shift['from_gear']} to {shift['to_gear']} at {shift['start']:.2f} s"


def _worst(sized: list[tuple[float, Shift]]) -> tuple[float, str]:
    size, shift = max(sized, key=lambda pair: pair[0])
    return size, _label(shift) + f", and less in {len(sized) - 1} more" * (len(sized) > 1)


def _notable_hole(layout: Layout, result: Result, shift: Shift, driving: float) -> float:
    """Its share of the torque; 0 where a hole is what the shift is meant to give."""
    gears = shift["from_gear"], shift["to_gear"]
    old, new = shift["ratios"]
    shared = set.intersection(*(set(layout.gearbox.gears[gear]) for gear in gears))
    kinds = {layout.kinds[name] for name in shared}
    changing = set(layout.gearbox.gears[gears[0]]) ^ set(layout.gearbox.gears[gears[1]])
    by_dogs = layout.gearbox.control and {layout.kinds[name] for name in changing} == {"selector"}
    if not 0 < old * new < math.inf or by_dogs or (layout.gearbox.sequenced and "clutch" in kinds):
        return 0.0
    speed = np.interp(shift["start"], result.time, result[f"shafts/{layout.gearbox.output}/speed"])
    before = shift["torque_before"] * math.copysign(1.0, speed or old)
    share = shift["torque_hole"] / before if before > UNDER_POWER * driving * abs(old) else 0.0
    return float(share) if share > max(NOTABLE_HOLE, 1 - new / old + BEYOND_STEP) else 0.0


def _slipping_in_gear(layout: Layout, result: Result, history: History) -> Iterator[str]:
    gears, names = layout.gearbox.gears, list(layout.gearbox.elements)
    states = np.array([history[f"{name}/state"] for name in names]).reshape(-1, len(history.times))
    in_gear = (states == float(Engagement.SLIPPING)) & (history[f"{GEARBOX}/shifting"] == 0)
    if f"{GEARBOX}/declutched" in history.declared.logs:
        in_gear &= history[f"{GEARBOX}/declutched"] == 0
    for element in np.flatnonzero(in_gear.any(axis=1)):
        name, slipping, gear = names[element], in_gear[element], history[f"{GEARBOX}/gear"].round()
        lengths = np.diff(history.times, append=history.end)
        slipping &= np.isin(gear, [i for i, closed in enumerate(gears.values()) if name in closed])
        if history.declared.has_own(name, "command"):
            slipping &= ~_commanded(name, result, history)
        if (seconds := lengths[slipping].sum()) > NOTABLE_SLIP:
            where = [list(gears)[round(index)] for index in dict.fromkeys(gear[slipping])]
            sampled = slipping[history.times.searchsorted(result.time, "right") - 1]
            slip = abs(result[f"components/{name}/slip"][sampled]).max(initial=0.0)
            yield (
                f"{name} slips in gear {', '.join(where)}, where it should hold: for "
                f"{seconds:.3g} s from {history.times[slipping.argmax()]:.3f} s"
                f"{', at up to ' + show(slip, 'rad/s') if slip else ''}."
            )


def _commanded(name: str, result: Result, history: History) -> NDArray[np.bool_]:
    """The events at which an element slips because its own command opens or closes it."""
    changes = [(0.0, Engagement.OPEN), *history.changes(f"{name}/state"), (math.inf, -1)]
    closed_at_last = result[f"components/{name}/command"][-1] >= 1
    found = np.zeros(len(history.times), bool)
    for (_, before), (start, _), (end, after) in zip(
        changes, changes[1:], changes[2:], strict=False
    ):
        if Engagement.OPEN in (before, after) and not (end == math.inf and closed_at_last):
            found |= (start <= history.times) & (history.times < end)
    return found
