"""Numbers that record what is done with them, so that it can be done again with other values.

A `Slot` stands in for a varied number while a scenario is read and built. Arithmetic on it is
recorded as a step, and a comparison as an assumption: `if self.backlash:` works as ever, and the
record then holds only for values that answer it alike. Whatever takes the plain number out, such as
`math.sin` or a hash, assumes that very number. So a record is never wrong, only sometimes narrow.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import compress
from numbers import Real
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from gdyn.values.nesting import leaves, refiller

Columns = list[Any]  # for each slot, its value in each of several runs
Step = Callable[[Columns], Sequence[bool] | None]  # for which runs its assumptions hold
Outcome = TypeVar("Outcome")

FAILED = object()
current: ContextVar["Record | None"] = ContextVar("recording", default=None)


class Replay(NamedTuple):
    rows: list[int]  # of those given, the ones that break no assumption
    columns: Columns


class Record:
    def __init__(self, given: Sequence[float]) -> None:
        self.values: list[Any] = []
        self.steps: list[Step] = []
        self.slots = [self.slot(value) for value in given]
        self.open = True

    def slot(self, value: object) -> Any:
        self.values.append(value)
        return Slot(self, len(self.values) - 1)

    def replay(self, given: Sequence[Sequence[float]]) -> Replay:
        """Take each step for all rows of given values at once."""
        rows = list(range(len(given)))
        columns: Columns = [[value] * len(rows) for value in self.values]
        columns[: len(self.slots)] = zip(*given, strict=True)
        for step in self.steps:
            if (holds := step(columns)) is not None and not all(holds):
                if not (rows := list(compress(rows, holds))):
                    break
                columns = [list(compress(column, holds)) for column in columns]
        return Replay(rows, columns)

    def place(self, number: Any) -> int:
        if not self.open:
            raise RuntimeError("a varied value is used after its model was built")
        return int((number if type(number) is Slot else self.slot(number)).index)

    def compute(self, function: Callable[[Any, Any], Any], first: object, second: object) -> Any:
        a, b = self.place(first), self.place(second)
        result = self.slot(function(self.values[a], self.values[b]))
        place = result.index

        def step(columns: Columns) -> list[bool] | None:
            try:
                columns[place] = list(map(function, columns[a], columns[b]))
            except (ArithmeticError, ValueError):
                pairs = zip(columns[a], columns[b], strict=True)
                columns[place] = [tried(function, *pair) for pair in pairs]
                return [value is not FAILED for value in columns[place]]
            return None

        self.steps.append(step)
        return result

    def assume(self, test: Callable[[Any, Any], Any], first: object, second: object) -> bool:
        a, b = self.place(first), self.place(second)
        answer = bool(test(self.values[a], self.values[b]))
        self.steps.append(lambda columns: [x == answer for x in map(test, columns[a], columns[b])])
        return answer


def tried(function: Callable[..., Any], *arguments: Any) -> Any:
    """Values that fail here are refused when they are read afresh."""
    try:
        return function(*arguments)
    except (ArithmeticError, ValueError):
        return FAILED


@contextmanager
def recording(given: Sequence[float]) -> Iterator[Record]:
    record = Record(given)
    token = current.set(record)
    try:
        yield record
    finally:
        current.reset(token)
        record.open = False


def _arithmetic(function: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def forward(self: "Slot", other: object) -> Any:
        return self.record.compute(function, self, other) if _is_real(other) else NotImplemented

    def reflected(self: "Slot", other: object) -> Any:
        return self.record.compute(function, other, self) if _is_real(other) else NotImplemented

    return forward, reflected


def _comparison(test: Callable[[Any, Any], Any]) -> Any:
    return lambda self, other: (
        self.record.assume(test, self, other) if _is_real(other) else NotImplemented
    )


def _is_real(value: object) -> bool:
    return isinstance(value, float | Real | np.bool_)


class Slot:
    """Not a subclass of float, whose value C code would read without asking."""

    __slots__ = ("index", "record")

    def __init__(self, record: Record, index: int) -> None:
        self.record, self.index = record, index

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __floordiv__, __rfloordiv__ = _arithmetic(operator.floordiv)
    __mod__, __rmod__ = _arithmetic(operator.mod)
    __pow__, __rpow__ = _arithmetic(operator.pow)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __neg__(self) -> Any:
        return self * -1

    def __abs__(self) -> Any:
        return self.record.compute(lambda value, _: abs(value), self, self)

    def __round__(self, digits: int | None = None) -> Any:
        return self.record.compute(round, self, digits)

    def __bool__(self) -> bool:
        return self.record.assume(operator.ne, self, 0)

    def _fixed(self) -> Any:
        value = self.record.values[self.index]
        self.record.assume(operator.eq, self, value)
        return value

    def __float__(self) -> float:
        return float(self._fixed())

    def __int__(self) -> int:
        return int(self._fixed())

    def __hash__(self) -> int:
        return hash(self._fixed())

    def __repr__(self) -> str:
        return repr(self._fixed())

    def __format__(self, form: str) -> str:
        return format(self._fixed(), form)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(float, name):
            raise AttributeError(name)
        return getattr(self._fixed(), name)

    @property  # type: ignore[misc]
    def __class__(self) -> type:  # so that `isinstance` answers as for the plain number
        return type(self.record.values[self.index])


def number(value: Any) -> float:
    """As `float`, but a slot stays one."""
    return cast(float, value) if type(value) is Slot else float(value)


def for_message(value: Any) -> str:
    """Its text. The record does not assume the number, as it does for `format`."""
    return str(value.record.values[value.index] if type(value) is Slot else value)


def filler(nest: Outcome) -> Callable[[tuple[Columns, int]], Outcome] | None:
    """What copies the nest with one run's values of a replay for its slots; None if it has none."""

    def of_leaf(leaf: Any) -> Callable[[tuple[Columns, int]], Any] | None:
        return (lambda run: run[0][leaf.index][run[1]]) if type(leaf) is Slot else None

    return refiller(nest, of_leaf)


def places_in(nest: object) -> list[int]:
    """The columns that a nest's slots have in a replay."""
    return [leaf.index for leaf in leaves(nest) if type(leaf) is Slot]
