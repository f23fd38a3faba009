"""Maps over two variables: from a grid, or from rows of x, y and value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from gdyn import limits
from gdyn.curves.form import Form, read_points
from gdyn.curves.grids import grid_rows, only_grid, typed_grid
from gdyn.curves.source import Source, table_keys
from gdyn.curves.variables import Variable, read_columns, variable_units
from gdyn.errors import Place, refusal
from gdyn.tables.table import Floats
from gdyn.values.functions import Map, Origin
from gdyn.values.measures import ANGULAR_SPEED, TORQUE
from gdyn.values.steps import recomputed
from gdyn.values.text import place_of

SPEED_AXIS = Variable("speed", ANGULAR_SPEED, r"n|\w*speed|rpm|\w*drehzahl|régime|обороты|转速")
TORQUE_AXIS = Variable("torque", TORQUE, r"m|t|\w*torque|\w*moment|couple|момент|扭矩")


@dataclass(frozen=True)
class MapOf(Form):
    variables: tuple[Variable, Variable, Variable]  # x, y and the value
    goes_on: bool = False  # its lines run along y, and rise beyond their ends as they did there
    bounded: bool = False  # it remembers which cells were only filled in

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
            points = given["points"] if key == "points" else typed_grid(given["grid"])
            example = f"[[{', '.join(variable.name for variable in self.variables)}], ...]"
            measures = [variable.measure for variable in self.variables]
            rows = read_points({"points": points}, measures, units, example)
            return self._map(rows, [place_of(point) for point in points], Origin())
        source = Source(given)
        if grid := None if "columns" in given else only_grid(source):
            rows, taken = grid_rows(grid, self.variables, units, given.get("down"))
            return self._map(rows, [grid.place] * len(rows), source.origin(taken))
        found = read_columns(source, self.variables)
        origin = source.origin(f"{found.taken}, {len(found.lines)} points")
        return self._map(found.values, [Place(source.file, line) for line in found.lines], origin)

    @recomputed
    def _map(self, rows: Floats, places: Sequence[Place | None], origin: Origin) -> Map:
        """Lines along either variable, filled up to a grid."""
        if not len(rows):
            raise refusal("the map has no values.", place=origin.place)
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
        filled = _filled(values.T, x, goes_on=False), _filled(values, y, goes_on=self.goes_on)
        # Lines run the way in which the least lies outside them.
        way = min(
            (1, 0) if self.goes_on else (0, 1), key=lambda i: (len(lonely[1 - i]), filled[i][0])
        )
        spans = _spans(~np.isnan(values), way, y) if self.bounded and filled[way][0] else ()
        origin = origin._replace(keys={"points": rows}) if spans else origin
        grid = tuple(map(tuple, (filled[1][1] if way else filled[0][1].T).tolist()))
        return Map(tuple(x.tolist()), tuple(y.tolist()), grid, spans, origin=origin)


def _spans(known: NDArray[np.bool_], way: int, y: Floats) -> tuple[tuple[float, float], ...]:
    """At each x, the first and last y that lies between two points of its line."""
    before, after = (np.logical_or.accumulate(k, way) for k in (known, np.flip(known, way)))
    return tuple((float(y[row][0]), float(y[row][-1])) for row in before & np.flip(after, way))


def _filled(values: Floats, axis: Floats, *, goes_on: bool) -> tuple[int, Floats]:
    """How many cells lie outside their line's points, and the lines without gaps."""
    outside, lines = 0, []
    for line in values:
        known = ~np.isnan(line)
        outside += int(known.argmax() + known[::-1].argmax())
        x, y = axis[known], line[known]
        lines.append(np.interp(axis, x, y))
        if goes_on and len(x) > 1:
            first, last = (np.diff(y) / np.diff(x))[[0, -1]]
            lines[-1] += min(first, 0) * np.minimum(axis - x[0], 0)
            lines[-1] += max(last, 0) * np.maximum(axis - x[-1], 0)
    return outside, np.array(lines)
