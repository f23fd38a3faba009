"""What a drivetrain is made of, as far as the solver and the analyses know.

With shaft speeds ω, the equations of motion are

    M·dω/dt = Σ row·torque  −  Σ friction row·τ  −  Σ mesh law·λ,      mesh law·ω = 0.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal, NamedTuple

from gdyn.errors import KeyPath
from gdyn.system.expression import FALSE, TRUE, Expr, Later, Variable
from gdyn.values.functions import ZERO, Curve

Row = tuple[tuple[int, float], ...]
"""A linear combination of shaft speeds, as (shaft index, coefficient) pairs."""

# Rows that hold the same motion share its torque in proportion to their weights.
RIGID_WEIGHT = 1e9
IMPOSED_WEIGHT = 1e12
MESH_WEIGHT = 1e-4

WANTED = "/wanted"  # a trace of this name is positive while the other traces must be kept


class Law(NamedTuple):
    """A torque that follows from time, speeds and states."""

    owner: str
    row: Row
    torque: Expr


class LossPiece(NamedTuple):
    """For a mesh load λ from `start` to `end`, each friction bound gains slope·λ + offset.

    A piece of a map holds only for one `direction` of rolling, from the slip `slow` to `fast`. Its
    ends move by their drift times the slip, and its bounds gain `per_speed` times the slip.
    """

    start: float
    end: float
    lower_slope: float
    lower_offset: float
    upper_slope: float
    upper_offset: float
    direction: float = 0.0
    slow: float = -math.inf
    fast: float = math.inf
    start_drift: float = 0.0
    end_drift: float = 0.0
    per_speed: float = 0.0

    def mirrored(self) -> "LossPiece":
        """With the slip, the load and the loss all reversed."""
        lower, upper = (
            (self.upper_slope, -self.upper_offset),
            (self.lower_slope, -self.lower_offset),
        )
        speeds = -self.direction, -self.fast, -self.slow
        drifts = self.end_drift, self.start_drift
        return LossPiece(-self.end, -self.start, *lower, *upper, *speeds, *drifts, self.per_speed)

    def at(self, slip: float) -> "LossPiece | None":
        """As a piece over the load alone; None if it does not hold at this slip."""
        if self.direction * slip < 0 or not self.slow <= slip < self.fast:
            return None
        ends, gain = (
            (self.start + self.start_drift * slip, self.end + self.end_drift * slip),
            self.per_speed * slip,
        )
        return LossPiece(
            *ends,
            self.lower_slope,
            self.lower_offset + gain,
            self.upper_slope,
            self.upper_offset + gain,
        )


@dataclass(eq=False, slots=True)
class Friction:
    """A torque between two bounds that resists a slip: at a bound it slides, between it holds.

    Clutches, freewheels, dogs, imposed speeds, rolling resistance and mesh losses are all this.
    """

    owner: str
    row: Row
    slip: Expr
    lower: Expr
    upper: Expr
    static_lower: Expr
    static_upper: Expr
    weight: float
    active: Expr = TRUE
    imposed: bool = False  # a speed, which takes whatever torque it must
    target: Expr = FALSE  # slip = row·ω − target
    target_rate: Expr = FALSE
    work: Variable | None = None  # the energy state that an impact is booked to
    load: Variable | None = None  # of the mesh whose loss this is
    pieces: tuple[LossPiece, ...] = ()
    per_speed: Variable = field(default_factory=lambda: Variable(held=True))  # of the mode's piece
    torque: Variable = field(default_factory=lambda: Variable(solved=True))
    # How much more than its bound a row at that bound is asked for.
    excess: Variable = field(default_factory=lambda: Variable(solved=True))
    # The slip acceleration that imposed speeds force on a redundant row.
    misfit: Variable = field(default_factory=lambda: Variable(solved=True))
    holding: Variable = field(default_factory=lambda: Variable(held=True))
    at_rest: Variable = field(default_factory=lambda: Variable(held=True))


class Mesh(NamedTuple):
    """A gear law, row·ω = 0. Its multiplier is the load."""

    owner: str
    name: str
    row: Row
    load: Variable
    friction: Friction | None


class Link(NamedTuple):
    """A connection that analyses and the start treat as a shaft. A fluid one has no stiffness."""

    owner: str
    row: Row
    stiffness: float
    damping: float = 0.0
    stages: tuple[tuple[float, float], ...] = ()  # from each torque on, another stiffness
    backlash: bool = False
    hysteresis: Curve = ZERO  # a friction torque beside it, over the speed of its first shaft
    creep: float = 0.0  # the row's steady speed per torque
    stepless: bool = False  # its ratio changes in a run, and the row is that at the start
    plain: bool = False  # its law is stiffness·twist + damping·slip, and nothing else
    load: Variable | None = None  # on a rig: where the part wants its torque put

    @property
    def is_linear(self) -> bool:
        return not (self.stages or self.backlash)


class Limit(NamedTuple):
    """What a part is not made for, or has no data for. Runs and steady states tell of it."""

    owner: str
    name: str
    excess: Expr  # positive beyond the limit
    words: str  # what the part then does, as the rest of a sentence
    value: Expr | None = None  # to quote at its peak,
    unit: str = ""  # in this unit


class Port(NamedTuple):
    """Where a part takes torque from a shaft: `sign` times the part's output `signal`."""

    owner: str
    shaft: int
    signal: str
    sign: float


class Engagement(IntEnum):
    OPEN = 0
    SLIPPING = 1
    STUCK = 2
    ENGAGED = 3


class Element(NamedTuple):
    """Something that a gear may list as closed. A selector is a synchronizer or a dog."""

    kind: Literal["clutch", "selector", "freewheel"]
    friction: Friction
    state: Expr


class Clamp(NamedTuple):
    """How a clutch turns its command into torque."""

    level: Expr  # the command as its actuator passes it on
    backward: Expr  # torque per force, against backward slip
    forward: Expr


class Throttle(NamedTuple):
    """What an engine's or a motor's control unit offers to a gearbox's."""

    row: Row
    torque: Expr  # the mean of the moment
    asked: Later  # the throttle, before any governor. Another source takes it over.
    governed: Callable[[Expr], Expr]
    torque_at: Callable[[Expr], Expr]  # a throttle, at the present speed
    throttle_for: Callable[[Expr], Expr]  # a torque
    lag: float


class Consumer(NamedTuple):
    """A motor on a battery."""

    owner: str
    wanted: Expr  # the power that its throttle asks for; negative as it generates
    share: Later  # of that, and of its torque, which the battery allows
    small: float  # a power within which it goes from generating to driving


class Output(NamedTuple):
    value: Expr
    unit: str
    states: tuple[str, ...] = ()  # the meanings of the codes 0, 1, ...
    beforehand: Expr | None = None  # for formulas: the same, as far as it needs no solved torque
    never: tuple[str, ...] = ()  # states that have a code, but that this part cannot be in


class Log(NamedTuple):
    """A held value, noted at every event. With `states`, its changes are the run's events."""

    value: Expr
    states: tuple[str, ...] = ()


def signal_path(output: str) -> str:
    """Where an output stands in a result."""
    return output[1:] if output.startswith("/") else f"components/{output}"


def key_path(owner: str) -> KeyPath:
    """Where a part or a section stands in a scenario. Only a section's name begins with a slash."""
    return tuple(signal_path(owner).split("/"))
