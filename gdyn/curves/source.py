"""The file that a scenario names with the key `file`, and the columns that it takes from it."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import numpy as np

from gdyn.curves.form import first_fault, is_list, without_noise
from gdyn.errors import refusal
from gdyn.tables.axes import clocks, nearest
from gdyn.tables.opening import open_tables, the_table
from gdyn.tables.samples import Rows, in_si
from gdyn.tables.table import ALL_LINES, Column, Floats, Options, Table
from gdyn.values.encodings import named_encoding
from gdyn.values.functions import FILE_KEYS, Origin
from gdyn.values.measures import ANGULAR_SPEED, SPEED, Measure
from gdyn.values.reading import current, warn
from gdyn.values.text import beside, place_of

OPTION_KEYS = Options._fields
_NAMING_KEYS = ("column", "time", "over")


def table_keys(*keys: str) -> tuple[tuple[str, ...], ...]:
    return tuple((first, *keys, *OPTION_KEYS) for first in FILE_KEYS)


def options_of(given: Mapping[str, Any]) -> Options:
    sheet, encoding, decimal, lines, missing = map(given.get, OPTION_KEYS)
    if decimal not in (None, ".", ","):
        raise refusal('decimal must be "." or ",".', "decimal")
    if lines is not None:
        ends = [str(end) for end in lines] if is_list(lines) else [str(lines), str(ALL_LINES)]
        if (
            len(ends) != 2
            or not all(end.isdecimal() and len(end) < 14 for end in ends)
            or not 0 < int(ends[0]) <= int(ends[1])
        ):
            raise refusal("lines must be the first line to read, or [first, last].", "lines")
        lines = int(ends[0]), int(ends[1])
    sheet, missing = (None if text is None else str(text) for text in (sheet, missing))
    return Options(sheet, encoding and named_encoding(encoding), decimal, lines, missing)


class Source:
    def __init__(self, given: Mapping[str, Any]) -> None:
        key = next(key for key in FILE_KEYS if key in given)
        self.given, self.name = given, given[key]
        if not isinstance(self.name, str | Path):
            raise refusal(f"{key} must name a file.", key)
        self.file = beside(place_of(self.name), str(self.name))
        if not self.file.is_file():
            raise refusal(f'there is no file "{self.name}".', key)
        self.options = options_of(given)
        current().files.add(self.file)

    @cached_property
    def table(self) -> Table:
        """Opened once for a scenario, and read in one pass for all that the scenario wants."""
        context, key = current(), (self.file, self.options)
        if key not in context.tables:
            context.tables[key] = open_tables(*key)
        table = the_table(cast(list[Table], context.tables[key]), list(_names(self.given)))
        if id(table) not in context.tables:
            context.tables[id(table)] = table
            names = {*_names(self.given), *self._named_elsewhere(context.tree)}
            wanted = [column for name in names for column in table.named(name)[:1]]
            times = clocks(table) or table.columns[:1]
            table.fetch([*wanted, *(t for column in wanted for t in nearest(column, times)[:1])])
        return table

    def _named_elsewhere(self, node: object) -> Iterator[str]:
        if isinstance(node, dict):
            if any(node.get(key) == self.name for key in FILE_KEYS):
                yield from _names(node)
            for child in node.values():
                yield from self._named_elsewhere(child)

    def named(self, key: str) -> Column | None:
        name = self.given.get(key)
        return None if name is None else self.table.column(str(name))

    def si(self, column: Column, measure: Measure, given: str) -> tuple[Floats, str]:
        """As `in_si`, with a warning where a missing unit is in doubt."""
        values, unit = in_si(self.table, column, measure, given)
        if not (unit or given or "scale" in self.given):
            self._doubt(column, measure, float(np.nanmax(abs(values), initial=0.0)))
        return values, unit

    def _doubt(self, column: Column, measure: Measure, largest: float) -> None:
        # Speeds are hardly ever logged in SI, and no size tells mph from m/s.
        is_speed = measure.dimension in (SPEED.dimension, ANGULAR_SPEED.dimension)
        if largest > (0.0 if is_speed else measure.doubt_above):
            message = (
                f'column "{column.name}" has no unit, so its {largest:g} is read as {largest:g} '
                f"{measure.unit or '(not per cent)'}. If it is in {measure.usual_unit} or another "
                "unit, say so with the key units."
            )
            warn(message, self.table.header)

    def checked(
        self, column: Column, rows: Rows, values: Floats, measure: Measure, *, noisy: bool = False
    ) -> Floats:
        values = without_noise(values, measure) if noisy else values
        if fault := first_fault(values, measure):
            raise self.table.fault(column, fault[1], self.table.cells(column).lines[rows[fault[0]]])
        return values

    def origin(self, taken: str) -> Origin:
        """`taken` says what was read."""
        passages = self.table.passed_over if "table" in vars(self) else []
        count = sum(passage.last - passage.first + 1 for passage in passages)
        passed = f"; {count} line{'s' * (count > 1)} passed over" * bool(count)
        return Origin(
            None, f"{self.name}: {taken}{passed}", self.file.name, 0.0, place_of(self.name)
        )


def _names(given: Mapping[str, Any]) -> Iterator[str]:
    yield from (str(given[key]) for key in _NAMING_KEYS if given.get(key) is not None)
    if isinstance(columns := given.get("columns"), Mapping):
        yield from map(str, columns.values())


def labelled(column: Column, unit: str) -> str:
    return f'"{column.name}" [{unit or "no unit"}]'
