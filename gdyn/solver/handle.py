"""One pointer through which kernel functions reach all of a run's arrays by name.

Numba copies a named tuple of arrays at every call and counts references at every use of a
structref's field; either costs more than the physics. A handle only borrows the arrays, so whoever
makes one must keep them alive.
"""

import threading
from types import SimpleNamespace
from typing import Any, ClassVar

import numba
import numpy as np
from numpy.typing import NDArray

from gdyn.solver.jit import INTERPRETED, entry, with_fields
from gdyn.solver.numba_internals import WORDS_PER_ARRAY, HandleType, store_arrays


def _fill(table: NDArray[np.int64], arrays: tuple[Any, ...]) -> int:
    store_arrays(table.ctypes.data, arrays)
    return table.ctypes.data


class Handle:
    """Each subclass has its `names`. Functions compiled for its `type` take an `address`."""

    names: ClassVar[tuple[str, ...]]
    type: ClassVar[HandleType | None] = None
    _first = threading.Lock()
    _filling: ClassVar[Any] = None

    def __init__(self, arrays: tuple[NDArray[Any], ...]) -> None:
        self._arrays, self._table = arrays, np.zeros(WORDS_PER_ARRAY * len(arrays), np.int64)
        if INTERPRETED:
            views = with_fields(arrays)
            self.address: Any = SimpleNamespace(**dict(zip(self.names, views, strict=True)))
            return
        with self._first:
            if (kind := self.__class__).type is None:
                kind._filling = staticmethod(filling := entry(_fill))
                filling(self._table, arrays)
                filling.disable_compile()  # type: ignore[attr-defined]  # other types are refused
                kind.type = HandleType(self.names, numba.typeof(arrays))
        self.address = self._filling(self._table, arrays)
