"""From a formula's tree to the kernel's expressions, with an event at each of its corners."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from gdyn.errors import ScenarioError, suggestion
from gdyn.system.expression import (
    FALSE,
    TRUE,
    Constant,
    Expr,
    Later,
    equal,
    exp,
    nan_of,
    power,
    root,
    sin,
    sqrt,
    total,
    where,
)
from gdyn.system.logic import Logic
from gdyn.system.phases import Phases
from gdyn.system.primitives import Output
from gdyn.values.syntax import Node, fault

_FELT = 18.0  # exp(−18) is the solver's tolerance
_OPERATORS: Mapping[str, Callable[[Expr, Expr], Expr]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"and": operator.and_, "or": operator.or_},
}
_TESTS = ("comparison", "and", "or", "not")


class Context(NamedTuple):
    """Where a formula stands."""

    lead: float = 0.0  # how far it looks ahead in time
    choices: tuple[str, ...] = ()  # it gives one of these names, counted from 1
    is_test: bool = False
    machine: Phases | None = None
    phases: tuple[str, ...] = ()  # of that machine, in which it counts
    restarts: bool = False  # its integrals, each time that its phase begins


class Entry(NamedTuple):
    """An `at_entry` that counts from the start."""

    kept: Expr
    of: Expr
    noted_at_start: Later


class Lowering:
    """`leaf` gives the value of a name or a parameter.

    Each method's `live` is 0 while its part of the formula does not count. It makes no events then.
    """

    def __init__(
        self, system: Logic, text: str, context: Context, leaf: Callable[[Node], Output], time: Expr
    ) -> None:
        self.system, self.text, self.context, self.leaf = system, text, context, leaf
        self.now, self.time = time, time + context.lead
        machine = context.machine
        self.active = machine.during(*context.phases) if machine else TRUE
        self.restart = machine.enters(*context.phases) if machine and context.restarts else FALSE
        self.entries: list[Entry] = []  # of the first phase
        self._probed: list[Expr] = []

    def whole(self, tree: Node) -> Expr:
        lower = self.test if self.context.is_test else self.value
        value = (self.choice if self.context.choices else lower)(tree, self.active)
        self._guard(value, self.active)
        if self._probed:
            self.system.rate(self.system.state(), total(self._probed))
        return value

    def value(self, node: Node, live: Expr) -> Expr:
        try:
            value = self._value(node, live)
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, ScenarioError):
                raise
            value = Constant(math.nan)
        counts = type(live) is not Constant or live.value
        if counts and type(value) is Constant and not abs(value.value) < math.inf:
            raise self._fault(node, "this has no finite value.")
        return value

    def _value(self, node: Node, live: Expr) -> Expr:
        if node.kind in _TESTS:
            return self.test(node, live)
        if node.kind == "call":
            return self._call(node, live)
        if node.value == ("time",):
            return self.time
        if node.value == ("elapsed",) and self.context.machine:
            return self.time - self.context.machine.since
        if not node.operands:
            if (found := self.leaf(node)).states and node.value[-1] != "state":
                raise self._fault(node, "this has names, not numbers. Compare it by == or !=.")
            return found.value if found.beforehand is None else found.beforehand
        first, *others = (self.value(operand, live) for operand in node.operands)
        if node.kind == "negative":
            return -first
        if node.kind == "power":
            return power(first, others[0], live)
        for sign, other in zip(node.value, others, strict=True):
            first = _OPERATORS[sign](first, other)
        return first

    def test(self, node: Node, live: Expr) -> Expr:
        if node.kind not in _TESTS:
            raise self._fault(node, "a comparison is needed here, such as K.slip < 10 rpm.")
        if node.kind != "comparison":
            tests = [self.test(operand, live) for operand in node.operands]
            return ~tests[0] if node.kind == "not" else reduce(_OPERATORS[node.kind], tests)
        if {"==", "!="} & set(node.value):
            return self._equality(node)
        found, sides = TRUE, [self.value(operand, live) for operand in node.operands]
        for sign, (a, b) in zip(node.value, pairwise(sides), strict=True):
            above = self._positive(a - b if sign in (">", "<=") else b - a, live)
            found &= ~above if "=" in sign else above
        return found

    def choice(self, node: Node, live: Expr) -> Expr:
        if (node.kind, node.value) != ("call", "where"):
            return Constant(1 + self.context.choices.index(self._named(node, self.context.choices)))
        return self._where(node, live, self.choice)

    def _fault(self, node: Node, message: str) -> ScenarioError:
        return fault(self.text, node.at, message)

    def _equality(self, node: Node) -> Expr:
        dotted = [side for side in node.operands if side.kind == "name" and side.value[1:]]
        signal = self.leaf(dotted[0]) if dotted and len(node.operands) == 2 else None
        if not (signal and signal.states):
            message = "only a state, a phase or a gear can equal a name. Compare numbers by < or >."
            raise self._fault(node, message)
        other = next(side for side in node.operands if side is not dotted[0])
        name = self._named(other, [state for state in signal.states if state not in signal.never])
        same = equal(signal.value, float(signal.states.index(name)))
        return same if node.value == ("==",) else ~same

    def _named(self, node: Node, names: Sequence[str]) -> str:
        name = ".".join(node.value) if node.kind == "name" else ""
        if (
            node.kind in ("number", "parameter")
            and type(value := self.leaf(node).value) is Constant
        ):
            name = str(value.value).removesuffix(".0")
        if name not in names:
            lead = f'there is no "{name}".' if name else "a name is needed here."
            raise self._fault(node, f"{lead} {suggestion(name, names)}")
        return name

    def _guard(self, value: Expr, live: Expr) -> None:
        if type(value) is not Constant:
            self._probed.append(where(live, nan_of(value), 0.0))

    def _positive(self, value: Expr, live: Expr) -> Expr:
        self._guard(value, live)
        return value > 0 if type(value) is Constant else where(live, value, 0.0) > 0

    def _feel(self, wave: Expr, live: Expr) -> None:
        """Keep the steps as short as the wave needs them, by making it part of a state's rate."""
        if not wave.held:
            self._probed.append(where(live, wave, 0.0))

    def _where(self, node: Node, live: Expr, branch: Callable[[Node, Expr], Expr]) -> Expr:
        test = self.test(node.operands[0], live)
        return where(
            test, branch(node.operands[1], live & test), branch(node.operands[2], live & ~test)
        )

    def _call(self, node: Node, live: Expr) -> Expr:
        name = node.value
        if name == "where":
            return self._where(node, live, self.value)
        if name in ("integral", "lag", "at_entry"):
            return self._remembered(node)
        x, *others = (self.value(operand, live) for operand in node.operands)
        if name == "clip" and type(gap := others[1] - others[0]) is Constant and gap.value < 0:
            raise self._fault(node.operands[1], "the low limit is above the high one.")
        # Each side of a corner is a mode. Else a step could pass over a pulse, and see no error.
        for number, other in enumerate(others):
            larger = name == "max" or (name, number) == ("clip", 0)
            x = where(self._positive(other - x if larger else x - other, live), other, x)
        if name in ("sin", "cos"):
            x = sin(x + math.pi / 2 * (name == "cos"))
            self._feel(x, live)  # a train that is stuck does not
        elif name == "abs":
            x = where(self._positive(-x, live), -x, x)
        elif name == "exp":
            # It may be a narrow bell or step. Further out it is flat, or the run feels it anyway.
            self._feel(sin(x), self._positive(x + _FELT, live) & self._positive(_FELT - x, live))
            x = exp(x)
        return root(x, sqrt, live) if name == "sqrt" else x

    def _remembered(self, node: Node) -> Expr:
        """It goes on whichever way a `where` around it points, and does not look ahead."""
        outside, self.time = (self.time, self.active, self.restart), self.now
        if node.value == "at_entry":  # of what has run all along
            self.active, self.restart = TRUE, FALSE
            value = self._at_entry(node)
        else:
            value = self._lag(*node.operands) if node.value == "lag" else self._integral(node)
        self.time, self.active, self.restart = outside
        return value

    def _integral(self, node: Node) -> Expr:
        rate = self.value(node.operands[0], self.active)
        if type(self.now) is Constant:  # only the value at the start is wanted
            return FALSE
        state = self.system.state()
        self.system.rate(state, where(self.active, rate, 0.0))
        if self.restart is not FALSE:
            self.system.update(state, where(self.restart, 0.0, state))
        return state

    def _lag(self, x: Node, time_constant: Node, start: Node | None = None) -> Expr:
        """It reads on in every phase."""
        target, time = self.value(x, TRUE), self.value(time_constant, TRUE)
        if type(time) is not Constant or time.value < 0:
            raise self._fault(time_constant, "a time constant must be fixed, and not negative.")
        if not time.value:
            return target
        initial = self.value(start, self.system.starting) if start else FALSE
        if type(self.now) is Constant:
            return initial
        state = self.system.state(initial)
        self.system.rate(state, (target - state) / time)
        return state

    def _at_entry(self, node: Node) -> Expr:
        if not (machine := self.context.machine):
            raise self._fault(node, "at_entry is for the formulas of a state machine.")
        phases, at_start = self.context.phases, Later(TRUE, held=True)
        noted = machine.enters(*phases) | (machine.during(*phases) & ~machine.begun & at_start)
        kept, value = self.system.memory(), self.value(node.operands[0], noted)
        self.system.update(kept, where(noted, value, kept))
        if machine.names[0] in phases:
            self.entries.append(Entry(kept, value, at_start))
        return kept
