"""The sheet as a document: its table, and behind each cell the transient of its run."""

from collections.abc import Sequence
from dataclasses import replace

from gdyn.report.document.blocks import Block, Document, Links, Notes, Section, section
from gdyn.report.document.table import Toned
from gdyn.report.drawing.model import Chart, Line, Mark
from gdyn.report.drawing.thinning import simplified
from gdyn.report.run.charts import shift_chart, transient
from gdyn.report.run.view import Run
from gdyn.report.sheet.summary import findings, own_findings, stated_limits, verdict
from gdyn.report.sheet.tables import cell_table, sheet_tables
from gdyn.report.sheet.view import Grid, case_name
from gdyn.results.result import Result
from gdyn.studies.sheet.cells import Cell
from gdyn.studies.sheet.limits import NEAR
from gdyn.values.display import show

TABLE = "sheet"  # its anchor
ACCURACY = 1e-3  # of a line's range, which is less than a pixel
LEGEND = Links(
    [
        Toned("within its limit", "within"),
        Toned(f"from {100 * NEAR:g} % of it", "near"),
        Toned("over it", "over"),
        Toned("× failed, ∞ never completed", "failed"),
        Toned("no limit"),
    ]
)


def cell_chart(result: Result | None) -> Chart | None:
    """With few points, so that the page stays small and the result can be let go."""
    if result is None or len(result.time) < 2:
        return None
    run = Run(result)
    if run.shifts:
        first, last = run.shifts[0], run.shifts[-1]
        duration = run.shift_end(last) - first["start"]
        chart = shift_chart(run, first | {"to_gear": last["to_gear"], "duration": duration})
    else:
        chart = transient(run.window())
    panels = [replace(panel, marks=list(map(_lighter, panel.marks))) for panel in chart.panels]
    return replace(chart, title="", panels=panels)


def _lighter(mark: Mark) -> Mark:
    if not isinstance(mark, Line) or mark.step:
        return mark
    x, y = simplified(mark.x, mark.y, ACCURACY)
    return replace(mark, x=x, y=y)


def sheet_report(
    title: str, grid: Grid, charts: Sequence[Chart | None], notes: Sequence[str]
) -> Document:
    reading = "Under each metric is the throttle in per cent. Click a cell to see its shift."
    blocks: list[Block] = [reading, LEGEND, *sheet_tables(grid), stated_limits(grid)]
    sections = [Section("Shift sheet", blocks, anchor=TABLE)]
    sections += section("Findings", Notes([*notes, *findings(grid)]))
    sections += [_page(grid, number, chart) for number, chart in enumerate(charts)]
    return Document(title, verdict(grid), sections)


def _page(grid: Grid, number: int, chart: Chart | None) -> Section:
    cell, ways = grid.cells[number], [Toned("Back to the sheet", link=TABLE)]
    for word, other in (("Previous", number - 1), ("Next", number + 1)):
        if 0 <= other < len(grid.cells):
            case = grid.cells[other].case
            ways.append(Toned(f"{word}: {case_name(case)}", link=grid.anchors[case]))
    blocks = Links(ways), _beginning(cell), cell_table(grid, cell), Notes(own_findings(cell)), chart
    (page,) = section(case_name(cell.case), *blocks, new_page=True)
    return replace(page, anchor=grid.anchors[cell.case], on_demand=True)


def _beginning(cell: Cell) -> str:
    if cell.input_speed is None:
        return ""
    road = "" if cell.road_speed is None else f", at {show(cell.road_speed, 'm/s')}"
    return f"The shift begins with the input at {show(cell.input_speed, 'rad/s')}{road}."
