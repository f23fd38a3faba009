from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from gdyn.cli.options import Method, ScenarioFile, Settings, Texts, output_path, pairs
from gdyn.cli.terminal import complain, print_notes, print_tables, say
from gdyn.errors import OutputError, ResultError, SimulationError, refusal
from gdyn.report.document.table import Field, tabulate
from gdyn.report.run.summary import headline, summary_tables
from gdyn.results import store
from gdyn.results.outputs import beside, place_for_failure, refuse_locked
from gdyn.results.result import Result
from gdyn.results.store import is_hdf5
from gdyn.results.sweep import SweepResult
from gdyn.scenario.build import build
from gdyn.scenario.model import Scenario
from gdyn.simulation import open_scenario, simulate
from gdyn.solver.loop import COMPILED


def run(
    file: ScenarioFile,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The result file.")] = None,
    settings: Settings = None,
    method: Method = None,
    row: Annotated[int | None, typer.Option(help="If FILE is a sweep: the row to run.")] = None,
    plot: Annotated[
        bool, typer.Option("--plot", help="Draw the run as a PNG beside the result.")
    ] = False,
    controller: Annotated[
        list[Path] | None, typer.Option(metavar="FMU", help="A controller to run in the loop.")
    ] = None,
    connect: Annotated[
        Texts,
        typer.Option(metavar="VARIABLE=NAME", help="What a variable of the FMU reads or sets."),
    ] = None,
    unit: Annotated[
        Texts, typer.Option(metavar="VARIABLE=UNIT", help="For a variable that the FMU gives none.")
    ] = None,
    calibrate: Annotated[
        Texts,
        typer.Option(metavar="VARIABLE=NUMBER", help="A parameter or fixed input of the FMU."),
    ] = None,
    period: Annotated[
        str | None, typer.Option(metavar="TIME", help="Of the FMU. Default: its own step size.")
    ] = None,
) -> None:
    """Run a scenario, write the result as HDF5 and print a summary."""
    scenario = open_scenario(file, _row_settings(file, row) | pairs(settings, "--set"))
    files = scenario._files
    if controller:
        if controller[1:]:
            raise refusal("the command takes one --controller. Several can be given in Python.")
        given = pairs(connect, "--connect"), pairs(unit, "--unit"), pairs(calibrate, "--calibrate")
        scenario = _controlled(scenario, controller[0], period, *given)
        files = *files, *controller
        method = method or scenario.run.method or COMPILED
    elif connect or unit or calibrate or period:
        raise refusal("--connect, --unit, --calibrate and --period are for a --controller.")
    ending = f"_row{row}" if row is not None else "_rerun" if is_hdf5(Path(file)) else ""
    if not output and _holds_many_runs(Path(f"{Path(file).stem}{ending}.h5")):
        ending += "_run"
    output = output_path(output, file, f"{ending}.h5", files)
    refuse_locked(output)
    if row is None and (scenario.sweep or scenario.tune):
        study = "sweep" if scenario.sweep else "tune"
        complain(f"This is one run with the file's own values. For its {study}, use gdyn {study}.")
    picture = output_path(output.with_suffix(".png"), str(output), "", files) if plot else None
    try:
        result = simulate(scenario, method)
    except SimulationError as error:
        _keep(error, place_for_failure(output, files))
        raise
    except KeyboardInterrupt as interrupt:
        _keep(interrupt.__cause__, beside(output, files))
        raise
    result.save(output)
    say(result.title or file, "bold")
    say(headline(result))
    print_notes(result.findings)
    print_tables(summary_tables(result))
    say(f"\nResult: {output}")
    if picture:
        _draw(result, picture)
        say(f"Plot:   {picture}")


def _controlled(
    scenario: Scenario,
    file: Path,
    period: str | None,
    connect: dict[str, str],
    units: dict[str, str],
    values: dict[str, str],
) -> Scenario:
    from gdyn.coupling.fmu.controller import Fmu

    fmu = Fmu(file, {k: None if v == "none" else v for k, v in connect.items()}, units, values)
    controller = fmu.controller(period)
    scenario = scenario.model_copy(update={"controllers": (controller,)})
    build(scenario)
    fields = (Field(key, key) for key in ("variable", "unit", "does", "what"))
    title = f"{file.name}, every {1e3 * controller.period:g} ms"
    print_tables([tabulate(title, fmu.wiring(), *fields)])
    say("")
    return scenario


def _holds_many_runs(path: Path) -> bool:
    with suppress(ResultError), store.opening(path) as stored:
        return bool(stored.attrs.get("kind") != "run")
    return False


def _row_settings(file: str, row: int | None) -> dict[str, object]:
    if row is None:
        return {}
    runs = SweepResult(*store.read(Path(file), leave_out=lambda path: path == "traces"))
    if "error" not in runs:
        raise refusal(f"{file} is a single run, so it has no rows.")
    if not 0 <= row < len(runs.errors):
        raise refusal(f"{file} has the rows 0 to {len(runs.errors) - 1}.")
    return runs.settings(row)


def _keep(error: BaseException | None, path: Path) -> None:
    if isinstance(error, SimulationError) and error.result is not None:
        try:
            error.result.save(path)
            complain(f"What was computed is in {path}, marked as incomplete.")
        except OutputError as unsaved:  # it must not hide why the run stopped
            complain(str(unsaved))


def _draw(result: Result, picture: Path) -> None:
    from gdyn.report.render.output import save_picture
    from gdyn.report.run.charts import transient
    from gdyn.report.run.view import Run

    save_picture(transient(Run(result).window()), picture)
