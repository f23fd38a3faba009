"""A sweep or a tuning in engineers' units, with each run's verdict."""

import json
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.analysis.findings.shifting import NOTABLE_FLARE, NOTABLE_TIE_UP
from gdyn.analysis.mechanism import driving_torque, mechanism_of
from gdyn.analysis.runs import varies
from gdyn.errors import refusal, suggestion
from gdyn.report.drawing.model import Axis, Floats
from gdyn.results.sweep import SweepResult
from gdyn.values.display import figure, show, shown

Mask = NDArray[np.bool_]
MAIN = ("peak_jerk", "slip_work", "flare", "tie_up", "duration", "torque_hole", "peak_power")
MOST_METRICS = 6


class Quantity(NamedTuple):
    """A value for each run. Texts are numbered, and the axis's ticks name them."""

    axis: Axis
    values: Floats

    def words(self, run: int) -> str:
        value = self.values[run]
        if self.axis.ticks:
            return f"{self.axis.name} {self.axis.ticks[value]}"
        return f"{self.axis.name} {figure(value, 4)} {self.axis.unit}".strip()


class Study:
    def __init__(self, result: SweepResult) -> None:
        self.result = result
        self.failed: Mask = result.errors != ""
        self.scenario = mechanism_of(result)
        self.goals: dict[str, str] = dict(json.loads(result.attributes.get("goals", "[]")))
        self.limits: list[str] = json.loads(result.attributes.get("limits", "[]"))
        self.feasible: Mask = result.get("feasible", ~self.failed).astype(bool)
        self.optimal: Mask = result.get("optimal", np.zeros(len(self.failed))).astype(bool)
        parameters = [
            self._quantity(f"parameters/{name}", name.removeprefix("components."))
            for name in result.parameters
        ]
        self.parameters = [p for p in parameters if np.ptp(p.values)] or parameters[:1]
        self.on_grid = result.attributes["sampling"] == "grid"

    def _quantity(self, path: str, name: str) -> Quantity:
        values = self.result[path]
        if values.dtype == object:
            numbers = {text: float(i) for i, text in enumerate(dict.fromkeys(values))}
            ticks = {number: text for text, number in numbers.items()}
            axis = Axis(name, "", (-0.5, len(ticks) - 0.5), ticks)
            return Quantity(axis, np.array([numbers[text] for text in values]))
        display = shown(self.result.unit(path), path)
        return Quantity(Axis(name, display.unit), display(values.astype(float)))

    def metric(self, name: str) -> Quantity:
        if name not in self.result.metrics:
            raise refusal(f'there is no metric "{name}". {suggestion(name, self.result.metrics)}')
        return self._quantity(f"metrics/{name}", name.replace("tie_", "tie-").replace("_", " "))

    @cached_property
    def main_metrics(self) -> list[str]:
        """The goals, and the usual ones that vary; for a model without shifts, any that vary."""
        metrics = self.result.metrics
        varying = [name for name, values in metrics.items() if varies(values)]
        usual = [name for name in (*MAIN, "temperature_rise") if name in varying]
        others = [name for name in varying if name.startswith(("final_", "diss", "peak_temp"))]
        usual[:0] = [
            name for name in varying if name.startswith(("fuel_", "electricity_", "time_"))
        ]
        chosen = [*self.goals, *usual, *(others if len(usual) < 3 else ())]
        return list(dict.fromkeys(chosen))[:MOST_METRICS] or ["slip_work"]

    @cached_property
    def unfinished(self) -> Mask:
        """Runs that ran, but in which a shift never completed."""
        metrics = self.result.metrics
        if "duration" not in metrics:
            return np.zeros(len(self.failed), bool)
        return np.isnan(metrics["duration"]) & (metrics["shifts"] > 0) & ~self.failed

    @cached_property
    def regions(self) -> dict[str, tuple[str, Mask]]:
        """For flare and tie-up, the words for what is notable, and the runs that have that much."""
        torque = driving_torque(self.scenario) if self.scenario else 0.0
        least = {"flare": NOTABLE_FLARE, "tie_up": NOTABLE_TIE_UP * torque}
        return {
            name: (
                f"{self.metric(name).axis.name} over {show(limit, self.result.unit(path))}",
                self.result[path] > limit,
            )
            for name, limit in least.items()
            if (path := f"metrics/{name}") in self.result
        }

    def setting(self, run: int) -> str:
        return ", ".join(parameter.words(run) for parameter in self.parameters)

    @property
    def warning(self) -> str:
        return "" if self.result.complete else "INCOMPLETE: stopped before every run was tried."
