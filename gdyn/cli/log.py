from pathlib import Path
from typing import Annotated

import typer

from gdyn.cli.options import (
    AsJson,
    DecimalMark,
    EncodingName,
    LineSpan,
    MissingMark,
    SheetName,
    Texts,
    TimeColumn,
    output_path,
    pairs,
    table_options,
)
from gdyn.cli.terminal import print_json, print_tables, say
from gdyn.errors import refusal
from gdyn.scenario.fitting import LogColumn, LogFile


def log(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A text table, a workbook or a recording.")
    ],
    input: Annotated[str, typer.Option(metavar="COLUMN", help="The gearbox's input speed.")],
    output_speed: Annotated[
        str, typer.Option("--speed", metavar="COLUMN", help="Its output speed, or the road speed.")
    ],
    gear: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Without it, the speeds tell the gear.")
    ] = None,
    unit: Annotated[
        Texts, typer.Option(metavar="COLUMN=UNIT", help="For a column whose header has none.")
    ] = None,
    name: Annotated[
        Texts, typer.Option(metavar="CODE=GEAR", help='What a gear code means; "-" skips it.')
    ] = None,
    plot: Annotated[bool, typer.Option("--plot", help="Draw every shift, as a PNG.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Draw them to this .png, .svg, .pdf or .html file."),
    ] = None,
    time: TimeColumn = None,
    decimal: DecimalMark = None,
    sheet: SheetName = None,
    encoding: EncodingName = None,
    lines: LineSpan = None,
    missing: MissingMark = None,
    as_json: AsJson = False,
) -> None:
    """List and plot the shifts in a log, with no model: delay, inertia phase and flare."""
    from gdyn.analysis.logs.log import Log
    from gdyn.analysis.logs.survey import survey
    from gdyn.report.log import shifts as shown
    from gdyn.report.render.output import PICTURE_FORMATS
    from gdyn.results.outputs import format_of

    picture = output_path(output, str(file), "_shifts.png") if plot or output else None
    if picture:
        format_of(picture, PICTURE_FORMATS)
    options = table_options(sheet, encoding, decimal, lines, missing)._asdict()
    units, used = pairs(unit, "--unit"), [input, output_speed, *filter(None, [gear])]
    time_unit = units.pop(time, None) if time else None
    for column in units.keys() - set(used):
        raise refusal(f'--unit names "{column}", which is not given to --input, --speed or --time.')
    columns = {column: LogColumn(unit=given) for column, given in units.items()}
    columns |= {gear: LogColumn(names=pairs(name, "--name"))} if gear else {}
    table = LogFile(file=str(file), time=time, time_unit=time_unit, **options)
    found = survey(Log(table, columns, used, "--unit"), input, output_speed, gear)
    if picture:
        shown.save_shifts(found, file.name, picture)
    if as_json:
        return print_json(found.as_data())
    say(shown.headline(found, file.name), "bold")
    print_tables(shown.tables(found))
    say(f"\n{shown.resolution(found)}")
    return say(f"\nPlot: {picture}") if picture else None
