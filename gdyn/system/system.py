"""A drivetrain as flat arrays: all that the solver gets to see."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.system.builder import Builder
from gdyn.system.expression import Expr
from gdyn.system.kinematics import Floats
from gdyn.system.primitives import LossPiece, signal_path
from gdyn.system.tape import STATE, Indices

Records = NDArray[Any]

_REGISTERS = (
    *("lower", "upper", "static_lower", "static_upper", "target", "target_rate"),
    *("slip", "active", "torque", "holding", "at_rest", "load", "work", "per_speed"),
    *("excess", "misfit"),
)
_NUMBERS = "mesh", "first_piece", "end_piece", "block", "place"  # among that block's rows
FRICTION = np.dtype([*((n, np.uint32) for n in _REGISTERS), *((n, np.int32) for n in _NUMBERS)])
PIECE = np.dtype([(name, np.float64) for name in LossPiece._fields])


class Arrays(NamedTuple):
    """With independent speeds v, friction torques τ and law torques f, let z = (dv/dt, τ, f)."""

    code: Indices
    sections: Indices
    tables: Floats
    table_starts: NDArray[np.int64]
    initial: Floats  # every register at time zero
    scales: Floats  # of the ODE's state
    step_limit: Floats  # one number: what the signals allow

    basis: Floats  # ω = basis·v
    independent: Indices  # v = ω[independent]
    motion: Floats  # motion·z = 0
    mesh_loads: Floats  # λ = mesh_loads·z
    slips: Floats  # the friction rows over v
    frictions: Records
    pieces: Records
    weights: Floats  # by which redundant rows share a torque
    order: NDArray[np.int64]  # friction rows, the strongest first, and of equals the least mobile

    # As `Blocks` describes them
    members: Indices
    spans: Indices
    bundles: Indices
    bundle_starts: Indices
    leading: Indices

    # Register numbers
    law_torques: Indices
    accelerations: Indices
    loads: Indices
    rates: Indices
    flags: Indices
    crossings: Indices  # what each flag is the sign of
    updated: Indices
    updates: Indices
    alarms: Indices
    traced: Indices
    logged: Indices
    sampled: Indices
    moving: Indices  # those of them that change between events


@dataclass(frozen=True, eq=False)
class System:
    """The arrays, and the declarations that give their rows and registers names.

    In a run of varied values only the names of `declared` can be read: its numbers are slots.
    """

    arrays: Arrays
    declared: Builder
    mass: Floats
    outputs: tuple[str, ...]  # sampled last
    calls: list[tuple[Any, list[int]]]
    registers: dict[Expr, int]

    @cached_property
    def signals(self) -> list[tuple[str, str, tuple[str, ...]]]:
        """Each output's path in a result, its unit, and the names of its states."""
        outputs = ((signal_path(name), self.declared.outputs[name]) for name in self.outputs)
        return [(path, o.unit, tuple(s.replace(" ", "_") for s in o.states)) for path, o in outputs]

    @cached_property
    def port_rows(self) -> tuple[int, ...]:
        """Where each port's signal is among the samples."""
        rows = dict(zip(self.outputs[::-1], range(len(self.arrays.sampled))[::-1], strict=False))
        return tuple(rows[f"{port.owner}/{port.signal}"] for port in self.declared.ports)

    @property
    def initial_state(self) -> Floats:
        return self.arrays.initial[STATE : STATE + len(self.arrays.scales)]
