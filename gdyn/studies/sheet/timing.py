"""How the gearbox would make a shift: its timing, and whether the gear is held ready."""

from itertools import pairwise
from typing import Any

from gdyn.control.gearbox import Source
from gdyn.control.timing import Timing
from gdyn.studies.sheet.rig import Rig
from gdyn.values.model import plain


def timing_keys(rig: Rig, old: str, new: str) -> dict[str, Any]:
    """As keys of a timed shift. A controller needs none."""
    if rig.gearbox.control:
        return {}
    source = _mapped(rig, old, new) or _timed(rig, old, new)
    keys = plain(rig.gearbox.timing_of(source, f"{old}-{new}"))
    return {key: value for key, value in keys.items() if key in Timing.model_fields}


def is_untimed(rig: Rig, old: str, new: str) -> bool:
    return not (rig.gearbox.control or timing_keys(rig, old, new))


def is_preselected(rig: Rig, old: str, new: str) -> bool:
    gearbox = rig.gearbox
    shared = set(gearbox.gears[old]) & set(gearbox.gears[new])
    timed = any(shift.preselect == new for shift in gearbox.shifts)
    wanted = timed or bool(gearbox.shift_map and gearbox.preselects)
    return wanted and all(rig.layout.kinds[name] != "clutch" for name in shared)


def _mapped(rig: Rig, old: str, new: str) -> Source | None:
    if not (shift_map := rig.gearbox.shift_map):
        return None
    key = "upshift" if rig.is_upshift(old, new) else "downshift"
    shared = getattr(shift_map, key)
    for line in shift_map.lines:
        if set(line.between) == {old, new}:
            return Source(getattr(line, key), shared)
    return Source(None, shared) if shared else None


def _timed(rig: Rig, old: str, new: str) -> Source:
    """The same timed shift, or else one that reaches the gear from the same side."""
    shifts, up = rig.gearbox.timed_shifts, rig.is_upshift(old, new)
    steps = pairwise([rig.gearbox.start_gear, *(str(shift.to) for shift in shifts)])
    alike = {
        before: shift
        for (before, after), shift in zip(steps, shifts, strict=True)
        if after == new != before and before in rig.ratios and rig.is_upshift(before, new) == up
    }
    return Source(alike[old]) if old in alike else Source(None, next(iter(alike.values()), None))
