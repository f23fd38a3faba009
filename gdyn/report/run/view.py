"""A result with what its charts need to know besides the signals."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gdyn.analysis.mechanism import Mechanism, foreign_parts, mechanism_of
from gdyn.errors import refusal
from gdyn.report.drawing.colors import element_colors
from gdyn.report.drawing.model import Axis, Floats
from gdyn.results.result import Result
from gdyn.scenario.model import Scenario
from gdyn.values.display import shown
from gdyn.values.measures import TIME

Shift = dict[str, Any]
IDLE = ("open", "rolling", "running")


class Spell(NamedTuple):
    start: float
    end: float
    state: str


def signal_name(path: str) -> str:
    """components/E/slip_work is "E slip work"."""
    *owner, signal = path.removeprefix("components/").removeprefix("shafts/").split("/")
    return " ".join([*owner, signal.replace("_", " ")])


def incompleteness(result: Result) -> str:
    end = result.attributes["end_time"]
    return "" if result.complete else f"INCOMPLETE: the run stopped at {end:.6g} s."


class Run:
    def __init__(self, result: Result, scenario: Scenario | None = None) -> None:
        """Without its `scenario` at hand, the stored one is read."""
        self.result = result
        self.end = float(result.attributes["end_time"])
        self.shifts: list[Shift] = result.shifts
        self.elements: list[str] = result["elements/element"].tolist()
        self.colors = element_colors(self.elements)
        self.shafts, self.parts = result._members("shafts"), result._members("components")
        self.scenario, self.warning = scenario or mechanism_of(result), incompleteness(result)

    @cached_property
    def _mechanism(self) -> Mechanism | None:
        return Mechanism(self.scenario) if self.scenario else None

    def ratio(self, gear: str) -> float:
        layout = self._mechanism.layout if self._mechanism else None
        return layout.ratio(gear) if layout else math.nan

    @property
    def ends(self) -> tuple[str, str] | None:
        """The gearbox's input and output shaft."""
        gearbox = self.scenario and self.scenario.gearbox
        return (gearbox.input, gearbox.output) if gearbox else None

    @cached_property
    def _kinds(self) -> dict[str, str]:
        """The type of each of gdyn's own parts."""
        parts, foreign = self.result._document.get("components", {}), foreign_parts(self.result)
        return {name: part["type"] for name, part in parts.items() if name not in foreign}

    def of_kind(self, kind: str) -> list[str]:
        return [name for name, its in self._kinds.items() if its == kind]

    def having(self, *signals: str) -> list[str]:
        result = self.result
        return [n for n in self.parts if all(f"components/{n}/{s}" in result for s in signals)]

    @cached_property
    def phases(self) -> dict[str, list[Spell]]:
        """Each state machine's phases in turn, by the group that holds its signal `phase`."""
        return self._in_turn(self.result.phases)

    @cached_property
    def spells(self) -> dict[str, list[Spell]]:
        """Each part's states in turn, at their exact times."""
        return self._in_turn(self.result.events)

    def _in_turn(self, changes: Iterable[tuple[float, str, str]]) -> dict[str, list[Spell]]:
        spells: dict[str, list[Spell]] = defaultdict(list)
        for at, name, state in changes:
            spells[name][-1:] = [
                *(s._replace(end=at) for s in spells[name][-1:]),
                Spell(at, self.end, state),
            ]
        return dict(spells)

    @property
    def active(self) -> list[str]:
        """The parts that are at some time stuck, stalled or in contact."""
        return [n for n, spells in self.spells.items() if any(s.state not in IDLE for s in spells)]

    def shift(self, number: int) -> Shift:
        """Counted from 1."""
        if not 1 <= number <= len(self.shifts):
            have = f"shifts 1 to {len(self.shifts)}" if self.shifts[1:] else "one shift"
            raise refusal(
                f"there is no shift {number}: this run has {have if self.shifts else 'none'}."
            )
        return self.shifts[number - 1]

    def shift_end(self, shift: Shift) -> float:
        """One that never completed lasts until the next begins, or the run ends."""
        if math.isfinite(shift["duration"]):
            return float(shift["start"] + shift["duration"])
        return min(
            (s["start"] for s in self.shifts if s["start"] > shift["start"]), default=self.end
        )

    def window(self, start: float | None = None, end: float | None = None) -> "Window":
        start, end = max(start or 0.0, 0.0), self.end if end is None else min(end, self.end)
        return Window(self, start, end if end > start else start + 1e-3)

    def between(self, start: float | str | None, end: float | str | None) -> "Window":
        """For times that a user gave."""
        first = 0.0 if start is None else TIME.read(start)
        last = self.end if end is None else TIME.read(end)
        if (start, end) != (None, None) and max(first, 0.0) >= min(last, self.end):
            raise refusal(
                f"there is nothing from {first:g} s to {last:g} s in a run of {self.end:g} s."
            )
        return self.window(first, last)

    def around(self, shift: Shift) -> "Window":
        start, end = shift["start"], self.shift_end(shift)
        length = max(end - start, 0.1)
        return self.window(start - min(0.25 * length, 0.5), end + min(0.8 * length, 0.8))


class Window:
    """A span of a run, whose signals come in engineers' units."""

    def __init__(self, run: Run, start: float, end: float) -> None:
        self.run, self.start, self.end = run, start, end
        time = run.result.time
        # With the samples just outside, so that the lines reach the edges.
        first = max(0, int(time.searchsorted(start, "right")) - 1)
        self.samples = slice(first, int(time.searchsorted(end)) + 1)
        self.time = time[self.samples]

    @property
    def time_axis(self) -> Axis:
        return Axis("time", "s", (self.start, self.end))

    def __getitem__(self, path: str) -> Floats:
        result = self.run.result
        return shown(result.unit(path), path)(np.asarray(result[path][self.samples], float))

    def axis(self, name: str, path: str) -> Axis:
        return Axis(name, shown(self.run.result.unit(path), path).unit)

    @property
    def shifts(self) -> list[Shift]:
        begun = (shift for shift in self.run.shifts if shift["start"] < self.end)
        return [shift for shift in begun if self.run.shift_end(shift) >= self.start]

    def spells(self, name: str) -> list[Spell]:
        return self.within(self.run.spells.get(name, ()))

    def within(self, spells: Iterable[Spell]) -> list[Spell]:
        return [spell for spell in spells if spell.end > self.start and spell.start <= self.end]

    @cached_property
    def working(self) -> list[str]:
        """The elements that slip or change state; failing that, those that are closed."""
        states = {n: {spell.state for spell in self.spells(n)} for n in self.run.elements}
        busy = [name for name, seen in states.items() if len(seen) > 1 or "slipping" in seen]
        return busy or [name for name, seen in states.items() if seen - {"open"}]
