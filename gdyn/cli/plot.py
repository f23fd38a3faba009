from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gdyn.cli.options import output_path
from gdyn.cli.report import is_scenario
from gdyn.cli.terminal import complain, print_tables, say
from gdyn.errors import refusal
from gdyn.report.document.table import Field, Table, tabulate
from gdyn.results.result import Result
from gdyn.results.sweep import SweepResult
from gdyn.simulation import open_scenario, read
from gdyn.values.display import shown

if TYPE_CHECKING:
    from gdyn.report.drawing.model import Chart, Picture
    from gdyn.report.run.view import Run, Window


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
        typer.Option(
            metavar="PICTURE", help="connections, lever, shift_table, power_flow, stepless."
        ),
    ] = None,
    spectrum: Annotated[
        bool, typer.Option("--spectrum", help="Draw the signals' amplitudes over frequency.")
    ] = False,
    orders: Annotated[
        str | None,
        typer.Option(metavar="SHAFT", help="Draw their amplitudes by order of this shaft's speed."),
    ] = None,
) -> None:
    """Draw a run, chosen signals, their spectra or orders, a sweep, or the gearbox."""
    from gdyn.report.gearbox.pictures import gearbox_picture
    from gdyn.report.render.output import save_picture

    picture: Picture
    vibrating = spectrum or orders is not None
    if spectrum and orders is not None:
        raise refusal("give --spectrum or --orders, not both.")
    if gearbox is not None:
        if signals or names or vibrating or (start, end, shift) != (None, None, None):
            raise refusal("--gearbox draws the model, so it takes no signals or times.")
        scenario = open_scenario(file)
        picture = gearbox_picture(scenario, gearbox)
        output = output_path(output, file, f"_{gearbox}.png", scenario._files)
    elif is_scenario(file):
        raise refusal(f"{file} is a scenario. Run it first, or draw it with --gearbox connections.")
    elif names:
        return print_tables([_names(read(file))])
    elif vibrating:
        picture = _vibration_chart(read(file), signals or [], start, end, shift, orders)
        output = output_path(output, file, "_spectrum.png" if spectrum else "_orders.png")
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
    window = _window(run, start, end, shift)
    if shift is None or signals:
        return chosen_chart(window, signals)
    return shift_chart(run, run.shift(shift))


def _window(run: "Run", start: str | None, end: str | None, shift: int | None) -> "Window":
    if shift is None:
        return run.between(start, end)
    if (start, end) != (None, None):
        raise refusal("give --shift, or --from and --to, not both.")
    return run.around(run.shift(shift))


def _vibration_chart(
    result: Result | SweepResult,
    signals: list[str],
    start: str | None,
    end: str | None,
    shift: int | None,
    shaft: str | None,
) -> "Chart":
    from gdyn.report.run.view import Run
    from gdyn.report.vibration.signals import order_chart, spectrum_chart

    if isinstance(result, SweepResult):
        raise refusal("--spectrum and --orders are for a run, and this is a sweep.")
    window = _window(Run(result), start, end, shift)
    chart = (
        spectrum_chart(window, signals) if shaft is None else order_chart(window, signals, shaft)
    )
    for line in chart.warning.splitlines():
        complain(f"warning: {line}", "yellow")
    return chart
