"""One pointer through which kernel functions reach all of a run's arrays by name.

Numba copies a named tuple of arrays at every call and counts references at every use of a
structref's field; either costs more than the physics. A handle only borrows the arrays, so whoever
makes one must keep them alive.
"""

import threading
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from numpy.typing import NDArray

from gdyn.solver.jit import INTERPRETED, entry

WORDS_PER_ARRAY = 11  # numba's description of an array of up to three dimensions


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
def _store(_: Any, address: Any, arrays: Any) -> Any:
    def generate(context: Any, builder: Any, __: Any, arguments: Any) -> Any:
        builder.store(arguments[1], builder.inttoptr(arguments[0], arguments[1].type.as_pointer()))
        return context.get_dummy_value()

    return types.none(address, arrays), generate


@entry
def _fill(table: NDArray[np.int64], arrays: tuple[Any, ...]) -> int:
    _store(table.ctypes.data, arrays)
    return table.ctypes.data


class Handle:
    """Kernel functions compiled for `Handle.type` take its `address`."""

    type: HandleType | None = None
    _first = threading.Lock()

    def __init__(self, names: tuple[str, ...], arrays: tuple[NDArray[Any], ...]) -> None:
        self._arrays, self._table = arrays, np.zeros(WORDS_PER_ARRAY * len(arrays), np.int64)
        if INTERPRETED:
            views = (array.view(np.recarray) if array.dtype.names else array for array in arrays)
            self.address: Any = SimpleNamespace(**dict(zip(names, views, strict=True)))
            return
        with Handle._first:
            self.address = _fill(self._table, arrays)
            if Handle.type is None:
                Handle.type = HandleType(names, numba.typeof(arrays))
                _fill.disable_compile()  # type: ignore[attr-defined]  # other types must be refused
