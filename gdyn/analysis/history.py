"""The values that a run noted at its events."""

from collections.abc import Iterator

import numpy as np

from gdyn.results.result import Event, PhaseChange
from gdyn.solver.loop import Trajectory
from gdyn.system.builder import Builder
from gdyn.system.kinematics import Floats
from gdyn.system.primitives import signal_path

INSTANT = 1e-8  # s: a state that lasts less belongs to the search for the next, not to the motion


class History:
    def __init__(self, declared: Builder, trajectory: Trajectory) -> None:
        self.declared, self.end = declared, trajectory.end
        self.times, self._values = trajectory.log_times, trajectory.logs
        self._columns = {name: index for index, name in enumerate(declared.logs)}
        codes, changed = self._values.round(), np.ones(self._values.shape, bool)
        changed[1:] = codes[1:] != codes[:-1]
        rows, columns = changed.nonzero()
        self._steps: list[list[tuple[float, float]]] = [[] for _ in self._columns]
        steps = zip(self.times[rows].tolist(), codes[changed].tolist(), strict=True)
        for column, step in zip(columns.tolist(), steps, strict=True):
            self._steps[column].append(step)
        self._changes: dict[str, list[tuple[float, int]]] = {}

    def __getitem__(self, name: str) -> Floats:
        return self._values[:, self._columns[name]]

    def at(self, name: str, time: float) -> float:
        return float(self[name][max(0, int(self.times.searchsorted(time + INSTANT)) - 1)])

    def changes(self, name: str) -> list[tuple[float, int]]:
        """The value at time zero and at each change."""
        if name not in self._changes:
            found = self._changes[name] = []
            for time, value in self._steps[self._columns[name]]:
                if found and time - found[-1][0] < INSTANT:
                    time = found.pop()[0]
                if not found or round(value) != found[-1][1]:
                    found.append((time, round(value)))
        return self._changes[name]

    def spells(self, name: str, value: int) -> Iterator[tuple[float, float]]:
        """Each span of time for which the value holds."""
        changes = self.changes(name)
        for (start, held), (end, _) in zip(changes, [*changes[1:], (self.end, 0)], strict=False):
            if held == value:
                yield start, end

    def events(self) -> list[Event]:
        events = [
            Event(time, name.rpartition("/")[0], log.states[value])
            for name, log in self.declared.logs.items()
            if log.states
            for time, value in self.changes(name)
        ]
        return sorted(events, key=lambda event: event.at)

    def phases(self) -> list[PhaseChange]:
        changes = [
            PhaseChange(
                time,
                signal_path(path).removesuffix("/phase"),
                machine.names[index].replace(" ", "_"),
            )
            for path, machine in self.declared.machines.items()
            for time, index in self.changes(path)
        ]
        return sorted(changes, key=lambda change: change.at)
