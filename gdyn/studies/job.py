"""What a worker does: turn rows of values into rows of metrics."""

import threading
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from gdyn.analysis.collect import signals
from gdyn.errors import ScenarioError, refusal, suggestion
from gdyn.results.result import ENERGIES
from gdyn.scenario.build import build, pointing_at
from gdyn.scenario.load import document
from gdyn.scenario.model import Scenario
from gdyn.scenario.template import Group, Ready, Template
from gdyn.scenario.tree import Keys
from gdyn.simulation import duration_of, sample_times, settings_of
from gdyn.solver.loop import COMPILED, Trajectory
from gdyn.studies.batch import Outcomes, Runner
from gdyn.studies.metrics import metrics
from gdyn.studies.variation import Variation
from gdyn.system.kinematics import Floats

REPLAYED = 500  # runs at a time: their arrays should stay in the processor's cache


class Batch(NamedTuple):
    """For each run: its metrics, then its traces end to end; why it failed; if it was stiff."""

    numbers: Floats
    errors: list[str]
    stiff: list[bool]


class Job:
    """All that runs need, with no reference to any file, so that it can go to another machine."""

    def __init__(
        self, scenario: Scenario, variations: list[Variation], traces: Sequence[str] = ()
    ) -> None:
        self.variations, self.traces = variations, tuple(traces)
        system, layout = build(scenario)
        self.calls_python = bool(system.calls)
        self.holds_python = self.calls_python or bool(scenario._foreign_parts)
        self.default_method = "auto" if self.calls_python else COMPILED
        self.method = scenario.run.method or self.default_method
        self.names = tuple(variation.name for variation in variations)
        self.packed: bytes = cloudpickle.dumps(document(scenario, True, self.names))
        columns = metrics((scenario, (system, layout)), Outcomes.of(system, 0))
        self.units = {name: unit for name, unit, _ in columns}
        with pointing_at(scenario):
            self.times = (
                sample_times(scenario.run, len(system.arrays.sampled)) if traces else np.zeros(0)
            )
            duration_of(scenario.run)
        known = {path: output.unit for path, output in system.declared.signals().items()}
        known |= {"dof": "1"} | {f"energy/{name}": "J" for name in ENERGIES}
        for name in traces:
            if name not in known:
                raise refusal(f'there is no signal "{name}" to trace. {suggestion(name, known)}')
        self.trace_units = [known[name] for name in traces]
        self.width = len(self.units) + len(traces) * len(self.times)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_template"}

    @cached_property
    def _template(self) -> Template:
        return _unpack(self.packed, self.names, bool(self.traces))

    @property
    def in_kernel(self) -> bool:
        """Whether its runs need no Python between their events."""
        return self.method == COMPILED and not self.calls_python

    def prepare(self, values: Floats) -> Ready:
        return self._first_of(next(self._groups(values[None])))

    def run(self, rows: Floats, cancel: threading.Event | None = None) -> Batch:
        """Setting `cancel` raises KeyboardInterrupt in here, for a thread that Ctrl-C misses."""
        batch = self.failed(len(rows), "")
        for first in range(0, len(rows), REPLAYED):
            for group in self._groups(rows[first : first + REPLAYED]):
                try:
                    part = self._run_group(group, cancel)
                except ScenarioError as refused:
                    reason = " ".join(problem.message for problem in refused.problems)
                    part = self.failed(len(group.rows), reason)
                places = [first + row for row in group.rows]
                batch.numbers[places] = part.numbers
                for place, error, stiff in zip(places, part.errors, part.stiff, strict=True):
                    batch.errors[place], batch.stiff[place] = error, stiff
        return batch

    def failed(self, runs: int, reason: str) -> Batch:
        return Batch(np.full((runs, self.width), np.nan), [reason] * runs, [False] * runs)

    def _groups(self, rows: Floats) -> Iterator[Group]:
        columns = zip(self.variations, rows.T.tolist(), strict=True)
        settings = list(zip(*(v.settings(column) for v, column in columns), strict=True))
        settings = settings or [()] * len(rows)  # nothing is varied
        if not self.calls_python:
            return self._template.groups(settings)
        # A controller may keep state, so each run gets a fresh copy.
        packed = self.packed, self.names, bool(self.traces)
        return (_unpack.__wrapped__(*packed).alone(*run) for run in enumerate(settings))

    def _first_of(self, group: Group) -> Ready:
        try:
            return group.ready(0)
        except (ArithmeticError, LookupError, ValueError) as error:
            if isinstance(error, ScenarioError) or not self.holds_python:
                raise
            raise refusal(f"a component's class raised {error!r}.") from error

    def _run_group(self, group: Group, cancel: threading.Event | None) -> Batch:
        scenario, built = ready = self._first_of(group)
        times, batch = np.array([duration_of(scenario.run)]), self.failed(len(group.rows), "")
        if self.traces:
            times = sample_times(scenario.run, len(built[0].arrays.sampled))
            if not np.array_equal(times, self.times):
                raise refusal("traces need the same duration and sample interval in every run.")

        def keep_traces(row: int, run: Trajectory) -> None:
            own = row and "energy/kinetic" in self.traces  # no other needs the run's own numbers
            found = signals(scenario, (group.ready(row) if own else ready)[1][0], run)
            traces = [found[name].values for name in self.traces]
            batch.numbers[row, len(self.units) :] = np.concatenate(traces)

        settings = settings_of(scenario.run, self.default_method)
        runner = Runner(built, group.stacks, len(group.rows), times, settings)
        failures = runner.run(cancel, keep_traces if self.traces else None)
        found = {name: values for name, _, values in metrics(ready, runner.outcomes)}
        for column, name in enumerate(self.units):
            batch.numbers[:, column] = found.get(name, np.nan)
        for row, failure in failures.items():
            batch.numbers[row], batch.errors[row] = np.nan, failure
        return batch._replace(stiff=(runner.outcomes.stiff > 0).tolist())


@lru_cache(maxsize=4)
def _unpack(packed: bytes, names: tuple[str, ...], outputs: bool) -> Template:
    return Template(Keys(cloudpickle.loads(packed)), names, outputs=outputs)
