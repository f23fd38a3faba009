"""A log's gears as a gearbox's shifts, each made as the scenario itself would make it."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from gdyn.control.layout import Layout
from gdyn.control.timing import Timing
from gdyn.values.functions import Steps

Keys = dict[str, Any]


class Orders:
    """The log takes the place of the shift map and of timed shifts, but not of their timings.

    `typed` is the gearbox section as a tree. `late` is a free delay of the gear's column, as typed,
    with the value that the log's times allow for already.
    """

    def __init__(
        self, typed: Mapping[str, Any], layout: Layout, late: tuple[str, float] | None
    ) -> None:
        self._typed, self._layout, self._late = typed, layout, late
        gearbox = layout.gearbox
        self._preselects = gearbox.preselects or any(shift.preselect for shift in gearbox.shifts)

    def section(self, gears: Steps, start: float, end: float) -> Keys:
        """For the window between these times of the log."""
        zero = start + _unseen(gears)
        steps = Steps(tuple(time - zero for time in gears.x), gears.names).changes()
        steps = [(time, gear) for time, gear in steps if time < end - start]
        shifts: list[Keys] = []
        for (since, old), (time, new) in pairwise(steps):
            if self._preselects and not self._layout.shares_clutch(old, new):
                shifts.append({"at": self._at(since) if since else 0.0, "preselect": new})
            shifts.append({"at": self._at(time), "to": new, **self._timing(old, new)})
        replaced = "start", "shifts", "shift_map", "gear"
        kept = {key: value for key, value in self._typed.items() if key not in replaced}
        if self._late or any(shift.keys() - {"at", "to"} for shift in shifts):
            return kept | {"start": steps[0][1], "shifts": shifts}
        return kept | {
            "gear": {"points": list(map(list, steps))}
        }  # less to build, if they are many

    def _at(self, time: float) -> object:
        return f"{time + self._late[1]!r} s - ({self._late[0]})" if self._late else time

    def _timing(self, old: str, new: str) -> Keys:
        """What comes on top of the gearbox's `timing` and `pairs`."""
        gear = self._layout.gearbox.start_gear
        for shift in self._typed.get("shifts", ()):
            if (gear, shift.get("to")) == (old, new):
                return {key: shift[key] for key in shift.keys() & Timing.model_fields.keys()}
            gear = shift.get("to", gear)
        shift_map = self._typed.get("shift_map", {})
        lines = {tuple(line["between"]): line for line in shift_map.get("lines", ())}
        if not {old, new} <= {gear for pair in lines for gear in pair}:
            return {}
        up = self._layout.ratio(new) < self._layout.ratio(old)
        key, line = ("upshift", (old, new)) if up else ("downshift", (new, old))
        pair = self._typed.get("pairs", {}).get(f"{old}-{new}", {})
        shared = {name: value for name, value in shift_map.get(key, {}).items() if name not in pair}
        own: Keys = lines.get(line, {}).get(key, {})
        return shared | own


def _unseen(gears: Steps) -> float:
    """On average a channel shows a change half an interval late, unless it is logged on change."""
    samples = gears.origin.samples
    return (gears.x[-1] - gears.x[0]) / (samples - 1) / 2 if samples > 5 * len(gears.x) else 0.0
