"""A fit in words and tables."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from gdyn.report.document.table import Column, Field, Table, Toned, tabulate
from gdyn.report.log.shifts import MEASURES, shift_name, shift_row
from gdyn.studies.fit.record import Record, rms
from gdyn.studies.fit.result import Outcome
from gdyn.values.display import figure

_INTERRUPTED = {
    "search": "Interrupted: these are the best values so far, and no finished fit.",
    "intervals": "Interrupted after the search: the values have no intervals and no check.",
    "cross-validation": "Interrupted in the cross-validation: the values have no check.",
}


def interruption(outcome: Outcome) -> str:
    return _INTERRUPTED.get(outcome.interrupted, "")


def anchor(outcome: Outcome, record: Record) -> str:
    return f"window-{next(n for n, other in enumerate(outcome.records) if other is record)}"


def verdict(outcome: Outcome) -> str:
    """The error on what the fit has not seen comes first."""
    fitted, records = _with_role(outcome, "fitted"), outcome.records
    if not records[0].shifts:
        return _window_verdict(outcome)
    parts = []
    if outcome.predicted:
        own = _errors(_with_role(outcome, "predicted"))
        parts.append(f"{_median(own)} on the {_count(own)} of {_names(outcome.predicted)}")
    elif unseen := [s.left_out for r in fitted for s in r.shifts if not math.isnan(s.left_out)]:
        parts.append(f"{_median(unseen)} on {_count(unseen)} when left out")
    if own := _errors(fitted):
        parts.append(f"{_median(own)} on {_count(own)} as fitted")
    if own := _errors(_with_role(outcome, "replayed")):
        parts.append(f"{_median(own)} on {_count(own)}{' of other kinds' * bool(fitted)}")
    return f"Median error: {'; '.join(parts)}.{_caveat(outcome)}"


def _window_verdict(outcome: Outcome) -> str:
    trace, row = outcome.records[0].traces[0], _column_row(outcome, 0)
    words = {"predicted": f"on {_names(outcome.predicted)}", "left_out": "on what was left out"}
    words |= {"fitted": "as fitted", "replayed": "as replayed"}
    parts = [
        f"{figure(row[key])} {trace.unit} {said}".replace("  ", " ")
        for key, said in words.items()
        if not math.isnan(row[key])
    ]
    return f'RMS error of "{trace.column}": {"; ".join(parts)}.{_caveat(outcome)}'


def _caveat(outcome: Outcome) -> str:
    if outcome.failures:
        return (
            f" That is without {outcome.failures} window{'s' * (outcome.failures > 1)} that failed."
        )
    checked = outcome.predicted or outcome.left_out
    unchecked = " Nothing was left out, so this does not say how well it predicts."
    return "" if checked or not len(outcome.free) else unchecked


def value_table(outcome: Outcome) -> Table:
    free, rows = outcome.free, []
    starts = free.values(free.start)
    for index, name in enumerate(free.names):
        interval = outcome.interval(index) or (math.nan, math.nan)
        numbers = outcome.values[index], *interval, starts[index], free.low[index], free.high[index]
        value, low, high, *given = (free.shown(index, number) for number in numbers)
        # As many digits as it takes to tell the interval's ends from the value.
        digits = (
            int(np.clip(2 + math.log10(abs(value) / (high - low) or 1), 3, 7)) if high > low else 3
        )
        found = [figure(number, digits) for number in (value, low, high)]
        start, *bounds = (f"{number:.4g}" for number in given)
        unit = free.units[index].replace("*", "·").replace("^2", "²").replace("^3", "³")
        rows.append([name, found[0], unit, *found[1:], start, " to ".join(bounds)])
    columns = [Column("name", numeric=False), Column("value"), Column("unit", numeric=False)]
    columns += map(Column, ("95 % from", "to", "start", "bounds"))
    return Table("Values", columns, rows)


def kind_table(outcome: Outcome) -> Table:
    shifts = [(record.role, found) for record in outcome.records for found in record.shifts]
    rows = []
    for name in sorted({shift_name(found.shift) for _, found in shifts}):
        own = [(role, found) for role, found in shifts if shift_name(found.shift) == name]
        lists = {role: [f.error for r, f in own if r == role] for role, _ in own}
        lists["left_out"] = [f.left_out for _, f in own if not math.isnan(f.left_out)]
        cells = {key: f"{100 * np.median(e):.1f}" for key, e in lists.items() if e}
        counts = Counter("predicted" if role == "predicted" else "count" for role, _ in own)
        rows.append(
            {"name": name, "count": str(counts["count"]), "others": str(counts["predicted"] or "")}
            | cells
        )
    numbers = Field("count", "number", "1"), Field("others", "to predict", "1")
    return tabulate("Median error", rows, Field("name", "shift"), *numbers, *_roles("%"))


def column_table(outcome: Outcome) -> Table:
    rows = [
        {"name": trace.column, "unit": trace.unit} | _column_row(outcome, number)
        for number, trace in enumerate(outcome.records[0].traces)
    ]
    names = Field("name", "column"), Field("unit", "unit")
    return tabulate("RMS error over whole windows", rows, *names, *_roles("1"))


def shift_table(outcome: Outcome, records: Sequence[Record]) -> Table:
    rows = [
        shift_row(shift)
        | {"log": record.log * _several(outcome), record.role: f"{100 * error:.1f}"}
        | {"left_out": "" if math.isnan(left_out) else f"{100 * left_out:.1f}"}
        | {"shift": Toned(shift_name(shift), link=anchor(outcome, record))}
        for record in records
        for shift, error, left_out in record.shifts
    ]
    names = Field("shift", "shift"), Field("log", "log"), Field("at", "at", "s")
    return tabulate("Error of each shift", rows, *names, *MEASURES, *_roles("%"))


def dropped_table(outcome: Outcome) -> Table:
    rows = [
        {"log": log * _several(outcome), "reason": reason}
        | ({"at": f"{shift.at:.2f}", "shift": shift_name(shift)} if shift else {})
        | ({} if shift else {"at": f"{start:g} to {end:g}"})
        for log, start, end, shift, reason in outcome.dropped
    ]
    names = Field("shift", "shift"), Field("log", "log"), Field("at", "at", "s")
    return tabulate("Dropped", rows, *names, Field("reason", "reason"))


def tables(outcome: Outcome) -> Iterator[Table]:
    found = value_table(outcome), kind_table(outcome), column_table(outcome)
    more = shift_table(outcome, outcome.shown), dropped_table(outcome)
    return (table for table in (*found, *more) if table.rows)


def _roles(unit: str) -> list[Field]:
    titles = {"predicted": "predicted", "left_out": "left out", "fitted": "as fitted"}
    return [Field(key, title, unit) for key, title in (titles | {"replayed": "not fitted"}).items()]


def _column_row(outcome: Outcome, column: int) -> dict[str, float]:
    errors = {
        role: [record.traces[column].errors for record in _with_role(outcome, role)]
        for role in ("predicted", "fitted", "replayed")
    }
    traces = [record.traces[column] for record in outcome.records]
    errors["left_out"] = [t.left_out - t.measured.values for t in traces if t.left_out is not None]
    return {key: rms(np.concatenate([[], *parts])) for key, parts in errors.items()}


def _with_role(outcome: Outcome, role: str) -> list[Record]:
    return [record for record in outcome.records if record.role == role]


def _errors(records: Sequence[Record]) -> list[float]:
    return [found.error for record in records for found in record.shifts]


def _median(errors: Sequence[float]) -> str:
    return f"{100 * np.median(errors):.1f} %" if errors else "none"


def _count(errors: Sequence[float]) -> str:
    return f"{len(errors)} shift{'s' * (len(errors) != 1)}"


def _names(logs: Sequence[object]) -> str:
    return ", ".join(getattr(log, "name", "") for log in logs)


def _several(outcome: Outcome) -> bool:
    return len(outcome.logs) + len(outcome.predicted) > 1
