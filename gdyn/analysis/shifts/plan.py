"""What the kernel must know of a gearbox to measure its shifts, and where it puts the numbers."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.solver.handle import Handle
from gdyn.system.kinematics import Floats
from gdyn.system.system import Records

UNITS = {
    "start": "s",
    "duration": "s",
    "torque_phase_start": "s",
    "torque_phase": "s",
    "inertia_phase_start": "s",
    "inertia_phase": "s",
    "flare": "rad/s",
    "tie_up": "N m",
    "torque_before": "N m",
    "torque_hole": "N m",
    "peak_jerk": "m/s3",
    "vibration_dose": "m/s1.75",
    "slip_work": "J",
    "peak_power": "W",
    "temperature_rise": "K",
}
PER_ELEMENT = ("slip_work", "peak_power", "temperature_rise")

SHIFT = np.dtype([(name, np.float64) for name in ("from_gear", "to_gear", *UNITS)])
SHARE = np.dtype([(name, np.float64) for name in PER_ELEMENT])

# Columns of the trace, but for `state`, which is the log's. −1 for a temperature that it has not.
ELEMENT = np.dtype(
    [(n, np.int64) for n in ("slip_work", "power", "temperature", "torque", "state")]
)
PAIR = np.dtype(
    [
        ("old", np.float64),
        ("new", np.float64),
        ("first", np.int64),
        ("end", np.int64),
        ("stepless", np.int64),
    ]
)  # two gears' ratios, their rivals, and whether those ratios change


class Column(IntEnum):
    COUNT = 0  # of the log
    GEAR = 1
    SHIFTING = 2
    INPUT_SPEED = 3  # of the trace
    OUTPUT_SPEED = 4
    LOAD_SPEED = 5
    OUTPUT_TORQUE = 6
    FELT = 7


class PlanArrays(NamedTuple):
    columns: NDArray[np.int64]  # by Column; none without a gearbox
    start_gear: NDArray[np.int64]
    elements: Records
    known: NDArray[np.int64]  # the pair of an old and a new gear, or −1
    pairs: Records
    oncoming: NDArray[np.bool_]  # for each pair, of each element
    rivals: NDArray[np.int64]  # where the leaving side's groups begin, the coming side's, and end
    levers: Floats  # for each group, of each element


class PlanHandle(Handle):
    names = PlanArrays._fields


Plan = Any
"""In the kernel: a handle with the fields of `PlanArrays`."""
