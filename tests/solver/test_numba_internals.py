"""Each thing that the kernel assumes of numba's insides, so that a failure names the one."""

import ctypes

import numba
import numpy as np
import pytest

from gdyn.solver import cache
from gdyn.solver import numba_internals as internals

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def test_an_inner_function_is_compiled_once_for_all_integers():
    double = internals.inner_dispatcher(lambda n: 2 * n)
    assert numba.njit(lambda n: double(1) + double(2) + double(n))(np.uint32(3)) == 12
    assert len(double.signatures) == 1, "get_call_template no longer decides the argument types"


def test_machine_code_comes_back_from_the_cache(tmp_path, monkeypatch):
    def square(x):
        return x * x

    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    first, second = (internals.cached_dispatcher(square) for _ in range(2))
    assert not internals.is_compiled(second, (numba.float64,))
    assert first(3.0) == 9
    assert internals.is_compiled(second, (numba.float64,)), "Dispatcher._cache is not written to"
    assert second(4.0) == 16
    assert second.stats.cache_hits, "CompileResult._rebuild no longer restores what _reduce gave"


def test_a_handle_reaches_its_arrays_by_name():
    arrays = np.arange(3.0), np.ones((2, 3, 4))
    table = np.full(2 * internals.WORDS_PER_ARRAY + 1, -7, np.int64)
    store = internals.store_arrays
    numba.njit(lambda table, arrays: store(table.ctypes.data, arrays))(table, (arrays[1],) * 2)
    assert table[-1] == -7, "numba's description of an array has outgrown WORDS_PER_ARRAY"
    numba.njit(lambda table, arrays: store(table.ctypes.data, arrays))(table, arrays)
    kind = internals.HandleType(("line", "block"), numba.typeof(arrays))
    read = numba.njit(lambda run: run.line[2] + run.block.shape[2]).compile((kind,))
    assert read(table.ctypes.data) == 6


def test_a_c_function_is_called_by_its_address():
    halve = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(lambda x: x / 2)
    call, address = internals.call_address, ctypes.cast(halve, ctypes.c_void_p).value
    assert numba.njit(lambda address: call(address, 5.0))(address) == 2.5
