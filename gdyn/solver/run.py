"""Everything that changes during a run, and the handle through which the kernel reaches it."""

from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdyn.solver.handle import Handle
from gdyn.solver.jit import INTERPRETED
from gdyn.solver.machine import aligned, padded
from gdyn.system.blocks import Kind
from gdyn.system.kinematics import Floats
from gdyn.system.system import Arrays, Records
from gdyn.system.tape import LANES, Indices

DENSE = 8  # coefficients of a step's polynomial
SCAN = 5  # evenly spaced points of a step at which guards are checked and traces are taken
BUFFERED = 1024  # steps, and rows of the log, that the kernel keeps before Python collects them
STAGED = 64
GUARDS_PER_ROW = 3
EFFORT = 4_000_000  # about 0.1 s of work, after which Python gets its turn and sees a Ctrl-C

Span = tuple[float, float]

# What a friction row does. At a bound, the status is the sign of the slip.
AT_LOWER, HOLDING, AT_UPPER, FREE = -1, 0, 1, 2

ROW_STATE = np.dtype(
    [
        ("status", np.int64),
        ("piece", np.int64),  # of a mesh's loss law; −1 while the load is unknown
        ("mapped_as", np.int64),  # the status, piece and input that the mode's map has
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
        ("until", np.float64),  # where the kernel hands back: the end, or that of an outer step
        *((name, np.float64) for name in ("speed_margin", "torque_margin", "jammed_at")),
        ("stiff_steps", np.float64),  # how many more explicit steps a stiff model may be given
        ("saved", np.float64),  # by the implicit stepper, in explicit steps
        ("rested", np.int64),  # the step from which it may take over again
        ("stiff", np.int64),  # whether it ever has
        ("ceiling", np.float64),  # on the next step, for the sake of its interpolant
        ("burst_began", np.float64),  # the time of the last event whose number was round
        ("outcome", np.int64),  # of the last leg
        ("effort", np.int64),  # since Python's last turn, in rates of single states
        *((name, np.int64) for name in ("wedged", "explicit", "may_switch", "halted")),
        *((name, np.int64) for name in ("samples", "traced", "logged", "steps", "legs", "events")),
        *((name, np.int64) for name in ("non_finite", "stiff_checks", "culprit", "callback")),
        *((name, np.int64) for name in ("dof", "evaluations")),
    ]
)


class Outcome(IntEnum):
    """Why a leg ended, or why the kernel handed control back."""

    GOING = 0
    FRESH = 1  # the run has not begun
    REACHED = 2  # the next known stop
    EVENT = 3
    RETRY = 4  # with the shorter step, or the other stepper, that `progress` has
    PAUSED = 5  # for Python's turn, or with a full buffer
    FINISHED = 6
    STIFF = 7
    NON_FINITE = 8
    STEP_TOO_SMALL = 9
    NO_MODE = 10
    CONTRADICTION = 11
    ENDLESS_SWITCHING = 12
    CHATTER = 13
    HALTED = 14  # by an exception in a Python function


class Routine(IntEnum):
    """Entries that the kernel calls by their addresses, each 0 as long as it is not needed."""

    STEPPER = 0
    STIFF_STEPPER = 1
    DRIVE = 2


@dataclass
class Work:
    """The arrays that the kernel writes. Python sees the same memory."""

    progress: Records  # two PROGRESS records: the run's, and the one with which a run begins
    routines: NDArray[Any]
    stretches: NDArray[np.int64]  # for each line of the tape, machine code that begins there, or 0
    values: Floats  # the registers
    suspect: Floats  # their copy when a derivative was last not finite
    state: Floats
    atol: Floats
    rows: Records  # a ROW_STATE for each friction row
    ranks: NDArray[np.int64]  # the motions that each block's rows hold; −1 if its map is stale
    shares: Floats  # redundant rows as combinations of their block's basis rows
    solution: Floats  # one block's equations, solved in place

    # The mode: a sparse linear map from registers to the bundles' registers.
    map_ends: Indices
    map_sources: Indices
    map_factors: Floats  # LANES for each source

    dense: Floats  # the last step's polynomial, in Newton's form, padded to whole lanes
    nodes: Floats
    slopes: Floats  # of that polynomial, where they were last needed
    guards: Floats  # at the scan points, and three spare sets for the search
    guard_offsets: Floats
    firings: Floats  # how often each guard has ended a leg of late
    sample_times: Floats
    staged: Floats  # a few samples of the moving signals, a row each
    samples: Floats
    sample_dofs: NDArray[np.int64]
    trace_times: Floats
    trace: Floats
    log_times: Floats
    logs: Floats

    @staticmethod
    def of(arrays: Arrays, sample_times: Floats) -> "Work":
        states, rows = len(arrays.scales), len(arrays.frictions)
        terms = int(arrays.bundle_starts[-1])
        most = (arrays.spans[:, 1:] - arrays.spans[:, :-1]).max(axis=0, initial=0).tolist()
        unknowns = most[Kind.SPEEDS] + most[Kind.ROWS]
        guards = GUARDS_PER_ROW * rows + len(arrays.flags)
        values, factors, dense = aligned(len(arrays.initial), LANES * terms, DENSE * padded(states))
        values[:] = arrays.initial
        return Work(
            progress=np.zeros(2, PROGRESS),
            routines=np.zeros(len(Routine), object if INTERPRETED else np.int64),
            stretches=np.zeros(len(arrays.code), np.int64),
            values=values,
            suspect=np.zeros(len(arrays.initial)),
            state=np.zeros(states),
            atol=np.zeros(states),
            rows=np.zeros(rows, ROW_STATE),
            ranks=np.zeros(len(arrays.spans), np.int64),
            shares=np.zeros((rows, most[Kind.ROWS])),
            solution=np.zeros((unknowns, most[Kind.COLUMNS] + most[Kind.ROWS] + 1)),
            map_ends=arrays.bundle_starts[:-1].copy(),
            map_sources=np.empty(terms, np.uint32),
            map_factors=factors,
            dense=dense.reshape(DENSE, -1),
            slopes=np.zeros(padded(states)),
            nodes=np.zeros(DENSE),
            guards=np.zeros((SCAN + 3, guards)),
            guard_offsets=np.zeros(guards),
            firings=np.zeros(guards),
            sample_times=sample_times,
            staged=np.empty((STAGED, len(arrays.moving))),
            samples=np.empty((len(arrays.sampled), len(sample_times))),
            sample_dofs=np.empty(len(sample_times), np.int64),
            trace_times=np.empty((BUFFERED, 2)),
            trace=np.empty((BUFFERED, len(arrays.traced), SCAN)),
            log_times=np.empty(BUFFERED),
            logs=np.empty((BUFFERED, len(arrays.logged))),
        )


class RunHandle(Handle):
    names = (*Arrays._fields, *(field.name for field in fields(Work)))


Run = Any
"""In the kernel: a handle with the fields of `Arrays` and of `Work`."""
