from pathlib import Path
from typing import Annotated

import typer

from gdyn import simulation
from gdyn.cli.modes import elements
from gdyn.cli.options import AsJson, ScenarioFile, Settings, output_path, pairs
from gdyn.cli.terminal import print_json, print_notes, print_tables, say
from gdyn.report.vibration.tables import headline, peak_table, resonance_table
from gdyn.results.outputs import format_of
from gdyn.simulation import open_scenario

FORMATS = ("html", "pdf", "png", "svg")


def vibration(
    file: ScenarioFile,
    speed: Annotated[
        str | None,
        typer.Option(metavar="LOW:HIGH", help="Of the engine; by default from idle to its limit."),
    ] = None,
    throttle: Annotated[str, typer.Option(metavar="0..1", help="The engine's load.")] = "1",
    closed: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Elements locked besides each gear's own; by default those that join the engine.",
        ),
    ] = None,
    gear: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this gear; can be repeated.")
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .html (the default), .pdf, .png or .svg file."),
    ] = None,
) -> None:
    """Resonances, a Campbell diagram and the response to the engine's firing, in every gear."""
    from gdyn.report.render.output import DOCUMENT_FORMATS, save_document, save_picture
    from gdyn.report.vibration.report import vibration_report
    from gdyn.report.vibration.response import overview_chart

    scenario, kind = open_scenario(file, pairs(settings, "--set")), ""
    if output or not as_json:
        kind = format_of(output, FORMATS) if output else FORMATS[0]
        output = output_path(output, file, "_vibration.html", scenario._files)
    facts = simulation.vibration(
        scenario, speed=speed, throttle=throttle, closed=elements(closed), gears=gear
    )
    if as_json:
        print_json(facts)
    else:
        say(headline(facts))
        print_tables([resonance_table(facts), peak_table(facts)])
        print_notes(facts["notes"])
    if output and kind in DOCUMENT_FORMATS:
        save_document(vibration_report(facts), output)
    elif output:
        save_picture(overview_chart(facts), output)
    if not as_json:
        say(f"\nReport: {output}")
