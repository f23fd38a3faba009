from pathlib import Path
from typing import Annotated

import typer

from gdyn.cli.options import Method, ScenarioFile, Settings, output_path, pairs
from gdyn.cli.studies import Jobs, Scheduler, Seed, progress_bar
from gdyn.cli.terminal import print_notes, print_tables, say
from gdyn.errors import SimulationError
from gdyn.report.sweep_tables import failure_notes, optimal_runs, optimum
from gdyn.results.files import write_text
from gdyn.scenario.load import as_yaml
from gdyn.simulation import open_scenario
from gdyn.studies.tune import tune as search

Metrics = list[str] | None


def tune(
    file: ScenarioFile,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="NAME=FROM:TO", help="A value and its bounds.")
    ] = None,
    minimize: Annotated[
        Metrics, typer.Option(metavar="METRIC", help="Two goals give the Pareto front.")
    ] = None,
    maximize: Annotated[
        Metrics, typer.Option(metavar="METRIC", help="A metric to make large.")
    ] = None,
    limit: Annotated[
        Metrics, typer.Option(metavar="'METRIC<=VALUE'", help="Such as 'slip_work<=15kJ'.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="The runs go to its .h5, the tuned scenario to its .yaml."
        ),
    ] = None,
    runs: Annotated[
        int | None, typer.Option(help="About how many to spend; 2000 by default.")
    ] = None,
    seed: Seed = None,
    settings: Settings = None,
    method: Method = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Search for the values that give the best metric within limits, and write that scenario."""
    changes = pairs(settings, "--set")
    scenario = open_scenario(file, changes)
    table, tuned = (
        output_path(output and output.with_suffix(ending), file, f"_tuned{ending}", scenario)
        for ending in (".h5", ".yaml")
    )
    with progress_bar() as show:
        result = search(
            scenario,
            pairs(vary, "--vary"),
            minimize=minimize,
            maximize=maximize,
            limits=limit or None,
            runs=runs,
            seed=seed,
            method=method,
            output=table,
            jobs=jobs,
            scheduler=scheduler,
            progress=show,
        )
    say(result.title or file, "bold")
    say(f"{len(result.errors)} runs, {result['feasible'].sum()} of them within the limits")
    print_notes(failure_notes(result))
    rows = optimal_runs(result)
    if not rows:
        raise SimulationError(
            f"No run met the limits and completed its shifts. The runs are in {table}."
        )
    print_tables([optimum(result)])
    row = rows[len(rows) // 2]
    best = open_scenario(file, {**changes, **result.settings(row), "tune": None})
    write_text(
        tuned,
        f"# Row {row} of {table.name}, written by gdyn tune. Bare numbers are SI.\n{as_yaml(best)}",
    )
    say(f"\nRuns:     {table}\nScenario: {tuned} (row {row})")
