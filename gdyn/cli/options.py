"""Arguments that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from gdyn.errors import refusal
from gdyn.results.files import check_writable, refuse_overwriting
from gdyn.scenario.model import Scenario

ScenarioFile = Annotated[
    str, typer.Argument(metavar="FILE", help="A scenario, a library: model, or a result to repeat.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help="Change a parameter, or a path like run.duration."
    ),
]
Method = Annotated[
    str | None, typer.Option(help="auto, DOP853, RK45, RK23, Radau, BDF, LSODA or compiled.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, in SI, instead of tables.")]


def pairs(given: Iterable[str] | None, option: str) -> dict[str, str]:
    found = {}
    for text in given or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise refusal(f'{option} takes NAME=VALUE, not "{text}".')
        if name in found:
            raise refusal(f'{option} names "{name}" twice.')
        found[name] = value
    return found


def output_path(
    given: Path | None, file: str, ending: str, scenario: Scenario | None = None
) -> Path:
    """Where to write: by default FILE's name with a new ending. Checked before any work is done."""
    path = given or Path(Path(file.removeprefix("library:")).stem + ending)
    refuse_overwriting(
        path, [Path(file), *(scenario._source.files if scenario and scenario._source else ())]
    )
    check_writable(path)
    return path
