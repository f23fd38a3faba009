"""A table of ready-made texts, for the terminal, HTML and PDF alike."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, Literal, NamedTuple, Self

from gdyn.values.display import figure, shown

Tone = Literal["", "within", "near", "over", "failed"]


class Column(NamedTuple):
    title: str
    unit: str = ""
    numeric: bool = True
    group: str = ""  # a heading that it shares with its neighbours, and which then has the unit


class Toned(str):
    """A cell's text, with how it stands to its limit and the anchor of the section behind it."""

    tone: Tone
    link: str

    def __new__(cls, text: str, tone: Tone = "", link: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.tone, cell.link = tone, link
        return cell


def tone_of(cell: str) -> Tone:
    return cell.tone if isinstance(cell, Toned) else ""


def column_groups(columns: Sequence[Column]) -> list[list[int]]:
    """The indices of the columns under each heading. One without a group is alone."""
    runs = groupby(range(len(columns)), lambda index: columns[index].group or index)
    return [list(indices) for _, indices in runs]


class Table(NamedTuple):
    title: str
    columns: list[Column]
    rows: list[list[str]]


class Field(NamedTuple):
    """A column to take from rows of SI values. Without a unit it holds text."""

    key: str
    title: str
    unit: str | None = None
    digits: int = 3


def tabulate(title: str, rows: Sequence[Mapping[str, Any]], *fields: Field) -> Table:
    """In engineers' units, leaving out columns in which no row has a value."""
    kept = [field for field in fields if not all(_is_missing(row.get(field.key)) for row in rows)]
    columns = [
        Column(f.title, numeric=False)
        if f.unit is None
        else Column(f.title, shown(f.unit, f.key).unit)
        for f in kept
    ]
    return Table(title, columns, [[_cell(row.get(f.key), f) for f in kept] for row in rows])


def _is_missing(value: object) -> bool:
    return value is None or value == "" or (isinstance(value, float) and math.isnan(value))


def _cell(value: Any, field: Field) -> str:
    if field.unit is None or isinstance(value, str):
        return str(value or "")
    return figure(math.nan if value is None else shown(field.unit, field.key)(value), field.digits)
