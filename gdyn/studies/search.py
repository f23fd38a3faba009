"""A search for the best values under limits, by SciPy's differential evolution."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, differential_evolution

from gdyn.errors import refusal, suggestion
from gdyn.scenario.studies import Tune
from gdyn.studies.job import Batch, Job
from gdyn.studies.journal import Journal
from gdyn.studies.study import Progress
from gdyn.studies.table import Rows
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


class Outcome(NamedTuple):
    """One row of a Batch."""

    numbers: Floats
    error: str
    stiff: bool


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
    dimension = read_unit(unit).dimension if is_unit(unit, electrical=True) else Dimension()
    measure = Measure(f"a value of {name}", unit, dimension, on_scale="peak_temperature" in name)
    try:
        value = measure.convert(Reading().quantity(given))
    except ValueError as error:
        raise refusal(f'the limit "{text}": "{given}" {error}') from None
    return Limit(column, 1.0 if relation[0] in "<≤" else -1.0, value)


class Search:
    """It is seeded, so it resumes by starting again, and finds its first runs in the journal."""

    def __init__(
        self,
        study: Tune,
        goals: list[tuple[str, str]],
        workers: Workers,
        journal: Journal,
        progress: Progress,
    ) -> None:
        self.study, self.workers, self.journal, self.progress = study, workers, journal, progress
        job = workers.job
        self.goals = [
            (_column(job, name), 1.0 if sense == "min" else -1.0) for name, sense in goals
        ]
        self.limits = [_limit(job, text) for text in study.limits]
        self.needed = [column for column, _ in self.goals]
        self.shifts = [_column(job, name) for name in ("shifts", "duration") if name in job.units]
        self.tried: dict[tuple[float, ...], Outcome] = {}  # in the order of the search
        self.known: dict[tuple[float, ...], Outcome] = {}  # in the order of their arrival
        for _, batch in journal:
            self._learn(batch)

    def run(self) -> None:
        """With two goals: each end of the front, then the first goal under caps on the second."""
        self._report()
        if len(self.goals) == 1:
            return self._minimize(0, self.limits, self.study.runs)
        share = self.study.runs // (FRONT_SEARCHES + 2)
        for goal in (0, 1):
            self._minimize(goal, self.limits, share)
        column, sign = self.goals[1]
        front = self._numbers()[self._marks()["optimal"], column]
        if len(front):
            for cap in np.linspace(front.min(), front.max(), FRONT_SEARCHES + 2)[1:-1]:
                self._minimize(0, [*self.limits, Limit(column, sign, cap)], share)
        return None

    def _minimize(self, goal: int, limits: list[Limit], budget: int) -> None:
        variations = self.workers.job.variations
        size = POPULATION * len(variations)
        start: Any = "latinhypercube"
        if self.tried:  # go on from the best so far
            scores = self._scores(self._numbers(), goal, limits)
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
        fresh = np.array(list(dict.fromkeys(key for key in keys if key not in self.known)))
        todo: Runs = np.arange(len(fresh))
        for runs, batch in self.workers.map(todo, fresh.__getitem__, self.study.runs):
            with_values = batch._replace(numbers=np.hstack([fresh[runs], batch.numbers]))
            self._learn(with_values)
            self.journal.append(runs, with_values)
        self.tried |= {key: self.known[key] for key in keys}
        self._report()
        return np.array([self.tried[key].numbers for key in keys])

    def _learn(self, batch: Batch) -> None:
        """Each row of its numbers begins with the values that were run."""
        count = len(self.workers.job.variations)
        for numbers, error, stiff in zip(*batch, strict=True):
            self.known[tuple(numbers[:count].tolist())] = Outcome(numbers[count:], error, stiff)

    def _report(self) -> None:
        self.progress(min(len(self.known), self.study.runs), self.study.runs)

    def _numbers(self) -> Floats:
        return np.array([outcome.numbers for outcome in self.tried.values()])

    def _violation(self, rows: Floats, limits: list[Limit]) -> Floats:
        lacking = np.isnan(rows[:, self.needed]).any(axis=1)
        if self.shifts:  # one that never completes has little jerk and slip work, but is no answer
            count, duration = rows[:, self.shifts].T
            lacking |= (count > 0) & np.isnan(duration)
        total = np.where(lacking, 1e6, 0.0)
        for column, sign, value in limits:
            beyond = np.maximum(0.0, sign * (rows[:, column] - value)) / (abs(value) or 1.0)
            total += np.nan_to_num(beyond, nan=1e6)
        return total

    def _scores(self, rows: Floats, goal: int, limits: list[Limit]) -> Floats:
        """Any run within the limits beats any beyond them; of those, the nearer wins."""
        column, sign = self.goals[goal]
        violation = self._violation(rows, limits)
        return np.where(violation > 0, INFEASIBLE * (1 + violation), sign * rows[:, column])

    def _marks(self) -> dict[str, NDArray[np.bool_]]:
        rows = self._numbers()
        feasible, optimal = self._violation(rows, self.limits) == 0, np.zeros(len(rows), bool)
        first, second = (sign * rows[:, column] for column, sign in (self.goals[0], self.goals[-1]))
        best = np.inf
        for run in np.lexsort((second, first)):
            if feasible[run] and second[run] < best:
                optimal[run], best = True, second[run]
        return {"feasible": feasible, "optimal": optimal}

    def rows(self) -> Rows:
        """Every run there is, also in the middle of a generation."""
        self.tried |= self.known
        values, (_, errors, stiff) = (
            np.array(list(self.tried)),
            zip(*self.tried.values(), strict=True),
        )
        batch = np.arange(len(values)), Batch(self._numbers(), list(errors), list(stiff))
        return Rows((len(values),), values.__getitem__, [batch], self._marks())
