"""The best values of a scenario, under limits."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from gdyn import limits as bounds
from gdyn.errors import SimulationError, refusal
from gdyn.results.sweep import SweepResult
from gdyn.scenario.model import Scenario
from gdyn.scenario.studies import Tune
from gdyn.simulation import scenario_from, with_method
from gdyn.studies.job import Job
from gdyn.studies.output import Output, claiming
from gdyn.studies.search import Search
from gdyn.studies.study import Progress, describe, require_some_valid, section, warn_of_stiffness
from gdyn.studies.variation import Plan, read_variations
from gdyn.studies.workers import Workers
from gdyn.system.accounts import OFF_TRACE_TIME

Goals = str | Sequence[str] | None


def tune(
    scenario: Scenario | str | Path,
    vary: Mapping[str, object] | None = None,
    *,
    minimize: Goals = None,
    maximize: Goals = None,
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
    With `output`, it is saved there, and the same call resumes after an interruption. If no run
    meets the limits, earlier runs at `output` stay, and a warning says where these went.
    """
    scenario = with_method(scenario_from(scenario), method)
    given = {"limits": limits, "runs": runs, "seed": seed} | goals_given(minimize, maximize)
    study = section(Tune, scenario.tune, vary, given)
    with claiming(scenario, output) as claimed:
        run_tune(scenario, study, claimed, jobs, scheduler, progress or (lambda *_: None))
        return claimed.result()


def goals_given(minimize: Goals, maximize: Goals) -> dict[str, object]:
    """Either one replaces both of the scenario's own."""
    goals = {"minimize": minimize, "maximize": maximize} if minimize or maximize else {}
    return {key: [goal] if isinstance(goal, str) else goal or [] for key, goal in goals.items()}


def run_tune(
    scenario: Scenario,
    study: Tune,
    output: Output,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Path:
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
    if OFF_TRACE_TIME in job.units and not any(OFF_TRACE_TIME in text for text in study.limits):
        study = study.model_copy(update={"limits": (*study.limits, f"{OFF_TRACE_TIME} <= 0 s")})
    require_some_valid(job, Plan(variations, 50, "latin", 0).values(np.arange(50)))
    attributes = describe("tune", scenario.model_copy(update={"tune": study}), job)
    attributes |= {
        "sampling": "search",
        "goals": json.dumps(goals),
        "limits": json.dumps(study.limits),
    }
    journal = output.begin(attributes, job, lambda _, batch: batch.numbers[:, : len(variations)])
    with Workers(job, jobs, scheduler) as workers:
        search = Search(study, goals, workers, journal, progress)
        try:
            search.run()
        except (SimulationError, KeyboardInterrupt) as cause:
            if search.known:
                output.stop(search.rows(), cause)
            raise
    rows = search.rows()
    unmet = "No run met the limits and completed its shifts."
    if search.shifts and not any(run.numbers[search.shifts[0]] for run in search.tried.values()):
        unmet += " None shifted at all, so none has the metrics of a shift."
    saved = output.finish(rows, "" if rows.marks["feasible"].any() else unmet)
    warn_of_stiffness(job, sum(outcome.stiff for outcome in search.tried.values()))
    return saved
