"""What kernel functions need beyond Python, and what stands in for it when nothing is compiled."""

import ctypes
import operator
from typing import Any

import numpy as np

from gdyn.solver import numba_internals as internals
from gdyn.solver import vectors
from gdyn.solver.jit import INTERPRETED, jit
from gdyn.system.kinematics import Floats
from gdyn.system.tape import LANES

CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)

Lanes = Any
"""LANES numbers on which the processor works at once, with the roundings of single ones."""


def _either(compiled: Any, plain: Any) -> Any:
    return plain if INTERPRETED else compiled


call_address = _either(internals.call_address, lambda address, x: CALLBACK(int(address))(x))
call_routine = _either(internals.call_routine, operator.call)
lanes = _either(vectors.load_lanes, lambda line, first: line[first : first + LANES].copy())
set_lanes = _either(
    vectors.store_lanes, lambda line, first, x: np.copyto(line[first : first + LANES], x)
)
spread = _either(vectors.spread_lanes, lambda x: np.full(LANES, x))
multiply_add = _either(vectors.multiply_add_lanes, lambda a, b, c: a * b + c)


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


def aligned(*sizes: int) -> list[Floats]:
    """Lines of zeros that each begin at a cache line, so that no lanes lie across two."""
    room = np.zeros(sum(map(padded, sizes)) + LANES)
    first, lines = -room.ctypes.data // room.itemsize % LANES, []
    for size in sizes:
        lines.append(room[first : first + size])
        first += padded(size)
    return lines


@jit
def copy(source: Floats, target: Floats) -> None:
    """As target[:] = source[:len(target)], which takes numba seconds to compile."""
    for index in range(len(target)):
        target[index] = source[index]


@jit
def weighted(weights: Floats, rows: Floats, first: int) -> Lanes:
    """Σ weights[k]·rows[k], in the lanes from the column `first` on."""
    total = spread(0.0)
    for k in range(len(weights)):
        total = multiply_add(spread(weights[k]), lanes(rows[k], first), total)
    return total
