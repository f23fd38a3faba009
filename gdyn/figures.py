"""Results and drivetrains as matplotlib figures.

They do not belong to pyplot: a notebook shows one that a cell returns, and `savefig` writes it.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from matplotlib.figure import Figure

from gdyn.errors import refusal
from gdyn.report.compare.runs import Comparison
from gdyn.report.fit.report import fit_chart
from gdyn.report.gearbox.pictures import gearbox_picture
from gdyn.report.render.static import to_figure
from gdyn.report.run.charts import shift_chart
from gdyn.report.run.signals import chosen_chart
from gdyn.report.run.view import Run
from gdyn.report.sweep.report import sweep_chart
from gdyn.report.sweep.view import Study
from gdyn.report.vibration.response import campbell_chart, response_chart
from gdyn.report.vibration.signals import order_chart, spectrum_chart
from gdyn.results.result import Result
from gdyn.results.sweep import SweepResult
from gdyn.scenario.model import Scenario
from gdyn.simulation import scenario_from
from gdyn.studies.fit.result import FitResult

__all__ = [
    "campbell",
    "compare",
    "fit",
    "gearbox",
    "orders",
    "response",
    "run",
    "shift",
    "spectrum",
    "sweep",
]


def run(
    result: Result, *signals: str, start: float | str | None = None, end: float | str | None = None
) -> Figure:
    """The transient, or only the named signals, such as "input/speed" or "*/slip_work"."""
    return to_figure(chosen_chart(Run(result).between(start, end), signals))


def shift(result: Result, number: int = 1) -> Figure:
    """One shift in detail. The first is number 1."""
    view = Run(result)
    return to_figure(shift_chart(view, view.shift(number)))


def spectrum(
    result: Result, *signals: str, start: float | str | None = None, end: float | str | None = None
) -> Figure:
    """The amplitudes of the named signals over frequency."""
    return to_figure(spectrum_chart(Run(result).between(start, end), signals))


def orders(
    result: Result,
    *signals: str,
    shaft: str,
    start: float | str | None = None,
    end: float | str | None = None,
) -> Figure:
    """The amplitudes of the named signals by order of a shaft's speed."""
    return to_figure(order_chart(Run(result).between(start, end), signals, shaft))


def campbell(vibration: Mapping[str, Any], gear: str | int | None = None) -> Figure:
    """Natural frequencies against the firing orders, from what `gdyn.vibration` returns."""
    return to_figure(campbell_chart(vibration, None if gear is None else str(gear)))


def response(vibration: Mapping[str, Any], gear: str | int | None = None) -> Figure:
    """Amplitudes over engine speed: of all gears with the orders summed, or of one by order."""
    return to_figure(response_chart(vibration, None if gear is None else str(gear)))


def compare(results: Mapping[str, Result], *signals: str) -> Figure:
    """Runs overlaid, under the names that they have in `results`."""
    if not results:
        raise refusal("there are no runs to compare.")
    return to_figure(Comparison(results, signals).chart())


def sweep(result: SweepResult, *metrics: str) -> Figure:
    """Curves for one varied parameter, heat maps for two, sensitivities for more."""
    return to_figure(sweep_chart(Study(result), metrics))


def fit(result: FitResult) -> Figure:
    """Simulated over measured, for each shift with its error as fitted and when left out."""
    return to_figure(fit_chart(result._outcome))


def gearbox(
    scenario: Scenario | str | Path,
    picture: Literal[
        "connections", "lever", "shift_table", "power_flow", "stepless"
    ] = "connections",
) -> Figure:
    """A picture of a scenario, a `library:` model, or the drivetrain in a result file."""
    return to_figure(gearbox_picture(scenario_from(scenario), picture))
