"""Results as CSV and as MATLAB files."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gdyn.errors import refusal, suggestion
from gdyn.report.export.matlab import LONGEST_FIELD, mat_file
from gdyn.results.files import replacing
from gdyn.results.result import Result, Stored
from gdyn.results.signals import chosen_signals, signal_paths
from gdyn.results.store import texts
from gdyn.values.display import Shown, shown

TABLES = ("shifts", "elements", "events", "phases", "synchronizations", "findings")
_ROWS_AT_ONCE = 5000
_LARGEST_MAT = 2**31  # bytes in one variable of a version 5 file


def columns(
    stored: Stored, signals: Sequence[str] = (), table: str | None = None
) -> dict[str, str]:
    """For each column's name, its dataset."""
    if not isinstance(stored, Result):
        if signals or table:
            raise refusal("a sweep is one table: it has no signals or other tables to choose from.")
        rows = [path for path in stored if stored._dataset(path).axes == ("run",)]
        names = [re.sub("^(parameters|metrics)/", "", path) for path in rows]
        return {n if names.count(n) == 1 else p: p for n, p in zip(names, rows, strict=True)}
    if table is None:
        paths = chosen_signals(stored, signals) if signals else signal_paths(stored)
        return {path: path for path in ("time", *paths)}
    if table not in TABLES:
        raise refusal(f'there is no table "{table}". {suggestion(table, TABLES)}')
    if signals:
        raise refusal("give signals or --table, not both.")
    return {path.partition("/")[2]: path for path in stored if path.startswith(f"{table}/")}


def write_csv(
    stored: Stored,
    path: Path,
    chosen: Mapping[str, str] | None = None,
    *,
    si: bool = False,
    decimal_comma: bool = False,
) -> None:
    """All signals of a run, or all rows of a sweep, unless `chosen` gives other `columns`."""
    chosen = columns(stored) if chosen is None else chosen
    separator = ";" if decimal_comma else ","
    displays = {
        p: Shown(stored.unit(p)) if si else shown(stored.unit(p), p) for p in chosen.values()
    }
    units = ("" if d.unit in ("", "1") else f" [{d.unit}]" for d in displays.values())
    header = [_text(name + unit) for name, unit in zip(chosen, units, strict=True)]
    # The byte order mark is what makes Excel read the file as UTF-8.
    with (
        replacing(path, stored._inputs) as temporary,
        temporary.open("w", encoding="utf-8-sig") as file,
    ):
        file.write(separator.join(header) + "\n")
        for first in range(0, len(stored[next(iter(displays))]), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            cells = [
                _cells(stored, p, rows, display, decimal_comma) for p, display in displays.items()
            ]
            file.writelines(separator.join(row) + "\n" for row in zip(*cells, strict=True))


def _text(words: str) -> str:
    """A spreadsheet would run a cell that begins like a formula; an apostrophe keeps it text."""
    if words.lstrip().startswith(("=", "+", "-", "@")):
        words = f"'{words}"
    return '"' + words.replace('"', '""') + '"' if re.search('[,;"\r\n\t]', words) else words


def _cells(stored: Stored, path: str, rows: slice, display: Shown, comma: bool) -> list[str]:
    values, states = stored[path][rows], stored._dataset(path).states
    if states:
        return list(texts(map(_text, states))[values])
    if values.dtype == object:
        return [_text(words) for words in values]
    numbers = ("%.12g " * len(values)) % tuple(display(values.astype(float)).tolist())
    numbers = numbers.replace("nan", "")
    return (numbers.replace(".", ",") if comma else numbers).split(" ")[:-1]


def write_mat(stored: Stored, path: Path, chosen: Sequence[str] = ()) -> None:
    """The datasets in SI as nested structs, with `units` alike and `about` for the rest."""
    paths = list(chosen or stored)
    if sum(stored[name].nbytes for name in paths) > _LARGEST_MAT:
        raise refusal(
            "this is too much for a .mat file. Name some signals, or use MATLAB's h5read."
        )
    tree, units, index = dict[str, Any](), dict[str, Any](), []
    for name, fields in zip(paths, _field_names(paths), strict=True):
        _put(tree, fields, stored[name])
        _put(units, fields, stored.unit(name))
        index.append([".".join(fields), name, " ".join(stored._dataset(name).states)])
    about = {**stored.attributes, "names": np.array(index, dtype=object)}
    content = {**tree, "units": units, "about": about}
    with replacing(path, stored._inputs) as temporary, temporary.open("wb") as file:
        file.writelines(mat_file(content))


def _put(tree: dict[str, Any], fields: Sequence[str], value: object) -> None:
    for field in fields[:-1]:
        tree = tree.setdefault(field, {})
    tree[fields[-1]] = value


def _field_names(paths: Sequence[str]) -> Iterator[list[str]]:
    """MATLAB takes only ASCII names that begin with a letter. Such names stay as they are."""
    known: dict[tuple[str, ...], str] = {}
    steps = dict.fromkeys(
        tuple(path.split("/")[: depth + 1])
        for path in paths
        for depth in range(path.count("/") + 1)
    )
    taken = {(step[:-1], step[-1]) for step in steps if _identifier(step[-1]) == step[-1]}
    for step in steps:
        field = wanted = _identifier(step[-1])
        number = 1
        while field != step[-1] and (step[:-1], field) in taken:
            number += 1
            field = f"{wanted[: LONGEST_FIELD - 5]}_{number}"
        known[step] = field
        taken.add((step[:-1], field))
    for path in paths:
        parts = tuple(path.split("/"))
        yield [known[parts[: depth + 1]] for depth in range(len(parts))]


def _identifier(name: str) -> str:
    plain = re.sub("[^A-Za-z0-9_]", "_", name)
    return (plain if plain[0].isalpha() else f"x{plain}")[:LONGEST_FIELD]
