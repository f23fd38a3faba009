from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gdyn.cli.options import output_path
from gdyn.cli.report import is_scenario
from gdyn.cli.terminal import print_tables, say
from gdyn.errors import refusal
from gdyn.report.document.table import Field, Table, tabulate
from gdyn.results.result import Result
from gdyn.results.sweep import SweepResult
from gdyn.simulation import open_scenario, read
from gdyn.values.display import shown

if TYPE_CHECKING:
    from gdyn.report.drawing.model import Chart, Picture


def plot(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A result; for --gearbox also a scenario.")
    ],
    signals: Annotated[
        list[str] | None,
        typer.Argument(help="Such as input/speed or '*/slip_work'; of a sweep, its metrics."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .png (the default), .svg, .pdf or .html file."),
    ] = None,
    names: Annotated[bool, typer.Option("--list", help="Print the names to choose from.")] = False,
    start: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="Begin there.")
    ] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="TIME", help="End there.")] = None,
    shift: Annotated[
        int | None, typer.Option(help="Zoom in on this shift; the first is 1.")
    ] = None,
    gearbox: Annotated[
        str | None,
        typer.Option(metavar="PICTURE", help="connections, lever, shift_table or power_flow."),
    ] = None,
) -> None:
    """Draw a run, chosen signals, a sweep, or a picture of the gearbox."""
    from gdyn.report.gearbox.pictures import gearbox_picture
    from gdyn.report.render.output import save_picture

    picture: Picture
    if gearbox is not None:
        if signals or names or (start, end, shift) != (None, None, None):
            raise refusal("--gearbox draws the model, so it takes no signals or times.")
        scenario = open_scenario(file)
        picture = gearbox_picture(scenario, gearbox)
        output = output_path(output, file, f"_{gearbox}.png", scenario._files)
    elif is_scenario(file):
        raise refusal(f"{file} is a scenario. Run it first, or draw it with --gearbox connections.")
    elif names:
        return print_tables([_names(read(file))])
    else:
        picture = _chart(read(file), signals or [], start, end, shift)
        output = output_path(output, file, ".png")
    save_picture(picture, output)
    return say(f"Plot: {output}")


def _names(result: Result | SweepResult) -> Table:
    from gdyn.report.run.signals import signal_table

    if isinstance(result, Result):
        return signal_table(result)
    rows = [{"name": n, "unit": shown(result.unit(f"metrics/{n}"), n).unit} for n in result.metrics]
    return tabulate("Metrics", rows, Field("name", "metric"), Field("unit", "shown in"))


def _chart(
    result: Result | SweepResult,
    signals: list[str],
    start: str | None,
    end: str | None,
    shift: int | None,
) -> "Chart":
    from gdyn.report.run.charts import shift_chart
    from gdyn.report.run.signals import chosen_chart
    from gdyn.report.run.view import Run
    from gdyn.report.sweep.report import sweep_chart
    from gdyn.report.sweep.view import Study

    if isinstance(result, SweepResult):
        if (start, end, shift) != (None, None, None):
            raise refusal("--from, --to and --shift are for a run, and this is a sweep.")
        return sweep_chart(Study(result), signals)
    run = Run(result)
    if shift is None:
        return chosen_chart(run.between(start, end), signals)
    if (start, end) != (None, None):
        raise refusal("give --shift, or --from and --to, not both.")
    chosen = run.shift(shift)
    return chosen_chart(run.around(chosen), signals) if signals else shift_chart(run, chosen)
