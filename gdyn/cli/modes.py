from typing import Annotated

import typer

from gdyn import simulation
from gdyn.cli.options import AsJson, ScenarioFile, Settings, pairs
from gdyn.cli.terminal import print_json, print_tables
from gdyn.report.gearbox.steady_tables import mode_tables
from gdyn.simulation import open_scenario


def elements(closed: str | None) -> list[str] | None:
    return None if closed is None else [name.strip() for name in closed.split(",") if name.strip()]


def modes(
    file: ScenarioFile,
    closed: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Elements locked besides each gear's own; '' for none."),
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Natural frequencies and mode shapes in every gear."""
    facts = simulation.modes(open_scenario(file, pairs(settings, "--set")), closed=elements(closed))
    if as_json:
        print_json(facts)
    else:
        print_tables(mode_tables(facts))
