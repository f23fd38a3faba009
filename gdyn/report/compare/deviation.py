"""How far one signal is from another."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gdyn.report.figure.model import Floats
from gdyn.report.run.signals import short_path
from gdyn.report.table import Column, Table
from gdyn.results.result import Result
from gdyn.values.display import figure, shown


class Samples(NamedTuple):
    time: Floats
    values: Floats

    def within(self, start: float, end: float) -> "Samples":
        inside = (self.time >= start) & (self.time <= end)
        return Samples(self.time[inside], self.values[inside])


class Deviation(NamedTuple):
    """Of a signal less its reference, at the reference's times."""

    difference: Samples
    mean: float
    rms: float
    largest: float  # with its sign
    at: float
    span: float  # of the reference


def samples_of(result: Result, path: str) -> Samples:
    """In engineers' units."""
    return Samples(result.time, shown(result.unit(path), path)(result[path].astype(float)))


def deviation(signal: Samples, reference: Samples) -> Deviation:
    """Over the time that both cover, which must hold a sample of the reference."""
    time, values = reference.within(signal.time[0], signal.time[-1])
    errors = np.interp(time, *signal) - values
    worst, rms = abs(errors).argmax(), float(np.sqrt(np.mean(errors**2)))
    figures = float(errors.mean()), rms, float(errors[worst]), float(time[worst])
    return Deviation(Samples(time, errors), *figures, float(np.ptp(values)))


def difference_unit(result: Result, path: str) -> str:
    return shown(result.unit(path), "rise").unit


def deviation_table(title: str, result: Result, deviations: Mapping[str, Deviation]) -> Table:
    columns = [Column("signal", numeric=False), Column("unit", numeric=False)]
    columns += [Column("mean"), Column("RMS"), Column("largest"), Column("largest at", "s")]
    columns.append(Column("RMS over range", "%"))
    rows = [
        [
            short_path(path),
            difference_unit(result, path),
            *map(figure, (found.mean, found.rms, found.largest)),
            figure(found.at, 4),
            figure(100 * found.rms / found.span if found.span > 1e-9 else np.nan),
        ]
        for path, found in deviations.items()
    ]
    return Table(title, columns, rows)
