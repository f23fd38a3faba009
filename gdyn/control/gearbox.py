"""The gearbox section of a scenario."""

from collections.abc import Collection, Iterator
from typing import Annotated, NamedTuple

from gdyn.control.schedules import Launch, Lockup, Shift, ShiftMap
from gdyn.control.targets import Control
from gdyn.control.timing import Timing
from gdyn.curves.gears import GearsOf
from gdyn.curves.signals import CurveOf
from gdyn.errors import KeyPath, Problem, ScenarioError, refusal, suggestion
from gdyn.values.functions import Curve, Formula, Steps
from gdyn.values.measures import FRACTION
from gdyn.values.model import GROUND, Model, Name, ShaftName
from gdyn.values.reading import warn
from gdyn.values.text import place_of

GEAR = "gearbox.gear"  # as an input
GEARBOX = "/gearbox"  # the owner's name; no component can have a slash in its own
FIXED = "fixed"
_INSTANT = Timing.model_construct()


def gear_named(name: str, gears: Collection[str]) -> str | None:
    """The gear that a log calls so, in whatever case."""
    if name in gears:
        return name
    return {gear.casefold(): gear for gear in gears}.get(name.casefold())


class Source(NamedTuple):
    """What asks for shifts. Its own timing comes before a pair's, and that before a shared one."""

    own: Timing | None = None
    shared: Timing | None = None
    old: str = ""  # the gears, as far as they are known
    new: str = ""

    def makes(self, pair: str) -> bool:
        return pair.startswith(self.old) and pair.endswith(self.new)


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
    pairs: dict[Name, Timing] = {}  # noqa: RUF012
    """Other values for single shifts, by names such as `1-2`."""
    control: Control | None = None
    """Instead of all timings: a controller that works from the model."""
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
    launch: Launch | None = None
    """For such boxes: declutch at a stop and launch on the clutch. `control` does so anyway."""

    alternatives = (({"shifts", "shift_map"}, {"gear"}),)

    @property
    def replayed(self) -> list[tuple[float, str]]:
        """From `gear`: the gear at time zero, and each change."""
        steps = self.gear.changes() if isinstance(self.gear, Steps) else []
        return [(time, gear_named(name, self.gears) or name) for time, name in steps]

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
    def skips(self) -> bool:
        return self._option(self.shift_map.skip if self.shift_map else False)

    @property
    def preselects(self) -> bool:
        return self.sequenced and self._option(
            self.shift_map.preselect if self.shift_map else False
        )

    def _option(self, given: bool | None) -> bool:
        return bool(self.control) if given is None else given

    @property
    def sources(self) -> list[Source]:
        """A command, each timed shift, up and down for each line of the map, and for its skips."""
        found = [Source(), *(Source(shift, new=str(shift.to)) for shift in self.timed_shifts)]
        if shift_map := self.shift_map:
            for line in shift_map.lines:
                found.append(Source(line.upshift, shift_map.upshift, *line.between))
                found.append(Source(line.downshift, shift_map.downshift, *line.between[::-1]))
            found += [Source(None, shift_map.downshift)] * 2 * self.skips
        return found

    def timing_of(self, source: Source, pair: str = "") -> Timing:
        return (self.timing or _INSTANT).under(source.shared, self.pairs.get(pair), source.own)

    def given_timings(self) -> Iterator[tuple[KeyPath, Timing]]:
        found: list[tuple[KeyPath, Timing | None]] = [(("timing",), self.timing)]
        found += [(("pairs", pair), timing) for pair, timing in self.pairs.items()]
        found += [(("shifts", number), shift) for number, shift in enumerate(self.shifts)]
        if self.shift_map:
            holders: list[tuple[KeyPath, object]] = [(("shift_map",), self.shift_map)]
            holders += [(("shift_map", "lines", n), x) for n, x in enumerate(self.shift_map.lines)]
            for key in ("upshift", "downshift"):
                found += [((*path, key), getattr(holder, key)) for path, holder in holders]
        return ((path, timing) for path, timing in found if timing)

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
        if self.control:
            self._doubt_idle_timings()

    def _doubt_idle_timings(self) -> None:
        paths = [p for p, t in self.given_timings() if t.given_keys & Timing.model_fields.keys()]
        if paths := paths + [("line_pressure",)] * bool(self.line_pressure):
            keys = ", ".join(".".join(map(str, path)) for path in paths)
            warn(
                f'"control" makes every shift, so what {keys} says is not used. Its own '
                'targets go inside it, and "control: null" takes it off.',
                path=("gearbox", *paths[0]),
            )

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
        for number, shift in enumerate(self.shifts):
            key = "to" if shift.to else "preselect"
            gears.append((getattr(shift, key), ("shifts", number, key)))
        for number, line in enumerate(self.shift_map.lines if self.shift_map else ()):
            gears += [(gear, ("shift_map", "lines", number, "between")) for gear in line.between]
        if self.lockup:
            gears += [(gear, ("lockup", "gears")) for gear in self.lockup.gears]
        for name, path in gears:
            yield "gear", self.gears, name, path
        for path, timing in self.given_timings():
            for keys, name, _ in timing.profiles():
                yield "shift element", self.elements, name, (*path, *keys)
        holder, named = (("control",), self.control.pairs) if self.control else ((), self.pairs)
        for pair in named:
            pairs = [f"{old}-{new}" for old in self.gears for new in self.gears if old != new]
            yield "pair of gears", pairs, pair, (*holder, "pairs", pair)
