import time
from pathlib import Path
from typing import Annotated, Any

import typer

from gdyn.cli.options import AsJson, Method, ScenarioFile, Settings, output_path, pairs
from gdyn.cli.studies import progress_bar
from gdyn.cli.terminal import print_json, print_notes, print_tables, say
from gdyn.errors import SimulationError, refusal
from gdyn.results.outputs import format_of
from gdyn.scenario.model import Scenario
from gdyn.scenario.studies import Sheet
from gdyn.simulation import open_scenario, with_method
from gdyn.studies.study import overlaid
from gdyn.values.measures import SPEED
from gdyn.values.model import plain
from gdyn.values.reading import current

_LOGS = ".csv", ".tsv", ".xlsx", ".mf4", ".mdf"


def shifts(
    file: ScenarioFile,
    shift: Annotated[
        list[str] | None,
        typer.Option(metavar="FROM-TO", help="Run this, instead of all between neighbours."),
    ] = None,
    loads: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="Throttle positions, such as 0,40%,100%.")
    ] = None,
    temperatures: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="Of the oil, such as -20degC,80degC.")
    ] = None,
    speed: Annotated[
        str | None, typer.Option(help="Where shifts begin: the input's speed, or the vehicle's.")
    ] = None,
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE", help="Of jerk, duration, flare, tie_up, slip_work or temperature."
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="An .html (the default) or .pdf file.")
    ] = None,
    settings: Settings = None,
    method: Method = None,
    as_json: AsJson = False,
) -> None:
    """Run every shift over a grid of loads, and report one table of them against limits."""
    from gdyn.report.render.output import DOCUMENT_FORMATS

    if Path(file).suffix.lower() in _LOGS:
        raise refusal(f"this runs a model's shifts. For those in a log, use gdyn log {file}.")
    scenario = open_scenario(file, pairs(settings, "--set"))
    scenario = with_method(scenario, method or scenario.run.method or "compiled")
    if output or not as_json:
        output = output_path(output, file, "_shifts.html", scenario._files)
        format_of(output, DOCUMENT_FORMATS)
    given = {"shifts": shift or None, "loads": _items(loads), "temperatures": _items(temperatures)}
    sheet = _sheet(scenario, given, speed, pairs(limit, "--limit"))
    _run(scenario, sheet, scenario.title or file, output, as_json)


def _run(scenario: Scenario, sheet: Sheet, title: str, output: Path | None, as_json: bool) -> None:
    from gdyn.report.render.output import save_document
    from gdyn.report.sheet import summary
    from gdyn.report.sheet.report import cell_chart, sheet_report
    from gdyn.report.sheet.tables import worst_table
    from gdyn.report.sheet.view import Grid
    from gdyn.studies.sheet.cases import cases_of
    from gdyn.studies.sheet.cells import run_cell
    from gdyn.studies.sheet.limits import require_fitting
    from gdyn.studies.sheet.notes import notes_on
    from gdyn.studies.sheet.rig import Rig

    began, rig = time.perf_counter(), Rig(scenario)
    require_fitting(rig, sheet)
    cases, cells, charts = cases_of(rig, sheet), [], []
    with progress_bar() as show:
        for done, case in enumerate(cases):
            show(done, len(cases))
            cell, result = run_cell(rig, sheet, case)
            cells.append(cell)
            charts.append(cell_chart(result) if output else None)
    grid, notes = Grid(cells, bool(rig.vehicle)), notes_on(rig, cases)
    if output:
        save_document(sheet_report(title, grid, charts, notes), output)
    if as_json:
        print_json({"title": title, "notes": notes, **summary.as_data(grid)})
    else:
        say(title, "bold")
        say(f"{len(cells)} runs in {time.perf_counter() - began:.1f} s")
        print_notes([*notes, *summary.findings(grid)])
        print_tables([worst_table(grid)])
        say(f"\n{summary.stated_limits(grid)}")
        say(f"\n{summary.verdict(grid)}", "bold")
        for line in summary.over_limits(grid):
            say(f"  {line}")
        say(f"\nSheet: {output}")
    if all(cell.outcome == "failed" for cell in cells):
        raise SimulationError(f"Every run failed. The first: {cells[0].reason}")


def _items(text: str | None) -> list[str] | None:
    return None if text is None else [item.strip() for item in text.split(",") if item.strip()]


def _sheet(
    scenario: Scenario, given: dict[str, Any], speed: str | None, limits: dict[str, str]
) -> Sheet:
    """The scenario's own section, with what is given instead."""
    keys = overlaid(scenario.sheet, given)
    keys["limits"] = plain(keys.get("limits", {})) | limits
    if speed is not None:
        on_road = current().quantity(speed).dimension == SPEED.dimension
        keys |= {"speed": None, "road_speed": None, "road_speed" if on_road else "speed": speed}
    return Sheet(**keys)
