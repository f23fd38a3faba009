"""The file of a sweep or a tuning, written batch by batch so that memory stays flat."""

import json
from collections.abc import Iterable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from gdyn.results import store
from gdyn.results.store import Dataset, texts
from gdyn.studies.job import Batch, Job
from gdyn.studies.workers import Runs, Values

ROWS = ("run",)
BLOCK = 1_000_000  # numbers gathered for one write


def write_table(
    path: Path,
    attributes: Mapping[str, Any],
    job: Job,
    shape: tuple[int, ...],
    values: Values,
    batches: Iterable[tuple[Runs, Batch]],
    marks: Mapping[str, Any] | None = None,
) -> None:
    count = int(np.prod(shape))
    with store.creating(path, {**attributes, "shape": json.dumps(shape), "complete": 1}) as file:
        runs = np.arange(count)
        store.add(file, "run", Dataset(runs, "1", ROWS))
        for variation, column in zip(job.variations, values(runs).T, strict=True):
            store.add(
                file,
                f"parameters/{variation.name}",
                Dataset(variation.stored(column), variation.unit, ROWS),
            )
        for name, mark in (marks or {}).items():
            store.add(file, name, Dataset(np.asarray(mark, np.int8), "1", ROWS))
        columns = [
            store.add(file, f"metrics/{name}", Dataset(np.zeros(0), unit, ROWS), (count,))
            for name, unit in job.units.items()
        ]
        columns.append(store.add(file, "error", Dataset(texts(()), "1", ROWS), (count,)))
        columns.append(store.add(file, "stiff", Dataset(np.zeros(0, np.int8), "1", ROWS), (count,)))
        if job.traces:
            store.add(file, "time", Dataset(job.times, "s"))
        traces = [
            store.add(
                file,
                f"traces/{name}",
                Dataset(np.zeros(0), unit, (*ROWS, "time")),
                (count, len(job.times)),
            )
            for name, unit in zip(job.traces, job.trace_units, strict=True)
        ]
        gathered: list[tuple[Any, ...]] = []
        for part, batch in batches:
            for number, trace in enumerate(traces):
                first = len(job.units) + number * len(job.times)
                _put(trace, part, batch.numbers[:, first : first + len(job.times)])
            gathered.append(
                (
                    part,
                    *batch.numbers[:, : len(job.units)].T.copy(),
                    texts(batch.errors),
                    batch.stiff,
                )
            )
            if sum(len(block[0]) for block in gathered) * len(columns) > BLOCK:
                _flush(columns, gathered)
        _flush(columns, gathered)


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
