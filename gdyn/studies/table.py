"""The file of a sweep or a tuning, written batch by batch so that memory stays flat."""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gdyn.errors import OutputError
from gdyn.results import store
from gdyn.results.store import Dataset, storable, texts
from gdyn.results.sweep import NOT_RUN, SweepResult
from gdyn.studies.job import Batch, Job
from gdyn.studies.workers import Runs, Values

ROWS, TRACES = ("run",), ("run", "time")
BLOCK = 200_000  # numbers gathered for one write


class Rows(NamedTuple):
    shape: tuple[int, ...]
    values: Values
    batches: Iterable[tuple[Runs, Batch]]
    marks: Mapping[str, Any]


class _InMemory:
    """Takes the place of a `store.Writer`."""

    def __init__(self) -> None:
        self.datasets: dict[str, Dataset] = {}

    def add(self, name: str, dataset: Dataset, shape: tuple[int, ...] | None = None) -> Any:
        values = (
            storable(dataset.values) if shape is None else np.empty(shape, dataset.values.dtype)
        )
        self.datasets[name] = dataset._replace(values=values)
        return values


def write_table(path: Path, attributes: Mapping[str, Any], job: Job, rows: Rows) -> None:
    with store.creating(path, {**attributes, "shape": json.dumps(rows.shape)}) as file:
        _fill(file, job, rows, attributes["complete"])


def as_result(attributes: Mapping[str, Any], job: Job, rows: Rows) -> SweepResult:
    """What reading the table's file would give."""
    _fill(memory := _InMemory(), job, rows, attributes["complete"])
    return SweepResult({**attributes, "shape": json.dumps(rows.shape)}, memory.datasets)


def _fill(file: store.Writer | _InMemory, job: Job, rows: Rows, complete: bool) -> None:
    count, samples = int(np.prod(rows.shape)), len(job.times)
    runs = np.arange(count)
    file.add("run", Dataset(runs, "1", ROWS))
    for variation, column in zip(job.variations, rows.values(runs).T, strict=True):
        values = variation.stored(column)
        file.add(f"parameters/{variation.name}", Dataset(values, variation.unit, ROWS))
    for name, mark in rows.marks.items():
        file.add(name, Dataset(np.asarray(mark, np.int8), "1", ROWS))
    columns = [
        file.add(f"metrics/{name}", Dataset(np.zeros(0), unit, ROWS), (count,))
        for name, unit in job.units.items()
    ]
    columns.append(file.add("error", Dataset(texts(()), "1", ROWS), (count,)))
    columns.append(file.add("stiff", Dataset(np.zeros(0, np.int8), "1", ROWS), (count,)))
    if job.traces:
        file.add("time", Dataset(job.times, "s"))
    traces = [
        file.add(f"traces/{name}", Dataset(np.zeros(0), unit, TRACES), (count, samples))
        for name, unit in zip(job.traces, job.trace_units, strict=True)
    ]
    gathered: list[tuple[Any, ...]] = []
    for part, batch in _with_gaps_marked(rows.batches, count, job, complete):
        for number, trace in enumerate(traces):
            first = len(job.units) + number * samples
            _put(trace, part, batch.numbers[:, first : first + samples])
        metrics = batch.numbers[:, : len(job.units)].T.copy()
        gathered.append((part, *metrics, storable(texts(batch.errors)), batch.stiff))
        if sum(len(block[0]) for block in gathered) * len(columns) > BLOCK:
            _flush(columns, gathered)
    _flush(columns, gathered)


def _with_gaps_marked(
    batches: Iterable[tuple[Runs, Batch]], count: int, job: Job, complete: bool
) -> Iterator[tuple[Runs, Batch]]:
    """A row that nothing is written to would read as a run that gave zeros."""
    missing = np.ones(count, bool)
    for runs, batch in batches:
        missing[runs] = False
        yield runs, batch
    left, size = np.flatnonzero(missing), 1 + BLOCK // job.width
    if complete and len(left):
        raise OutputError(
            f"{len(left)} finished runs are gone from the journal, which was removed or damaged. "
            "Nothing was written. Started again, it repeats them."
        )
    for first in range(0, len(left), size):
        runs = left[first : first + size]
        yield runs, job.failed(len(runs), NOT_RUN)


def _flush(columns: list[Any], gathered: list[tuple[Any, ...]]) -> None:
    if gathered:
        runs, *parts = (np.concatenate(part) for part in zip(*gathered, strict=True))
        order = np.argsort(runs)
        for column, part in zip(columns, parts, strict=True):
            _put(column, runs[order], part[order].astype(column.dtype))
        gathered.clear()


def _put(dataset: Any, runs: Runs, rows: Any) -> None:
    """Rising runs, stretch by stretch: h5py is slow with a list of indices."""
    cuts = [0, *(np.flatnonzero(np.diff(runs) != 1) + 1).tolist(), len(runs)]
    for first, end in pairwise(cuts):
        dataset[runs[first] : runs[end - 1] + 1] = rows[first:end]
