import time
from pathlib import Path
from typing import Annotated

import typer

from gdyn.cli.options import Method, ScenarioFile, Settings, output_path, pairs
from gdyn.cli.studies import Jobs, Scheduler, Seed, progress_bar
from gdyn.cli.terminal import complain, print_notes, print_tables, say
from gdyn.errors import SimulationError
from gdyn.report.sweep.summary import (
    best_runs,
    failure_notes,
    require_metric,
    spread,
    summarized,
)
from gdyn.scenario.studies import Sweep
from gdyn.simulation import open_scenario, with_method
from gdyn.studies.job import Job
from gdyn.studies.output import claiming
from gdyn.studies.study import section
from gdyn.studies.sweep import run_sweep


def sweep(
    file: ScenarioFile,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="FROM:TO:COUNT or A,B,C; with --samples also FROM:TO or MEAN+-DEVIATION.",
        ),
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The result file.")] = None,
    samples: Annotated[
        int | None, typer.Option(help="Draw so many runs instead of a grid.")
    ] = None,
    sampling: Annotated[str | None, typer.Option(help="latin (the default) or random.")] = None,
    seed: Seed = None,
    trace: Annotated[
        list[str] | None, typer.Option(metavar="SIGNAL", help="Store it for every run.")
    ] = None,
    best: Annotated[
        str | None, typer.Option(metavar="METRIC", help="List the runs with the least of it.")
    ] = None,
    settings: Settings = None,
    method: Method = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a scenario for many values. After an interruption, the same command resumes."""
    scenario = with_method(open_scenario(file, pairs(settings, "--set")), method)
    output = output_path(output, file, "_sweep.h5", scenario._files)
    given = {"samples": samples, "sampling": sampling, "seed": seed, "traces": trace or None}
    study = section(Sweep, scenario.sweep, pairs(vary, "--vary"), given)
    require_metric(Job(scenario, []).units, best)
    began = time.perf_counter()
    with claiming(scenario, output) as claimed:
        try:
            with progress_bar() as show:
                saved = run_sweep(scenario, study, claimed, jobs, scheduler, show)
        except KeyboardInterrupt:
            complain("Interrupted. The same command goes on from here.")
            raise
        result = summarized(lambda leave_out: claimed.result(leave_out=leave_out), best)
    say(result.title or file, "bold")
    say(f"{len(result.errors)} runs in {time.perf_counter() - began:.1f} s")
    print_notes(failure_notes(result))
    if failure := result.attributes["failure"]:
        raise SimulationError(f"{failure} The reasons are in {saved}.")
    table = best_runs(result, best)
    print_tables([spread(result), table])
    say(f"\nResult: {output}")
    say(f"To run a row in full: gdyn run {output} --row {table.rows[0][0]}")
