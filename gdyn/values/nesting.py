"""Walking nests of tuples, lists, dicts, dataclasses, models and arrays of objects."""

import copy
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from pydantic import BaseModel

Filler = Callable[[Any], Any]


def _parts(nest: Any) -> Iterable[tuple[Any, Any]] | None:
    """None for a leaf."""
    kind = type(nest)
    if kind is float or kind is int:
        return None
    if issubclass(kind, tuple | list):
        return enumerate(nest)
    if issubclass(kind, dict):
        return list(nest.items())
    if kind is np.ndarray:
        return enumerate(nest) if nest.dtype == object else None
    if hasattr(kind, "__dataclass_fields__") or issubclass(kind, BaseModel):
        return list(vars(nest).items())
    return None


def _replaced(nest: Any, changes: dict[Any, Any]) -> Any:
    if not isinstance(nest, tuple | list | dict | np.ndarray):
        changed = copy.copy(nest)
        vars(changed).update(changes)
        return changed
    changed = nest.copy() if isinstance(nest, dict) else list(nest)
    for key, part in changes.items():
        changed[key] = part
    if isinstance(nest, np.ndarray):
        return np.array([row.tolist() if type(row) is np.ndarray else row for row in changed])
    return tuple.__new__(type(nest), changed) if isinstance(nest, tuple) else changed


def leaves(nest: Any) -> Iterator[Any]:
    """In order, each nest followed by its size, so that two of unlike shape differ."""
    if (parts := _parts(nest)) is None:
        yield nest
        return
    size = 0
    for _, part in parts:
        size += 1
        yield from leaves(part)
    yield tuple(nest) if isinstance(nest, dict) else size


def mapped(nest: Any, function: Callable[[Any], Any]) -> Any:
    if (parts := _parts(nest)) is None:
        return function(nest)
    return _replaced(nest, {key: mapped(part, function) for key, part in parts})


def refiller(nest: Any, of_leaf: Callable[[Any], Filler | None]) -> Filler | None:
    """A function that copies the nest, but only along the ways to the leaves that have a filler."""
    if (parts := _parts(nest)) is None:
        return of_leaf(nest)
    fillers = [(key, fill) for key, part in parts if (fill := refiller(part, of_leaf))]
    if not fillers:
        return None
    return lambda source: _replaced(nest, {key: fill(source) for key, fill in fillers})
