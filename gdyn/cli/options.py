"""Arguments that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from gdyn.curves.source import options_of
from gdyn.errors import refusal
from gdyn.results.outputs import checked_output
from gdyn.tables.table import Options

_NOT_HDF5 = (".csv", ".mat", ".html", ".pdf", ".png", ".svg")

Texts = list[str] | None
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
ColumnMap = Annotated[
    Texts, typer.Option("--map", metavar="COLUMN=SIGNAL", help="What a column measures.")
]
ColumnUnits = Annotated[
    Texts, typer.Option(metavar="COLUMN=UNIT", help="For a column whose header has none.")
]
LogStart = Annotated[
    str | None,
    typer.Option(
        "--from",
        metavar="TIME",
        help="The log's time at the run's zero. Default: as the run replays it, or 0.",
    ),
]
TimeColumn = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="The table's time, if it is not found.")
]
DecimalMark = Annotated[
    str | None, typer.Option(metavar=",|.", help="The table's decimal mark, if it is in doubt.")
]
SheetName = Annotated[str | None, typer.Option(metavar="NAME", help="Of a workbook.")]
EncodingName = Annotated[
    str | None, typer.Option(metavar="NAME", help="Of a text table, such as gbk or cp1250.")
]
LineSpan = Annotated[
    str | None, typer.Option(metavar="FIRST[:LAST]", help="Read only these lines of the table.")
]
MissingMark = Annotated[
    str | None, typer.Option(metavar="TEXT", help="What marks a sample that was not taken.")
]


def table_options(*given: str | None) -> Options:
    """From the options of these names, in the order of `Options`."""
    keys: dict[str, object] = dict(zip(Options._fields, given, strict=True))
    if ":" in (lines := str(keys["lines"])):
        keys["lines"] = lines.split(":")
    return options_of(keys)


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


def output_path(given: Path | None, file: str, ending: str, inputs: Iterable[Path] = ()) -> Path:
    """Where to write: by default FILE's name with a new ending."""
    path = given or Path(Path(file.removeprefix("library:")).stem + ending)
    if ending.endswith(".h5") and path.suffix.lower() in _NOT_HDF5:
        raise refusal(f"{path} would hold HDF5, so give it the ending .h5.")
    return checked_output(path, [Path(file), *inputs])
