"""A report, apart from the format that it is written in. Every text in it is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass

from gdyn.report.document.table import Table, Toned
from gdyn.report.drawing.model import Chart, Drawing


@dataclass(frozen=True)
class Notes:
    """Short statements that must not be missed, set off as a list."""

    items: Sequence[str]


@dataclass(frozen=True)
class Links:
    """A line of cells without a table: a legend, or ways to other sections."""

    items: Sequence[Toned]


Block = str | Notes | Links | Table | Chart | Drawing
"""A plain text is a paragraph."""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    new_page: bool = False
    anchor: str = ""  # what links call it
    on_demand: bool = False  # a browser shows and draws it only when a link leads there


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: Sequence[Section]
    warning: str = ""  # repeated on every page


def section(title: str, *blocks: Block | None, new_page: bool = False) -> list[Section]:
    """The blocks that have something to show, as a section; no section if none has."""
    kept = [block for block in blocks if block and not _is_empty(block)]
    return [Section(title, kept, new_page)] if kept else []


def _is_empty(block: Block) -> bool:
    if isinstance(block, Table):
        return not block.rows
    if isinstance(block, Chart):
        return not block.panels
    return isinstance(block, Notes) and not block.items
