"""The outcome of many runs."""

import json
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdyn.results.result import Stored

NOT_RUN = "It was not run."  # the `error` of a row that a stopped sweep never reached


class SweepResult(Stored):
    """A sweep or a tuning, one row per run.

    The rows are in `parameters/NAME`, `metrics/NAME` and `error`, which is empty if the run ran.
    A tuning adds `feasible` (within the limits) and `optimal` (the best run, or the Pareto front).
    """

    @property
    def parameters(self) -> dict[str, NDArray[Any]]:
        return {name: self[f"parameters/{name}"] for name in self._members("parameters")}

    @property
    def metrics(self) -> dict[str, NDArray[np.float64]]:
        return {name: self[f"metrics/{name}"] for name in self._members("metrics")}

    @property
    def errors(self) -> NDArray[Any]:
        return self["error"]

    @property
    def complete(self) -> bool:
        """False if it was stopped before every run had been tried."""
        return bool(self.attributes["complete"])

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the grid, in the order of `parameters`; for drawn samples, the number of runs."""
        return tuple(json.loads(self.attributes["shape"]))

    @property
    def axes(self) -> dict[str, NDArray[Any]]:
        """The values along each side of the grid. Empty for drawn samples."""
        if self.attributes["sampling"] != "grid":
            return {}
        return {
            name: values[:: math.prod(self.shape[side + 1 :])][: self.shape[side]]
            for side, (name, values) in enumerate(self.parameters.items())
        }

    def table(self, metric: str) -> NDArray[np.float64]:
        """A metric as an N-dimensional array over `axes`. A failed run is NaN."""
        return self[f"metrics/{metric}"].reshape(self.shape)

    def settings(self, row: int) -> dict[str, Any]:
        """What to pass as `set` to `load` to run a row again."""
        settings = {}
        for name, values in self.parameters.items():
            value, unit = values[row : row + 1].tolist()[0], self.unit(f"parameters/{name}")
            settings[name] = value if unit == "1" else f"{value!r} {unit}"
        return settings

    def __repr__(self) -> str:
        failed = int(((self.errors != "") & (self.errors != NOT_RUN)).sum())
        return f"<SweepResult {self.title!r}: {len(self.errors)} runs, {failed} failed>"
