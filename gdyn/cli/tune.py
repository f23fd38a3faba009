from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from gdyn.analysis.runs import optimal_runs
from gdyn.cli.options import Method, ScenarioFile, Settings, output_path, pairs
from gdyn.cli.studies import Jobs, Scheduler, Seed, progress_bar
from gdyn.cli.terminal import complain, print_notes, print_tables, say
from gdyn.errors import SimulationError
from gdyn.report.sweep.summary import failure_notes, optimum
from gdyn.results import store
from gdyn.results.files import write_file
from gdyn.results.sweep import SweepResult
from gdyn.scenario.load import IN_SI, as_yaml
from gdyn.scenario.studies import Tune
from gdyn.simulation import open_scenario, with_method
from gdyn.studies.output import claiming
from gdyn.studies.study import section
from gdyn.studies.tune import goals_given, run_tune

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
    """Search for the values that give the best metric within limits, and write that scenario.

    After an interruption, the same command resumes.
    """
    changes = pairs(settings, "--set")
    scenario = open_scenario(file, changes)
    table, tuned = (
        output_path(output and output.with_suffix(ending), file, f"_tuned{ending}", scenario._files)
        for ending in (".h5", ".yaml")
    )
    given = {"limits": limit or None, "runs": runs, "seed": seed} | goals_given(minimize, maximize)
    study = section(Tune, scenario.tune, pairs(vary, "--vary"), given)
    with claiming(scenario, table) as claimed:
        try:
            with progress_bar() as show:
                saved = run_tune(
                    with_method(scenario, method), study, claimed, jobs, scheduler, show
                )
            result = claimed.result()
            if not (failure := result.attributes["failure"]):
                row = _write_best(result, file, changes, tuned)
        except KeyboardInterrupt as interrupt:
            notes = getattr(interrupt, "__notes__", ["The same command goes on from here."])
            complain(" ".join(["Interrupted.", *notes]))
            raise
        finally:  # also after Ctrl-C
            if claimed.saved:
                _summarize(SweepResult(*store.read(claimed.saved)), file)
    if failure:
        raise SimulationError(f"{failure} The runs are in {saved}.")
    say(f"\nRuns:     {table}\nScenario: {tuned} (row {row})")


def _write_best(result: SweepResult, file: str, changes: Mapping[str, object], path: Path) -> int:
    rows = optimal_runs(result)
    row = int(rows[len(rows) // 2])
    best = open_scenario(file, {**changes, **result.settings(row), "tune": None})
    heading = f"Row {row} of {path.with_suffix('.h5').name}, written by gdyn tune."
    write_file(path, f"# {heading} {IN_SI}\n{as_yaml(best)}")
    return row


def _summarize(result: SweepResult, file: str) -> None:
    say(result.title or file, "bold")
    state = "" if result.complete else "INCOMPLETE: "
    say(f"{state}{len(result.errors)} runs, {result['feasible'].sum()} of them within the limits")
    print_notes(failure_notes(result))
    if result["feasible"].any():
        print_tables([optimum(result)])
