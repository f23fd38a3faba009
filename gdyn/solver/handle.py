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
from numpy.typing import NDArray

from gdyn.solver.jit import INTERPRETED, entry
from gdyn.solver.numba_internals import WORDS_PER_ARRAY, HandleType, store_arrays


@entry
def _fill(table: NDArray[np.int64], arrays: tuple[Any, ...]) -> int:
    store_arrays(table.ctypes.data, arrays)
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
