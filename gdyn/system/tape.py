"""Formulas compiled to a flat list of instructions on one array of registers."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdyn.errors import refusal
from gdyn.system.expression import (
    FALSE,
    TRUE,
    Call,
    Constant,
    Crossing,
    Expr,
    Later,
    Op,
    Operation,
    Tables,
    Variable,
    made_of,
)
from gdyn.values.functions import Curve
from gdyn.values.steps import array, stacked

Indices = NDArray[np.uint32]

# Fixed registers. The ODE's state, shaft speeds first, follows them.
ZERO, MINUS_ZERO, ONE, MINUS_ONE, TIME, NOW, STARTING, RESOLVED, CALM = range(9)
LANES = 8  # numbers that the kernel works on at once
STATE = 2 * LANES


class Section(IntEnum):
    """Each section may use the results of those before it."""

    HELD = 0  # once per event
    LAWS = 1  # what the mode takes in
    RATES = 2  # what follows from the mode's torques
    WATCHED = 3  # guards and traces
    OUTPUTS = 4
    UPDATES = 5


class Piece(IntEnum):
    """The registers of a table's straight piece. It is sought again only once x has left it."""

    LAST_POINT = 0
    NEXT_POINT = 1
    SLOPE = 2
    X = 3  # a point on it
    Y = 4
    TABLE = 5  # what it was sought in
    ORIGIN = 6


_HELD, _MOVING, _SOLVED = range(3)


class Tape:
    """Gives each node a register, and emits it into the section that first needs it."""

    def __init__(self) -> None:
        self.values: list[float] = [0.0, -0.0, 1.0, -1.0]
        self.levels: list[int] = [_HELD] * len(self.values)
        self.registers: dict[Expr, int] = {FALSE: ZERO, TRUE: ONE}
        self.crossings: list[tuple[int, Expr]] = []
        self.tables: list[Tables] = []
        self._curves = 0
        self._pieces: dict[tuple[int, int, int], int] = {}
        self.calls: list[tuple[Any, list[int]]] = []
        self._sections: list[list[int]] = [[] for _ in Section]
        self._held = self._code = self._sections[Section.HELD]
        self._open: set[Later] = set()

    def begin(self, section: Section) -> None:
        self._code = self._sections[section]

    def new(self, value: float = 0.0, level: int = _SOLVED) -> int:
        self.values.append(value)
        self.levels.append(level)
        return len(self.values) - 1

    def all(self, nodes: Iterable[Expr]) -> list[int]:
        return list(map(self.register, nodes))

    def in_lanes(self, variables: Iterable[Variable]) -> int:
        """New registers side by side, with spare ones up to whole lanes. Returns the first."""
        first = len(self.values)
        self.all(variables)
        while len(self.values) % LANES:
            self.new()
        return first

    def moves(self, register: int) -> bool:
        return self.levels[register] != _HELD

    def known_beforehand(self, node: Expr, owner: str) -> int:
        """The register of something that the torques depend on, so it must not depend on them."""
        if self.levels[self.register(node)] == _SOLVED:
            message = f'the law of "{owner}" needs a torque or acceleration that follows from it.'
            raise refusal(f"{message} Put a state, such as a lag, in between.", "components", owner)
        return self.register(node)

    def register(self, node: Expr) -> int:
        register = self.registers.get(node)
        if register is not None:
            return register
        if type(node) is Operation:
            operands = node.operands
            a = b = c = self.register(operands[0])
            if len(operands) > 1:
                b = c = self.register(operands[1])
                if len(operands) > 2:
                    c = self.register(operands[2])
            of_table = Op.LOOKUP <= node.op <= Op.LAST_POINT
            register = (self._read_table if of_table else self._emit)(node.op, a, b, c)
        elif type(node) is Constant:
            register = self.new(node.value, _HELD)
        elif type(node) is Variable:
            level = _HELD if node.held else _SOLVED if node.solved else _MOVING
            register = self.new(node.initial, level)
        else:
            register = self._special(node)
        self.registers[node] = register
        return register

    def _emit(self, op: Op, a: int, b: int, c: int) -> int:
        levels = self.levels
        level, register = max(levels[a], levels[b], levels[c]), len(levels)
        levels.append(level)
        self.values.append(0.0)
        (self._code if level else self._held).extend(_line(op, register, a, b, c))
        return register

    def _read_table(self, op: Op, table: int, x: int, origin: int) -> int:
        if (piece := self._pieces.get((table, x, origin))) is None:
            piece = self._pieces[table, x, origin] = self._emit(Op.PIECE, table, x, origin)
            for _ in range(1, len(Piece)):
                self.new(0.0, self.levels[piece])
        if op is not Op.LOOKUP:
            return piece + Piece[op.name]
        beyond = self._emit(Op.SUBTRACT, x, piece + Piece.X, x)
        return self._emit(Op.MULTIPLY_ADD, piece + Piece.SLOPE, beyond, piece + Piece.Y)

    def find_crossings(self, nodes: Iterable[Expr]) -> None:
        """Register the comparisons inside formulas that are to be emitted later."""
        pending, seen = list(nodes), set()
        while pending:
            node = pending.pop()
            if node in self.registers or node in seen:
                continue
            seen.add(node)
            if node.held:
                self.register(node)
            else:
                pending += made_of(node)

    def _special(self, node: Expr) -> int:
        if type(node) is Crossing:
            self.crossings.append((self.new(0.0, _HELD), node.argument))
            return self.crossings[-1][0]
        if type(node) is Tables:
            self.tables.append(node)
            self._curves += len(node.curves)
            return self.new(self._curves - len(node.curves), _HELD)
        if isinstance(node, Later):
            if node in self._open:
                raise refusal("a control input depends on itself.")
            self._open.add(node)
            return self.register(node.source)
        assert type(node) is Call
        arguments = self.all(node.arguments)
        self.calls.append((node.function, arguments))
        register = self.new(0.0, max(_MOVING, *(self.levels[a] for a in arguments)))
        number = self.register(Constant(len(self.calls) - 1))
        self._code.extend((Op.CALL, register, number, ZERO, ZERO))
        return register

    def code(self) -> tuple[Indices, Indices]:
        """The instructions as (operation, result, a, b, c), and where each section begins."""
        words: list[int] = []
        starts = [0]
        for section in self._sections:
            words += section
            starts.append(len(words) // 5)
        return np.array(words, np.uint32).reshape(-1, 5), np.array(starts, np.uint32)


def _line(op: Op, result: int, a: int, b: int, c: int) -> tuple[int, ...]:
    """Four in five lines are a·b + c, if those that round alike are written so. That is quicker."""
    if op > Op.SUBTRACT or op is Op.MULTIPLY_ADD:
        return op, result, a, b, c
    if op is Op.MULTIPLY:
        return Op.MULTIPLY_ADD, result, a, b, MINUS_ZERO  # the one number that adds nothing
    return Op.MULTIPLY_ADD, result, b, ONE if op is Op.ADD else MINUS_ONE, a


def flatten(tables: Iterable[Sequence[Curve]]) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """All curves' x and y as two rows, and where each curve begins."""
    x: list[float] = []
    y: list[float] = []
    starts = [0]
    for curves in tables:
        for curve in curves:
            x += curve.x
            y += curve.y
            starts.append(len(x))
    return _as_rows(array(x), array(y)), np.array(starts, np.int64)


@stacked
def _as_rows(x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.stack([x, y], axis=1)
