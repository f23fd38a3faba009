"""Many runs of one scenario."""

import hashlib
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import numpy as np

from gdyn.errors import ScenarioError, ScenarioWarning
from gdyn.results import store
from gdyn.results.files import check_writable, refuse_overwriting
from gdyn.results.sweep import SweepResult
from gdyn.scenario.model import Scenario
from gdyn.scenario.studies import Sweep
from gdyn.simulation import provenance, scenario_from, settings_of, with_method
from gdyn.solver.cache import kernel_digest
from gdyn.studies.job import Job
from gdyn.studies.journal import Journal
from gdyn.studies.table import write_table
from gdyn.studies.variation import Plan, read_variations
from gdyn.studies.workers import Workers
from gdyn.system.kinematics import Floats

Progress = Callable[[int, int], None]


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
    runs finish. A run that fails is recorded with its reason, and the rest go on.
    """
    scenario = with_method(scenario_from(scenario), method)
    given = {"samples": samples, "sampling": sampling, "seed": seed, "traces": traces}
    with destination(scenario, output) as path:
        run_sweep(
            scenario, section(Sweep, scenario.sweep, vary, given), path, jobs, scheduler, progress
        )
        return SweepResult(*store.read(path))


def section(
    kind: Any, own: Any, vary: Mapping[str, object] | None, given: Mapping[str, object]
) -> Any:
    """The scenario's own section with what is given instead. New `vary` starts a new section."""
    keys = (
        {"vary": vary or {}}
        if vary or own is None
        else {key: getattr(own, key) for key in own.given_keys}
    )
    return kind(**{**keys, **{key: value for key, value in given.items() if value is not None}})


@contextmanager
def destination(scenario: Scenario, output: str | Path | None) -> Iterator[Path]:
    if output is None:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder) / "study.h5"
    else:
        refuse_overwriting(Path(output), scenario._source.files if scenario._source else ())
        check_writable(Path(output))
        yield Path(output)


def run_sweep(
    scenario: Scenario,
    study: Sweep,
    output: Path,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress | None,
) -> None:
    plan = Plan(read_variations(scenario, study.vary), study.samples, study.sampling, study.seed)
    job = Job(scenario, plan.variations, study.traces)
    require_some_valid(job, plan.values(np.unique(np.linspace(0, plan.runs - 1, 50).astype(int))))
    attributes = describe("sweep", scenario.model_copy(update={"sweep": study}), job) | {
        "sampling": plan.sampling
    }
    facts = repr((attributes, plan.variations, kernel_digest())).encode()
    # Two Python functions of one name can differ, so such a model is known by its code and data.
    journal = Journal(output, hashlib.sha256(facts + job.packed * job.holds_python).hexdigest())
    done = np.zeros(plan.runs, bool)
    for runs, _ in journal:
        done[runs] = True
    finished, stiff = int(done.sum()), 0
    report = progress or (lambda *_: None)
    report(finished, plan.runs)
    with Workers(job, jobs, scheduler) as workers:
        for runs, batch in workers.map(np.flatnonzero(~done), plan.values):
            journal.append(runs, batch)
            finished, stiff = finished + len(runs), stiff + sum(batch.stiff)
            report(finished, plan.runs)
    write_table(output, attributes, job, plan.shape, plan.values, journal)
    journal.remove()
    warn_of_stiffness(stiff)


def describe(kind: str, scenario: Scenario, job: Job) -> dict[str, Any]:
    if job.holds_python and scenario.run.method is None:
        message = "the model holds Python functions, so its runs fall back to solve_ivp."
        warnings.warn(message, ScenarioWarning, stacklevel=4)
    return provenance(kind, scenario, settings_of(scenario.run, job.default_method))


def warn_of_stiffness(runs: int) -> None:
    if runs:
        message = (
            f"the model is stiff, so {runs} runs fell back to solve_ivp's LSODA, which is slower."
        )
        warnings.warn(message, ScenarioWarning, stacklevel=4)


def require_some_valid(job: Job, rows: Floats) -> None:
    """A wrong unit or key spoils every run, so it is refused at once."""
    for number, values in enumerate(rows.tolist(), 1):
        try:
            job.prepare(values)
            return
        except ScenarioError:
            if number == len(rows):
                raise
