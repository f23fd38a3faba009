"""A map's grid as rows of x, y and value: which way round it lies, and in what units."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from gdyn.curves.form import first_fault, is_list
from gdyn.curves.source import Source, labelled
from gdyn.curves.variables import Variable
from gdyn.errors import Place, refusal, suggestion
from gdyn.tables.grid import Grid, read_grid
from gdyn.tables.headings import column_of, read_heading
from gdyn.tables.opening import open_sheets
from gdyn.tables.table import Floats, Sureness, Table
from gdyn.tables.unit_words import symbol
from gdyn.tables.units import conversion, fits, unit_of
from gdyn.values.reading import warn
from gdyn.values.text import place_of


def only_grid(source: Source) -> Grid | None:
    sheets = open_sheets(source.file, source.options)
    grids = [grid for sheet in sheets if (grid := read_grid(sheet, source.options))]
    if len(grids) > 1:
        message = "several sheets hold a grid. Name one with the key sheet."
        raise refusal(message, place=Place(source.file))
    return grids[0] if grids else None


def grid_rows(
    grid: Grid, variables: Sequence[Variable], given: Sequence[str], down: object
) -> tuple[Floats, str]:
    """In SI, and in words what was read. `given` are the scenario's units."""
    corner = [part for part in _parts(grid.corner) if not _is_value(part, variables)]
    x_down = _is_x_down(grid, corner, variables, down)
    order = slice(None, None, 1 if x_down else -1)
    axes = np.meshgrid(grid.down, grid.across, indexing="ij")[order]
    rows = np.stack([*axes, grid.values], axis=-1)[~np.isnan(grid.values)]
    headings = _headings(grid, [*corner, "", ""][:2][order], variables)
    own, ways = (grid.down_unit, grid.across_unit)[order], ("down", "across")[order]
    table, labels = Table(grid.place.file, "", [], grid.place.line), []
    for number, (variable, heading) in enumerate(zip(variables, headings, strict=True)):
        line = grid.place.line
        column = column_of(
            0, [(line, heading or variable.name)], [(line, u) for u in own[number:][:1]]
        )
        unit = unit_of(table, column, variable.measure, given[number])
        if not (unit or given[number]) and variable.measure.unit:
            message = f"the {variable.name} has no unit and is read as {variable.measure.unit}."
            warn(f"{message} Give it with the key units.", grid.place)
        zero, factor = conversion(unit, variable.measure)
        rows[:, number] = zero + factor * rows[:, number]
        if fault := first_fault(rows[:, number], variable.measure):
            raise refusal(f"{variable.name}: {fault[1]}", place=grid.place)
        labels.append(f"{labelled(column, unit)} {[*ways, 'in the cells'][number]}")
    return rows, f"a grid with {', '.join(labels)}, {len(rows)} points"


def _parts(text: str) -> list[str]:
    """The headings in a text such as "n [rpm] \\ pedal [%]"."""
    parts = re.split(r"\\|\s/\s|(?<=[\])])\s*[/,]?\s*(?=[^\s\[(])|[;|\n]", text)
    return [part.strip(" /") for part in parts if part.strip(" /")]


def _is_value(heading: str, variables: Sequence[Variable]) -> bool:
    return variables[2].is_named(read_heading(heading).name)


def _headings(grid: Grid, axes: list[str], variables: Sequence[Variable]) -> list[str]:
    """Of x, y and the value. A title names an axis, or else the value if it has a unit."""
    found = [*axes, ""]
    for part in (part for text in (*grid.titles, grid.corner) for part in _parts(text)):
        heading = read_heading(part)
        sure = [unit for unit, sureness in heading.units if sureness > Sureness.POSSIBLE]
        named = [number for number in (2, 0, 1) if variables[number].is_named(heading.name)]
        if part in axes or not (any(map(symbol, sure)) or (sure and named)):
            continue
        if named[:1] == [2] or not found[(named or [2])[0]]:
            found[(named or [2])[0]] = part
    return found


def _is_x_down(grid: Grid, corner: list[str], variables: Sequence[Variable], down: object) -> bool:
    """As the key `down` says, or a unit on an axis, or what the corner names first."""
    names = [variable.name for variable in variables[:2]]
    if down is not None:
        if down not in names:
            raise refusal(f"must name what the first column holds. {suggestion('', names)}", "down")
        return down == names[0]
    first, second = [*corner, "", ""][:2]
    for is_down, own, heading in ((True, grid.down_unit, first), (False, grid.across_unit, second)):
        units = [own, *(unit for unit, _ in read_heading(heading).units)]
        told = [v for v in variables[:2] if any(fits(unit, v.measure) for unit in units)]
        told = told or [v for v in variables[:2] if v.is_named(heading)]
        if len(told) == 1:
            return (told[0] is variables[0]) == is_down
    message = "say what the first column of this grid holds, as down: "
    raise refusal(message + " or down: ".join(names) + ".", place=grid.place)


def typed_grid(grid: Any) -> list[Any]:
    """As points. The first row holds y after a corner cell, and each other begins with its x."""
    if not is_list(grid) or len(grid) < 2 or not all(map(is_list, grid)):
        raise refusal("a grid is a list of rows, the first with the second variable.", "grid")
    for row in grid:
        if len(row) != len(grid[0]) or len(row) < 2:
            message = f"each row needs {max(len(grid[0]), 2)} values, with the first row's corner."
            raise refusal(message, "grid", place=place_of(row))
    return [[x, *point] for x, *row in grid[1:] for point in zip(grid[0][1:], row, strict=True)]
