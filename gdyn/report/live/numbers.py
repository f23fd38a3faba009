"""A run's main table, with the pinned run's rows below its own, and its errors."""

from gdyn.analysis.comparison.agreement import Agreement
from gdyn.report.compare.tables import difference_unit
from gdyn.report.document.table import Column, Table
from gdyn.report.run import summary
from gdyn.results.result import Result
from gdyn.results.signals import short_path
from gdyn.values.display import figure

_TABLES = summary.shift_table, summary.consumption_table, summary.element_table


def metric_table(result: Result, pinned: Result | None, shift: int) -> Table:
    """Of the shift with that number, or of all for 0. Without shifts, the next best thing."""
    make = next((make for make in _TABLES if make(result).rows), summary.energy_table)
    table, other = make(result), make(pinned) if pinned else None
    chosen = slice(shift - 1, shift) if shift else slice(None)
    if other is None:
        return Table("", table.columns, table.rows[chosen])
    rows, earlier = [], [dict(zip(other.columns, row, strict=True)) for row in other.rows[chosen]]
    for number, row in enumerate(table.rows[chosen]):
        rows.append(["now", *row])
        for cells in earlier[number : number + 1]:
            rows.append(["pinned", *(cells.get(column, "–") for column in table.columns)])
    return Table("", [Column("", numeric=False), *table.columns], rows)


def errors(measured: Agreement) -> str:
    found = [
        f"{short_path(path)} {figure(error.rms)} {difference_unit(measured.result, path)}".strip()
        for path, error in measured.deviations.items()
    ]
    found += [
        f"{short_path(path)} differs {figure(100 * mismatch.share)} % of the time"
        for path, mismatch in measured.mismatches.items()
    ]
    return f"RMS error against the log, over the whole run: {'; '.join(found)}."
