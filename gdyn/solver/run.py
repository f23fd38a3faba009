"""Everything that changes during a run, and the handle through which the kernel reaches it."""

from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdyn.system.kinematics import Floats
from gdyn.system.system import Arrays, Records, System
from gdyn.system.tape import Indices

DENSE = 8  # coefficients of a step's polynomial
SCAN = 5  # evenly spaced points of a step at which guards are checked and traces are taken
TRACE_STEPS = 1024  # kept in the kernel before the event loop collects them
GUARDS_PER_ROW = 3

# What a friction row does. At a bound, the status is the sign of the slip.
AT_LOWER, HOLDING, AT_UPPER, FREE = -1, 0, 1, 2

ROW_STATE = np.dtype(
    [
        ("status", np.int64),
        ("piece", np.int64),  # of a mesh's loss law; −1 while the load is unknown
        ("resting", np.bool_),  # it has no slip at this event
        ("static", np.bool_),  # its static bounds apply
        ("in_basis", np.bool_),  # one of an independent set of holding rows
        ("redundant", np.bool_),  # its slip follows from those of that set
        ("saturated", np.bool_),  # at its bound, but kept from slipping by others
    ],
    align=True,
)

PROGRESS = np.dtype(
    [
        *((name, np.float64) for name in ("time", "stop", "end", "step", "longest_step", "rtol")),
        *((name, np.float64) for name in ("speed_margin", "torque_margin", "stiff_steps")),
        ("ceiling", np.float64),  # on the next step, for the sake of its interpolant
        *((name, np.int64) for name in ("wedged", "explicit")),
        *((name, np.int64) for name in ("samples", "traced", "steps", "modes", "jams", "dof")),
        *((name, np.int64) for name in ("non_finite", "stiff_checks", "culprit", "callback")),
    ]
)


class Outcome(IntEnum):
    """Why the kernel handed control back."""

    GOING = 0
    REACHED = 1  # the next known stop
    EVENT = 2
    RETRY = 3  # with the shorter step in `progress`
    FULL = 4  # the trace buffer
    STIFF = 5
    NON_FINITE = 6
    STEP_TOO_SMALL = 7
    NO_MODE = 8
    CONTRADICTION = 9
    ENDLESS_SWITCHING = 10


@dataclass
class Work:
    """The arrays that the kernel writes. Python sees the same memory."""

    progress: Records  # one PROGRESS record
    values: Floats  # the registers
    suspect: Floats  # their copy when a derivative was last not finite
    state: Floats
    atol: Floats
    rows: Records  # a ROW_STATE for each friction row
    shares: Floats  # redundant rows as combinations of the basis rows
    solution: Floats  # the mode's equations, solved in place

    # The mode: a sparse linear map from registers to registers.
    map_results: Indices
    map_starts: Indices
    map_sources: Indices
    map_factors: Floats

    dense: Floats  # the last step's polynomial, in Newton's form
    nodes: Floats
    guards: Floats  # at the scan points, and three spare sets for the search
    guard_offsets: Floats
    sample_times: Floats
    samples: Floats
    sample_dofs: NDArray[np.int64]
    trace_times: Floats
    trace: Floats

    @staticmethod
    def of(system: System, sample_times: Floats) -> "Work":
        arrays = system.arrays
        states, rows = len(system.scales), len(arrays.frictions)
        free = len(arrays.independent)
        inputs = len(arrays.law_torques) + rows + 1
        results = len(arrays.accelerations) + len(arrays.loads) + 3 * rows
        guards = GUARDS_PER_ROW * rows + len(arrays.flags)
        return Work(
            progress=np.zeros(1, PROGRESS),
            values=system.initial.copy(),
            suspect=np.zeros(len(system.initial)),
            state=np.zeros(states),
            atol=system.scales.copy(),
            rows=np.zeros(rows, ROW_STATE),
            shares=np.zeros((rows, rows)),
            solution=np.zeros((free + rows, free + rows + inputs)),
            map_results=np.zeros(results, np.uint32),
            map_starts=np.zeros(results + 1, np.uint32),
            map_sources=np.empty(results * inputs, np.uint32),
            map_factors=np.empty(results * inputs),
            dense=np.zeros((DENSE, states)),
            nodes=np.zeros(DENSE),
            guards=np.zeros((SCAN + 3, guards)),
            guard_offsets=np.zeros(guards),
            sample_times=sample_times,
            samples=np.empty((len(arrays.sampled), len(sample_times))),
            sample_dofs=np.empty(len(sample_times), np.int64),
            trace_times=np.empty((TRACE_STEPS, 2)),
            trace=np.empty((TRACE_STEPS, len(arrays.traced), SCAN)),
        )


FIELDS = (*Arrays._fields, *(field.name for field in fields(Work)))

Run = Any
"""In the kernel: a handle with the fields of `Arrays` and of `Work`."""
