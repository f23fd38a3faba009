"""All that leans on numba beyond its documented decorators.

tests/solver/test_numba_internals.py tries each piece alone, and says which a new numba broke.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import caching, cgutils, compiler, serialize
from numba.core.typing.templates import AttributeTemplate

from gdyn.solver.cache import fetch, keep

WORDS_PER_ARRAY = 11  # numba's description of an array of up to three dimensions
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


class _Inner(compiler.Compiler):  # type: ignore[misc]
    """Stops at LLVM's code, which is optimized and translated as part of each entry that calls it.

    Left alone, numba does both for each function with all that it calls: half of its time.
    """

    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        library = target.codegen().create_library("inner")
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        super().__init__(typing, target, library, *rest)
        # The executable is never called, but it must be a built-in method, and each another one.
        self.state.targetctx = self.state.targetctx.subtarget(get_executable=lambda *_: [].copy)


def inner_dispatcher(function: Callable[..., Any]) -> Any:
    """Without the wrappers that Python would need to call it."""
    # One that makes no arrays needs no reference counting, and compiles and runs much faster.
    counts = _gets_new_arrays(function) or _returns_array(function)
    options = {"no_cpython_wrapper": True, "_nrt": counts, "pipeline_class": _Inner}
    dispatcher = numba.njit(**options, **_OPTIONS)(function)
    template = dispatcher.get_call_template
    # Left alone, numba compiles a function anew for each constant and integer type passed to it.
    dispatcher.get_call_template = lambda types, keys: template(tuple(map(_plain, types)), keys)
    return dispatcher


def _gets_new_arrays(function: Callable[..., Any]) -> bool:
    """Of its own making, or from a function that it calls. Uncounted, they would never be freed."""
    names = function.__code__.co_names
    called = (getattr(function.__globals__.get(name), "py_func", None) for name in names)
    return not {"zeros", "empty"}.isdisjoint(names) or any(
        other not in (None, function) and _returns_array(other) and _gets_new_arrays(other)
        for other in called
    )


def _returns_array(function: Callable[..., Any]) -> bool:
    return "ndarray" in repr(function.__annotations__.get("return")).lower()


def _plain(kind: Any) -> Any:
    if isinstance(kind, numba.types.Integer | numba.types.IntEnumMember):
        return numba.types.int64
    return numba.types.unliteral(kind)


def cached_dispatcher(function: Callable[..., Any]) -> Any:
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = _Cache(f"{function.__module__}.{function.__name__}")
    return dispatcher


def is_compiled(dispatcher: Any, kinds: tuple[Any, ...]) -> bool:
    return bool(dispatcher.signatures or fetch(dispatcher._cache.name(kinds, dispatcher.targetctx)))


class _Cache(caching.NullCache):  # type: ignore[misc]
    """Numba's own has no checksums, and an index that two processes can write at cross purposes."""

    def __init__(self, function: str) -> None:
        self.function = function

    def name(self, kinds: Any, context: Any) -> str:
        key = kinds, context.codegen().magic_tuple(), sys.implementation.cache_tag, np.__version__
        return f"{self.function}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}"

    def load_overload(self, kinds: Any, context: Any) -> Any:
        context.refresh()
        stored = fetch(self.name(kinds, context))
        return stored and compiler.CompileResult._rebuild(context, *pickle.loads(stored))

    def save_overload(self, kinds: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # addresses that only this process has
            keep(self.name(kinds, compiled.target_context), serialize.dumps(compiled._reduce()))


class HandleType(types.Type):  # type: ignore[misc]
    def __init__(self, names: tuple[str, ...], arrays: Any) -> None:
        self.names, self.arrays = names, arrays
        super().__init__(f"Handle{len(names)}")

    @property
    def key(self) -> Any:
        return self.names, self.arrays


extending.register_model(HandleType)(extending.models.OpaqueModel)


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = HandleType

    def generic_resolve(self, handle: HandleType, name: str) -> Any:
        return handle.arrays[handle.names.index(name)] if name in handle.names else None


def _field(context: Any, builder: Any, handle: HandleType, pointer: Any, name: str) -> Any:
    index = handle.names.index(name)
    table = builder.bitcast(pointer, context.get_value_type(handle.arrays).as_pointer())
    stored = builder.load(builder.gep(table, [ir.IntType(32)(0), ir.IntType(32)(index)]))
    stored.set_metadata("invariant.load", builder.module.add_metadata([]))
    array = context.make_array(handle.arrays[index])(context, builder, stored)
    array.meminfo, array.parent = array.meminfo.type(None), array.parent.type(None)
    return array._getvalue()


def _from_address(_: HandleType, address: Any, boxing: Any) -> Any:
    return extending.NativeValue(boxing.pyapi.long_as_voidptr(address))


extending.infer_getattr(_Fields)
extending.lower_getattr_generic(HandleType)(_field)
extending.unbox(HandleType)(_from_address)


@extending.intrinsic  # type: ignore[untyped-decorator]
def store_arrays(_: Any, address: Any, arrays: Any) -> Any:
    def generate(context: Any, builder: Any, __: Any, arguments: Any) -> Any:
        builder.store(arguments[1], builder.inttoptr(arguments[0], arguments[1].type.as_pointer()))
        return context.get_dummy_value()

    return types.none(address, arrays), generate


@extending.intrinsic  # type: ignore[untyped-decorator]
def call_address(_: Any, address: Any, number: Any) -> Any:
    """Call a C function that returns what it takes. Numba's own ways cannot be cached on disk."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(arguments[1].type, [arguments[1].type])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), [arguments[1]])

    return number(types.int64, number), generate


def routine_address(dispatcher: Any, handle: HandleType) -> int:
    """Of a compiled function from a handle to a whole number, for `call_routine`."""
    compiled = dispatcher.overloads[handle,]
    assert compiled.signature.return_type == types.int64
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name))


@extending.intrinsic  # type: ignore[untyped-decorator]
def call_routine(_: Any, address: Any, handle: Any) -> Any:
    """The caller holds no copy of its code, so it may be compiled later. Exceptions pass."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        calling, kinds = context.call_conv, (types.int64, [handle])
        function = builder.inttoptr(arguments[0], calling.get_function_type(*kinds).as_pointer())
        status, result = calling.call_function(builder, function, *kinds, arguments[1:])
        with cgutils.if_unlikely(builder, status.is_error):
            calling.return_status_propagate(builder, status)
        return result

    return types.int64(types.int64, handle), generate
