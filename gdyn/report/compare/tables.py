"""Deviations as tables."""

from collections.abc import Mapping

import numpy as np

from gdyn.analysis.comparison.deviation import Deviation, Mismatch
from gdyn.report.document.table import Column, Table
from gdyn.results.result import Result
from gdyn.results.signals import short_path
from gdyn.values.display import figure, shown


def mismatch_table(title: str, mismatches: Mapping[str, Mismatch]) -> Table:
    columns = [Column("signal", numeric=False), Column("of the time", "%"), Column("first at", "s")]
    rows = [
        [short_path(p), figure(100 * m.share), figure(m.first, 4)] for p, m in mismatches.items()
    ]
    return Table(title, columns, rows)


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
