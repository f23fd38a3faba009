"""Each thing that the kernel assumes of numba's insides, so that a failure names the one."""

import ctypes
import tracemalloc

import numba
import numpy as np
import pytest

from gdyn.solver import cache, vectors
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


def test_an_inner_function_is_left_for_its_caller_to_optimize():
    square = internals.inner_dispatcher(lambda x: x * x)
    plus_one = internals.inner_dispatcher(lambda x: square(x) + 1)
    assert numba.njit(lambda x: plus_one(x))(3.0) == 10
    (compiled,) = plus_one.overloads.values()
    assert "call i32" in compiled.library.get_llvm_str(), "_Inner no longer skips the inlining"


def test_an_entry_is_called_by_its_address_and_its_exceptions_pass():
    def first(run):
        if run.line[0] < 0:
            raise FloatingPointError
        return int(run.line[0])

    arrays, table = (np.array([7.0]),), np.zeros(internals.WORDS_PER_ARRAY, np.int64)
    store, call = internals.store_arrays, internals.call_routine
    numba.njit(lambda table, arrays: store(table.ctypes.data, arrays))(table, arrays)
    kind, routine = internals.HandleType(("line",), numba.typeof(arrays)), numba.njit(first)
    routine.compile((kind,))
    caller = numba.njit(lambda address, run: call(address, run)).compile((numba.int64, kind))
    assert caller(internals.routine_address(routine, kind), table.ctypes.data) == 7
    arrays[0][0] = -1
    with pytest.raises(FloatingPointError):
        caller(internals.routine_address(routine, kind), table.ctypes.data)


def test_lanes_work_as_single_numbers_do():
    load, store = vectors.load_lanes, vectors.store_lanes
    spread, multiply_add = vectors.spread_lanes, vectors.multiply_add_lanes

    @numba.njit
    def work(line):
        store(line, 2, multiply_add(spread(0.1), load(line, 1), load(line, 3)))

    line = np.sqrt(np.arange(2.0, 14.0))
    expected = np.r_[line[:2], 0.1 * line[1:9] + line[3:11], line[10:]]
    work(line)
    assert line.tolist() == expected.tolist()


def fresh_line(size: int) -> np.ndarray:
    return np.zeros(size)


def line_length(size):
    return len(fresh_line(size))


def test_an_array_that_one_inner_function_gives_another_is_freed(monkeypatch):
    monkeypatch.setitem(globals(), "fresh_line", internals.inner_dispatcher(fresh_line))
    length = internals.inner_dispatcher(line_length)
    work = numba.njit(lambda size: length(size))
    work(1)
    tracemalloc.start()
    assert work(1_000_000) == 1_000_000
    kept, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 1_000_000 < 8_000_000 <= most
