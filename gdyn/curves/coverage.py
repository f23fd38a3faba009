"""The tables in a scenario, and whether its logs cover the run."""

from collections.abc import Iterable, Iterator, Mapping
from typing import cast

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
    else:
        for key, part in _parts(value):
            yield from from_tables(part, (*path, key))


def _parts(value: object) -> Iterable[tuple[str | int, object]]:
    if isinstance(value, Model):
        return [(key, part) for key, part in value if key in value.model_fields_set]
    if isinstance(value, Mapping):
        return value.items()
    return enumerate(value) if isinstance(value, tuple) else ()


def doubt_coverage(scenario: Model, duration: float | None) -> None:
    """Outside its samples a signal is held, which for a log is seldom what was meant."""
    for path, function, initial in from_tables(scenario):
        origin, end = function.origin, 0.0 if initial else duration
        is_log = isinstance(function, Curve | Steps) and "source" in (origin.keys or ())
        if is_log and _misses(cast(Curve, function).x, origin.samples, end):
            first, last = (origin.start + cast(Curve, function).x[i] for i in (0, -1))
            needed = f"{'at' if initial else 'from'} {origin.start:g} s"
            needed += f" to {origin.start + end:g} s" if end else ""
            message = (
                f"{'.'.join(map(str, path))}: {origin.file} has samples from {first:g} s to "
                f"{last:g} s, but is needed {needed}, "
                "so the nearest is held. The key from gives the table's time at the run's zero."
            )
            warn(message, origin.place)


def _misses(times: tuple[float, ...], samples: int, end: float | None) -> bool:
    """A table of a few points is a ramp or a step, which is meant to be held in part."""
    first, last = times[0], times[-1]
    if samples < 2 or last < 0 or (end and (first >= end or last == 0 > first)):
        return samples > 1
    slack = max(10 * (last - first) / (samples - 1), 0.05 * (end or 0.0))
    return first > slack or (end or 0.0) > last + slack
