"""The gear over time, as a log records it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gdyn.curves.channel import STORED, Channel, origin_of_points
from gdyn.curves.form import Form, is_list, read_in, units_of
from gdyn.curves.scaling import Scaling
from gdyn.curves.signals import PAIR, read_formula
from gdyn.curves.source import table_keys
from gdyn.errors import Place, refusal
from gdyn.tables.samples import names_of
from gdyn.values.functions import Formula, Steps
from gdyn.values.measures import NUMBER, TIME, Measure
from gdyn.values.numbers import is_number, read_number
from gdyn.values.text import place_of, placed

_OWN = ("units", "from", "scale", "offset", "names")


@dataclass(frozen=True)
class GearsOf(Form):
    """Gears by name or number. `names` translates codes, and passes over those given "-"."""

    y: Measure = NUMBER

    keys = (("points", *_OWN, *STORED), *table_keys("column", "time", *_OWN), ("formula",))

    def read(self, given: object) -> Steps | Formula:
        if isinstance(given, Steps | Formula):
            given = given.written()
        if not isinstance(given, Mapping):
            given = {"points": [[0.0, given]]}
        key = self.chosen(given, "points or a file is needed here.")
        if key == "formula":
            return read_formula(given[key], self.y)
        scaling, names = Scaling.of(given, self.y), gear_meanings(given.get("names", {}))
        keys = {**scaling.written, **({"names": given["names"]} if "names" in given else {})}
        if key == "points":
            samples = _points(given)
            origin = origin_of_points(given, samples, keys)
        else:
            channel = Channel.of(given)
            samples = _changes(channel)
            origin = channel.origin(samples, "", keys)
        steps = []
        for time, code in samples:
            name = gear_name(code, scaling)
            if (meant := names.get(name.casefold(), name)) != "":
                steps.append((time - origin.start, placed(meant, place_of(code))))
        if not steps:
            raise refusal("no gear is left.", "names")
        return Steps(*zip(*steps, strict=True), origin=origin)


def gear_name(code: object, scaling: Scaling | None = None) -> str:
    """1.0 and 1 are the same gear."""
    text = str(code).strip()
    if not is_number(text):
        return text
    number = read_number(text, ".")
    number = number if scaling is None else scaling.scale * number + scaling.offset
    return str(round(number)) if math.isclose(number, round(number)) else f"{number:g}"


def gear_meanings(given: object) -> dict[str, str]:
    """By a code in small letters: its gear, or nothing if it is passed over."""
    if not isinstance(given, Mapping):
        raise refusal("names is written {0: N, -1: R}.", "names")
    return {
        gear_name(code).casefold(): "" if name in (None, "-") else gear_name(name)
        for code, name in given.items()
    }


def _points(given: Mapping[str, Any]) -> list[tuple[float, object]]:
    points, unit = given["points"], units_of(given, 2, PAIR)[0].strip("-")
    if not is_list(points) or not len(points):
        raise refusal("points must be a list such as [[0, 1], [0.4 s, 2]].", "points")
    samples: list[tuple[float, object]] = []
    for point in points:
        if not is_list(point) or len(point) != 2 or not isinstance(point[1], str | int | float):
            raise refusal("a point is a time and a gear.", place=place_of(point))
        samples.append((read_in(TIME, point[0], unit), point[1]))
        if len(samples) > 1 and samples[-1][0] < samples[-2][0]:
            raise refusal("time runs backwards.", place=place_of(point))
    return samples


def _changes(channel: Channel) -> list[tuple[float, object]]:
    """The samples at which the gear changes, and the last."""
    table = channel.source.table
    codes, names = names_of(table, channel.column, channel.rows)
    lines = table.cells(channel.column).lines[channel.rows]
    kept = np.union1d(np.flatnonzero(np.diff(codes, prepend=-1)), [len(codes) - 1])
    return [
        (float(channel.times[i]), placed(names[codes[i]], Place(table.file, int(lines[i]))))
        for i in kept
    ]
