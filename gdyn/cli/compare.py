from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gdyn.cli.options import (
    ColumnMap,
    ColumnUnits,
    DecimalMark,
    EncodingName,
    LineSpan,
    LogStart,
    MissingMark,
    SheetName,
    Texts,
    TimeColumn,
    output_path,
    pairs,
    table_options,
)
from gdyn.cli.terminal import complain, print_notes, print_tables, say
from gdyn.errors import ScenarioError, refusal
from gdyn.results.result import Result
from gdyn.results.store import is_hdf5
from gdyn.simulation import read
from gdyn.tables.times import since_epoch
from gdyn.values.measures import TIME

if TYPE_CHECKING:
    from gdyn.analysis.comparison.measurement import Measurement
    from gdyn.report.compare.measured import Validation
    from gdyn.report.compare.runs import Comparison


def compare(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILES", help="Two or more results, or a result and a log."),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="An .html (the default), .pdf, .png or .svg file."),
    ] = None,
    signal: Annotated[Texts, typer.Option(help="A signal to overlay, such as E/torque.")] = None,
    mapping: ColumnMap = None,
    unit: ColumnUnits = None,
    gear: Annotated[
        Texts, typer.Option(metavar="CODE=GEAR", help="What a code in the log's gear means.")
    ] = None,
    time: TimeColumn = None,
    start: LogStart = None,
    offset: Annotated[
        str | None,
        typer.Option(metavar="TIME|auto", help="Instead: what is added to the measured times."),
    ] = None,
    decimal: DecimalMark = None,
    sheet: SheetName = None,
    encoding: EncodingName = None,
    lines: LineSpan = None,
    missing: MissingMark = None,
) -> None:
    """Overlay runs, or a run and a measurement, and say how they differ."""
    from gdyn.analysis.comparison.measurement import Measurement
    from gdyn.report.compare.runs import Comparison
    from gdyn.report.render.output import PICTURE_FORMATS
    from gdyn.results.outputs import format_of

    if len(files) < 2:
        raise refusal("name two or more results, or a result and a measured CSV file.")
    output = output_path(output, str(files[0]), "_compared.html", files)
    kind = format_of(output, PICTURE_FORMATS)
    options = table_options(sheet, encoding, decimal, lines, missing)
    compared: Comparison | Validation
    if len(files) == 2 and _is_table(files[1]) != _is_table(files[0]):
        if signal:
            raise refusal("against a CSV, choose signals with --map COLUMN=SIGNAL.")
        stored, log = sorted(files, key=_is_table)
        columns = pairs(mapping, "--map"), pairs(unit, "--unit")
        measured = Measurement(_run(stored), log, *columns, time, options, pairs(gear, "--gear"))
        compared = _validation(measured, start, offset)
        print_notes(compared.notes)
        print_tables(compared.tables())
    elif (
        mapping
        or unit
        or gear
        or any(given is not None for given in (time, start, offset, *options))
    ):
        raise refusal("--map, --unit, --time, --offset and the like are for one run and one CSV.")
    else:
        compared = Comparison(dict(zip(_names(files), map(_run, files), strict=True)), signal or ())
        tables = compared.changes(), compared.metrics(), *compared.deviations()
        print_tables(table for table in tables if table.rows)
    _save(compared, output, kind)


def _is_table(file: Path) -> bool:
    return file.suffix.lower() not in (".h5", ".hdf5") and not is_hdf5(file)


def _run(file: Path) -> Result:
    if not isinstance(result := read(file), Result):
        raise refusal(
            f"{file} is a sweep. Run one of its rows with gdyn run --row, and compare that."
        )
    return result


def _names(files: list[Path]) -> list[str]:
    """The shortest that tell the files apart."""
    for name in (lambda f: f.stem, lambda f: f"{f.parent.name}/{f.stem}"):
        if len(set(names := [name(file) for file in files])) == len(files):
            return names
    return [f"{file.stem} ({number})" for number, file in enumerate(files, 1)]


def _validation(measured: "Measurement", start: str | None, offset: str | None) -> "Validation":
    from gdyn.report.compare.measured import Validation  # scipy.signal is slow to import

    return Validation(measured.result, measured, _offset(measured, start, offset))


def _offset(measured: "Measurement", start: str | None, offset: str | None) -> float | None:
    """None if it is to be found."""
    if offset is None:
        return 0.0 - (measured.replayed_from() if start is None else measured.times.at(start))
    if start is not None:
        raise refusal("give --from or --offset, not both.")
    try:
        return None if offset == "auto" else -since_epoch(-TIME.read(offset), measured.times.zero)
    except ScenarioError:
        raise refusal(f'--offset takes auto, or a time such as -120ms, not "{offset}".') from None


def _save(compared: "Comparison | Validation", output: Path, kind: str) -> None:
    from gdyn.report.render.output import DOCUMENT_FORMATS, save_document, save_picture

    document = compared.document()
    if kind in DOCUMENT_FORMATS:
        save_document(document, output)
    else:
        save_picture(replace(compared.chart(), title=document.title), output)
    if document.warning:
        complain(document.warning, "yellow")
    say(f"\nComparison: {output}")
