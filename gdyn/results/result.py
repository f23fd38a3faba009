"""The outcome of one run."""

import json
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.errors import suggestion
from gdyn.results import store
from gdyn.results.store import Dataset

ENERGIES = ("kinetic", "potential", "input", "dissipated")
LEAST_TURNOVER = 1e-2  # J: energies are integrated to an absolute tolerance of 1e-8 J


class Event(NamedTuple):
    at: float
    component: str
    state: str


class PhaseChange(NamedTuple):
    at: float
    machine: str  # the group that holds its signal `phase`
    phase: str


class Stored(Mapping[str, NDArray[Any]]):
    """NumPy arrays in SI, by their paths in the file."""

    _as_html: ClassVar[Callable[[Any], str | None]] = lambda _: None
    """Its summary for a notebook. The public API, which knows the reports, sets it."""

    def __init__(
        self,
        attributes: dict[str, Any],
        datasets: dict[str, Dataset],
        inputs: tuple[Path, ...] = (),
    ) -> None:
        self._attributes = attributes
        self._datasets = datasets
        self._inputs = inputs

    @cached_property
    def attributes(self) -> dict[str, Any]:
        """Those of the file. One that is given as a function is worked out only now."""
        given = self._attributes
        given |= {key: value() for key, value in given.items() if callable(value)}
        return given

    def __getstate__(self) -> dict[str, Any]:
        return {"attributes": self.attributes, **vars(self)}

    def __getitem__(self, path: str) -> NDArray[Any]:
        return (self._datasets.get(path) or self._dataset(path)).values

    def __contains__(self, path: object) -> bool:
        return path in self._datasets

    def get(self, path: str, default: Any = None) -> Any:
        return self._datasets[path].values if path in self else default

    def __iter__(self) -> Iterator[str]:
        return iter(self._datasets)

    def __len__(self) -> int:
        return len(self._datasets)

    def _dataset(self, path: str) -> Dataset:
        if path not in self._datasets:
            raise KeyError(f'there is no "{path}". {suggestion(str(path), self._datasets)}')
        return self._datasets[path]

    def unit(self, path: str) -> str:
        return self._dataset(path).unit

    def _members(self, group: str) -> list[str]:
        """The names directly inside a group."""
        prefix = f"{group}/"
        inside = [path[len(prefix) :] for path in self._datasets if path.startswith(prefix)]
        return list(dict.fromkeys([path.partition("/")[0] for path in inside]))

    def _rows(self, group: str) -> list[dict[str, Any]]:
        columns = {
            n: self[f"{group}/{n}"].tolist() for n in self._members(group) if f"{group}/{n}" in self
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    @property
    def title(self) -> str:
        return str(self.attributes["title"])

    def _sources_in(self, folder: Path) -> list[Path]:
        """What would be the scenario's own files and tables in a folder."""
        return [folder / name for name in json.loads(self.attributes.get("sources", "[]"))]

    @property
    def _document(self) -> dict[str, Any]:
        """The scenario that was run."""
        return dict(json.loads(self.attributes["scenario"]))

    def _repr_html_(self) -> str | None:
        return self._as_html()

    def save(self, path: str | Path) -> None:
        """Write the HDF5 file. An existing one is replaced only once the new one is whole."""
        store.write(Path(path), self.attributes, self._datasets, self._inputs)


class Result(Stored):
    """A run: `result["shafts/input/speed"]` is that signal at `result.time`."""

    @property
    def time(self) -> NDArray[np.float64]:
        return self["time"]

    @property
    def complete(self) -> bool:
        """False if the run stopped early; `attributes["failure"]` then says why."""
        return bool(self.attributes["complete"])

    @property
    def events(self) -> list[Event]:
        """Each element's state at time zero, then each change at its exact time."""
        columns = (self[f"events/{name}"].tolist() for name in Event._fields)
        return [Event(*row) for row in zip(*columns, strict=True)]

    @property
    def phases(self) -> list[PhaseChange]:
        """Each state machine's phase at time zero, then each change at its exact time."""
        return [PhaseChange(r["at"], r["machine"], r["phase"]) for r in self._rows("phases")]

    @property
    def shifts(self) -> list[dict[str, Any]]:
        """The metrics of each shift."""
        return self._rows("shifts")

    @property
    def findings(self) -> list[str]:
        """What an engineer should know of this run, in plain words."""
        return list(self["findings/text"])

    @property
    def energy_error(self) -> float:
        """The most by which the energy balance is off, over the energy turned over."""
        return energy_error({name: self[f"energy/{name}"] for name in ENERGIES})

    def __repr__(self) -> str:
        state = "" if self.complete else "incomplete, "
        return (
            f"<Result {self.title!r}: {state}{self.attributes['end_time']:g} s, {len(self)} arrays>"
        )


def energy_error(energy: Mapping[str, NDArray[np.float64]]) -> float:
    if not len(energy["input"]):
        return 0.0
    stored = energy["kinetic"] + energy["potential"]
    residual = stored - stored[0] - energy["input"] + energy["dissipated"]
    turned_over = abs(np.concatenate(list(energy.values()))).max()
    return float(abs(residual).max() / max(turned_over, LEAST_TURNOVER))
