"""A fit from its start to its result."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from gdyn.errors import SimulationError, refusal
from gdyn.scenario.build import pointing_at
from gdyn.scenario.fitting import Fit
from gdyn.scenario.model import Scenario
from gdyn.scenario.overrides import dotted
from gdyn.scenario.rewrite import changed
from gdyn.simulation import scenario_from
from gdyn.studies.fit.doubts import about_failures, about_runs
from gdyn.studies.fit.driven import own_signals
from gdyn.studies.fit.folds import LeftOut, count_of, cross_validate, folds_of, parts_of
from gdyn.studies.fit.free import Free
from gdyn.studies.fit.judging import Judgement, judge
from gdyn.studies.fit.record import Record, recorded
from gdyn.studies.fit.replay import Replays, Runs, Window
from gdyn.studies.fit.result import FitResult, Outcome
from gdyn.studies.fit.search import FIRST_STEPS, MOST_STEPS, Point, Search
from gdyn.studies.fit.setup import Dropped, Setup, dropped, log_files
from gdyn.studies.study import Progress
from gdyn.system.kinematics import Floats
from gdyn.values.functions import FILE_KEYS

Logs = str | Path | Sequence[str | Path] | None
Telling = Callable[[str, int, int], None]  # what it is at, the steps done, and those expected

_ONCE = "vary", "starts", "folds", "seed"
USUAL_STEPS = 8
TRIED = 6  # sets of values for each further start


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
    fitting = Fitting(scenario_from(scenario), log, predict, keys)
    return fitting.run(jobs, lambda _, *steps: progress(*steps) if progress else None)


@dataclass
class _Found:
    """So far."""

    shares: Floats
    stage: str = "search"
    settled: bool = True
    judgement: Judgement | None = None
    left_out: LeftOut = field(default_factory=dict)


@dataclass
class _Steps:
    tell: Telling
    expected: int
    done: int = 0

    def take(self, doing: str, left: int | None = None) -> None:
        self.done += 1
        self.expected = max(self.expected if left is None else self.done + left, self.done + 1)
        self.tell(doing, self.done, self.expected)


class Fitting:
    """All input is read and checked before the first run."""

    def __init__(
        self, scenario: Scenario, log: Logs, predict: Logs, keys: Mapping[str, object] = {}
    ) -> None:
        """`keys` take the place of the section's. Those that only steer the search are not kept."""
        lasting = {f"fit.{key}": keys[key] for key in keys if key not in _ONCE}
        self.scenario = changed(scenario, lasting)
        scenario = changed(self.scenario, {f"fit.{key}": keys[key] for key in keys if key in _ONCE})
        if scenario.fit is None:
            raise refusal('the scenario has no "fit" section. gdyn new road_log_fit writes one.')
        self.section = scenario.fit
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
        # The fitted scenario is to name these logs wherever it names its own.
        self._log_keys = [dotted((*p, k)) for p in own for k in FILE_KEYS if k in own[p]]
        self._new_logs = bool(log)

    @property
    def files(self) -> list[Path]:
        return [*self.scenario._files, *(s.log.path for s in (*self.fitted, *self.predicted))]

    def run(self, jobs: int | None, tell: Telling) -> FitResult:
        parts, found = parts_of(self.windows), _Found(self.free.start)
        folds = folds_of(parts, 0 if self.predicted else self.section.folds)
        count = count_of(folds)
        steps = _Steps(tell, self.section.starts * FIRST_STEPS + (1 + count) * USUAL_STEPS)
        with Replays(self.free, jobs) as replays:
            try:
                if len(self.free):
                    counted = {window: window.weighed for window in self.windows}
                    search = Search(replays, counted, partial(steps.take, "Fitting"))
                    tell("Fitting", 0, steps.expected)
                    point = self._search(search, found)
                    found.stage = "intervals"
                    steps.take("Intervals", count * USUAL_STEPS)
                    found.judgement = judge(search, point, parts)
                    found.stage = "cross-validation"
                    found.left_out = cross_validate(
                        replays, folds, lambda n: steps.take(f"Leaving out {n + 1} of {count}")
                    )
            except KeyboardInterrupt as interrupt:
                interrupt.result = result = self._result(replays, found)  # type: ignore[attr-defined]
                interrupt.add_note(f"The best values so far, also its `result`: {result.values}")
                raise
            found.stage = ""
            return self._result(replays, found)

    def _search(self, search: Search, found: _Found) -> Point:
        try:
            starts = search.points(self.free.start[None])
            if more := self.section.starts - 1:
                drawn = search.points(self.free.drawn(TRIED * more, self.section.seed))
                starts += sorted(drawn, key=search.loss)[:more]
            if not (running := [start for start in starts if start.ran.any()]):
                (runs,) = search.replays.run(search.windows[:1], starts[0].shares[None])
                raise SimulationError(f"Every window fails, from every start. {runs.failures[0]}")
            begun = [search.descend(start, FIRST_STEPS)[0] for start in running]
            point, found.settled = search.settle(min(begun, key=search.loss))
        finally:
            found.shares = search.best.shares if search.best else found.shares
        found.shares = point.shares
        return point

    def _result(self, replays: Replays, found: _Found) -> FitResult:
        records, lost, failed = list[Record](), list[Dropped](), list[Window]()
        settings, doubts = self.free.settings(found.shares), list(_doubts(found))
        for setup in (*self.fitted, *self.predicted):
            lost, doubts = lost + setup.dropped, doubts + setup.doubts
            fitted: list[tuple[Window, Runs, Record]] = []
            batch = replays.run(setup.windows, found.shares[None])
            for window, runs in zip(setup.windows, batch, strict=True):
                if runs.failures[0]:
                    failed.append(window)
                    lost += dropped(window.log, window.span, runs.failures[0].rstrip("."))
                    continue
                used = window in self.windows and len(self.free) > 0
                role = "fitted" if used else "predicted" if setup in self.predicted else "replayed"
                left_out = found.left_out.get(window, [])
                records.append(recorded(window, role, runs, left_out, settings))
                failed += [window] * any(other.failures[0] for _, other in left_out)
                fitted += [(window, runs, records[-1])] * (window in self.windows)
            doubts += about_runs(*zip(*fitted, strict=True)) if fitted else ()
        if not records:
            raise SimulationError(f"Every window's run failed. The first: {lost[-1].reason}.")
        judgement = found.judgement
        return FitResult(
            Outcome(
                scenario=self.scenario,
                free=self.free,
                values=self.free.values(found.shares),
                intervals=judgement and (judgement.low, judgement.high),
                warnings=list(dict.fromkeys([*about_failures(failed), *doubts])),
                records=records,
                dropped=sorted(lost, key=lambda drop: (drop.log, drop.start)),
                failures=len(failed),
                logs=[setup.log.path for setup in self.fitted],
                predicted=[setup.log.path for setup in self.predicted],
                log_keys=self._log_keys if self._new_logs else None,
                interrupted=found.stage,
            )
        )


def _doubts(found: _Found) -> Iterator[str]:
    if not found.settled:
        yield (
            f"The search was still improving after {MOST_STEPS} steps. Fit the fitted scenario "
            "again, or free fewer values."
        )
    yield from found.judgement.warnings if found.judgement else ()


def _listed(logs: Logs) -> list[str]:
    return [str(logs)] if isinstance(logs, str | Path) else list(map(str, logs or ()))
