"""A fit from its start to its result."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gdyn.errors import SimulationError, refusal
from gdyn.scenario.build import pointing_at
from gdyn.scenario.fitting import Fit
from gdyn.scenario.model import Scenario
from gdyn.scenario.rewrite import changed
from gdyn.simulation import scenario_from
from gdyn.studies.fit.confidence import Evidence, spread
from gdyn.studies.fit.doubts import about_runs, about_values
from gdyn.studies.fit.drives import own_signals
from gdyn.studies.fit.free import Free
from gdyn.studies.fit.parts import folds_of, parts_of
from gdyn.studies.fit.record import Record, recorded
from gdyn.studies.fit.replay import Replays, Runs, Window
from gdyn.studies.fit.result import FitResult, Outcome
from gdyn.studies.fit.search import MOST_STEPS, Point, Search
from gdyn.studies.fit.setup import Setup, dropped, log_files
from gdyn.studies.study import Progress
from gdyn.system.kinematics import Floats

Logs = str | Path | Sequence[str | Path] | None
Telling = Callable[[str, int, int], None]  # what it is at, the steps done, and those expected

FIRST_STEPS = 4  # from each start, before the best goes on alone
USUAL_STEPS = 16
TRIED = 8  # sets of values for each further start


def fit(
    scenario: Scenario | str | Path,
    vary: Mapping[str, object] | None = None,
    *,
    log: Logs = None,
    predict: Logs = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **keys: Any,
) -> FitResult:
    """Find the values with which a scenario follows a log, and say how well it predicts.

    `vary`, `log` and `keys`, such as `compare={"n": "rotor/speed"}` or `folds=0`, take the place of
    those in the scenario's fit section. With `vary={}` the log is only replayed. `predict` is a log
    to try the values on; without it, parts of `log` are left out in turn. Either may be a list.
    After Ctrl-C, the KeyboardInterrupt's `result` holds the best values so far.
    """
    keys |= {} if vary is None else {"vary": vary}
    scenario = changed(scenario_from(scenario), {f"fit.{key}": keys[key] for key in keys})
    fitting = Fitting(scenario, log, predict)
    return fitting.run(jobs, lambda _, *steps: progress(*steps) if progress else None)


class Fitting:
    """All input is read and checked before the first run."""

    def __init__(self, scenario: Scenario, log: Logs, predict: Logs) -> None:
        if scenario.fit is None:
            raise refusal('the scenario has no "fit" section. gdyn new road_log_fit writes one.')
        self.scenario, self.section = scenario, scenario.fit
        section: Fit = self.section
        with pointing_at(scenario):
            self.free, own = Free(scenario, section), own_signals(scenario, section)
            files = log_files(section, own, _listed(log), _listed(predict))
            self.fitted, self.predicted = (
                [Setup(scenario, section, self.free, file, own) for file in some] for some in files
            )
            only = section.shifts.only if section.shifts else ()
            self.windows = [
                window
                for setup in self.fitted
                for window in setup.windows
                if not only or any(shift.pair in only for shift in window.span.shifts)
            ]
            if not self.windows:
                message = f"the log has no shift {' or '.join(only)} that can be run."
                raise refusal(message, "fit", "shifts", "only")
        self._names_logs = bool(log) and not own  # the scenario's own signals are known by its name
        self._best = self.free.start
        self._intervals: tuple[Floats, Floats] | None = None
        self._warnings: list[str] = []
        self._left_out: dict[Window, list[tuple[Any, Runs]]] = {}
        self._done = self._expected = 0

    @property
    def files(self) -> list[Path]:
        return [*self.scenario._files, *(s.log.path for s in (*self.fitted, *self.predicted))]

    def run(self, jobs: int | None, tell: Telling) -> FitResult:
        self._tell, stage = tell, "search"
        with Replays(self.free, jobs) as self._replays:
            self._parts = parts_of(self.windows)
            folds = folds_of(self._parts, 0 if self.predicted else self.section.folds)
            count = len({fold for own in folds.values() for fold in own.tolist()})
            self._expected = self.section.starts * FIRST_STEPS + (1 + count) * USUAL_STEPS
            try:
                if len(self.free):
                    search, point = self._search()
                    stage = "intervals"
                    self._judge(search, point)
                    stage = "cross-validation"
                    self._cross_validate(folds, count)
            except KeyboardInterrupt as interrupt:
                interrupt.result = result = self._result(stage)  # type: ignore[attr-defined]
                interrupt.add_note(f"The best values so far, also its `result`: {result.values}")
                raise
            return self._result("")

    def _step(self, doing: str) -> None:
        self._done += 1
        self._expected = max(self._expected, self._done + 1)
        self._tell(doing, self._done, self._expected)

    def _search(self) -> tuple[Search, Point]:
        counted = {window: window.weighed for window in self.windows}
        search = Search(self._replays, counted, lambda: self._step("Fitting"))
        self._tell("Fitting", 0, self._expected)
        try:
            starts = search.points(self.free.start[None])
            if more := self.section.starts - 1:
                drawn = search.points(self.free.drawn(TRIED * more, self.section.seed))
                starts += sorted(drawn, key=search.loss)[:more]
            _require_runs(search, starts)
            begun = [search.descend(start, FIRST_STEPS)[0] for start in starts]
            point, settled = search.settle(min(begun, key=search.loss))
        finally:
            self._best = search.best.shares if search.best else self._best
        self._best = point.shares
        if not settled:
            self._warnings.append(
                f"The search was still improving after {MOST_STEPS} steps. Fit the fitted scenario "
                "again, or free fewer values."
            )
        return search, point

    def _judge(self, search: Search, point: Point) -> None:
        self._step("Intervals")
        slopes, doubts = search.careful_slopes(point)
        counted = np.concatenate([window.weighed for window in self.windows])
        ran = np.concatenate([np.full(len(w.times), w not in point.failed) for w in self.windows])
        sizes = [len(samples.time) for window in self.windows for samples in window.measured]
        series = np.repeat(np.arange(len(sizes)), sizes)[counted & ran]
        parts = np.concatenate([self._parts[window] for window in self.windows])[counted & ran]
        errors, slopes, doubts = (rows[ran[counted]] for rows in (point.errors, slopes, doubts))
        found = spread(Evidence(errors, slopes, doubts, series, parts, search.knee))
        low, high = ((point.shares + side * found.reach).clip(0, 1) for side in (-1, 1))
        self._intervals = self.free.values(low), self.free.values(high)
        windows = len(self.windows) - len(point.failed)
        self._warnings += about_values(self.free, point.shares, slopes, found, windows)

    def _cross_validate(self, folds: Mapping[Window, Any], count: int) -> None:
        """Each fold sets out from the scenario's own values: the fit's have seen its shifts."""
        found: dict[Window, list[tuple[Any, Runs]]] = {window: [] for window in folds}
        for fold in range(count):
            doing = f"Cross-validating {fold + 1} of {count}"
            counted = {window: window.weighed & (own != fold) for window, own in folds.items()}
            counted = {window: own for window, own in counted.items() if own.any()}
            search = Search(self._replays, counted, partial(self._step, doing))
            self._expected = self._done + (count - fold) * USUAL_STEPS
            point, _ = search.settle(search.points(self.free.start[None])[0])
            unseen = [window for window, own in folds.items() if (own == fold).any()]
            for window, runs in zip(
                unseen, self._replays.run(unseen, point.shares[None]), strict=True
            ):
                found[window].append((folds[window] == fold, runs))
        self._left_out = found

    def _result(self, interrupted: str) -> FitResult:
        setups, records, lost = [*self.fitted, *self.predicted], list[Record](), []
        for setup in setups:
            lost += setup.dropped
            found = self._replays.run(setup.windows, self._best[None])
            ran = {w: r for w, r in zip(setup.windows, found, strict=True) if not r.failures[0]}
            for window, runs in zip(setup.windows, found, strict=True):
                if window not in ran:
                    lost += dropped(window.log, window.span, runs.failures[0].rstrip("."))
                    continue
                used = window in self.windows and len(self.free) > 0
                role = "fitted" if used else "predicted" if setup in self.predicted else "replayed"
                settings, left_out = self.free.settings(self._best), self._left_out.get(window, [])
                records.append(recorded(window, role, runs, left_out, settings))
            if own := [window for window in ran if window in self.windows]:
                self._warnings += about_runs(own, [ran[window] for window in own])
        if not records:
            raise SimulationError(f"Every window's run failed. The first: {lost[-1].reason}.")
        return FitResult(
            Outcome(
                self.scenario,
                self.free,
                self.free.values(self._best),
                self._intervals,
                list(dict.fromkeys(self._warnings)),
                records,
                sorted(lost, key=lambda drop: (drop.log, drop.start)),
                [setup.log.path for setup in self.fitted],
                [setup.log.path for setup in self.predicted],
                self._names_logs,
                interrupted,
            )
        )


def _require_runs(search: Search, starts: Sequence[Point]) -> None:
    if all(len(start.failed) == len(search.windows) for start in starts):
        (runs,) = search.replays.run(search.windows[:1], starts[0].shares[None])
        raise SimulationError(f"Every window's run fails, from every start. {runs.failures[0]}")


def _listed(logs: Logs) -> list[str]:
    return [str(logs)] if isinstance(logs, str | Path) else list(map(str, logs or ()))
