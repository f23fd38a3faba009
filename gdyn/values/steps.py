"""Work on many slots that is a single step of their record, such as linear algebra."""

import math
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from gdyn.values.nesting import leaves, mapped
from gdyn.values.slots import FAILED, Columns, Slot, current, filler, places_in, tried

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")
Array = NDArray[Any]


def recomputed(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """A pure function that gets plain numbers, and is called again for each run that differs.

    Its floats and arrays become slots. All else that it returns is assumed to stay as it is.
    """

    @wraps(function)
    def call(*arguments: Arguments.args, **keys: Arguments.kwargs) -> Outcome:
        record = current.get()
        if record is None or not (fill := filler((arguments, keys))):
            return function(*arguments, **keys)

        def outcome(columns: Columns, run: int) -> Outcome:
            plain, named = fill((columns, run))
            return function(*plain, **named)

        found = outcome([[value] for value in record.values], 0)
        (shape, numbers), inputs = _split(found), places_in((arguments, keys))
        places = slice(len(record.values), len(record.values) + len(numbers))

        def step(columns: Columns) -> list[bool]:
            known: dict[tuple[Any, ...], list[Any] | None] = {}
            rows = []
            for run, given in enumerate(zip(*(columns[i] for i in inputs), strict=True)):
                key = tuple([x.tobytes() if type(x) is np.ndarray else x for x in given])
                if key not in known:
                    new = tried(outcome, columns, run)
                    new_shape, new_numbers = _split(new)
                    known[key] = new_numbers if new is not FAILED and new_shape == shape else None
                rows.append(known[key])
            columns[places] = zip(*(row or numbers for row in rows), strict=True)
            return [row is not None for row in rows]

        record.steps.append(step)
        return cast(Outcome, mapped(found, lambda x: record.slot(x) if _may_vary(x) else x))

    return call


def _may_vary(leaf: object) -> bool:
    return math.isfinite(leaf) if isinstance(leaf, float) else isinstance(leaf, np.ndarray)


def _split(nest: object) -> tuple[list[object], list[Any]]:
    """What must stay as it is, and what may vary."""
    shape: list[object] = []
    numbers = []
    for leaf in leaves(nest):
        if _may_vary(leaf):
            numbers.append(leaf)
            leaf = (..., getattr(leaf, "shape", ()))
        shape.append("nan" if leaf != leaf else leaf)
    return shape, numbers


def stacked(function: Callable[..., Array]) -> Callable[..., Array]:
    """A function of arrays whose first axis counts runs, so that one call serves them all.

    Callers pass and get arrays without that axis. No run's result may depend on the others.
    """

    @wraps(function)
    def call(*arrays: Any) -> Array:
        record, varied = current.get(), [a.index for a in arrays if type(a) is Slot]
        if record is None or not varied:
            return cast(Array, function(*(a[None] for a in arrays))[0])
        result = record.slot(
            call(*(record.values[a.index] if type(a) is Slot else a for a in arrays))
        )

        def step(columns: Columns) -> None:
            runs = len(columns[varied[0]])
            stacks = (
                np.asarray(columns[a.index])
                if type(a) is Slot
                else np.broadcast_to(a, (runs, *a.shape))
                for a in arrays
            )
            columns[result.index] = function(*stacks)

        record.steps.append(step)
        return cast(Array, result)

    return call


def array(numbers: Sequence[Any]) -> NDArray[np.float64]:
    """As `np.array`, of numbers that may be slots."""
    record = current.get()
    varied = {i: x.index for i, x in enumerate(numbers) if type(x) is Slot} if record else {}
    if not record or not varied:
        return np.array(numbers, float)
    first = np.array([record.values[x.index] if type(x) is Slot else x for x in numbers], float)
    result = record.slot(first)

    def step(columns: Columns) -> None:
        given = np.array([columns[index] for index in varied.values()], float)
        columns[result.index] = whole = np.tile(first, (given.shape[1], 1))
        whole[:, list(varied)] = given.T

    record.steps.append(step)
    return cast(Array, result)


def entries(line: Any) -> list[float]:
    """As `tolist`, of an array with one axis that may be a slot."""
    if type(line) is not Slot:
        return cast(list[float], line.tolist())
    record, first = line.record, len(line.record.values)
    slots = [record.slot(value) for value in record.values[line.index].tolist()]

    def step(columns: Columns) -> None:
        columns[first : first + len(slots)] = np.asarray(columns[line.index]).T.tolist()

    record.steps.append(step)
    return slots
