from pathlib import Path
from typing import Annotated, Any

import typer

from gdyn import simulation
from gdyn.cli.options import AsJson, ScenarioFile, Settings, output_path, pairs
from gdyn.cli.terminal import print_json, print_notes, print_tables, say
from gdyn.errors import refusal
from gdyn.report.gearbox.steady_tables import detail_tables, gear_table, steady_notes
from gdyn.report.gearbox.stepless import stepless_chart
from gdyn.simulation import open_scenario


def steady(
    file: ScenarioFile,
    speed: Annotated[str, typer.Option(help="Of the input.")] = "2000rpm",
    torque: Annotated[str, typer.Option(help="On the input.")] = "100Nm",
    shaft_speed: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SHAFT=SPEED", help="One more speed for each further degree of freedom."
        ),
    ] = None,
    load: Annotated[
        str | None, typer.Option(help="The output torque, to see what stays unbalanced.")
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw a stepless drive's range as .png, .svg or .pdf."),
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Ratios, speeds, torques, efficiency and power flow in every gear."""
    scenario = open_scenario(file, pairs(settings, "--set"))
    speeds = pairs(shaft_speed, "--shaft-speed")
    facts = simulation.steady(scenario, speed=speed, torque=torque, speeds=speeds, load=load)
    if plot:
        _draw(facts, plot := output_path(plot, file, "", scenario._files))
    if as_json:
        print_json(facts)
    else:
        print_tables([gear_table(facts)])
        print_notes(steady_notes(facts))
        print_tables([table for table in detail_tables(facts) if table.rows])
        if plot:
            say(f"\nPlot: {plot}")


def _draw(facts: dict[str, Any], path: Path) -> None:
    from gdyn.report.gearbox.pictures import NO_STEPLESS
    from gdyn.report.render.output import save_picture

    if (chart := stepless_chart(facts)) is None:
        raise refusal(f"there is nothing to plot: {NO_STEPLESS}.")
    save_picture(chart, path)
