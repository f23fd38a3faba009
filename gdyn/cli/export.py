from pathlib import Path
from typing import Annotated

import typer

from gdyn.cli.options import output_path
from gdyn.cli.terminal import complain, say
from gdyn.errors import refusal
from gdyn.simulation import read


def export(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="The result of a run, sweep or tuning.")
    ],
    signals: Annotated[
        list[str] | None, typer.Argument(help="Such as input/speed or '*/torque'. Default: all.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv (the default) or .mat file.")
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(
            help="Instead of signals: shifts, elements, events, synchronizations, findings."
        ),
    ] = None,
    si: Annotated[bool, typer.Option("--si", help="CSV in SI, as a .mat file always is.")] = False,
    decimal_comma: Annotated[
        bool, typer.Option("--decimal-comma", help="CSV with 0,5 and semicolons.")
    ] = False,
) -> None:
    """Write a result as CSV with units in the header, or as a MATLAB file."""
    from gdyn.report.export.files import columns, write_csv, write_mat
    from gdyn.results.outputs import format_of

    result = read(file)
    chosen = columns(result, signals or [], table)
    sources = result._sources_in(output.parent if output else Path())
    output = output_path(output, file, f"_{table}.csv" if table else ".csv", sources)
    if format_of(output, ("csv", "mat")) == "csv":
        write_csv(result, output, chosen, si=si, decimal_comma=decimal_comma)
    elif decimal_comma:
        raise refusal("--decimal-comma is for CSV.")
    else:
        write_mat(result, output, list(chosen.values()) if signals or table else ())
    if not result.complete:
        complain(f"warning: {file} is INCOMPLETE, and so is this export.", "yellow")
    say(f"Export: {output}")
