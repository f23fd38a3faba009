import sys
import sysconfig
from pathlib import Path
from typing import Annotated

import typer

from gdyn.cli.options import ScenarioFile, Settings, Texts, output_path, pairs
from gdyn.cli.terminal import print_tables, say
from gdyn.errors import refusal
from gdyn.report.document.table import Field, tabulate
from gdyn.simulation import open_scenario


def fmu(
    file: ScenarioFile,
    inputs: Annotated[
        Texts,
        typer.Option("--input", metavar="NAME", help="What the host sets, such as K.command."),
    ] = None,
    outputs: Annotated[
        Texts,
        typer.Option("--output", metavar="NAME", help="What it reads, such as shafts/input/speed."),
    ] = None,
    target: Annotated[Path | None, typer.Option("-o", help="The .fmu file to write.")] = None,
    settings: Settings = None,
    record: Annotated[
        str,
        typer.Option(metavar="NAME.h5", help="The FMU then saves each run as a result of gdyn's."),
    ] = "",
) -> None:
    """Write a scenario as an FMI 2.0 co-simulation FMU. Its host needs Python with gdyn."""
    from gdyn.coupling.fmu.export import export
    from gdyn.coupling.fmu.variables import legend

    scenario = open_scenario(file, pairs(settings, "--set"))
    if target and target.suffix.lower() != ".fmu":
        raise refusal(f"{target}: the name of an FMU must end in .fmu.")
    if record and not record.endswith(".h5"):
        raise refusal(f"{record} would hold HDF5, so give it the ending .h5.")
    if misplaced := [name for name in outputs or () if name.lower().endswith(".fmu")]:
        raise refusal(f"here --output names a signal. For the file, write -o {misplaced[0]}.")
    target = output_path(target, file, ".fmu", scenario._files)
    rows = [
        {
            "variable": v.name,
            "causality": v.causality.replace("dP", "d p"),
            "start": "" if v.start is None else f"{v.start:g}",
            "unit": legend(v.numbers) or v.unit,
        }
        for v in export(scenario, inputs or (), outputs or (), target, record)
    ]
    print_tables([tabulate(scenario.title or file, rows, *(Field(key, key) for key in rows[0]))])
    say(f"\nFMU: {target}\nIt holds the scenario, not the solver: its host needs Python with gdyn.")
    library = Path(*(sysconfig.get_config_var(key) or "" for key in ("LIBDIR", "INSTSONAME")))
    if sys.platform == "linux" and ".so" in library.name and library.is_file():
        say(f"A host that is no Python program needs this environment, and LD_PRELOAD={library}")
