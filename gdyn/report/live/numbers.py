"""A run's main table, with the pinned run's rows below its own, and its errors."""

from gdyn.analysis.comparison.agreement import Agreement
from gdyn.report.compare.tables import difference_unit
from gdyn.report.document.table import Column, Table
from gdyn.report.run import summary
from gdyn.results.result import Result
from gdyn.results.signals import short_path
from gdyn.values.display import figure

_TABLES = (
    summary.shift_table,
    summary.consumption_table,
    summary.element_table,
    summary.energy_table,
)


def metric_table(result: Result, pinned: Result | None, shift: int) -> Table:
    """Of the shift with that number, or of all for 0. Without shifts, the next best thing."""
    for make in _TABLES:
        if (table := make(result)).rows:
            break
    numbers = [shift - 1] if shift else range(len(table.rows))
    if pinned is None:
        return Table("", table.columns, [table.rows[number] for number in numbers])
    rows, other, now, earlier = [], make(pinned), result.shifts, pinned.shifts
    for number in numbers:
        rows.append(["now", *(row := table.rows[number])])
        # The row of the same element, or of the nearest shift between the same gears.
        alike = [
            n for n, its in enumerate(other.rows) if its[0] == row[0] or table.columns[0].numeric
        ]
        if now:
            alike.sort(key=lambda n: abs(earlier[n]["start"] - now[number]["start"]))
        for cells in (dict(zip(other.columns, other.rows[n], strict=True)) for n in alike[:1]):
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
