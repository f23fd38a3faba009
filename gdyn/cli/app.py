"""The `gdyn` command, and how errors become messages and exit statuses."""

import io
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from gdyn.cli import (
    check,
    compare,
    explore,
    export,
    fit,
    fmu,
    log,
    modes,
    new,
    plot,
    report,
    run,
    schema,
    shifts,
    steady,
    sweep,
    synth,
    table,
    tune,
    vibration,
)
from gdyn.cli.terminal import complain, say
from gdyn.errors import GdynError, OutputError, ScenarioWarning, SimulationError
from gdyn.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
COMMANDS: tuple[Callable[..., None], ...] = (
    *(
        new.new,
        check.check,
        table.table,
        log.log,
        run.run,
        explore.explore,
        steady.steady,
        modes.modes,
    ),
    *(vibration.vibration, shifts.shifts, sweep.sweep, tune.tune, fit.fit, synth.synth),
    *(report.report, plot.plot, compare.compare, export.export, fmu.fmu, schema.schema),
)
for command in COMMANDS:
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"gdyn {__version__}")
        raise typer.Exit


@app.callback()
def gdyn(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Simulate drivetrains whose clutches stick and slip.

    Exit status: 0 done, 1 a run or a write that failed, 2 bad input.
    """


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    complain(f"warning: {message}", "yellow")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console that lacks a character is no error
    with warnings.catch_warnings():
        warnings.simplefilter("default", ScenarioWarning)
        warnings.showwarning = _show_warning
        try:
            app(windows_expand_args=False)  # `*` and `$` belong to units and parameters
        except GdynError as error:
            complain("\n".join([str(error), *getattr(error, "__notes__", ())]))
            sys.exit(1 if isinstance(error, SimulationError | OutputError) else 2)
