"""Maps over two variables: from a grid, or from rows of x, y and value."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from gdyn import limits
from gdyn.curves.form import Form, first_fault, is_list, read_points
from gdyn.curves.source import Source, table_keys
from gdyn.curves.variables import Variable, read_columns, variable_units
from gdyn.errors import Place, refusal, suggestion
from gdyn.tables.grid import Grid, read_grid
from gdyn.tables.headings import read_heading, units_in
from gdyn.tables.opening import open_sheets
from gdyn.tables.table import Floats
from gdyn.tables.units import conversion, fits
from gdyn.values.functions import Map, Origin
from gdyn.values.measures import ANGULAR_SPEED, TORQUE
from gdyn.values.reading import warn
from gdyn.values.text import place_of

SPEED_AXIS = Variable("speed", ANGULAR_SPEED, r"n|\w*speed|rpm|\w*drehzahl|régime|обороты|转速")
TORQUE_AXIS = Variable("torque", TORQUE, r"m|t|\w*torque|\w*moment|couple|момент|扭矩")


@dataclass(frozen=True)
class MapOf(Form):
    variables: tuple[Variable, Variable, Variable]  # x, y and the value

    keys = (("points", "units"), ("grid", "units"), *table_keys("columns", "units", "down"))
    plain: ClassVar[tuple[str, ...]] = ()

    def read(self, given: object) -> Map:
        if isinstance(given, Map):
            given = given.written()
        missing = "a map is given by points, a grid or a file."
        if not isinstance(given, Mapping):
            raise refusal(missing)
        key, units = self.chosen(given, missing), variable_units(given, self.variables)
        if key in ("points", "grid"):
            points = given["points"] if key == "points" else _grid_points(given["grid"])
            example = f"[[{', '.join(variable.name for variable in self.variables)}], ...]"
            measures = [variable.measure for variable in self.variables]
            rows = read_points({"points": points}, measures, units, example)
            return self._map(rows, [place_of(point) for point in points], Origin())
        source = Source(given)
        if grid := None if "columns" in given else _only_grid(source):
            rows, taken = self._from_grid(grid, units, given.get("down"))
            return self._map(rows, [grid.place] * len(rows), source.origin(taken))
        found = read_columns(source, self.variables)
        origin = source.origin(f"{found.taken}, {len(found.lines)} points")
        return self._map(found.values, [Place(source.file, line) for line in found.lines], origin)

    def _map(self, rows: Floats, places: Sequence[Place | None], origin: Origin) -> Map:
        """Lines along either variable, filled up to a grid: linear in each, and held outside."""
        (x, at_x), (y, at_y) = (np.unique(axis, return_inverse=True) for axis in rows.T[:2])
        first, second = (variable.name for variable in self.variables[:2])
        lonely: list[list[int]] = [
            np.flatnonzero(np.bincount(at)[at] < 2).tolist() for at in (at_x, at_y)
        ]
        if min(len(x), len(y)) < 2 or all(map(len, lonely)):
            message = (
                f"a map needs two or more lines, each of two or more points with the same {first} "
                f"or the same {second}. Round scattered points to the values that were set."
            )
            raise refusal(message, place=places[(sorted(lonely, key=len)[0] or [0])[0]])
        if len(x) * len(y) > limits.MAP_POINTS:
            message = f"as a grid of {len(x)} by {len(y)}, the map is over the limit of"
            raise refusal(f"{message} {limits.MAP_POINTS} points.", place=places[0])
        values = np.full((len(x), len(y)), np.nan)
        values[at_x, at_y] = rows[:, 2]
        for row in np.flatnonzero(values[at_x, at_y] != rows[:, 2])[:1]:
            message = f"this {first} and {second} come again with another value."
            raise refusal(message, place=places[row])
        along_y = not len(lonely[0]) and (len(x) <= len(y) or bool(len(lonely[1])))
        axis = y if along_y else x
        for line in values if along_y else values.T:
            known = ~np.isnan(line)
            line[:] = np.interp(axis, axis[known], line[known])
        return Map(
            tuple(x.tolist()), tuple(y.tolist()), tuple(map(tuple, values.tolist())), origin=origin
        )

    def _from_grid(self, grid: Grid, given: Sequence[str], down: object) -> tuple[Floats, str]:
        x_down = self._is_x_down(grid, down)
        downs, acrosses = np.meshgrid(grid.down, grid.across, indexing="ij")
        axes = (downs, acrosses) if x_down else (acrosses, downs)
        rows = np.stack([*axes, grid.values], axis=-1)[~np.isnan(grid.values)]
        labels = []
        for number, (variable, named) in enumerate(zip(self.variables, given, strict=True)):
            own = grid.across_unit if number == x_down else ""
            unit = _grid_unit(grid, variable, named, own)
            zero, factor = conversion(unit, variable.measure)
            rows[:, number] = zero + factor * rows[:, number]
            if fault := first_fault(rows[:, number], variable.measure):
                raise refusal(f"{variable.name}: {fault[1]}", place=grid.place)
            way = ("across", "down")[number != x_down] if number < 2 else "in the cells"
            labels.append(f"{variable.name} [{unit or 'no unit'}] {way}")
        return rows, f"a grid with {', '.join(labels)}, {len(rows)} points"

    def _is_x_down(self, grid: Grid, down: object) -> bool:
        """As the key `down` says, or the unit in the first row, or what the corner names first."""
        axes = self.variables[:2]
        names = [variable.name for variable in axes]
        if down is not None:
            if down not in names:
                raise refusal(
                    f"must name what the first column holds. {suggestion('', names)}", "down"
                )
            return down == names[0]
        if grid.across_unit:
            return not fits(grid.across_unit, axes[0].measure)
        for part in _parts(grid.corner):
            units = [unit for unit, _ in read_heading(part).units]
            told = [v for v in axes if any(fits(unit, v.measure) for unit in units)]
            told = told or [v for v in axes if v.is_named(part)]
            if len(told) == 1 and not self.variables[2].is_named(part):
                return told[0] is axes[0]
        message = "say what the first column of this grid holds, as down: "
        raise refusal(message + " or down: ".join(names) + ".", place=grid.place)


def _parts(text: str) -> list[str]:
    """The headings in a text such as "n [rpm] \\ pedal [%]"."""
    return [
        part.strip() for part in re.split(r"\\|\s/\s|(?<=[\])])|[;|\n]", text) if part.strip(" /")
    ]


def _grid_unit(grid: Grid, variable: Variable, given: str, own: str) -> str:
    """The one unit of its kind that the corner or the titles have, or that stands by its name."""
    parts = _parts(f"{grid.corner}\\{grid.titles}")
    said = {p: [*(u for u, _ in read_heading(p).units), *units_in(p)] for p in parts}
    fitting = [(p, u) for p, units in said.items() for u in units if fits(u, variable.measure)]
    units = [own] if own else [u for p, u in fitting if variable.is_named(p)]
    if given.strip("-"):
        units = [given, *units]
        if not fits(given, variable.measure):
            raise refusal(f'"{given}" is no unit for the {variable.name}.', "units")
    units = units or [unit for _, unit in fitting]
    if own and not fits(own, variable.measure):
        raise refusal(f'"{own}" is no unit for the {variable.name}.', place=grid.place)
    if len({conversion(unit, variable.measure) for unit in units}) > 1:
        choice = " and ".join(dict.fromkeys(units))
        message = (
            f"the units of the {variable.name} disagree: {choice}. Say which by the key units."
        )
        raise refusal(message, place=grid.place)
    if not units and not given and variable.measure.unit:
        message = f"the {variable.name} has no unit and is read as {variable.measure.unit}."
        warn(f"{message} Give it with the key units.", grid.place)
    return next(iter(units), "")


def _only_grid(source: Source) -> Grid | None:
    sheets = open_sheets(source.file, source.options)
    grids = [grid for sheet in sheets if (grid := read_grid(sheet, source.options))]
    if len(grids) > 1:
        raise refusal(
            "several sheets hold a grid. Name one with the key sheet.", place=Place(source.file)
        )
    return grids[0] if grids else None


def _grid_points(grid: Any) -> list[Any]:
    """The first row holds y after a corner cell, and each further row begins with its x."""
    if not is_list(grid) or len(grid) < 2 or not all(map(is_list, grid)):
        raise refusal(
            "a grid is a list of rows, of which the first holds the second variable.", "grid"
        )
    for row in grid:
        if len(row) != len(grid[0]) or len(row) < 2:
            message = f"each row needs {max(len(grid[0]), 2)} values, with the first row's corner."
            raise refusal(message, "grid", place=place_of(row))
    return [
        [row[0], y, value]
        for row in grid[1:]
        for y, value in zip(grid[0][1:], row[1:], strict=True)
    ]
