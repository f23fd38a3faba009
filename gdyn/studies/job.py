"""What a worker does: turn rows of values into rows of metrics."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import cloudpickle
import numpy as np

from gdyn.analysis.collect import signals
from gdyn.errors import ScenarioError, refusal, suggestion
from gdyn.results.result import ENERGIES
from gdyn.scenario.build import build, pointing_at
from gdyn.scenario.load import document
from gdyn.scenario.model import Scenario
from gdyn.scenario.template import Ready, Template
from gdyn.scenario.tree import Keys
from gdyn.simulation import duration_of, sample_times, settings_of
from gdyn.solver.loop import integrate
from gdyn.studies.metrics import metrics
from gdyn.studies.variation import Variation
from gdyn.system.kinematics import Floats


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
        self.default_method = "auto" if self.calls_python else "compiled"
        self.names = tuple(variation.name for variation in variations)
        self.packed: bytes = cloudpickle.dumps(document(scenario, True, self.names))
        self.units = {name: unit for name, unit, _ in metrics(scenario, system, layout, None)}
        with pointing_at(scenario):
            self.times = (
                sample_times(scenario.run, len(system.arrays.sampled)) if traces else np.zeros(0)
            )
            duration_of(scenario.run)
        known = {path: output.unit for path, output in system.declared.signals().items()} | {
            "dof": "1"
        }
        known |= {f"energy/{name}": "J" for name in ENERGIES}
        for name in traces:
            if name not in known:
                raise refusal(f'there is no signal "{name}" to trace. {suggestion(name, known)}')
        self.trace_units = [known[name] for name in traces]
        self.width = len(self.units) + len(traces) * len(self.times)

    def prepare(self, values: Sequence[float]) -> Ready:
        settings = [v.setting(value) for v, value in zip(self.variations, values, strict=True)]
        packed = self.packed, self.names, bool(self.traces)
        try:
            if self.calls_python:  # a controller may keep state, so each run gets a fresh copy
                return _unpack.__wrapped__(*packed).afresh(settings)
            return _unpack(*packed).with_values(settings)
        except (ArithmeticError, LookupError, ValueError) as error:
            if isinstance(error, ScenarioError) or not self.holds_python:
                raise
            raise refusal(f"a component's class raised {error!r}.") from error

    def run(self, rows: Floats) -> Batch:
        batch = Batch(np.full((len(rows), self.width), np.nan), [], [])
        for values, numbers in zip(rows.tolist(), batch.numbers, strict=True):
            try:
                error, stiff = self._run_one(values, numbers)
            except ScenarioError as refused:
                error, stiff = " ".join(problem.message for problem in refused.problems), False
            batch.errors.append(error)
            batch.stiff.append(stiff)
        return batch

    def failed(self, runs: int, reason: str) -> Batch:
        return Batch(np.full((runs, self.width), np.nan), [reason] * runs, [False] * runs)

    def _run_one(self, values: Sequence[float], numbers: Floats) -> tuple[str, bool]:
        scenario, (system, layout) = self.prepare(values)
        times = np.array([duration_of(scenario.run)])
        if self.traces:
            times = sample_times(scenario.run, len(system.arrays.sampled))
            if not np.array_equal(times, self.times):
                raise refusal("traces need the same duration and sample interval in every run.")
        run = integrate(system, times, settings_of(scenario.run, self.default_method))
        if isinstance(run.cause, KeyboardInterrupt):
            raise run.cause
        if not run.failure:
            found = {name: value for name, _, value in metrics(scenario, system, layout, run)}
            numbers[: len(self.units)] = [found.get(name, np.nan) for name in self.units]
            if self.traces:
                sampled = dict(signals(scenario, system, run))
                numbers[len(self.units) :] = np.concatenate(
                    [sampled[name].values for name in self.traces]
                )
        return run.failure, len(run.methods) > 1


@lru_cache(maxsize=4)
def _unpack(packed: bytes, names: tuple[str, ...], outputs: bool) -> Template:
    return Template(Keys(cloudpickle.loads(packed)), names, outputs=outputs)
