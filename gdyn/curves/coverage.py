"""The tables in a scenario, and whether its logs cover the run."""

import math
from collections.abc import Iterator, Mapping

from gdyn.errors import KeyPath
from gdyn.values.functions import Curve, Function, Initial, Steps
from gdyn.values.model import Model
from gdyn.values.reading import warn


def from_tables(value: object, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Function, bool]]:
    """Each function that came from a file, and whether only its value at time zero is used."""
    function = value.signal if isinstance(value, Initial) else value
    if isinstance(function, Function):
        if function.origin.file:
            yield path, function, function is not value
    elif isinstance(value, Model | Mapping | tuple):
        parts = (
            value
            if isinstance(value, Model)
            else enumerate(value)
            if isinstance(value, tuple)
            else value.items()
        )
        for key, part in parts:
            if not isinstance(part, str) and type(part) is not float:
                yield from from_tables(part, (*path, key))


def doubt_coverage(scenario: Model, duration: float | None) -> None:
    """Outside its samples a signal is held, which for a log is seldom what was meant."""
    for path, function, initial in from_tables(scenario):
        origin = function.origin
        if not isinstance(function, Curve | Steps) or "source" not in (origin.keys or ()):
            continue
        first, last, end = function.x[0], function.x[-1], 0.0 if initial else duration or math.inf
        # A table of a few points is a ramp or a step, which is meant to be held.
        pace = (last - first) / max(origin.samples - 1, 1)
        slack = max(10 * pace, 0.05 * (0.0 if initial else duration or 0.0))
        outside = last < 0 or (first > slack if initial else first >= end or last == 0 > first)
        if len(function.x) > 1 and (outside or first > slack or math.inf > end > last + slack):
            span, start = (
                f"from {first + origin.start:g} s to {last + origin.start:g} s",
                origin.start,
            )
            asked = (
                f"at {start:g} s"
                if initial or end == math.inf
                else f"from {start:g} s to {start + end:g} s"
            )
            message = (
                f"{'.'.join(map(str, path))}: {origin.file} has samples {span}, but the run needs "
                f"them {asked}, so the nearest is held. The key from gives the table's time at the run's zero."
            )
            warn(message, origin.place)
