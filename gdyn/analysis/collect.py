"""From a trajectory to a Result."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from gdyn.analysis import elements
from gdyn.analysis.circulation import circulation, describe
from gdyn.analysis.findings import findings
from gdyn.analysis.history import History
from gdyn.analysis.shifts.gauge import Gauge, shift_units
from gdyn.analysis.shifts.plan import PER_ELEMENT, SHIFT, UNITS
from gdyn.control.layout import Layout
from gdyn.results.result import ENERGIES, Result
from gdyn.results.store import Dataset, texts
from gdyn.scenario.model import Scenario
from gdyn.solver.loop import Trajectory
from gdyn.system.system import System

Datasets = Iterator[tuple[str, Dataset]]

TIME = ("time",)
_GAUGES = WeakKeyDictionary[System, Gauge]()  # for the next run of the same model


def collect(
    scenario: Scenario,
    system: System,
    layout: Layout | None,
    run: Trajectory,
    attributes: dict[str, Any],
) -> Result:
    history = History(system.declared, run)
    datasets = signals(scenario, system, run)
    datasets.update(_circulation(system, run, datasets))
    events = [event._asdict() for event in history.events()]
    datasets.update(_table("events/event", events, {"at": "s"}, ("component", "state")))
    phases = [change._asdict() for change in history.phases()]
    datasets.update(_table("phases/change", phases, {"at": "s"}, ("machine", "phase")))
    if system not in _GAUGES:
        _GAUGES[system] = Gauge(layout, system.declared)
    datasets.update(_shifts(_GAUGES[system], run))
    totals = elements.measure_elements(scenario, history, run.trace)
    datasets.update(
        _table("elements/element", list(totals.values()), elements.UNITS, index=list(totals))
    )
    rows = elements.measure_synchronizations(scenario, history, run.trace)
    datasets.update(
        _table(
            "synchronizations/synchronization", rows, elements.SYNCHRONIZATION_UNITS, ("component",)
        )
    )

    result = Result(attributes, datasets, scenario._files)
    notes = [run.failure] * bool(run.failure) + findings(
        scenario, system, layout, result, history, run
    )
    datasets.update(_table("findings/finding", [{"text": note} for note in notes], {}, ("text",)))
    return result


def signals(scenario: Scenario, system: System, run: Trajectory) -> dict[str, Dataset]:
    """Everything that is sampled over time."""
    speeds, rows = run.samples[: len(system.mass)], list(run.samples)
    found = {"time": Dataset(run.time, "s"), "dof": Dataset(run.dof, "1")}
    for name, speed in zip(scenario.shafts, rows, strict=False):
        found[f"shafts/{name}/speed"] = Dataset(speed, "rad/s")
    outputs = rows[len(rows) - len(system.outputs) :]
    for (path, unit, states), values in zip(system.signals, outputs, strict=True):
        coded = values.astype(np.int16) if states else values
        found[path] = tuple.__new__(Dataset, (coded, unit, TIME, states))  # twice as fast as a call
    found["energy/kinetic"] = Dataset(np.einsum("it,it->t", system.mass @ speeds, speeds) / 2, "J")
    for name, values in zip(ENERGIES[1:], rows[len(speeds) :], strict=False):
        found[f"energy/{name}"] = Dataset(values, "J")
    return found


def _shifts(gauge: Gauge, run: Trajectory) -> Datasets:
    (shifts, shares), axes = gauge.measure(run), ("shifts/shift",)
    yield from _table(axes[0], [{}] * len(shifts), {})
    for key in ("from_gear", "to_gear"):
        yield f"shifts/{key}", Dataset(texts(gauge.gears[int(i)] for i in shifts[key]), "1", axes)
    columns = shifts.view(float).reshape(-1, len(SHIFT.names or ())).T[-len(UNITS) :].copy()
    for (key, unit), column in zip(shift_units(run.trace.names).items(), columns, strict=True):
        yield f"shifts/{key}", Dataset(column, unit, axes)
    if len(shifts):
        keys = product(gauge.elements, PER_ELEMENT)
        for (name, key), column in zip(keys, shares.view(float).T.copy(), strict=True):
            yield f"shifts/elements/{name}/{key}", Dataset(column, UNITS[key], axes)


def _circulation(
    system: System, run: Trajectory, known: Mapping[str, Dataset]
) -> list[tuple[str, Dataset]]:
    found = circulation(system.declared.ports, run.samples, system.port_rows)
    paths = [
        {"path": " → ".join(describe(loop, list(system.declared.shafts)))} for loop in found.loops
    ]
    gears = {mesh.owner for mesh in system.declared.meshes}
    sums = {key: np.zeros(len(run.time)) for key in ("rolling_power", "loss_power")}
    for number, loop in enumerate(found.loops[1:], 1):
        inside = found.loop == number
        for name, key in product([node for node in loop if node in gears], sums):
            if (path := f"components/{name}/{key}") in known:
                np.add(sums[key], known[path].values, sums[key], where=inside)
    return [
        ("circulation/power", Dataset(found.power, "W")),
        *((f"circulation/{key}", Dataset(power, "W")) for key, power in sums.items()),
        ("circulation/loop", Dataset(found.loop, "1")),
        *_table("circulation/loops/number", paths, {}, ("path",), first=0),
    ]


def _table(
    scale: str,
    rows: Sequence[Mapping[str, Any]],
    units: Mapping[str, str],
    words: tuple[str, ...] = (),
    index: list[str] | None = None,
    first: int = 1,
) -> Datasets:
    """A group of columns on one dimension, whose scale holds `index` or counts the rows."""
    group, axes = scale.rpartition("/")[0], (scale,)
    yield (
        scale,
        Dataset(np.arange(first, first + len(rows)) if index is None else texts(index), "1", axes),
    )
    for key in words:
        yield f"{group}/{key}", Dataset(texts([row[key] for row in rows]), "1", axes)
    for key, unit in units.items():
        yield f"{group}/{key}", Dataset(np.array([row[key] for row in rows], float), unit, axes)
