from typing import Annotated

import typer

from gdyn import simulation
from gdyn.cli.options import AsJson, ScenarioFile, Settings, pairs
from gdyn.cli.terminal import print_json, print_notes, print_tables
from gdyn.report.gearbox.steady_tables import detail_tables, gear_table, steady_notes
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
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Ratios, speeds, torques, efficiency and power flow in every gear."""
    scenario = open_scenario(file, pairs(settings, "--set"))
    speeds = pairs(shaft_speed, "--shaft-speed")
    facts = simulation.steady(scenario, speed=speed, torque=torque, speeds=speeds, load=load)
    if as_json:
        print_json(facts)
    else:
        print_tables([gear_table(facts)])
        print_notes(steady_notes(facts))
        print_tables(detail_tables(facts))
