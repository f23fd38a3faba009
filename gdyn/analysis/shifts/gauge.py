"""A gearbox's plan for the kernel, which grows by each pair of gears that a run shifts between."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numba
import numpy as np

from gdyn.analysis.shifts.measure import Log, Steps, measure_shifts
from gdyn.analysis.shifts.plan import (
    ELEMENT,
    PAIR,
    SHARE,
    SHIFT,
    UNITS,
    Column,
    Plan,
    PlanArrays,
    PlanHandle,
)
from gdyn.analysis.shifts.rivals import rivals
from gdyn.control.gearbox import GEARBOX
from gdyn.control.layout import Layout
from gdyn.solver.jit import direct, entry
from gdyn.solver.loop import Trajectory
from gdyn.system.builder import Builder
from gdyn.system.system import Records


def felt_acceleration(traced: Iterable[str]) -> str:
    """The first vehicle's, or else the output shaft's."""
    vehicles = (name for name in traced if name.endswith("/acceleration"))
    return next(vehicles, f"{GEARBOX}/output_acceleration")


def shift_units(traced: Iterable[str]) -> dict[str, str]:
    if felt_acceleration(traced).startswith(GEARBOX):
        return UNITS | {"peak_jerk": "rad/s3", "vibration_dose": "rad/s1.75"}
    return UNITS


class Gauge:
    """Without a layout it finds no shifts."""

    def __init__(self, layout: Layout | None, declared: Builder) -> None:
        self.layout, self.elements = layout, list(declared.elements)
        self.gears = list(layout.gearbox.gears) if layout else []
        traced = {name: column for column, name in enumerate(declared.traces)}
        logged = {name: column for column, name in enumerate(declared.logs)}
        places = {f"{GEARBOX}/felt": traced.get(felt_acceleration(traced))} | logged | traced
        self._columns = [places[f"{GEARBOX}/{c.name.lower()}"] for c in Column if layout]
        self._elements = [
            (
                *(traced.get(f"{name}/{key}", -1) for key in ("slip_work", "power", "temperature")),
                *(traced[f"{name}/torque"], logged[f"{name}/state"]),
            )
            for name in self.elements
        ]
        self._known: tuple[frozenset[tuple[int, int]], PlanHandle | None] = frozenset(), None

    def plan(self, pairs: Iterable[tuple[int, int]] = ()) -> PlanHandle:
        """For these pairs of gears, and those that it has met before."""
        known, handle = self._known
        if not handle or not known.issuperset(pairs):
            known = known.union(pairs)
            self._known = _, handle = known, PlanHandle(self._arrays(known))
        return handle

    def measure(self, run: Trajectory) -> tuple[Records, Records]:
        """A record for each shift, and for each shift each element's share."""
        pairs = self._pairs_in(run) if run.steps else []
        shifts = np.zeros(len(pairs), SHIFT)
        shares = np.zeros((len(pairs), len(self.elements)), SHARE)
        if not pairs:
            return shifts, shares
        plan, log = self.plan(pairs), (run.log_times, run.logs)
        count = _compiled()(plan.address, run.trace.steps, log, run.end, shifts, shares)
        assert count >= 0
        return shifts[:count], shares[:count]

    def _pairs_in(self, run: Trajectory) -> list[tuple[int, int]]:
        if not self.layout:
            return []
        counts = [0.0, *run.logs[:, self._columns[Column.COUNT]].tolist()]
        gears = [self._start_gear, *run.logs[:, self._columns[Column.GEAR]].tolist()]
        rows = range(1, len(counts))
        return [(round(gears[i - 1]), round(gears[i])) for i in rows if counts[i] > counts[i - 1]]

    @property
    def _start_gear(self) -> int:
        return self.gears.index(self.layout.gearbox.start_gear) if self.layout else 0

    def _arrays(self, shifted: Iterable[tuple[int, int]]) -> PlanArrays:
        known, oncoming = np.full((len(self.gears),) * 2, -1, np.int64), []
        pairs: list[tuple[float, ...]] = []
        edges: list[tuple[int, int, int]] = []
        groups: list[dict[str, float]] = []
        for pair in shifted:
            layout = self.layout
            assert layout
            known[pair], names, first = len(pairs), [self.gears[i] for i in pair], len(edges)
            before, after = map(layout.closed, names)
            for leaving, coming in rivals(layout, before, after):
                middle = len(groups) + len(leaving)
                edges.append((len(groups), middle, middle + len(coming)))
                groups += [*leaving, *coming]
            pairs.append((*map(layout.ratio, names), first, len(edges), bool(layout.stepless)))
            closing = {n for n in after if n not in before and layout.kinds[n] != "selector"}
            oncoming.append([name in closing for name in self.elements])
        levers = [[group.get(name, 0.0) for name in self.elements] for group in groups]
        return PlanArrays(
            np.array(self._columns, np.int64),
            np.array([self._start_gear], np.int64),
            np.array(self._elements, ELEMENT),
            known,
            np.array(pairs, PAIR),
            np.array(oncoming, bool).reshape(len(pairs), len(self.elements)),
            np.array(edges, np.int64).reshape(-1, 3),
            np.array(levers, float).reshape(len(groups), len(self.elements)),
        )


@entry
def _measure(
    plan: Plan, steps: Steps, log: Log, run_end: float, shifts: Records, shares: Records
) -> int:
    return measure_shifts(plan, steps, log, run_end, shifts, shares)


@cache
def _compiled() -> Any:
    line, table, stack = (np.zeros((0,) * axes) for axes in (1, 2, 3))
    rest = (table, stack), (line, table), 0.0, np.zeros(0, SHIFT), np.zeros((0, 0), SHARE)
    return direct(_measure, PlanHandle.type, *map(numba.typeof, rest))
