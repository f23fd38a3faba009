"""The shifts in a log, as tables and as a small plot of each."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gdyn.analysis.logs.ratios import Speeds
from gdyn.analysis.logs.shifts import NOISY, LoggedShift, as_data
from gdyn.analysis.logs.survey import Survey
from gdyn.report.document.blocks import Document, section
from gdyn.report.document.table import Field, Table, tabulate
from gdyn.report.drawing.colors import GREY, INERTIA_PHASE, INK, series
from gdyn.report.drawing.model import Area, Axis, Chart, Line, Mark, Panel, boxes
from gdyn.report.render.output import DOCUMENT_FORMATS, PICTURE_FORMATS, save_document, save_picture
from gdyn.results.outputs import format_of
from gdyn.values.display import show, shown

AROUND = 0.6  # s
MOST_ON_PAGE, MOST_IN_PICTURE = 15, 120  # panels
_RPM = shown("rad/s").factor
_RATIOS = {"1": ("1", 1.0), "rad/m": ("rpm per km/h", _RPM / 3.6), "": ("rpm per unit", _RPM)}
MEASURES = (
    Field("input_speed", "input speed", "rad/s"),
    Field("speed_change", "speed change", "rad/s"),
    Field("delay", "delay", "s", 2),
    Field("inertia_phase", "inertia phase", "s", 2),
)


def shift_name(shift: LoggedShift) -> str:
    return f"{shift.old} → {shift.new}"


def shift_row(shift: LoggedShift) -> dict[str, object]:
    return _rounded(as_data(shift)) | {"shift": shift_name(shift)}


def _rounded(row: dict[str, Any]) -> dict[str, Any]:
    """Times have two decimals, so that they stand under each other."""
    times = {key: row.get(key) for key in ("at", "delay", "inertia_phase")}
    return row | {key: f"{t:.2f}" for key, t in times.items() if t is not None and math.isfinite(t)}


def shift_table(shifts: Sequence[LoggedShift]) -> Table:
    rows = [shift_row(shift) | {"note": shift.reason} for shift in shifts]
    names = Field("at", "at", "s"), Field("shift", "shift")
    more = Field("flare", "flare", "rad/s", 2), Field("note", "why not measured")
    return tabulate("Shifts", rows, *names, *MEASURES, *more)


def kind_table(shifts: Sequence[LoggedShift]) -> Table:
    rows = []
    for old, new in sorted({(shift.old, shift.new) for shift in shifts if not shift.reason}):
        own = [s for s in shifts if (s.old, s.new) == (old, new) and not s.reason]
        keys = [field.key for field in MEASURES]
        medians = np.median(np.array([[as_data(s)[key] for key in keys] for s in own], float), 0)
        named = {"shift": shift_name(own[0]), "count": str(len(own))}
        rows.append(named | _rounded(dict(zip(keys, medians.tolist(), strict=True))))
    names = Field("shift", "shift"), Field("count", "number", "1")
    return tabulate("Medians", rows, *names, *MEASURES)


def ratio_table(survey: Survey) -> Table:
    unit, factor = _RATIOS[survey.ratio_unit]
    rows = [{"gear": gear, "ratio": factor * r} for gear, r in sorted(survey.ratios.items())]
    return tabulate("Gears", rows, Field("gear", "gear"), Field("ratio", "ratio", unit, 4))


def tables(survey: Survey) -> list[Table]:
    found = ratio_table(survey), shift_table(survey.shifts), kind_table(survey.shifts)
    return [table for table in found if table.rows]


def headline(survey: Survey, name: str) -> str:
    count, unseen = len(survey.shifts), sum(bool(shift.reason) for shift in survey.shifts)
    return f"{name}: {count} shift{'s' * (count > 1)}" + f", {unseen} not measured" * bool(unseen)


def resolution(survey: Survey) -> str:
    largest = max(map(abs, survey.ratios.values()), default=0.0)
    least = show(NOISY * survey.noise * largest, "rad/s")
    said = f"A flare within the noise is given as 0: in the lowest gear, one under {least}."
    numbered = (
        " Gears are numbered from the largest ratio in the log, which need not be first gear."
    )
    return said + numbered * (not all(shift.ordered for shift in survey.shifts))


def save_shifts(survey: Survey, name: str, path: Path) -> None:
    """Those of one kind stand together. A document has the tables too."""
    shifts = sorted(survey.shifts, key=lambda shift: shift.pair)
    panels = [shift_panel(shift, survey.speeds, survey.ratios) for shift in shifts]
    if format_of(path, PICTURE_FORMATS) in DOCUMENT_FORMATS:
        sections = section("Shifts", *tables(survey), resolution(survey))
        sections += section("Speeds", *charts_of("", panels), new_page=True)
        save_document(Document(name, headline(survey, name), sections), path)
    else:
        save_picture(picture_of(headline(survey, name), panels), path)


def small_panel(shift: LoggedShift, title: str, y: Axis, marks: Sequence[Mark]) -> Panel:
    """Over the time since its order, with its inertia phase shaded. `y` has its limits."""
    assert y.limits
    phase = boxes(shift.start - shift.at, shift.end - shift.at, *y.limits)
    shade = [] if shift.reason else [Area(phase, INERTIA_PHASE, "inertia phase")]
    title = f"{shift_name(shift)}, {shift.at:.1f} s{title}"
    return Panel(y, [*shade, *marks], 80.0, Axis("time", "s"), title)


def limits_of(values: Sequence[object]) -> tuple[float, float]:
    joined = np.concatenate([np.ravel(np.asarray(part, float)) for part in values])
    low, high = (float(np.nanmin(joined)), float(np.nanmax(joined))) if len(joined) else (0.0, 0.0)
    margin = 0.06 * (high - low) or 1.0
    return low - margin, high + margin


def span_of(shift: LoggedShift) -> tuple[float, float]:
    if shift.reason:
        return shift.at - AROUND, shift.at + 3 * AROUND
    return min(shift.at, shift.start) - AROUND, max(shift.at, shift.end) + AROUND


def charts_of(title: str, panels: Sequence[Panel]) -> list[Chart]:
    """For a document."""
    return [
        Chart(title * (not first), panels[first : first + MOST_ON_PAGE], columns=3)
        for first in range(0, len(panels), MOST_ON_PAGE)
    ]


def picture_of(title: str, panels: Sequence[Panel]) -> Chart:
    more = f"Only the first {MOST_IN_PICTURE}. A .pdf or .html report has them all."
    warning = more * (len(panels) > MOST_IN_PICTURE)
    return Chart(title, panels[:MOST_IN_PICTURE], columns=min(4, len(panels)), warning=warning)


def shift_panel(shift: LoggedShift, speeds: Speeds, ratios: Mapping[str, float]) -> Panel:
    rpm, near = shown("rad/s"), speeds.within(*span_of(shift))
    time = near.time - shift.at
    lines = [
        Line(time, rpm(ratios[gear] * near.output), color, label, "dashed", 0.9)
        for gear, color, label in (
            (shift.old, GREY, "old gear"),
            (shift.new, series(0), "new gear"),
        )
        if gear in ratios
    ]
    lines.append(Line(time, rpm(near.input), INK, "input speed"))
    y = Axis("speed", rpm.unit, limits_of([line.y for line in lines]))
    return small_panel(shift, "", y, lines)
