import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gdyn.cli.options import AsJson, ScenarioFile, Settings, output_path, pairs
from gdyn.cli.studies import Jobs, Seed
from gdyn.cli.terminal import complain, console, print_json, print_notes, print_tables, say
from gdyn.errors import refusal
from gdyn.results.files import is_among
from gdyn.results.outputs import checked_output, format_of
from gdyn.simulation import open_scenario

if TYPE_CHECKING:
    from gdyn.studies.fit.result import FitResult

_UNFINISHED = re.compile(r"_fitted\.incomplete\d*(?=\.ya?ml$)")


def fit(
    file: ScenarioFile,
    log: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A log to fit, instead of the scenario's. Repeat it."),
    ] = None,
    predict: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A log to try the values on, instead of parts left out."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=FROM:TO", help="Free only these, instead of the scenario's."),
    ] = None,
    replay: Annotated[
        bool, typer.Option("--replay", help="Free nothing: only compare the model with the log.")
    ] = False,
    starts: Annotated[int | None, typer.Option(help="Of the search; 3 by default.")] = None,
    folds: Annotated[
        int | None, typer.Option(help="Parts to leave out in turn; 4 by default, or 0.")
    ] = None,
    seed: Seed = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The fitted scenario, a .yaml file.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(help="An .html (the default) or .pdf file.")
    ] = None,
    settings: Settings = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Find a model's values from a log, and say how well it predicts what it has not seen."""
    from gdyn.report.render.output import DOCUMENT_FORMATS
    from gdyn.studies.fit.fitting import Fitting

    if replay and (vary or output):
        raise refusal("--replay frees no values, so it takes no --vary and writes no scenario.")
    began, scenario = time.perf_counter(), open_scenario(file, pairs(settings, "--set"))
    keys = {"vary": {} if replay else pairs(vary, "--vary") or None}
    given = {**keys, "starts": starts, "folds": folds, "seed": seed}
    fitting = Fitting(scenario, log, predict, {k: v for k, v in given.items() if v is not None})
    name = _UNFINISHED.sub("", file)  # it may go on from an interruption
    if output or (len(fitting.free) and not as_json):
        output = output_path(output, name, "_fitted.yaml", fitting.files)
        format_of(output, ("yaml", "yml"))
    if report or not as_json:
        beside = output and output.with_suffix(".html")
        report = output_path(report or beside, name, "_replay.html", fitting.files)
        format_of(report, DOCUMENT_FORMATS)
    try:
        with _progress() as tell:
            result = fitting.run(jobs, tell)
    except KeyboardInterrupt as interrupt:
        if partial := getattr(interrupt, "result", None):
            if partial._outcome.interrupted == "search":  # it must not replace a finished fit
                output = output or output_path(None, name, "_fitted.yaml", fitting.files)
                output, report = (
                    path and _unfinished(path, fitting.files) for path in (output, report)
                )
            _finish(partial, file, began, output, report, as_json)
        raise
    _finish(result, file, began, output, report, as_json)


def _unfinished(path: Path, inputs: list[Path]) -> Path:
    places = (path.with_suffix(f".incomplete{n if n > 1 else ''}{path.suffix}") for n in count(1))
    return checked_output(next(place for place in places if not is_among(place, inputs)))


def _finish(
    result: "FitResult",
    file: str,
    began: float,
    output: Path | None,
    report: Path | None,
    as_json: bool,
) -> None:
    """It prints before it writes, so that a full disk loses nothing."""
    from gdyn.report.fit import summary
    from gdyn.report.fit.report import save_report

    outcome, note = result._outcome, complain if as_json else say
    if as_json:
        print_json(result.to_dict())
    else:
        say(outcome.scenario.title or file, "bold")
        logs = ", ".join(log.name for log in outcome.logs)
        windows = sum(record.role != "predicted" for record in outcome.records)
        say(f"{logs}: {windows} window{'s' * (windows > 1)} in {time.perf_counter() - began:.0f} s")
        print_tables(summary.tables(outcome))
        print_notes(outcome.warnings)
        say(f"\n{summary.verdict(outcome)}\n", "bold")
    if not result.complete:
        complain(summary.interruption(outcome), "yellow")
    if output:
        result.save(output)
        note(f"Fitted scenario: {output}")
    if report:
        save_report(outcome, report)
        note(f"Report: {report}")


@contextmanager
def _progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal, and elsewhere a line for each stage."""
    from rich import progress

    screen, told = console(errors=True), set()
    columns = "{task.description}", progress.BarColumn(), progress.TimeElapsedColumn()
    with progress.Progress(
        *columns, console=screen, transient=True, disable=not screen.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)

        def tell(doing: str, done: int, total: int) -> None:
            bar.update(task, description=doing, completed=done, total=total)
            if not screen.is_terminal and doing not in told:
                told.add(doing)
                complain(f"{doing} ...")

        yield tell
