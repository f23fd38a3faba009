import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from gdyn.cli import options
from gdyn.cli.options import ScenarioFile, Settings, pairs
from gdyn.cli.terminal import say
from gdyn.errors import refusal


def explore(
    file: ScenarioFile,
    settings: Settings = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="By default, a free one.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page.")] = True,
    log: Annotated[Path | None, typer.Option(help="A measurement to lay over the runs.")] = None,
    mapping: options.ColumnMap = None,
    unit: options.ColumnUnits = None,
    time: options.TimeColumn = None,
    start: options.LogStart = None,
    decimal: options.DecimalMark = None,
    sheet: options.SheetName = None,
    encoding: options.EncodingName = None,
    lines: options.LineSpan = None,
    missing: options.MissingMark = None,
) -> None:
    """Open a local page whose plots and metrics follow a slider for each parameter."""
    from gdyn.coupling.explore.overlay import Overlay
    from gdyn.coupling.explore.server import LOOPBACK, listen, serve
    from gdyn.coupling.explore.session import Session

    columns = pairs(mapping, "--map"), pairs(unit, "--unit"), start, time
    reading = options.table_options(sheet, encoding, decimal, lines, missing)
    if not log and any((*columns, *reading)):
        raise refusal("--map, --unit, --from and the like are for a --log.")
    overlays = [Overlay(log, *columns, reading)] if log else []
    session = Session(file, pairs(settings, "--set"), overlays)
    with listen(port) as listening, suppress(KeyboardInterrupt):
        address = f"http://{LOOPBACK}:{listening.getsockname()[1]}/"
        say(f"{address}\nThat page runs {file} live. Ctrl-C ends it.")
        if browser:  # one in a terminal would hold up the server
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        serve(session, listening)
