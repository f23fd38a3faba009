from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gdyn.cli.options import (
    DecimalMark,
    EncodingName,
    LineSpan,
    MissingMark,
    SheetName,
    TimeColumn,
    output_path,
    table_options,
)
from gdyn.cli.terminal import complain, print_tables, say
from gdyn.errors import ScenarioError
from gdyn.tables.grid import Grid, read_grid
from gdyn.tables.headings import says_time
from gdyn.tables.opening import open_sheets, open_tables, the_table
from gdyn.tables.table import Options

if TYPE_CHECKING:
    from gdyn.report.drawing.model import Chart


def table(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A text table, a workbook or a recording.")
    ],
    columns: Annotated[list[str] | None, typer.Argument(help="Only these columns.")] = None,
    plot: Annotated[bool, typer.Option("--plot", help="Draw the columns as a PNG.")] = False,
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
) -> None:
    """Show how a log or a data sheet is understood: its columns, units and times."""
    from gdyn.report.log.columns import (
        column_chart,
        column_table,
        grid_chart,
        grid_table,
        passage_table,
    )
    from gdyn.tables.survey import Survey

    picture = output_path(output, str(file), "_columns.png") if plot or output else None
    options = table_options(sheet, encoding, decimal, lines, missing)
    if not (columns or time) and (grid := _grid(file, options)):
        print_tables([grid_table(grid)])
        return _draw(lambda: grid_chart(grid), picture)
    tables = open_tables(file, options)
    for found in [the_table(tables, columns or ())] if columns or picture or time else tables:
        chosen = [found.column(name) for name in columns] if columns else found.columns
        survey = Survey(found, chosen, found.column(time) if time else None)
        header = f", with its header in line {found.header_line}" * bool(found.header_line)
        say(f"{file}: {found.about}{header}", "bold")
        print_tables(t for t in (column_table(survey), passage_table(survey)) if t.rows)
        for message in dict.fromkeys(map(str, survey.faults)):
            complain(f"\n{message}", "yellow")
    return _draw(lambda: column_chart(survey), picture)


def _grid(file: Path, options: Options) -> Grid | None:
    """Not so a log whose channels are numbered."""
    sheets = open_sheets(file, options)
    with suppress(ScenarioError):
        grid = read_grid(sheets[0], options) if len(sheets) == 1 else None
        return None if grid is None or says_time(grid.corner) else grid
    return None


def _draw(chart: Callable[[], "Chart"], picture: Path | None) -> None:
    if picture:
        from gdyn.report.render.output import save_picture

        save_picture(chart(), picture)
        say(f"\nPlot: {picture}")
