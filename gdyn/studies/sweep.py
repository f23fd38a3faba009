"""Many runs of one scenario."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from gdyn.errors import SimulationError
from gdyn.results.sweep import SweepResult
from gdyn.scenario.model import Scenario
from gdyn.scenario.studies import Sweep
from gdyn.simulation import scenario_from, with_method
from gdyn.studies.job import Job
from gdyn.studies.output import Output, claiming
from gdyn.studies.study import Progress, describe, require_some_valid, section, warn_of_stiffness
from gdyn.studies.table import Rows
from gdyn.studies.variation import Plan, read_variations
from gdyn.studies.workers import Workers


def sweep(
    scenario: Scenario | str | Path,
    vary: Mapping[str, object] | None = None,
    *,
    samples: int | None = None,
    sampling: Literal["latin", "random"] | None = None,
    seed: int | None = None,
    traces: Sequence[str] | None = None,
    method: str | None = None,
    output: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Run a scenario for many values, such as `{"overlap": "0 ms : 300 ms : 31"}`.

    Without `vary`, the scenario's own sweep section is used. With `output`, the result is saved
    there, and the same call resumes after an interruption. `progress(done, total)` is called as
    runs finish. A run that fails is recorded with its reason, and the rest go on. If all fail,
    a good result at `output` stays, and a warning says where this one went.
    """
    scenario = with_method(scenario_from(scenario), method)
    given = {"samples": samples, "sampling": sampling, "seed": seed, "traces": traces}
    study = section(Sweep, scenario.sweep, vary, given)
    with claiming(scenario, output) as claimed:
        run_sweep(scenario, study, claimed, jobs, scheduler, progress or (lambda *_: None))
        return claimed.result()


def run_sweep(
    scenario: Scenario,
    study: Sweep,
    output: Output,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Path:
    plan = Plan(read_variations(scenario, study.vary), study.samples, study.sampling, study.seed)
    job = Job(scenario, plan.variations, study.traces)
    require_some_valid(job, plan.values(np.unique(np.linspace(0, plan.runs - 1, 50).astype(int))))
    attributes = describe("sweep", scenario.model_copy(update={"sweep": study}), job)
    attributes["sampling"] = plan.sampling
    journal = output.begin(attributes, job, lambda runs, _: plan.values(runs))
    done, any_ran, stiff = np.zeros(plan.runs, bool), False, 0
    for runs, batch in journal:
        done[runs], any_ran = True, any_ran or not all(batch.errors)
    finished, rows = int(done.sum()), Rows(plan.shape, plan.values, journal, {})
    progress(finished, plan.runs)
    try:
        with Workers(job, jobs, scheduler) as workers:
            for runs, batch in workers.map(np.flatnonzero(~done), plan.values):
                journal.append(runs, batch)
                finished, stiff = finished + len(runs), stiff + sum(batch.stiff)
                any_ran = any_ran or not all(batch.errors)
                progress(finished, plan.runs)
    except SimulationError as error:
        if finished:
            output.stop(rows, error)
        raise
    saved = output.finish(rows, "" if any_ran else "Every run failed.")
    warn_of_stiffness(job, stiff)
    return saved
