"""The one state machine: named phases and the transitions between them, as memories and events."""

import math

from gdyn.errors import refusal, suggestion
from gdyn.system.expression import (
    FALSE,
    TRUE,
    Crossing,
    Expr,
    Later,
    Op,
    Operation,
    Value,
    expr,
    pick,
    where,
)
from gdyn.system.logic import Logic
from gdyn.system.primitives import key_path

NO_TIME = 1e-6  # s
RUSH = 20  # so many changes in a row, each in no time, are taken for a loop


class Phases:
    """Of the transitions that are due, the one that was declared first is taken.

    It waits until the friction elements have answered the last change, so that a condition sees
    true torques and states. `at_once` is for conditions that need none, or that allow for it.
    """

    def __init__(self, system: Logic, *names: str, at_once: bool = False) -> None:
        self.system, self.names, self.owner = system, names, system.owner
        self.index, self.since = system.memory(), system.memory()
        self.elapsed = system.time - self.since
        self._otherwise = self._chosen = Later(FALSE, held=True)  # the next index plus 1, or 0
        self.moves = self._chosen > 0.5
        self.next = where(self.moves, self._chosen - 1, self.index)
        self.begun = system.memory()  # 0 until the drivetrain's state at time zero is known
        self._ready = TRUE if at_once else system.calm & self.begun
        system.update(self.index, self.next)
        system.update(self.since, where(self.moves, system.now, self.since))
        # The last phases are the digits of a fraction, so that a loop can be told by its names.
        self.trail, self.rush = system.memory(), system.memory()
        self._base = 2 ** (len(names) + 1).bit_length()
        if not at_once:
            system.update(self.begun, self.begun | system.calm)
            system.update(
                self.trail, where(self.moves, (self.trail + self._chosen) / self._base, self.trail)
            )
            hurried = system.now - self.since < NO_TIME
            system.update(self.rush, where(self.moves, hurried * (self.rush + 1), self.rush))

    def go(self, source: str | tuple[str, ...], target: str, when: Expr) -> None:
        """A transition from one phase, or from any of several. One to itself begins it again."""
        if not isinstance(when, Expr):
            raise TypeError(f"the condition for {target} must be a comparison of signals")
        active = self.during(*([source] if isinstance(source, str) else source))
        due, rest = active & self._ready & _only_while(active, when), Later(FALSE, held=True)
        self._otherwise.source = where(due, self._number(target) + 1.0, rest)
        self._otherwise = rest

    def during(self, *names: str) -> Expr:
        return self._among(names, self.index)

    def enters(self, *names: str) -> Expr:
        """1 in the instant before. An update on it sees the values that the old phase ends with."""
        return self.moves & self._among(names, self.next)

    def leaves(self, *names: str) -> Expr:
        return self.moves & self.during(*names)

    def after(self, duration: Value) -> Expr:
        """1 once the phase has lasted so long. The integration stops exactly there."""
        return self.system.reached(self.since + duration)

    def choose(self, otherwise: Value = 0.0, **values: Value) -> Expr:
        """A value for each phase that is named."""
        for name, value in values.items():
            otherwise = where(self.during(name), value, otherwise)
        return expr(otherwise)

    def loop(self, trail: float) -> list[str]:
        """The phases that it keeps going round, from its trail."""
        path: list[str] = []
        for _ in range(int(50 / math.log2(self._base))):
            digit, trail = divmod(trail * self._base, 1.0)
            if self.names[int(digit) - 1] in path:
                break
            path.append(self.names[int(digit) - 1])
        return [path[0], *reversed(path)]

    def _number(self, name: str) -> int:
        if name not in self.names:
            message = f'there is no phase "{name}". {suggestion(name, self.names)}'
            raise refusal(message, *key_path(self.owner))
        return self.names.index(name)

    def _among(self, names: tuple[str, ...], index: Expr) -> Expr:
        numbers = set(map(self._number, names))
        return pick([float(number in numbers) for number in range(len(self.names))], index)


def _only_while(active: Expr, condition: Expr) -> Expr:
    """The same condition, whose own comparisons make no events in other phases."""
    if type(condition) is Crossing:
        return where(active, condition.argument, 0.0) > 0
    if type(condition) is Operation and condition.op in (Op.MULTIPLY, Op.SUBTRACT, Op.WHERE):
        return Operation(condition.op, *(_only_while(active, part) for part in condition.operands))
    return condition
