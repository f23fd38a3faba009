"""The law of every drive whose ratio changes in a run.

A solver's rows are fixed, so the two sides are joined by a stiff spring, whose twist is fed by
q = first·speed a − second·speed b. Its load puts −first·load on a and second·load on b, so no
change of those factors does any work. In series with it are a creep, and a slider that gives way
at a limit. Under a steady load, q is the creep alone.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

from gdyn.components.base import Component
from gdyn.system.builder import Builder
from gdyn.system.expression import Constant, Expr, Variable, expr, where
from gdyn.values.model import ShaftPair, ShortTime


class Side(NamedTuple):
    shaft: str
    factor: Expr
    at_start: float


class Passing(NamedTuple):
    load: Expr
    excess: Expr  # of what it is asked for, over the limit
    slip: Expr  # q
    sliding: Expr  # the part of it that creeps or gives way
    loss: Expr


class Stepless(Component):
    """What variators and hydrostatic drives share."""

    between: ShaftPair
    """Shafts a and b."""
    lag: ShortTime = 0.0
    """The time constant with which it follows its setting."""

    @property
    def settings(self) -> tuple[str, float, float]:
        """What it is set by, and from where to where."""
        raise NotImplementedError

    def set_to(self, setting: float) -> Self:
        """The same, at that setting in a steady state."""
        return self.model_copy(update={f"initial_{self.settings[0]}": setting})

    def follow(self, system: Builder, wanted: Expr, at_start: float) -> Expr:
        if not system.moving:
            return Constant(at_start)
        if not self.lag:
            return wanted
        setting = system.state(at_start, scale=0.1)
        system.rate(setting, (wanted - setting) / self.lag)
        return setting


def transmit(
    system: Builder,
    sides: Sequence[Side],
    stiffness: float,
    damping: float,
    creep: float = 0.0,
    most: Expr | None = None,
) -> Passing:
    a, b = sides
    rows = system.slip(a.shaft), system.slip(b.shaft)
    slip = a.factor * system.speed(rows[0]) - b.factor * system.speed(rows[1])
    on_rig = None if system.moving else Variable()
    at_start = system.row((a.shaft, a.at_start), (b.shaft, -b.at_start))
    twist = system.twist(
        at_start, stiffness, None, damping=damping, creep=creep, stepless=True, load=on_rig
    )
    elastic = stiffness * twist
    load = (elastic + damping * slip) / (1 + damping * creep) if on_rig is None else on_rig
    twisting, excess = slip - creep * load, expr(-1.0) if most is None else abs(load) - most
    if most is not None and on_rig is None:  # a rig only tells that it would give way
        side = (load > most) - (load < -most)
        load = where(abs(side), side * most, load)
        twisting = where(abs(side), (load - elastic) / damping, twisting)
    system.rate(twist, twisting)
    system.store(elastic * twist / 2)
    if on_rig is None:
        system.apply(rows[0], -a.factor * load)
        system.apply(rows[1], b.factor * load)
    return Passing(load, excess, slip, slip - twisting, load * slip - elastic * twisting)
