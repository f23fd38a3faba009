"""A fit as a document: its tables, every shift in small, and behind each its whole window."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gdyn.analysis.comparison.deviation import Samples
from gdyn.report.document.blocks import Block, Document, Links, Notes, Section, section
from gdyn.report.document.table import Toned
from gdyn.report.drawing.colors import INERTIA_PHASE, INK, series
from gdyn.report.drawing.model import Axis, Band, Chart, Line, Mark, Panel, Points
from gdyn.report.fit import summary
from gdyn.report.log.shifts import (
    charts_of,
    limits_of,
    picture_of,
    shift_name,
    small_panel,
    span_of,
)
from gdyn.report.render.output import save_document
from gdyn.studies.fit.record import Record, ShiftError, Trace
from gdyn.studies.fit.result import Outcome
from gdyn.values.display import figure, shown

SHIFTS = "shifts"  # an anchor
MOST_POINTS = 600  # measured samples that are drawn as dots
METHOD = (
    "A shift's error is the RMS error of the input speed, from 0.1 s before its inertia phase to "
    "0.1 s after it, over its speed change."
)
LEFT_OUT = "What is left out is predicted by a fit to the rest."
_ROLES = {"predicted": "predicted", "fitted": "fitted", "replayed": "not fitted"}


def save_report(outcome: Outcome, path: Path) -> None:
    save_document(fit_report(outcome), path)


def fit_summary(outcome: Outcome) -> Document:
    tables = summary.value_table, summary.kind_table, summary.column_table, summary.dropped_table
    said = [METHOD] * bool(outcome.records[0].shifts) + [LEFT_OUT] * outcome.left_out
    method = " ".join(said)
    blocks: list[Block] = [Notes(outcome.warnings), *(table(outcome) for table in tables), method]
    logs = ", ".join(log.name for log in outcome.logs)
    done = f"{'Fit to' if len(outcome.free) else 'Replay of'} {logs}"
    title = " · ".join(filter(None, (outcome.scenario.title, done)))
    warning = summary.interruption(outcome)
    return Document(title, summary.verdict(outcome), section("Summary", *blocks), warning)


def fit_report(outcome: Outcome) -> Document:
    document, records = fit_summary(outcome), outcome.records
    sections = list(document.sections)
    if records[0].shifts:
        charts = []
        for role, title in _ROLES.items():
            own = [record for record in records if record.role == role]
            charts += charts_of(title.capitalize(), _small_panels(own))
        titles = "Above each shift is its error" + ", as fitted / when left out" * outcome.left_out
        sections += section("Simulated over measured", f"{titles}.", *charts, new_page=True)
        table = summary.shift_table(outcome, records)
        reading = "Click a shift to see its whole window, and what drives it."
        sections.append(Section("Shifts", [reading, table], True, SHIFTS))
    return replace(document, sections=[*sections, *(_page(outcome, r) for r in records)])


def fit_chart(outcome: Outcome) -> Chart:
    """Each shift in small. Without shifts, each window."""
    records, title = outcome.shown, "Simulated over measured"
    if outcome.records[0].shifts:
        return picture_of(title, _small_panels(records))
    panels = [replace(panel, x=_time(r)) for r in records for panel in _compared(r)]
    return replace(picture_of(title, panels), columns=1)


def _small_panels(records: Sequence[Record]) -> list[Panel]:
    """Those of one kind stand together."""
    shifts = [(found, record) for record in records for found in record.shifts]
    return [_small(*pair) for pair in sorted(shifts, key=lambda pair: pair[0].shift.pair)]


def _time(record: Record) -> Axis:
    return Axis("time in the log", "s", (record.time[0], record.time[-1]))


def _compared(record: Record) -> list[Panel]:
    """Without a shift, the lines often lie too close to show the error."""
    span, panels = (record.time[0], record.time[-1]), []
    for trace in record.traces:
        panels.append(Panel(Axis(trace.column, trace.unit), _marks(record, trace, span, 0.0)))
        if not record.shifts:
            error = Line(
                trace.measured.time, trace.errors, series(0), "simulated − measured", width=0.6
            )
            panels.append(Panel(Axis("error", trace.unit), [error], 60.0))
    return panels


def _marks(record: Record, trace: Trace, span: tuple[float, float], zero: float) -> list[Mark]:
    def cut(time: object, values: object) -> Samples:
        found = Samples(np.asarray(time), np.asarray(values)).within(*span)
        return Samples(found.time - zero, found.values)

    measured = cut(*trace.measured)
    dots, line = Points(*measured, INK, "measured", size=1.8), Line(*measured, INK, "measured")
    marks: list[Mark] = [dots if len(measured.time) <= MOST_POINTS else replace(line, width=0.6)]
    marks.append(Line(*cut(record.time, trace.simulated), series(0), "simulated"))
    if trace.left_out is not None:
        unseen = cut(trace.measured.time, trace.left_out)
        marks.append(Line(*unseen, series(4), "when left out", "dashed", 1.0))
    return marks


def _small(found: ShiftError, record: Record) -> Panel:
    shift, error, left_out = found
    trace = record.traces[0]
    marks = _marks(record, trace, span_of(shift), shift.at)
    y = Axis("input", trace.unit, limits_of([m.y for m in marks if isinstance(m, Line | Points)]))
    errors = " / ".join(
        figure(100 * e, 2 if e > 0.01 else 1) for e in (error, left_out) if not np.isnan(e)
    )
    return small_panel(shift, f": {errors} %", y, marks)


def _page(outcome: Outcome, record: Record) -> Section:
    shifts, panels = [found.shift for found in record.shifts], _compared(record)
    lines = defaultdict[str, list[Line]](list)
    for column, unit, (time, values) in record.drives:
        lines[unit].append(Line(time, shown(unit)(values), series(len(lines[unit])), column))
    panels += [Panel(Axis("drives it", shown(u).unit), own, 60.0) for u, own in lines.items()]
    phases = Band("inertia phase", INERTIA_PHASE, [(shift.start, shift.end) for shift in shifts])
    flags = {shift.at: shift_name(shift) for shift in shifts}
    chart = Chart("", panels, _time(record), bands=[phases] * bool(shifts), flags=flags)
    named = ", ".join(map(shift_name, shifts)) or "Window"
    title = f"{named} from {record.time[0]:.2f} s of {record.log}, {_ROLES[record.role]}"
    back = [Links([Toned("Back to the shifts", link=SHIFTS)])] * bool(shifts)
    return Section(title, [*back, chart], True, summary.anchor(outcome, record), bool(shifts))
