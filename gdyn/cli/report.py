import re
from pathlib import Path
from typing import Annotated

import typer

from gdyn.cli.options import output_path
from gdyn.cli.terminal import complain, say
from gdyn.errors import refusal
from gdyn.results.result import Result
from gdyn.results.sweep import SweepResult
from gdyn.simulation import open_scenario, read


def report(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="The result of a run, sweep or tuning; or a scenario, to draw it."
        ),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="An .html (the default) or .pdf file.")
    ] = None,
    shifts: Annotated[
        str | None,
        typer.Option(
            help="Which shifts get a page: all, none, or such as 1,4-6. Default: the 12 worst."
        ),
    ] = None,
) -> None:
    """Write a report, as one HTML file that works offline or as PDF."""
    from gdyn.report.gearbox.report import drivetrain_report
    from gdyn.report.render.output import DOCUMENT_FORMATS, save_document
    from gdyn.report.run.report import run_report
    from gdyn.report.sweep.report import sweep_report
    from gdyn.results.outputs import format_of

    source = open_scenario(file) if is_scenario(file) else read(file)
    scenario = None if isinstance(source, Result | SweepResult) else source
    output = output_path(output, file, ".html", scenario._files if scenario else ())
    format_of(output, DOCUMENT_FORMATS)
    if isinstance(source, Result):
        numbers = None if shifts is None else _numbers(shifts, len(source.shifts))
        document = run_report(source, numbers)
    elif shifts is not None:
        raise refusal(f"--shifts is for the result of a run, which {file} is not.")
    elif isinstance(source, SweepResult):
        document = sweep_report(source)
    else:
        document = drivetrain_report(source)
    save_document(document, output)
    if document.warning:
        complain(document.warning, "yellow")
    say(f"Report: {output}")


def is_scenario(file: str) -> bool:
    return file.startswith("library:") or file.lower().endswith((".yaml", ".yml"))


def _numbers(text: str, count: int) -> list[int]:
    if text in ("all", "none"):
        return list(range(1, count + 1)) if text == "all" else []
    numbers = set[int]()
    for part in text.split(","):
        span = re.fullmatch(r"\s*([0-9]{1,6})\s*(?:-\s*([0-9]{1,6})\s*)?", part)
        if not span or int(span[1]) > int(span[2] or span[1]):
            raise refusal(f'--shifts takes all, none, or numbers such as 1,4-6, not "{text}".')
        numbers.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return sorted(numbers)
