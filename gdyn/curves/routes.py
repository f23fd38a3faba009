"""A drive cycle over distance: target speed, grade and stop time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gdyn.curves.form import Form, read_points
from gdyn.curves.source import Source, table_keys
from gdyn.curves.variables import Variable, read_columns, variable_units
from gdyn.errors import Place, refusal
from gdyn.values.functions import Origin, Route
from gdyn.values.measures import GRADE, LENGTH, SPEED, TIME, Measure
from gdyn.values.text import place_of

VARIABLES = (
    Variable("distance", LENGTH, r"s|x|dist\w*|position|weg|strecke|путь|距离"),
    Variable("speed", SPEED.within(0), r"v|\w*speed|velocity|\w*geschwindigkeit|скорость|车速"),
    Variable("grade", GRADE, r"grad\w*|slope|steigung|pente|уклон|坡度", optional=True),
    Variable("stop", TIME.within(0), r"stop\w*|dwell|halt\w*|stand\w*|остановка", optional=True),
)


@dataclass(frozen=True)
class RouteOf(Form):
    y: Measure = SPEED

    keys = (("points", "units"), *table_keys("columns", "units"))
    plain = ()

    def read(self, given: object) -> Route:
        if isinstance(given, Route):
            given = given.written()
        missing = "a route is given by points or a file."
        if not isinstance(given, Mapping):
            raise refusal(missing)
        if self.chosen(given, missing) == "points":
            measures, units = [v.measure for v in VARIABLES], variable_units(given, VARIABLES)
            rows = read_points(given, measures, units, "[[distance, speed, grade, stop], ...]")
            origin, places = Origin(), [place_of(point) for point in given["points"]]
        else:
            source = Source(given)
            rows, lines, taken = read_columns(source, VARIABLES)
            origin = source.origin(
                f"{taken}, {len(rows)} rows over {np.ptp(rows[:, 0]) / 1e3:g} km"
            )
            places = [Place(source.file, line) for line in lines]
        for row in np.flatnonzero(np.diff(rows[:, 0]) < 0)[:1]:
            raise refusal("the distance runs backwards.", place=places[row + 1])
        if rows[-1, 0] == rows[0, 0] or not any(rows[:, 1]):
            raise refusal("a route needs a length, and a speed above 0.", place=places[0])
        rows[:, 0] -= rows[0, 0]
        distance, speed, grade, stop = map(tuple, rows.T.tolist())
        return Route(distance, speed, grade, stop, origin=origin)
