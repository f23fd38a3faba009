"""One log made ready for a fit: its columns read, its shifts found and its windows built."""

import math
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from gdyn.analysis.comparison.deviation import Samples
from gdyn.analysis.logs.log import Log, gaps
from gdyn.analysis.logs.shifts import LoggedShift
from gdyn.errors import Place, ScenarioError, ScenarioWarning, refusal, suggestion
from gdyn.results.files import is_among
from gdyn.results.signals import matching, short_path
from gdyn.scenario.build import declare_all
from gdyn.scenario.fitting import Fit, LogFile
from gdyn.scenario.model import Scenario
from gdyn.studies.fit.drives import Driven, Signals, as_driven, driving
from gdyn.studies.fit.free import Free
from gdyn.studies.fit.gears import Shifting
from gdyn.studies.fit.replay import Compared, Window
from gdyn.studies.fit.windows import FEWEST, Coverage, Span, trimmed, uncovered
from gdyn.studies.job import Job
from gdyn.system.builder import Builder
from gdyn.values.functions import FILE_KEYS
from gdyn.values.measures import measure_of_signal
from gdyn.values.text import beside, place_of

FINER = 4  # samples of a run to one of the log's, between which it is interpolated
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
        self.log = log = Log(file, free.columns, used, free.context(free.start).parameters)
        self._section, self._free = section, free
        self._driven = driven = Driven(scenario, section, free, log, own)
        self.windows: list[Window] = []
        self.dropped: list[Dropped] = []
        try:
            system, layout = declare_all(driven.scenario)
        except ScenarioError as error:
            raise as_driven(error) from None
        self._shifting = shifts and Shifting(shifts, layout, log, free, driven.gear_keys)
        self.compared = list(self._compared(system))
        self._gears = log.gears(driven.gear_keys) if driven.gear_keys and not shifts else None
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
            yield Compared(self.log.read(name, measure), found[0], self.log.column(name).weight)

    def _lay_out(self) -> None:
        drives, settings = self._driven.drives, self._driven.settings
        covered = [Coverage.of(d.column, d.samples, d.gaps, d.initial) for d in drives]
        covered += [Coverage.of(s.column, s.samples, gaps(s.samples), True) for s in settings]
        if self._shifting:
            speeds = self._shifting.columns
            covered += [Coverage.of(s.name, s.samples, gaps(s.samples)) for s in speeds]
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
            raise refused or refusal(
                f"no window can be run: {reasons}.", place=Place(self.log.path)
            )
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
        ends = [c.logged.samples.time[[0, -1]] for c in self.compared]
        start = max([*(c.first for c in covered), min(first for first, _ in ends)])
        end = min([*(c.last for c in covered if not c.initial), max(last for _, last in ends)])
        return spans or [Span(float(start), float(end))]

    def _add(self, span: Span) -> str:
        """Returns why it cannot be, if so."""
        measured = []
        for logged, _, _ in self.compared:
            least, most = self._free.range_of(logged.keys.get("delay", 0.0))
            measured.append(logged.samples.within(span.start + most, span.end + least))
        intervals = [_interval(samples) for samples in measured if len(samples.time) >= FEWEST]
        if not intervals:
            return f"it has under {FEWEST} samples to compare"
        sample = max(min(intervals) / FINER, (span.end - span.start) / MOST_SAMPLES)
        sample = float(f"{sample:.1g}")
        gears = self._shifting.orders(span) if self._shifting else self._gears
        scenario = self._driven.window(span.start, span.end, sample, gears)
        job = Job(scenario, self._free.replayed, [column.signal for column in self.compared])
        job.prepare(self._free.values(self._free.start))
        drives = partial(driving, scenario, self._driven.drives, span.start)
        self.windows.append(Window(self.name, span, job, self.compared, measured, drives))
        return ""

    def _size_errors(self) -> None:
        """By a column's range in the window, or in most windows if that is more."""
        ranges = np.array([[_range(samples) for samples in w.measured] for w in self.windows])
        usual = np.percentile(ranges, 75, axis=0)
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
