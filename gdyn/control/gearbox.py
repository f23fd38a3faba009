"""The gearbox section of a scenario."""

from collections.abc import Collection, Iterator
from typing import Annotated

from gdyn.control.schedules import Lockup, Shift, ShiftMap
from gdyn.control.timing import Timing
from gdyn.curves.gears import GearsOf
from gdyn.curves.signals import CurveOf
from gdyn.errors import KeyPath, Problem, ScenarioError, refusal, suggestion
from gdyn.values.functions import Curve, Formula, Steps
from gdyn.values.measures import FRACTION
from gdyn.values.model import GROUND, Model, Name, ShaftName
from gdyn.values.reading import warn
from gdyn.values.text import place_of

GEARBOX = "/gearbox"  # the owner's name; no component can have a slash in its own
FIXED = "fixed"
_INSTANT = Timing.model_construct()


class Gearbox(Model):
    """Names the gears and says when to change between them."""

    input: ShaftName
    """The input shaft."""
    output: ShaftName
    """The output shaft."""
    gears: dict[Name, tuple[Name, ...]] = {FIXED: ()}  # noqa: RUF012
    """The closed elements of each gear. Neutral has too few. Leave it out for a fixed reducer."""
    start: Name | None = None
    """The gear at time zero; by default the first listed."""
    timing: Timing | None = None
    """Usual values for every shift."""
    shifts: tuple[Shift, ...] = ()
    """Shifts at set times."""
    shift_map: ShiftMap | None = None
    """Shifts by speed and throttle, from whichever of its gears the box is in."""
    gear: Annotated[Steps | Formula, GearsOf()] | None = None
    """Instead of `shifts` and `shift_map`: a log's gears, which give `start` too, or a formula."""
    lockup: Lockup | None = None
    """The schedule of a converter's lock-up clutch."""
    line_pressure: Annotated[Curve, CurveOf(FRACTION.positive(1), FRACTION)] | None = None
    """A factor on its clutches' commands, over throttle, so that one timing suits every load."""
    sequenced: bool = False
    """For manual and dual-clutch boxes: the clutches wait for the synchronizers."""

    alternatives = (({"shifts", "shift_map"}, {"gear"}),)

    @property
    def replayed(self) -> list[tuple[float, str]]:
        """From `gear`: the gear at time zero, and each change."""
        names = {name.casefold(): name for name in self.gears} | {n: n for n in self.gears}
        steps = self.gear.changes() if isinstance(self.gear, Steps) else []
        return [(time, names.get(name) or names.get(name.casefold(), name)) for time, name in steps]

    @property
    def start_gear(self) -> str:
        return (
            self.replayed[0][1]
            if isinstance(self.gear, Steps)
            else self.start or next(iter(self.gears))
        )

    @property
    def elements(self) -> list[str]:
        return list(dict.fromkeys(name for closed in self.gears.values() for name in closed))

    @property
    def timed_shifts(self) -> list[Shift]:
        return [shift for shift in self.shifts if shift.to]

    @property
    def plans(self) -> list[Timing]:
        """The usual timing, then that of each timed shift, then up and down for each map line."""
        usual = self.timing or _INSTANT
        plans = [usual, *(shift.over(usual) for shift in self.timed_shifts)]
        for line in self.shift_map.lines if self.shift_map else ():
            for key in ("upshift", "downshift"):
                own, shared = (getattr(given, key) or _INSTANT for given in (line, self.shift_map))
                plans.append(own.over(shared.over(usual)))
        return plans

    def check(self) -> None:
        if not self.gears:
            raise refusal("needs at least one gear, or no such key.", "gears")
        if self.input == self.output or GROUND in (self.input, self.output):
            raise refusal("input and output must be two different shafts that can turn.", "output")
        problems = [
            Problem(f'there is no {kind} "{name}". {suggestion(name, known)}', path=path)
            for kind, known, name, path in self._references()
            if name not in known
        ]
        problems += self._unknown_in_log()
        gear = self.start_gear
        if isinstance(self.gear, Steps) and self.start not in (None, gear) and gear in self.gears:
            problems.append(
                Problem(f'"gear" starts in {gear}. Leave "start" out.', path=("start",))
            )
        for number, shift in enumerate(self.shifts):
            if shift.to == gear and not self.shift_map:
                warn(
                    f"the shift at {shift.at:g} s goes to gear {gear}, which the box is in already."
                )
            gear = shift.to or gear
            if number and shift.at < self.shifts[number - 1].at:
                message = "shifts must be listed in the order of their times."
                problems.append(Problem(message, path=("shifts", number, "at")))
            if shift.preselect and not self.sequenced:
                message = 'preselecting needs "sequenced: true".'
                problems.append(Problem(message, path=("shifts", number, "preselect")))
        if problems:
            raise ScenarioError(*problems)

    def _unknown_in_log(self) -> list[Problem]:
        unknown = {name: time for time, name in reversed(self.replayed) if name not in self.gears}
        return [
            Problem(
                f'there is no gear "{name}", which is asked for at {time:g} s. Say which of '
                f'{", ".join(self.gears)} it is with names: {{{name}: GEAR}}, or skip it with "-".'
                + (" A formula is written {formula: ...}." if "(" in name else ""),
                place_of(name),
                ("gear",),
            )
            for name, time in sorted(unknown.items(), key=lambda item: item[1])[:5]
        ]

    def _references(self) -> Iterator[tuple[str, Collection[str], str, KeyPath]]:
        gears: list[tuple[str, KeyPath]] = [(self.start, ("start",))] if self.start else []
        timings: list[tuple[Timing | None, KeyPath]] = [(self.timing, ("timing",))]
        for number, shift in enumerate(self.shifts):
            key = "to" if shift.to else "preselect"
            gears.append((getattr(shift, key), ("shifts", number, key)))
            timings.append((shift, ("shifts", number)))
        if self.shift_map:
            holders: list[tuple[object, KeyPath]] = [(self.shift_map, ("shift_map",))]
            for number, line in enumerate(self.shift_map.lines):
                holders.append((line, ("shift_map", "lines", number)))
                gears += [(gear, (*holders[-1][1], "between")) for gear in line.between]
            for key in ("upshift", "downshift"):
                timings += [(getattr(holder, key), (*path, key)) for holder, path in holders]
        if self.lockup:
            gears += [(gear, ("lockup", "gears")) for gear in self.lockup.gears]
        for name, path in gears:
            yield "gear", self.gears, name, path
        for timing, path in timings:
            for key in ("oncoming", "offgoing"):
                for name in getattr(timing, key, ()):
                    yield "shift element", self.elements, name, (*path, key, name)
