"""Printing. Names and titles are the user's text, never markup."""

import json
import sys
from collections.abc import Iterable
from functools import cache

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from gdyn.report.document.table import Table, tone_of

_CONTROL = dict.fromkeys([*range(9), *range(11, 32), *range(127, 160)], "?")
_ASCII = str.maketrans(
    {"→": "->", "·": "*", "–": "-", "−": "-", "²": "2", "³": "3", "±": "+-", "…": "..."}
)
_TONES = {"": "", "within": "cyan", "near": "yellow", "over": "bold red", "failed": "bold reverse"}


@cache
def console(errors: bool = False) -> Console:
    plain = not (sys.stderr if errors else sys.stdout).isatty()
    return Console(
        stderr=errors, markup=False, emoji=False, highlight=False, width=200 if plain else None
    )


def _text(words: str, style: str = "") -> Text:
    if not console().encoding.startswith("utf"):
        words = words.translate(_ASCII)
    return Text(words.translate(_CONTROL), style)


def say(words: str, style: str = "") -> None:
    console().print(_text(words, style), soft_wrap=True)


def complain(words: str, style: str = "") -> None:
    console(errors=True).print(_text(words, style), soft_wrap=True)


def print_notes(notes: Iterable[str]) -> None:
    if lines := [f"  - {note}" for note in notes]:
        say("\n" + "\n".join(lines), "yellow")


def print_tables(tables: Iterable[Table]) -> None:
    for table in tables:
        say(f"\n{table.title}", "bold")
        for part in _fitting(table):
            console().print(part)


def _fitting(table: Table) -> Iterable[RichTable]:
    """The table, cut into several with the first column repeated if it is wider than the screen."""
    heads = [[*_stacked(c.title), c.unit] for c in table.columns]
    has_units = any(column.unit for column in table.columns)
    widths = [
        2 + max(map(len, [*head, *(row[i] for row in table.rows)])) for i, head in enumerate(heads)
    ]
    groups = [[0]]
    for index in range(1, len(widths)):
        if sum(widths[i] for i in groups[-1]) + widths[index] > console().width and groups[-1][1:]:
            groups.append([0])
        groups[-1].append(index)
    for group in groups:
        shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1))
        for index in group:
            head = "\n".join(heads[index] if has_units else heads[index][:-1])
            shown.add_column(
                _text(head),
                justify="right" if table.columns[index].numeric else "left",
                overflow="fold",
            )
        for row in table.rows:
            shown.add_row(*(_text(row[index], _TONES[tone_of(row[index])]) for index in group))
        yield shown


def _stacked(title: str) -> list[str]:
    """A heading on two lines, broken at the space nearest its middle."""
    spaces = [index for index, character in enumerate(title) if character == " "]
    if not spaces:
        return [title]
    cut = min(spaces, key=lambda index: abs(2 * index - len(title)))
    return [title[:cut], title[cut + 1 :]]


def print_json(facts: object) -> None:
    print(json.dumps(facts, indent=2, allow_nan=False))
