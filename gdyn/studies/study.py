"""What a sweep and a tuning share before and after their runs."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

from gdyn.errors import ScenarioError, ScenarioWarning
from gdyn.scenario.load import json_later
from gdyn.scenario.model import Scenario
from gdyn.simulation import provenance, settings_of
from gdyn.solver.loop import COMPILED
from gdyn.studies.job import Job
from gdyn.system.kinematics import Floats
from gdyn.values.model import Model

Progress = Callable[[int, int], None]


def section(
    kind: Any, own: Any, vary: Mapping[str, object] | None, given: Mapping[str, object]
) -> Any:
    """The scenario's own section with what is given instead. New `vary` starts a new section."""
    if vary or own is None:
        return kind(**overlaid(None, {"vary": vary or {}, **given}))
    return kind(**overlaid(own, given))


def overlaid(own: Model | None, given: Mapping[str, object]) -> dict[str, Any]:
    """The keys of a section, with those that are given instead."""
    keys = {key: getattr(own, key) for key in own.given_keys} if own else {}
    return keys | {key: value for key, value in given.items() if value is not None}


def describe(kind: str, scenario: Scenario, job: Job) -> dict[str, Any]:
    if job.calls_python and scenario.run.method is None:
        message = "the model holds Python functions, so its runs fall back to solve_ivp."
        warnings.warn(message, ScenarioWarning, stacklevel=4)
    settings = settings_of(scenario.run, job.default_method)
    return provenance(kind, scenario, settings) | {"scenario": json_later(scenario)()}


def warn_of_stiffness(job: Job, runs: int) -> None:
    if runs and job.method != COMPILED:
        message = (
            f"the model is stiff, so {runs} runs fell back to solve_ivp's LSODA, which is slower."
        )
        warnings.warn(message, ScenarioWarning, stacklevel=4)


def require_some_valid(job: Job, rows: Floats) -> None:
    """A wrong unit or key spoils every run, so it is refused at once."""
    for number, values in enumerate(rows, 1):
        try:
            job.prepare(values)
            return
        except ScenarioError:
            if number == len(rows):
                raise
