"""States, memories, time and results: all of a system that has nothing to do with shafts."""

import math
from collections.abc import Sequence
from itertools import pairwise

from gdyn.system.expression import (
    FALSE,
    Constant,
    Expr,
    Op,
    Operation,
    Tables,
    Value,
    Variable,
    expr,
    lookup,
    maximum,
    where,
)
from gdyn.system.primitives import Log, Output
from gdyn.values.functions import Curve, Map

PAST_A_POINT = 1e-9
LONG_AGO = -1e9  # s: a ramp that began then is over


class Logic:
    """What is declared belongs to `owner`, the part now being declared."""

    def __init__(self, moving: bool) -> None:
        self.owner = ""
        self.moving = moving  # false on a rig, whose formulas are evaluated without events
        self.time = Variable()
        self.now = Variable(held=True)  # the time of the last event
        self.starting = Variable(held=True)  # 1 while the state at time zero is worked out
        self.resolved = Variable(held=True)  # 1 once there is a mode, and with it torques
        self.calm = Variable(held=True)  # 1 while that mode is the one that all switches ask for
        self._elapsed = self.time - self.now

        self.rates: dict[Variable, Expr] = {}
        self.scales: dict[Variable, float] = {}
        self.updates: dict[Variable, Expr] = {}
        self.owners: dict[Expr, str] = {}
        self.alarms: list[Expr] = []
        self.longest_step = math.inf

        self.outputs: dict[str, Output] = {}
        self.logs: dict[str, Log] = {}
        self.traces: dict[str, Expr] = {}

    # States

    def state(self, initial: Value = 0.0, scale: float = 1.0) -> Variable:
        """A continuous state; give it a `rate`. `scale` is a size below which it hardly matters."""
        initial = expr(initial)
        state = Variable(initial.value if type(initial) is Constant else 0.0)
        self.rates[state], self.scales[state], self.owners[state] = FALSE, scale, self.owner
        if type(initial) is not Constant:
            self.update(state, where(self.starting, initial, state))
        return state

    def rate(self, state: Variable, rate: Expr) -> None:
        self.rates[state] = rate

    def lag(self, target: Expr, time_constant: float) -> Expr:
        """The target after a first-order lag that starts settled."""
        if not time_constant:
            return target
        state = self.state(target, scale=0.1)
        self.rate(state, (target - state) / time_constant)
        return state

    def memory(self, initial: float = 0.0) -> Variable:
        """A value that changes only at events, by its `update`."""
        return Variable(initial, held=True)

    def update(self, variable: Variable, value: Expr) -> None:
        """At each event all updates are made together, over and over until none changes."""
        self.updates[variable] = value
        self.owners[variable] = self.owner

    # Time

    def reached(self, time: Expr) -> Expr:
        """1 from a held time on. The integration stops exactly there."""
        self.alarms.append(time)
        return ~(time > self.now)

    def schedule(self, table: Expr, origin: Value = FALSE) -> tuple[Expr, Expr]:
        """The value and rate of a table over the time since `origin`, stopping at its points."""
        operands = table, self.now, expr(origin)
        slope = Operation(Op.SLOPE, *operands)
        self.alarms.append(Operation(Op.NEXT_POINT, *operands))
        return Operation(Op.LOOKUP, *operands) + slope * self._elapsed, slope

    def through(self, points: Sequence[tuple[Expr, Expr]]) -> tuple[Expr, Expr]:
        """Straight lines through held times and values, and whether the last has been reached."""
        value, slope, over = points[0][1], FALSE, self.reached(points[0][0])
        for (start, first), (end, last) in pairwise(points):
            begun, over = over, self.reached(end)
            rate = (last - first) / maximum(end - start, 1e-100)
            value = where(over, last, where(begun, first + rate * (self.now - start), value))
            slope = where(begun & ~over, rate, slope)
        return value + slope * self._elapsed, over

    def curve(self, curve: Curve, x: Expr) -> Expr:
        """A curve at x. Each straight piece is a mode of its own, with an event at its ends.

        Else a long step on a flat stretch could pass over the rest and estimate no error.
        """
        if curve.is_constant or x.held or not self.moving:
            return lookup(curve, x)
        table = Tables(curve)
        return _along(table, self._anchor(table, x), x)

    def surface(self, measured: Map, x: Expr, y: Expr) -> Expr:
        """A map at x and y: bilinear in each cell, which is a mode, and held beyond its edges."""
        last = len(measured.x) - 1
        places = Tables(Curve(measured.x, tuple(map(float, range(last + 1)))))
        steps = [(at, float(n + up)) for n, at in enumerate(measured.x[1:last]) for up in (0, 1)]
        lines = Tables(*[Curve(measured.y, line) for line in measured.values])
        near_x, near_y = self._anchor(places, x), self._anchor(lines, y)
        number = lookup(Curve.through(*steps), near_x) if steps else FALSE
        first = lines + number
        low, high = (_along(line, near_y, y) for line in (first, first + 1))
        return low + (_along(places, near_x, x) - number) * (high - low)

    def _anchor(self, table: Expr, x: Expr) -> Expr:
        """A held value on the same straight piece as x."""
        if x.held or not self.moving:
            return x
        anchor = self.memory()
        piece = table, anchor, FALSE
        first, last = Operation(Op.LAST_POINT, *piece), Operation(Op.NEXT_POINT, *piece)
        outside = (x > last + PAST_A_POINT) | (x < first - PAST_A_POINT)
        self.update(anchor, where(outside, x, anchor))
        return anchor

    # Results

    def output(
        self,
        name: str,
        value: Value,
        unit: str,
        states: tuple[str, ...] = (),
        beforehand: Expr | None = None,
    ) -> None:
        self.outputs[f"{self.owner}/{name}"] = Output(expr(value), unit, states, beforehand)

    def read(self, part: str, name: str) -> Expr:
        return self.outputs[f"{part}/{name}"].value

    def log(self, name: str, value: Expr, states: tuple[str, ...] = ()) -> None:
        self.logs[f"{self.owner}/{name}"] = Log(value, states)

    def report_state(self, state: Expr, names: tuple[str, ...], *never: str) -> None:
        self.log("state", state, names)
        self.outputs[f"{self.owner}/state"] = Output(state, "1", names, never=never)

    def trace(self, name: str, value: Expr) -> None:
        """Follow a value through every solver step, for metrics that no sampling may change."""
        self.traces[f"{self.owner}/{name}"] = value


def _along(table: Expr, anchor: Expr, x: Expr) -> Expr:
    piece = table, anchor, FALSE
    return Operation(Op.LOOKUP, *piece) + Operation(Op.SLOPE, *piece) * (x - anchor)
