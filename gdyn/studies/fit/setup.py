"""One log made ready for a fit: its columns read, its shifts found and its windows built."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from gdyn.analysis.comparison.deviation import Samples
from gdyn.analysis.logs.log import Log, gaps, noise_of
from gdyn.analysis.logs.shifts import LoggedShift
from gdyn.errors import Place, ScenarioError, ScenarioWarning, refusal, suggestion
from gdyn.results.files import is_among
from gdyn.results.signals import matching, short_path
from gdyn.scenario.fitting import Fit, LogFile
from gdyn.scenario.model import Scenario
from gdyn.studies.fit.driven import Driven, Signals, as_driven
from gdyn.studies.fit.drives import driving
from gdyn.studies.fit.free import Free
from gdyn.studies.fit.gears import Shifting, known_gears
from gdyn.studies.fit.orders import Orders
from gdyn.studies.fit.replay import Compared, Window
from gdyn.studies.fit.starting import from_the_log
from gdyn.studies.fit.windows import FEWEST, Coverage, Span, scored, trimmed, uncovered
from gdyn.studies.job import Job
from gdyn.system.builder import Builder
from gdyn.values.functions import FILE_KEYS
from gdyn.values.measures import measure_of_signal
from gdyn.values.text import beside, place_of

UNIT_KEY = "fit.columns.NAME.unit"
FINER = 4  # samples of a run to one of the log's, between which it is interpolated
NOISY = 20  # times its noise is the least size of a column, should it be steady
MOST_SAMPLES = 50_000  # of a run


class Dropped(NamedTuple):
    log: str
    start: float
    end: float
    shift: LoggedShift | None
    reason: str


class Setup:
    """`windows` can be run, and `dropped` says why the rest cannot."""

    def __init__(
        self, scenario: Scenario, section: Fit, free: Free, file: LogFile, own: Signals
    ) -> None:
        used = [*section.drive.values(), *section.compare, *(k["column"] for k in own.values())]
        if shifts := section.shifts:
            used += filter(None, (shifts.input, shifts.output, shifts.gear))
        for name in free.columns.keys() - set(used):
            message = f'fit.columns has "{name}", which nothing uses. {suggestion(name, used)}'
            raise refusal(message, "fit", "columns", name)
        self.log = log = Log(
            file, free.columns, used, UNIT_KEY, free.context(free.start).parameters
        )
        self._section, self._free = section, free
        self.windows: list[Window] = []
        self.dropped: list[Dropped] = []
        driven = Driven(scenario, section, free, log, own)
        system, layout = driven.declared()
        self._shifting = shifts and Shifting(shifts, layout, log, free, driven.gear_keys)
        if shifts and layout:
            under_way = from_the_log(section, free, driven, system, layout)
            driven = driven if under_way == section else Driven(scenario, under_way, free, log, own)
        self._driven, self.compared = driven, list(self._compared(system))
        self.doubts = self._shifting.doubts(system) if self._shifting else []
        keys = log.keys(shifts.gear) if shifts and shifts.gear else driven.gear_keys
        self._gears = keys and layout and known_gears(log.gears(keys), list(layout.gearbox.gears))
        delay = log.column(keys["column"]).delay if keys else None
        late = (str(delay), free.delays(delay).start) if free.moves(delay) else None
        self._orders = layout and Orders(driven.gearbox, layout, late)
        self._lay_out()

    def _compared(self, system: Builder) -> Iterator[Compared]:
        """The input speed of shifts comes first."""
        signals, pairs = system.signals(), dict(self._section.compare)
        if self._shifting:
            name = self._shifting.settings.input
            pairs = {name: pairs.get(name, self._shifting.input_signal)} | pairs
        if not pairs:
            message = "nothing is compared. Give compare: {COLUMN: SIGNAL}, or the key shifts."
            raise refusal(message, "fit")
        if not (heaviest := max(self.log.column(name).weight for name in pairs)):
            raise refusal("every compared column has weight 0.", "fit", "columns")
        known = [path for path, output in signals.items() if not output.states]
        for name, signal in pairs.items():
            found = matching(known, signal) or matching(known, signal.replace(".", "/"))
            if len(found) != 1:
                hint = suggestion(signal, map(short_path, found or known))
                message = (
                    f'"{signal}" fits {len(found) or "no"} signals that can be compared. {hint}'
                )
                raise refusal(message, "fit", "compare", name)
            measure = measure_of_signal(signals[found[0]].unit, f"a value of {signal}")
            logged, weight = self.log.read(name, measure), self.log.column(name).weight / heaviest
            yield Compared(
                logged, found[0], weight, self._free.delays(logged.keys.get("delay", 0.0))
            )

    def _lay_out(self) -> None:
        covered = [drive.coverage for drive in self._driven.drives]
        if self._shifting:
            for speed, delays in zip(self._shifting.columns, self._shifting.delays, strict=True):
                covered.append(Coverage.of(speed.name, speed.samples, gaps(speed.samples), delays))
            spans = self._shifting.spans()
            for shift in self._shifting.shifts:
                if shift.reason:
                    self.dropped.append(Dropped(self.name, shift.at, shift.at, shift, shift.reason))
        else:
            spans = self._given_spans(covered)
        refused = None
        for span in spans:
            span = trimmed(span, covered)
            reason = uncovered(span, covered)
            reason = reason or (self._shifting.unsettled(span) if self._shifting else "")
            try:
                reason = reason or self._add(span)
            except ScenarioError as error:
                refused, reason = (
                    refused or as_driven(error),
                    " ".join(p.message for p in error.problems),
                )
            if reason:
                self.dropped += dropped(self.name, span, reason)
        if not self.windows:
            reasons = "; ".join(list(dict.fromkeys(d.reason for d in self.dropped))[:3])
            hint = "" if self._shifting else ' The key "windows" picks parts of a log.'
            message = f"no window can be run: {reasons}.{hint}"
            raise refused or refusal(message, place=Place(self.log.path))
        self._size_errors()
        for path in self._driven.strangers if len(spans) > 1 or self._section.windows else ():
            message = f"{path} is not from {self.name}, so it starts anew in each window."
            warnings.warn(message, ScenarioWarning, stacklevel=5)

    @property
    def name(self) -> str:
        return self.log.path.name

    def _given_spans(self, covered: list[Coverage]) -> list[Span]:
        """By default all the time that every column covers."""
        first = self.compared[0].logged.name
        times = [[self.log.time(first, end) for end in ends] for ends in self._section.windows]
        spans = [Span(start, end) for start, end in times]
        for number, span in enumerate(spans):
            if not span.start < span.end:
                raise refusal("a window must end after it begins.", "fit", "windows", number)
            if any(other.start < span.end and span.start < other.end for other in spans[:number]):
                message = "this window overlaps an earlier one, so each would check the other."
                raise refusal(message, "fit", "windows", number)
        ends = [c.logged.samples.time[[0, -1]] for c in self.compared]
        start = max([*(c.first for c in covered), min(first for first, _ in ends)])
        end = min([*(c.last for c in covered if not c.initial), max(last for _, last in ends)])
        return spans or [Span(float(start), float(end))]

    def _add(self, span: Span) -> str:
        """Returns why it cannot be, if so."""
        measured = [
            logged.samples.within(span.start + delays.most, span.end + delays.least)
            for logged, _, _, delays in self.compared
        ]
        if span.shifts and not scored(span, measured[0], self.compared[0].delays):
            return "the log ends too near it for the bounds of the input's delay"
        intervals = [_interval(samples) for samples in measured if len(samples.time) >= FEWEST]
        if not intervals:
            return f"it has under {FEWEST} samples to compare"
        sample = max(min(intervals) / FINER, (span.end - span.start) / MOST_SAMPLES)
        sample = float(f"{sample:.1g}")
        gears = self._shifting.orders(span) if self._shifting else self._gears
        gearbox = gears and self._orders and self._orders.section(gears, span.start, span.end)
        window = partial(self._driven.window, span, sample, gearbox)
        job = self._job(scenario := window())
        job.prepare(self._free.values(self._free.start))
        drives = partial(driving, scenario, self._driven.drives, span.start)
        noisy = [drive for drive in self._driven.drives if drive.coverage.initial and drive.noise]

        def nudged() -> list[Job]:
            with suppress(ScenarioError):  # such as a value that is at its limit
                return [self._job(window(drive)) for drive in noisy]
            return []

        self.windows.append(Window(self.name, span, job, self.compared, measured, drives, nudged))
        return ""

    def _job(self, window: Scenario) -> Job:
        return Job(window, self._free.replayed, [column.signal for column in self.compared])

    def _size_errors(self) -> None:
        """By a column's range in the window, or in most windows if that is more."""
        ranges = np.array([[_range(samples) for samples in w.measured] for w in self.windows])
        noise = [NOISY * noise_of(column.logged.samples) for column in self.compared]
        usual = np.maximum(np.percentile(ranges, 75, axis=0), noise)
        whole = [float(abs(column.logged.samples.values).max()) or 1.0 for column in self.compared]
        for window, own in zip(self.windows, ranges, strict=True):
            window.sizes = np.maximum(own, np.where(usual > 0, usual, whole)).tolist()


def log_files(
    section: Fit, own: Signals, log: Sequence[str], predict: Sequence[str]
) -> tuple[list[LogFile], list[LogFile]]:
    """Those to fit and those to predict."""
    replayed = [keys[key] for keys in own.values() for key in FILE_KEYS if key in keys]
    if not (names := log or section.log.files or replayed[:1]):
        raise refusal('there is no log. Give --log FILE, or the key "log".', "fit")
    paths = [beside(place_of(name), str(name)) for name in (*names, *predict)]
    for number, path in enumerate(paths):
        if not path.is_file():
            place = place_of((*names, *predict)[number])
            raise refusal(
                f'there is no file "{path}".' if place else "there is no such file.",
                place=place or Place(path),
            )
        if is_among(path, paths[:number]):
            raise refusal("this log is given twice, so it would check itself.", place=Place(path))
    files = [section.log.model_copy(update={"file": name}) for name in (*names, *predict)]
    return files[: len(names)], files[len(names) :]


def dropped(log: str, span: Span, reason: str) -> list[Dropped]:
    return [Dropped(log, span.start, span.end, shift, reason) for shift in span.shifts or [None]]


def _interval(samples: Samples) -> float:
    return float(np.ptp(samples.time)) / (len(samples.time) - 1) or math.inf


def _range(samples: Samples) -> float:
    """Without a stray sample."""
    return float(np.ptp(np.percentile(samples.values, [2, 98]))) if len(samples.values) else 0.0
