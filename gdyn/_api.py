"""The public names. `make docs` lists them in `__init__.pyi`, for editors and type checkers."""

from pathlib import Path
from typing import Any

from gdyn.components.catalog import SHIPPED
from gdyn.control.controller import Controller
from gdyn.control.driver import Driver
from gdyn.control.gearbox import Gearbox
from gdyn.control.machine import StateMachine
from gdyn.control.schedules import Shift
from gdyn.coupling.fmu.controller import fmu_controller
from gdyn.coupling.plant import Plant
from gdyn.errors import GdynError, ResultError, ScenarioError, ScenarioWarning, SimulationError
from gdyn.results.result import Result, Stored
from gdyn.results.sweep import SweepResult
from gdyn.scenario.model import Run, Scenario, Shaft
from gdyn.simulation import load, modes, read, simulate, steady, vibration
from gdyn.studies.fit.fitting import fit
from gdyn.studies.fit.result import FitResult, Outcome
from gdyn.studies.sweep import sweep
from gdyn.studies.tune import tune
from gdyn.synthesis import synthesize

_PUBLIC: tuple[Any, ...] = (
    *(load, simulate, read, steady, modes, vibration, sweep, tune, fit, synthesize, fmu_controller),
    *(Scenario, Shaft, Run, Gearbox, Shift, Driver, Controller, StateMachine, *SHIPPED.values()),
    *(Plant, Result, SweepResult, FitResult),
    *(GdynError, ResultError, ScenarioError, ScenarioWarning, SimulationError),
)
PUBLIC = {thing.__name__: thing for thing in _PUBLIC}


def _as_html(stored: Stored | Outcome) -> str:
    from gdyn.report.notebook.summary import summary_html  # slow to import

    return summary_html(stored)


def _write_report(outcome: Outcome, path: Path) -> None:
    from gdyn.report.fit.report import save_report

    save_report(outcome, path)


Stored._as_html = FitResult._as_html = _as_html
FitResult._write_report = _write_report
