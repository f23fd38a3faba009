"""The sheet's tables: whole for a page, and in short for the terminal."""

from collections.abc import Sequence

from gdyn.report.document.table import Column, Table, Toned
from gdyn.report.sheet.view import TITLES, Grid, oil, percent, shift_name, tone
from gdyn.studies.sheet.cells import Cell

MOST_COLUMNS = 30  # across a page
SIGNS = {"near": "~", "over": "!"}  # for a terminal without colours


def _label_columns(grid: Grid) -> list[Column]:
    titles = ["shift", "oil"] if oil(grid.cells[0].case) else ["shift"]
    return [Column(title, numeric=False) for title in titles]


def _labels(row: Sequence[Cell]) -> list[str]:
    return [label for label in (shift_name(row[0].case), oil(row[0].case)) if label]


def sheet_tables(grid: Grid) -> list[Table]:
    """One, unless there are too many loads for that."""
    abreast = max(1, MOST_COLUMNS // len(grid.loads))
    tables = []
    for first in range(0, len(grid.metrics), abreast):
        metrics = grid.metrics[first : first + abreast]
        columns = [
            Column(percent(load), grid.shown(metric).unit, group=TITLES[metric])
            for metric in metrics
            for load in grid.loads
        ]
        rows = [
            [*_labels(row), *(_entry(grid, cell, metric) for metric in metrics for cell in row)]
            for row in grid.rows
        ]
        tables.append(Table("", [*_label_columns(grid), *columns], rows))
    return tables


def _entry(grid: Grid, cell: Cell, metric: str) -> Toned:
    return Toned(grid.number(cell, metric), tone(cell, metric), grid.anchors[cell.case])


def worst_table(grid: Grid) -> Table:
    columns = [Column(TITLES[metric], grid.shown(metric).unit) for metric in grid.metrics]
    rows = [[*_labels(row), *(_worst(grid, row, m) for m in grid.metrics)] for row in grid.rows]
    title = "The worst over the loads (~ near its limit, ! over it, × failed, ∞ never completed)"
    return Table(title, [*_label_columns(grid), *columns], rows)


def _worst(grid: Grid, row: Sequence[Cell], metric: str) -> Toned:
    def badness(cell: Cell) -> tuple[bool, float, float]:
        reading = cell.readings.get(metric)
        return (False, reading.share or 0.0, reading.value) if reading else (True, 0.0, 0.0)

    cell = max(row, key=badness)
    found = tone(cell, metric)
    return Toned(f"{SIGNS.get(found, '')} {grid.number(cell, metric)}".strip(), found)


def cell_table(grid: Grid, cell: Cell) -> Table:
    """One run's values, their limits, and the shares that they take of those."""
    columns = [Column("", numeric=False), *(Column(TITLES[m]) for m in grid.metrics)]
    rows = [["value"], ["limit"], ["share"]]
    for metric in grid.metrics if cell.readings else ():
        (value, share, element), limit = cell.readings[metric], cell.limits[metric]
        rows[0].append(Toned(grid.quantity(value, metric), tone(cell, metric)))
        rows[1].append(grid.quantity(limit, metric) if limit else f"of {element}" * bool(element))
        rows[2].append("" if share is None else f"{100 * share:z.0f} %")
    return Table("", columns, rows if cell.readings else [])
