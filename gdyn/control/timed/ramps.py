"""A timing's ramps and profiles, as points over the time since their phase began."""

from typing import cast

from gdyn.control.selection import Selection
from gdyn.control.timing import Number, Profile, Timing
from gdyn.errors import KeyPath, refusal
from gdyn.system.expression import Value
from gdyn.values.functions import Calibration

Points = list[tuple[Value, Value]]


def ramp(start: Value, length: Value, first: float, last: float) -> Points:
    return [(start, first), (start + length, last)]


class Ramps:
    def __init__(self, selection: Selection) -> None:
        self.value, self.box = selection.conditions.value, selection.box
        for path, timing in selection.gearbox.given_timings():
            for keys, name, profile in timing.profiles():
                for key, step in profile.steps.items():
                    self._check(step.level, name, (*path, *keys, key, "level"))

    def of(self, timing: Timing, phase: str, element: str) -> tuple[Points, Points]:
        """How far an oncoming command has risen, and how much of an off-going one is left."""
        control, value = timing.slip_control, self.value
        if phase in ("inertia", "lock"):
            final = value(control.final) if control else 0.0
            rising, falling = ramp(0.0, final, 0.0, 1.0), ramp(0.0, final, 1.0, 0.0)
            if phase == "lock":
                return rising, falling
            held = control and control.element == "offgoing"
            return [(0.0, 0.0)], [(0.0, 1.0)] if held else falling
        apply, release = value(timing.apply), value(timing.release)
        # Of the release over the apply:
        lead = release - value(timing.overlap) if phase == "handover" else 0.0
        size = cast(Value, abs(lead))
        rising = ramp((size + lead) / 2, apply, 0.0, 1.0)
        falling = ramp((size - lead) / 2, release, 1.0, 0.0)
        if element in timing.oncoming and phase != "select":
            rising = self._profile(timing.oncoming[element], element, 0.0, 1.0)
        if element in timing.offgoing:
            falling = self._profile(timing.offgoing[element], element, 1.0, 0.0)
        return rising, falling

    def _profile(self, profile: Profile, element: str, first: float, last: float) -> Points:
        points: Points = [(self.value(profile.delay), first)]
        for key, step in profile.steps.items():
            time, level = points[-1][0], self.value(step.level)
            if isinstance(step.level, Calibration) and step.level.is_pressure:
                level = level / self._full_pressure(element)
            points += [(time, level)] * (key != "ramp") + [(time + self.value(step.time), level)]
        return [*points, (points[-1][0] + self.value(profile.final), last)]

    def _full_pressure(self, element: str) -> float:
        piston = getattr(self.box.parts.components[element], "piston", None)
        return piston.pressure if piston else 0.0

    def _check(self, level: Number, element: str, path: KeyPath) -> None:
        if not (isinstance(level, Calibration) and level.is_pressure):
            return
        if not (full := self._full_pressure(element)):
            cause = f'"{element}" has no piston, so its level must be a command from 0 to 1.'
        elif level.curve.highest > full * (1 + 1e-9):
            highest = f"{level.curve.highest / 1e5:g} bar"
            cause = f'{highest} is above the {full / 1e5:g} bar of the piston of "{element}".'
        elif self.box.gearbox.line_pressure:
            cause = f'"line_pressure" would scale this pressure of "{element}". Remove one.'
        else:
            return
        raise refusal(cause, "gearbox", *path)
