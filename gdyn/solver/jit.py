"""How kernel functions are compiled and cached."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def kernel_digest() -> str:
    """Numba notices a change in a function's own file, but not in those of what it calls."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    layout = [package / "system" / name for name in ("expression.py", "system.py", "tape.py")]
    for file in [*sorted((package / "solver").glob("*.py")), *layout]:
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


@cache
def cache_folder() -> Path:
    """A writable folder named after the kernel's source, also where the install is read-only."""
    for root in (os.environ.get("GDYN_CACHE"), user_cache_path("gdyn")):
        with suppress(OSError):
            if root:
                folder = Path(root) / f"{kernel_digest()}-{numba.__version__}"
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    # A shared temporary folder could be filled by anyone, so this one lasts for one process.
    return Path(tempfile.mkdtemp(prefix="gdyn-"))


def jit(function: Function) -> Function:
    """A function that only other kernel functions call."""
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
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual
    save = dispatcher._cache.save_overload

    def save_if_possible(*compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run time, and must not end this one
            save(*compiled)

    dispatcher._cache.save_overload = save_if_possible
    return cast(Function, dispatcher)


def is_cached(function: Any) -> bool:
    return any(cache_folder().glob(f"*/*.{function.__name__}-*.nbc"))


def direct(function: Function, *types: Any) -> Function:
    """The machine code for these argument types, without the dispatch that costs as much again."""
    dispatcher = cast(Any, function)
    if not dispatcher.signatures and not is_cached(function):
        _announce()
    return cast(Function, dispatcher.compile(types))


@cache
def _announce() -> None:
    message = "gdyn: compiling a part of the solver, once only. This can take half a minute."
    print(message, file=sys.stderr, flush=True)
