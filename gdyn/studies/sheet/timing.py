"""The timing that the gearbox would use for a shift."""

from itertools import pairwise
from typing import Any

from gdyn.control.timing import Timing
from gdyn.studies.sheet.rig import Rig
from gdyn.values.model import plain

# The gearbox's keys that give a timed shift no timing of themselves.
_WITHOUT_TIMING = {
    *("input", "output", "gears", "start", "gear"),
    *("shifts", "shift_map", "lockup", "line_pressure", "sequenced"),
}


def timing_keys(rig: Rig, old: str, new: str) -> dict[str, Any]:
    """As keys of a timed shift. What they leave out, the gearbox fills in from its usual timing."""
    keys: dict[str, Any] = {}
    for timing in _mapped(rig, old, new) or _timed(rig, old, new):
        keys |= {key: value for key, value in plain(timing).items() if key in Timing.model_fields}
    return keys


def is_untimed(rig: Rig, old: str, new: str) -> bool:
    return rig.gearbox.given_keys <= _WITHOUT_TIMING and not timing_keys(rig, old, new)


def _mapped(rig: Rig, old: str, new: str) -> list[Timing]:
    """The shift map's, and over it that of its line."""
    if not (shift_map := rig.gearbox.shift_map):
        return []
    key = "upshift" if rig.is_upshift(old, new) else "downshift"
    lines = [line for line in shift_map.lines if set(line.between) == {old, new}]
    given = [timing for holder in (shift_map, *lines) if (timing := getattr(holder, key))]
    return given or [Timing()] * len(lines)


def _timed(rig: Rig, old: str, new: str) -> list[Timing]:
    """That of the same timed shift, or else of one that reaches the gear from the same side."""
    shifts, up = rig.gearbox.timed_shifts, rig.is_upshift(old, new)
    steps = pairwise([rig.gearbox.start_gear, *(str(shift.to) for shift in shifts)])
    alike = [
        (before != old, shift)
        for (before, after), shift in zip(steps, shifts, strict=True)
        if after == new != before and before in rig.ratios and rig.is_upshift(before, new) == up
    ]
    return [min(alike, key=lambda pair: pair[0])[1]] if alike else []
