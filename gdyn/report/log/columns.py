"""A table's columns as a list and as a chart."""

from collections.abc import Iterator

import numpy as np

from gdyn.errors import refusal
from gdyn.report.document.table import Field, Table, tabulate
from gdyn.report.drawing.colors import INK, free_colors
from gdyn.report.drawing.model import Axis, Chart, Line, Panel, Points
from gdyn.tables.grid import Grid
from gdyn.tables.survey import Survey, Surveyed
from gdyn.tables.table import Passage

MOST_PANELS = 24
MOST_NAMES = 16
MOST_PASSAGES = 20


def column_table(survey: Survey) -> Table:
    rows = [
        {
            "number": str(found.column.index + 1),
            "name": found.column.name,
            "unit": found.unit,
            "over": found.over,
            "span": _span(found.x[0], found.x[-1]) + " s" * survey.is_timed if len(found.x) else "",
            "count": str(found.count),
            "values": _values(found),
            "remark": found.remark,
        }
        for found in survey.columns
    ]
    over = "time" if survey.is_timed else "over"
    titles = {"number": "no.", "name": "column", "unit": "unit", "over": over, "span": "span"}
    fields = [Field(key, title) for key, title in titles.items()]
    fields += [Field("count", "samples", "1"), Field("values", "values"), Field("remark", "remark")]
    return tabulate("Columns", rows, *fields)


def _span(first: float, last: float) -> str:
    return f"{first:.6g} to {last:.6g}"


def _values(found: Surveyed) -> str:
    if found.names:
        return ", ".join(name[:12] for name in found.names[:4]) + ", ..." * (len(found.names) > 4)
    return _span(found.y.min(), found.y.max()) if len(found.y) else ""


def passage_table(survey: Survey) -> Table:
    passages = list(_joined(survey.table.passed_over))
    rows = [
        {"lines": f"{p.first}" + f" to {p.last}" * (p.last > p.first), "what": p.what}
        | {"text": " ".join(p.text.split())[:70]}
        for p in passages[:MOST_PASSAGES]
    ]
    title = "Lines passed over"
    title += f" (the first {MOST_PASSAGES} of {len(passages)} places)" * (len(passages) > len(rows))
    return tabulate(
        title, rows, Field("lines", "lines"), Field("what", "as"), Field("text", "begins")
    )


def _joined(passages: list[Passage]) -> Iterator[Passage]:
    if passages:
        current = passages[0]
        for passage in passages[1:]:
            if passage.what == current.what and (
                passage.what == "preamble" or passage.first == current.last + 1
            ):
                current = current._replace(last=passage.last)
            else:
                yield current
                current = passage
        yield current


def column_chart(survey: Survey) -> Chart:
    drawn = [f for f in survey.columns if f.over and len(f.y) and len(f.names) <= MOST_NAMES]
    if not drawn:
        raise refusal("there is no column of values to draw.")
    if len(drawn) > MOST_PANELS:
        message = f"that is {len(drawn)} columns; a chart holds up to {MOST_PANELS}."
        raise refusal(f"{message} Name those to draw after the file.")
    panels = [
        Panel(
            Axis("", "", None, dict(enumerate(found.names)) or None),
            [_mark(found)],
            max(42, 260 / len(drawn)),
            title=Axis(found.column.name, found.unit).label,
        )
        for found in drawn
    ]
    span = min(found.x.min() for found in drawn), max(found.x.max() for found in drawn)
    first = next((found.unit for found in survey.columns if found.column.name == drawn[0].over), "")
    name, unit = ("time", "s") if survey.is_timed else (drawn[0].over, first)
    return Chart(
        survey.table.file.name, panels, Axis(name, unit, span if span[1] > span[0] else None)
    )


def _mark(found: Surveyed) -> Line | Points:
    """The rows of a map go back and forth, so no line joins them."""
    if len(found.x) > 1.5 * len(set(found.x[:5000])) and len(found.x) < 5000:
        return Points(found.x, found.y, INK, size=2.5)
    name, stepped = found.column.name, bool(found.names)
    return Line(found.x, found.y, INK, name, width=0.9, step=stepped, listed=False)


def grid_table(grid: Grid) -> Table:
    parts = (
        ("down", grid.down, grid.down_unit),
        ("across", grid.across, grid.across_unit),
        ("in the cells", grid.values[~np.isnan(grid.values)], ""),
    )
    rows = [
        {
            "part": part,
            "count": str(len(values)),
            "values": f"{_span(min(values), max(values))} {unit}",
        }
        for part, values, unit in parts
        if len(values)
    ]
    headings = "; ".join(filter(None, [*grid.titles, grid.corner]))
    fields = Field("part", "numbers"), Field("count", "count", "1"), Field("values", "values")
    return tabulate(f"As a map's grid, from line {grid.place.line}: {headings}", rows, *fields)


def grid_chart(grid: Grid) -> Chart:
    """A line for each of its columns."""
    colors, order = free_colors(()), np.argsort(grid.down)
    lines = [
        Line(
            grid.down[order],
            values[order],
            colors[i % len(colors)],
            f"{across:g} {grid.across_unit}",
        )
        for i, (across, values) in enumerate(zip(grid.across, grid.values.T, strict=True))
    ]
    panel = Panel(Axis(" ".join(grid.titles)[:40]), lines, 260)
    return Chart(
        grid.place.file.name, [panel], Axis(grid.corner.partition("\\")[0], grid.down_unit)
    )
