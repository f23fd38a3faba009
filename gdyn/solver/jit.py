"""How kernel functions are compiled. With NUMBA_DISABLE_JIT=1 they run as plain Python."""

import hashlib
import pickle
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, compiler, serialize

from gdyn.solver.cache import fetch, keep

Function = TypeVar("Function", bound=Callable[..., Any])

INTERPRETED = bool(numba.config.DISABLE_JIT)
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def jit(function: Function) -> Function:
    """A function that only other kernel functions call."""
    if INTERPRETED:
        return function
    # One that makes no arrays needs no reference counting, and compiles and runs much faster.
    allocates = "zeros" in function.__code__.co_names
    dispatcher = numba.njit(no_cpython_wrapper=True, _nrt=allocates, **_OPTIONS)(function)
    template = dispatcher.get_call_template
    # Left alone, numba compiles a function anew for each constant and integer type passed to it.
    dispatcher.get_call_template = lambda types, keys: template(tuple(map(_plain, types)), keys)
    return cast(Function, dispatcher)


def _plain(kind: Any) -> Any:
    if isinstance(kind, numba.types.Integer | numba.types.IntEnumMember):
        return numba.types.int64
    return numba.types.unliteral(kind)


def entry(function: Function) -> Function:
    """A kernel function that Python calls, cached on disk with all that it calls."""
    if INTERPRETED:
        return cast(Function, lambda *arguments: _interpret(function, arguments))
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = _Cache(function.__name__)
    return cast(Function, dispatcher)


def _interpret(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    _announce("NUMBA_DISABLE_JIT is set, so the solver runs as plain Python, far more slowly.")
    with np.errstate(all="ignore"):
        return function(*arguments)


class _Cache(caching.NullCache):  # type: ignore[misc]
    """Numba's own has no checksums, and an index that two processes can write at cross purposes."""

    def __init__(self, function: str) -> None:
        self.function = function

    def name(self, types: Any, context: Any) -> str:
        key = types, context.codegen().magic_tuple(), sys.implementation.cache_tag, np.__version__
        return f"{self.function}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}"

    def load_overload(self, types: Any, context: Any) -> Any:
        context.refresh()
        stored = fetch(self.name(types, context))
        return stored and compiler.CompileResult._rebuild(context, *pickle.loads(stored))

    def save_overload(self, types: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # addresses that only this process has
            keep(self.name(types, compiled.target_context), serialize.dumps(compiled._reduce()))


def direct(function: Function, *types: Any) -> Function:
    """The machine code for these argument types, without the dispatch that costs as much again."""
    if INTERPRETED:
        return function
    dispatcher = cast(Any, function)
    if not (dispatcher.signatures or fetch(dispatcher._cache.name(types, dispatcher.targetctx))):
        _announce("compiling a part of the solver, once only. This can take half a minute.")
    return cast(Function, dispatcher.compile(types))


@cache
def _announce(message: str) -> None:
    print(f"gdyn: {message}", file=sys.stderr, flush=True)
