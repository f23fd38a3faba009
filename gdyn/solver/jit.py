"""How kernel functions are compiled. With NUMBA_DISABLE_JIT=1 they run as plain Python."""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np

from gdyn.solver.numba_internals import (
    cached_dispatcher,
    inner_dispatcher,
    is_compiled,
    routine_address,
)

Function = TypeVar("Function", bound=Callable[..., Any])

INTERPRETED = bool(numba.config.DISABLE_JIT)


def jit(function: Function) -> Function:
    """A function that only other kernel functions call."""
    return function if INTERPRETED else cast(Function, inner_dispatcher(function))


def entry(function: Function) -> Function:
    """A kernel function that Python calls, without the GIL. It is cached with all that it calls."""
    if INTERPRETED:
        return cast(Function, lambda *arguments: _interpret(function, arguments))
    return cast(Function, cached_dispatcher(function))


def _interpret(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    _announce("NUMBA_DISABLE_JIT is set, so the solver runs as plain Python, far more slowly.")
    with np.errstate(all="ignore"):
        return function(*with_fields(arguments))


def with_fields(nest: Any) -> Any:
    """For plain Python: compiled code reads a record's fields as attributes."""
    if isinstance(nest, tuple):
        return tuple(map(with_fields, nest))
    return nest.view(np.recarray) if isinstance(nest, np.ndarray) and nest.dtype.names else nest


def direct(function: Function, *types: Any) -> Function:
    """The machine code for these argument types, without the dispatch that costs as much again."""
    if INTERPRETED:
        return function
    if not is_compiled(function, types):
        _announce("compiling a part of the solver, once only. This can take 20 s.")
    return cast(Function, cast(Any, function).compile(types))


def routine(function: Callable[..., int], handle: Any) -> Any:
    """What `call_routine` takes for an entry that has only a handle."""
    compiled = direct(function, handle)
    return compiled if INTERPRETED else routine_address(function, handle)


@cache
def _announce(message: str) -> None:
    print(f"gdyn: {message}", file=sys.stderr, flush=True)
