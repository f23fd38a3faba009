"""Formulas that components write down and the kernel evaluates.

An `Expr` is a node of a graph, built with ordinary operators. A comparison gives 0 or 1, and the
integration stops at the moment it changes, so `where(speed < limit, a, b)` is an exact event.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from gdyn.values.functions import Curve
from gdyn.values.slots import number
from gdyn.values.steps import recomputed

NO_EQUALITY = "expressions have no == or !=. Compare by < or >, and use a test as it is."
NEGATIVE = -1e-9  # under a root: past the event at which a `where` or a phase would turn away


class Op(IntEnum):
    """The kernel's instructions, on a, b and c. On the tape the first serves for the next three."""

    MULTIPLY_ADD = 0  # a·b + c
    MULTIPLY = 1
    ADD = 2
    SUBTRACT = 3
    DIVIDE = 4
    MINIMUM = 5
    MAXIMUM = 6
    ABSOLUTE = 7
    WHERE = 8  # b if a > 0, else c
    GREATER = 9
    SQRT = 10
    SIN = 11
    EXP = 12
    POWER = 13
    LOOKUP = 14  # table a, with its points shifted by c, at b
    SLOPE = 15  # its slope from there on
    NEXT_POINT = 16  # where that slope ends
    LAST_POINT = 17  # where it began
    CALL = 18  # Python function number a
    PIECE = 19  # on the tape it serves for the four of a table, and fills the registers of `Piece`


class Expr:
    """`held` says that the value cannot change between two events."""

    __slots__ = ("held",)
    held: bool

    def __add__(self, other: "Value") -> "Expr":
        if not isinstance(other, Expr):
            other = Constant(other)
        if type(other) is Constant:
            if type(self) is Constant:
                return Constant(self.value + other.value)
            if other.value == 0:
                return self
        elif type(self) is Constant and self.value == 0:
            return other
        if type(other) is Operation and other.op is Op.MULTIPLY and not other.held:
            return Operation(Op.MULTIPLY_ADD, *other.operands, self)
        if type(self) is Operation and self.op is Op.MULTIPLY and not self.held:
            return Operation(Op.MULTIPLY_ADD, *self.operands, other)
        return Operation(Op.ADD, self, other)

    def __mul__(self, other: "Value") -> "Expr":
        if not isinstance(other, Expr):
            other = Constant(other)
        if type(self) is Constant:
            self, other = other, self
        if type(other) is Constant:
            if type(self) is Constant:
                return Constant(self.value * other.value)
            if other.value == 1:
                return self
            if other.value == 0:
                return other
        return Operation(Op.MULTIPLY, self, other)

    def __sub__(self, other: "Value") -> "Expr":
        if not isinstance(other, Expr):
            other = Constant(other)
        if type(other) is Constant:
            return self + -other.value
        return Operation(Op.SUBTRACT, self, other)

    def __truediv__(self, other: "Value") -> "Expr":
        if not isinstance(other, Expr):
            other = Constant(other)
        if type(other) is Constant:
            return self * (1 / other.value)
        return Operation(Op.DIVIDE, self, other)

    def __pow__(self, other: "Value") -> "Expr":
        return power(self, expr(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: float) -> "Expr":
        return Constant(other) - self

    def __rtruediv__(self, other: float) -> "Expr":
        return Constant(other) / self

    def __rpow__(self, other: float) -> "Expr":
        return Constant(other) ** self

    def __neg__(self) -> "Expr":
        return self * -1.0

    def __abs__(self) -> "Expr":
        if type(self) is Constant:
            return Constant(abs(self.value))
        return Operation(Op.ABSOLUTE, self)

    def __gt__(self, other: "Value") -> "Expr":
        if not isinstance(other, Expr):
            other = Constant(other)
        if type(self) is Constant and type(other) is Constant:
            return Constant(self.value > other.value)
        if self.held and other.held:
            return Operation(Op.GREATER, self, other)
        return Crossing(self - other)

    def __lt__(self, other: "Value") -> "Expr":
        return expr(other) > self

    def __ge__(self, other: "Value") -> "Expr":
        return ~(self < other)

    def __le__(self, other: "Value") -> "Expr":
        return ~(self > other)

    def __and__(self, other: "Expr") -> "Expr":
        return self * _test(other)

    def __or__(self, other: "Expr") -> "Expr":
        other = _test(other)
        return where(self, TRUE, other) if type(other) is not Constant else where(other, TRUE, self)

    __rand__ = __and__
    __ror__ = __or__

    def __invert__(self) -> "Expr":
        return TRUE - self

    def __bool__(self) -> bool:
        raise TypeError(
            "an expression has no value until the run. Write where(), & and | for if, and and or, "
            "(a < x) & (x < b) for a chain, and maximum() for max()."
        )

    def __float__(self) -> float:
        raise TypeError("an expression is no number: use the functions of gdyn.modeling on it.")

    def __eq__(self, other: object) -> Any:
        if isinstance(other, int | float):
            raise TypeError(NO_EQUALITY)
        return _Identity(self is other)

    def __ne__(self, other: object) -> Any:
        return _Identity(not self.__eq__(other))

    __hash__ = object.__hash__


@dataclass(frozen=True)
class _Identity:
    """What == gives. A container can use it, but in a law it would pass for a test of values."""

    same: bool

    def __bool__(self) -> bool:
        return self.same

    def __float__(self) -> float:
        raise TypeError(NO_EQUALITY)


Value = Expr | float


class Constant(Expr):
    __slots__ = ("value",)

    def __init__(self, value: float) -> None:
        self.value = number(value)
        self.held = True


class Operation(Expr):
    __slots__ = ("op", "operands")

    def __init__(self, op: Op, *operands: Expr) -> None:
        self.op = op
        self.operands = operands
        self.held = operands[0].held and operands[-1].held and operands[len(operands) // 2].held


class Variable(Expr):
    """A value that the solver sets: a speed, a state, a memory, or a torque that it solved for."""

    __slots__ = ("initial", "solved")

    def __init__(self, initial: float = 0.0, *, held: bool = False, solved: bool = False) -> None:
        self.initial = initial
        self.held = held
        self.solved = solved


class Crossing(Expr):
    """1 while its argument is positive, else 0. It changes only at events, which it causes."""

    __slots__ = ("argument",)

    def __init__(self, argument: Expr) -> None:
        self.argument = argument
        self.held = True


class Later(Expr):
    """What is used before it is known. It stands for its `source`, which is set afterwards."""

    __slots__ = ("source",)

    def __init__(self, source: Expr, *, held: bool = False) -> None:
        self.source = source
        self.held = held


class Tables(Expr):
    """The number of the first of some curves; add to it to choose among them during the run."""

    __slots__ = ("curves",)

    def __init__(self, *curves: Curve) -> None:
        self.curves = curves
        self.held = True


class Call(Expr):
    """A Python function of some values."""

    __slots__ = ("arguments", "function")

    def __init__(self, function: object, *arguments: Expr) -> None:
        self.function = function
        self.arguments = arguments
        self.held = False


FALSE: Expr = Constant(0.0)
TRUE: Expr = Constant(1.0)
NEVER = 1e300  # a time that no run reaches, on which arithmetic still works


def expr(value: Value) -> Expr:
    return value if isinstance(value, Expr) else Constant(value)


def _test(value: Value) -> Expr:
    if type(value) is int and value < 0:  # ~True is −2, and ~False is −1
        raise TypeError("~ is for expressions. On a test of plain numbers write not.")
    return expr(value)


def made_of(node: Expr) -> tuple[Expr, ...]:
    """What a node's value follows from at the same moment."""
    if type(node) is Operation:
        return node.operands
    if isinstance(node, Later):
        return (node.source,)
    if type(node) is Crossing:
        return (node.argument,)
    return node.arguments if type(node) is Call else ()


def ancestry(*nodes: Expr) -> set[Expr]:
    """All that the nodes follow from, back to the variables."""
    found, pending = set[Expr](), [part for node in nodes for part in made_of(node)]
    while pending:
        if (node := pending.pop()) not in found:
            found.add(node)
            pending += made_of(node)
    return found


def where(condition: Value, if_positive: Value, otherwise: Value) -> Expr:
    """A choice. On a condition that is not a comparison there is no event: keep it continuous."""
    if type(condition := _test(condition)) is Constant:
        return expr(if_positive if condition.value > 0 else otherwise)
    return Operation(Op.WHERE, condition, expr(if_positive), expr(otherwise))


def minimum(a: Value, b: Value) -> Expr:
    a, b = expr(a), expr(b)
    if type(a) is Constant and type(b) is Constant:
        return Constant(min(a.value, b.value))
    return Operation(Op.MINIMUM, a, b)


def maximum(a: Value, b: Value) -> Expr:
    a, b = expr(a), expr(b)
    if type(a) is Constant and type(b) is Constant:
        return Constant(max(a.value, b.value))
    return Operation(Op.MAXIMUM, a, b)


def clip(value: Value, low: Value = FALSE, high: Value = TRUE) -> Expr:
    return minimum(maximum(value, low), high)


def equal(a: Expr, b: Value) -> Expr:
    """For held whole numbers, such as the index of a gear."""
    return abs(a - b) < 0.5


def root(x: Expr, of: Callable[[Expr], Expr], live: Expr = TRUE) -> Expr:
    """The solver looks a little past each event, where x may be negative for a moment."""
    if type(x) is Constant:
        return of(x)
    return where(where(live, NEGATIVE - x, 0.0) > 0, math.nan, of(where(-x, 0.0, x)))


def power(base: Expr, exponent: Expr, live: Expr = TRUE) -> Expr:
    """While `live` is 0, it makes no event."""
    if type(exponent) is Constant:
        if type(base) is Constant:
            return Constant(recomputed(math.pow)(base.value, exponent.value))
        if exponent.value == round(exponent.value):
            return Operation(Op.POWER, base, exponent)
    return root(base, lambda x: Operation(Op.POWER, x, exponent), live)


def nan_of(value: Expr) -> Expr:
    """0 for any number. A NaN passes for "false" or "open", but as a rate it ends the run."""
    return Operation(Op.MULTIPLY, clip(value), FALSE)


def sqrt(value: Value) -> Expr:
    if type(value := expr(value)) is Constant:
        return value**0.5
    return Operation(Op.SQRT, value)


def sin(value: Value) -> Expr:
    if type(value := expr(value)) is Constant:
        return Constant(recomputed(math.sin)(value.value))
    return Operation(Op.SIN, value)


def exp(value: Value) -> Expr:
    if type(value := expr(value)) is Constant:
        return Constant(recomputed(math.exp)(value.value))
    return Operation(Op.EXP, value)


def lookup(curve: Curve, x: Value) -> Expr:
    """With no events at the curve's points. `Builder.curve` has them."""
    if curve.is_constant:
        return Constant(curve.y[0])
    return Operation(Op.LOOKUP, Tables(curve), expr(x), FALSE)


def pick(values: Sequence[float], index: Expr) -> Expr:
    """values[index]"""
    return lookup(Curve(tuple(range(len(values))), tuple(values)), index)


def choose(values: Sequence[Value], index: Expr) -> Expr:
    """As `pick`, among numbers that may be varied, and expressions."""
    numbers = [0.0 if isinstance(value, Expr) else value for value in values]
    # Asking whether they are all equal would be a step of Python for each run of a sweep.
    table = Tables(Curve(tuple(range(len(numbers))), tuple(numbers)))
    chosen = Operation(Op.LOOKUP, table, index, FALSE) if numbers[1:] else expr(numbers[0])
    for node in dict.fromkeys(value for value in values if isinstance(value, Expr)):
        chosen = where(pick([value is node for value in values], index), node, chosen)
    return chosen


def total(terms: Sequence[Expr]) -> Expr:
    """A sum, as a balanced tree so that a long one does not nest deeply."""
    if len(terms) < 2:
        return terms[0] if terms else FALSE
    half = len(terms) // 2
    return total(terms[:half]) + total(terms[half:])
