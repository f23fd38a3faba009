"""A search for the best values under limits, by SciPy's differential evolution."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, differential_evolution

from gdyn import limits as bounds
from gdyn.errors import refusal, suggestion
from gdyn.results import store
from gdyn.results.sweep import SweepResult
from gdyn.scenario.model import Scenario
from gdyn.scenario.studies import Tune
from gdyn.simulation import scenario_from, with_method
from gdyn.studies.job import Batch, Job
from gdyn.studies.sweep import (
    Progress,
    describe,
    destination,
    require_some_valid,
    section,
    warn_of_stiffness,
)
from gdyn.studies.table import write_table
from gdyn.studies.variation import Plan, read_variations
from gdyn.studies.workers import Runs, Workers
from gdyn.system.kinematics import Floats
from gdyn.values.measures import Measure
from gdyn.values.reading import Reading
from gdyn.values.units import Dimension, is_unit, read_unit

POPULATION = 10  # for each varied value
FRONT_SEARCHES = 6  # between the two ends of a Pareto front
INFEASIBLE = 1e30


class Limit(NamedTuple):
    """sign·(metric − value) ≤ 0"""

    column: int
    sign: float
    value: float


def tune(
    scenario: Scenario | str | Path,
    vary: Mapping[str, object] | None = None,
    *,
    minimize: str | Sequence[str] | None = None,
    maximize: str | Sequence[str] | None = None,
    limits: Sequence[str] | None = None,
    runs: int | None = None,
    seed: int | None = None,
    method: str | None = None,
    output: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Search bounds such as `{"overlap": "0 ms : 300 ms"}` for the best of one or two metrics.

    `limits` are texts such as "slip_work <= 15 kJ". Without `vary`, the scenario's own tune section
    is used. The result holds every run tried; `optimal` marks the best, or the Pareto front.
    """
    scenario = with_method(scenario_from(scenario), method)
    given: dict[str, object] = {"limits": limits, "runs": runs, "seed": seed}
    if minimize or maximize:
        for key, goal in (("minimize", minimize), ("maximize", maximize)):
            given[key] = [goal] if isinstance(goal, str) else goal or []
    study: Tune = section(Tune, scenario.tune, vary, given)
    variations = read_variations(scenario, study.vary)
    for variation in variations:
        if variation.form != "range" or not variation.numbers[0] < variation.numbers[1]:
            raise refusal(f"{variation.name} needs bounds, as FROM:TO with FROM the smaller.")
    if study.runs > bounds.SWEEP_RUNS // 10:
        raise refusal(
            f"{study.runs} runs are over the limit of {bounds.SWEEP_RUNS // 10} for a search."
        )
    job = Job(scenario, variations)
    goals = [(name, "min") for name in study.minimize] + [(name, "max") for name in study.maximize]
    if len(goals) not in (1, 2):
        raise refusal("name one metric to minimize or maximize, or two for a Pareto front.")
    require_some_valid(job, Plan(variations, 50, "latin", 0).values(np.arange(50)))
    attributes = describe("tune", scenario.model_copy(update={"tune": study}), job)
    attributes |= {
        "sampling": "search",
        "goals": json.dumps(goals),
        "limits": json.dumps(study.limits),
    }
    with destination(scenario, output) as path, Workers(job, jobs, scheduler) as workers:
        search = _Search(study, workers, goals, progress or (lambda *_: None))
        search.run()
        values = np.array(list(search.tried))
        write_table(
            path,
            attributes,
            job,
            (len(values),),
            values.__getitem__,
            search.batches(),
            search.marks(),
        )
        warn_of_stiffness(sum(search.stiff))
        return SweepResult(*store.read(path))


def _column(job: Job, name: str) -> int:
    if name not in job.units:
        raise refusal(f'there is no metric "{name}". {suggestion(name, job.units)}')
    return list(job.units).index(name)


def _limit(job: Job, text: str) -> Limit:
    parts = re.fullmatch(r"\s*(.+?)\s*(<=?|>=?|≤|≥)\s*(.+)", text)
    if not parts:
        raise refusal(f'"{text}" is not a limit. Write one such as "slip_work <= 15 kJ".')
    name, relation, given = parts.groups()
    column, unit = _column(job, name), job.units[name]
    dimension = read_unit(unit).dimension if is_unit(unit) else Dimension()
    measure = Measure(f"a value of {name}", unit, dimension, on_scale="peak_temperature" in name)
    try:
        value = measure.convert(Reading().quantity(given))
    except ValueError as error:
        raise refusal(f'the limit "{text}": "{given}" {error}') from None
    return Limit(column, 1.0 if relation[0] in "<≤" else -1.0, value)


class _Search:
    def __init__(
        self, study: Tune, workers: Workers, goals: list[tuple[str, str]], progress: Progress
    ) -> None:
        self.study, self.workers, self.progress = study, workers, progress
        job = workers.job
        self.goals = [
            (_column(job, name), 1.0 if sense == "min" else -1.0) for name, sense in goals
        ]
        self.limits = [_limit(job, text) for text in study.limits]
        # A shift that never completes has little jerk and little slip work, but is no answer.
        self.needed = [column for column, _ in self.goals]
        self.needed += [_column(job, "duration")] if "duration" in job.units else []
        self.tried: dict[tuple[float, ...], int] = {}
        self.numbers: list[Floats] = []
        self.errors: list[str] = []
        self.stiff: list[bool] = []

    def run(self) -> None:
        """With two goals: each end of the front, then the first goal under caps on the second."""
        if len(self.goals) == 1:
            return self._minimize(0, self.limits, self.study.runs)
        share = self.study.runs // (FRONT_SEARCHES + 2)
        for goal in (0, 1):
            self._minimize(goal, self.limits, share)
        column, sign = self.goals[1]
        front = np.array(self.numbers)[self.marks()["optimal"], column]
        if len(front):
            for cap in np.linspace(front.min(), front.max(), FRONT_SEARCHES + 2)[1:-1]:
                self._minimize(0, [*self.limits, Limit(column, sign, cap)], share)
        return None

    def _minimize(self, goal: int, limits: list[Limit], budget: int) -> None:
        variations = self.workers.job.variations
        size = POPULATION * len(variations)
        start: Any = "latinhypercube"
        if self.tried:  # go on from the best so far
            scores = self._scores(np.array(self.numbers), goal, limits)
            spread = np.linspace(0, len(scores) - 1, size // 2).astype(int)
            start = np.array(list(self.tried))[
                [*np.argsort(scores, kind="stable")[: size // 2], *spread]
            ]

        def scores_of(members: Floats) -> Any:
            return self._scores(self._evaluate(members.T), goal, limits)

        differential_evolution(
            scores_of,
            Bounds(*np.array([variation.numbers for variation in variations]).T),
            maxiter=max(1, budget // size - 1),
            popsize=POPULATION,
            init=start,
            tol=0,
            seed=self.study.seed,
            polish=False,
            vectorized=True,
            updating="deferred",
        )

    def _evaluate(self, members: Floats) -> Floats:
        keys = [tuple(member) for member in members.tolist()]
        fresh = np.array(list(dict.fromkeys(key for key in keys if key not in self.tried)))
        outcomes: dict[int, Any] = {}
        for runs, batch in self.workers.map(
            np.arange(len(fresh)), fresh.__getitem__, self.study.runs
        ):
            outcomes.update(zip(runs.tolist(), zip(*batch, strict=True), strict=True))
        for number, (numbers, error, stiff) in sorted(outcomes.items()):
            self.tried[tuple(fresh[number].tolist())] = len(self.numbers)
            self.numbers.append(numbers)
            self.errors.append(error)
            self.stiff.append(stiff)
        self.progress(min(len(self.tried), self.study.runs), self.study.runs)
        return np.array([self.numbers[self.tried[key]] for key in keys])

    def _violation(self, rows: Floats, limits: list[Limit]) -> Floats:
        total = np.where(np.isnan(rows[:, self.needed]).any(axis=1), 1e6, 0.0)
        for column, sign, value in limits:
            beyond = np.maximum(0.0, sign * (rows[:, column] - value)) / (abs(value) or 1.0)
            total += np.nan_to_num(beyond, nan=1e6)
        return total

    def _scores(self, rows: Floats, goal: int, limits: list[Limit]) -> Floats:
        """Any run within the limits beats any beyond them; of those, the nearer wins."""
        column, sign = self.goals[goal]
        violation = self._violation(rows, limits)
        return np.where(violation > 0, INFEASIBLE * (1 + violation), sign * rows[:, column])

    def marks(self) -> dict[str, NDArray[np.bool_]]:
        rows = np.array(self.numbers)
        feasible, optimal = self._violation(rows, self.limits) == 0, np.zeros(len(rows), bool)
        first, second = (sign * rows[:, column] for column, sign in (self.goals[0], self.goals[-1]))
        best = np.inf
        for run in np.lexsort((second, first)):
            if feasible[run] and second[run] < best:
                optimal[run], best = True, second[run]
        return {"feasible": feasible, "optimal": optimal}

    def batches(self) -> Iterator[tuple[Runs, Batch]]:
        yield np.arange(len(self.numbers)), Batch(np.array(self.numbers), self.errors, self.stiff)
