"""What the commands for many runs share."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from gdyn.cli.terminal import complain, console


def _without_dask_logs(address: str | None) -> str | None:
    """They are tracebacks of what gdyn's own message says."""
    if address:
        logging.disable(logging.ERROR)
    return address


Jobs = Annotated[
    int | None, typer.Option("--jobs", "-j", help="How many cores to use; by default all.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS", callback=_without_dask_logs, help="Run on this Dask scheduler's workers."
    ),
]
Seed = Annotated[int | None, typer.Option(help="The same seed gives the same runs.")]


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    from rich import progress

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    screen = console(errors=True)
    with progress.Progress(
        *columns, console=screen, transient=True, disable=not screen.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)

        first = True

        def show(done: int, total: int) -> None:
            nonlocal first
            if first and done:
                complain(f"Resuming: {done} of {total} runs are done already.")
            first = False
            bar.update(task, completed=done, total=total)

        yield show
