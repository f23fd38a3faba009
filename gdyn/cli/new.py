import re
from pathlib import Path
from typing import Annotated

import typer

from gdyn.cli.terminal import print_tables, say
from gdyn.errors import refusal, suggestion
from gdyn.report.document.table import Field, Table, tabulate
from gdyn.results.files import write_file
from gdyn.scenario.merge import PREFIX, library_models, starter_scenarios


def new(
    name: Annotated[
        str | None, typer.Argument(help="A starter scenario or a library: model.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file to create.")
    ] = None,
) -> None:
    """List the starter scenarios and library models, or copy one out for editing."""
    starters = starter_scenarios()
    models = {f"{PREFIX}{model}": file for model, file in library_models().items()}
    if name is None:
        print_tables(
            [_listing("Starter scenarios", starters), _listing("Models to include", models)]
        )
        say("\nCopy one with: gdyn new NAME")
        return
    known = starters | models
    name = name.removesuffix(".yaml")
    source = known.get(name) or known.get(PREFIX + name)
    if source is None:
        raise refusal(f'there is no starter "{name}". {suggestion(name, known)}')
    target = output / source.name if output and output.is_dir() else output or Path(source.name)
    text = source.read_text("utf-8")
    files = {target: text}
    for table in re.findall(r"(?:csv|file): ([\w.]+)", text):
        content, beside = source.with_name(table).read_text("utf-8"), target.with_name(table)
        if not (beside.is_file() and beside.read_bytes() == content.encode()):
            files[beside] = content
    for path in files:
        if path.exists():
            raise refusal(f"{path} exists already. Choose another place with -o.")
    for path, content in files.items():
        write_file(path, content)
        say(f"Wrote {path}")


def _listing(title: str, files: dict[str, Path]) -> Table:
    rows = []
    for name, file in files.items():
        found = re.search(r'^title: "?(.*?)"?$', file.read_text("utf-8"), re.MULTILINE)
        rows.append({"name": name, "title": found and found[1]})
    return tabulate(title, rows, Field("name", "name"), Field("title", "what it is"))
