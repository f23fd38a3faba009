"""Several columns at once, each found by its name or its unit: for maps and routes."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gdyn.curves.form import only, units_of
from gdyn.curves.source import Source, labelled
from gdyn.errors import refusal, suggestion
from gdyn.tables.axes import is_counter
from gdyn.tables.headings import is_plain_time, words_of
from gdyn.tables.table import Column, Floats, Kind
from gdyn.tables.units import fits, stated_unit
from gdyn.values.measures import Measure
from gdyn.values.reading import warn


class Variable(NamedTuple):
    name: str
    measure: Measure
    words: str  # a pattern for a word that heads its column
    optional: bool = False  # it is 0 where the column or a cell is missing

    def is_named(self, title: str) -> bool:
        return any(re.fullmatch(self.words, word) for word in words_of(title))


def variable_units(given: Mapping[str, Any], variables: Sequence[Variable]) -> list[str]:
    """The key `units`, by name or in order."""
    names = [variable.name for variable in variables]
    if isinstance(units := given.get("units"), Mapping):
        only(units, *names)
        given = {"units": [units.get(name) for name in names]}
    return units_of(given, len(names), f"by name, or a list for {', '.join(names)}")


class Found(NamedTuple):
    values: Floats  # in SI, with a column for each variable
    lines: Sequence[int]
    taken: str


def read_columns(source: Source, variables: Sequence[Variable]) -> Found:
    table, units = source.table, variable_units(source.given, variables)
    columns = _columns(source, variables)
    table.fetch(columns.values())
    needed = [table.cells(columns[v.name]).filled for v in variables if not v.optional]
    if len({len(table.cells(column).lines) for column in columns.values()}) > 1:
        raise refusal("these columns were not sampled together.", place=table.header)
    rows, lines = (
        np.flatnonzero(np.any(needed, axis=0)),
        table.cells(columns[variables[0].name]).lines,
    )
    if not len(rows):
        raise refusal("these columns have no values.", place=table.header)
    values, labels = np.zeros((len(rows), len(variables))), []
    for number, (variable, given) in enumerate(zip(variables, units, strict=True)):
        if column := columns.get(variable.name):
            read, unit = source.si(column, variable.measure, given)
            if len(empty := rows[np.isnan(read[rows])]) and not variable.optional:
                raise table.fault(column, "a value is missing.", lines[empty[0]])
            read = np.nan_to_num(read[rows])
            values[:, number] = source.checked(column, rows, read, variable.measure, noisy=True)
            labels.append(f"{variable.name} is {labelled(column, unit)}")
    return Found(values, lines[rows].tolist(), ", ".join(labels))


def _columns(source: Source, variables: Sequence[Variable]) -> dict[str, Column]:
    table, given = source.table, source.given.get("columns", {})
    names = [variable.name for variable in variables]
    if not isinstance(given, Mapping):
        raise refusal(f"columns is written {{{names[0]}: its column, ...}}.", "columns")
    only(given, *names)
    found = {str(key): table.column(str(name)) for key, name in given.items() if name != "-"}
    lacking = [variable for variable in variables if variable.name not in given]
    free = [c for c in table.columns if c.kind is Kind.NUMBER and c not in found.values()]
    free = [
        c
        for c in free
        if not (len(free) > len(lacking) and c.title in ("", "#") and is_counter(table, c))
    ]
    # The last is looked for first: "torque loss" is a loss before it is a torque.
    for tells in (_by_name, _by_unit):
        for variable in reversed(lacking):
            fitting = [column for column in free if tells(variable, column)]
            if len(fitting) == 1 and variable.name not in found:
                found[variable.name] = free.pop(free.index(fitting[0]))
    lacking = [variable for variable in lacking if variable.name not in found]
    needed = [v for v in lacking if not v.optional or not table.header_line][: len(free)]
    if len(needed) == len(free):
        found |= {variable.name: column for variable, column in zip(needed, free, strict=True)}
    for variable in variables:
        column = found.get(variable.name)
        named = column and max(map(len, words_of(column.name)), default=0) > 3
        if column and named and variable.name not in given and not variable.is_named(column.name):
            message = f'"{column.name}" is taken as the {variable.name}.'
            warn(f"{message} If it is not, name the right one with the key columns.", table.header)
    for variable in lacking:
        if variable.name not in found and _is_wanted(variable, free):
            choice = suggestion("", [column.name for column in free])
            key = f"columns: {{{variable.name}: NAME}}"
            message = f"say which column is the {variable.name}, {variable.measure.name}, as {key}."
            raise refusal(f"{message} {choice}", place=table.header)
    return found


def _by_name(variable: Variable, column: Column) -> bool:
    unit = stated_unit(column)
    return variable.is_named(column.name) and (not unit or fits(unit, variable.measure))


def _by_unit(variable: Variable, column: Column) -> bool:
    return not variable.optional and fits(stated_unit(column), variable.measure)


def _is_wanted(variable: Variable, free: Sequence[Column]) -> bool:
    """An optional one is, if a column that is left over could be it."""
    return not variable.optional or any(
        variable.is_named(column.name)
        or (fits(stated_unit(column), variable.measure) and not is_plain_time(column.name))
        for column in free
    )
