"""Numbers that record what is done with them, so that it can be done again with other values.

A `Slot` stands in for a varied number while a scenario is read and built. Arithmetic on it is
recorded as a step, and a comparison as an assumption: `if self.backlash:` works as ever, and the
record then holds only for values that answer it alike. Whatever takes the plain number out, such as
`math.sin` or a hash, assumes that very number. So a record is never wrong, only sometimes narrow.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from numbers import Real
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from gdyn.values.nesting import leaves, mapped, refiller

Values = list[Any]
Step = Callable[[Values], object]  # true if an assumption is broken
Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")

_recording: ContextVar["Record | None"] = ContextVar("recording", default=None)


class Record:
    def __init__(self, given: Sequence[float]) -> None:
        self.values: Values = []
        self.steps: list[Step] = []
        self.slots = [self.slot(value) for value in given]
        self.open = True

    def slot(self, value: object) -> Any:
        self.values.append(value)
        return Slot(self, len(self.values) - 1)

    def replay(self, given: Sequence[float]) -> Values | None:
        """Every slot's value for other given ones; None if they break an assumption."""
        values = self.values.copy()
        values[: len(given)] = given
        try:
            for step in self.steps:
                if step(values):
                    return None
        except (ArithmeticError, ValueError):  # they are refused when they are read afresh
            return None
        return values

    def _place(self, number: Any) -> int:
        if not self.open:
            raise RuntimeError("a varied value is used after its model was built")
        return int((number if type(number) is Slot else self.slot(number)).index)

    def compute(self, function: Callable[[Any, Any], Any], first: object, second: object) -> Any:
        a, b = self._place(first), self._place(second)
        result = self.slot(function(self.values[a], self.values[b]))
        place = result.index

        def step(values: Values) -> None:
            values[place] = function(values[a], values[b])

        self.steps.append(step)
        return result

    def assume(self, test: Callable[[Any, Any], Any], first: object, second: object) -> bool:
        a, b = self._place(first), self._place(second)
        answer = bool(test(self.values[a], self.values[b]))
        self.steps.append(lambda values: test(values[a], values[b]) != answer)
        return answer


@contextmanager
def recording(given: Sequence[float]) -> Iterator[Record]:
    record = Record(given)
    token = _recording.set(record)
    try:
        yield record
    finally:
        _recording.reset(token)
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


def filler(nest: Outcome) -> Callable[[Values], Outcome] | None:
    """What gives a copy of the nest with a replay's values for its slots; None if it has none."""
    return refiller(
        nest, lambda leaf: operator.itemgetter(leaf.index) if type(leaf) is Slot else None
    )


def recomputed(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """A pure function that is one step of a record: it gets plain numbers, and is called again.

    Its floats and arrays become slots. All else that it returns is assumed to stay as it is.
    """

    @wraps(function)
    def call(*arguments: Arguments.args, **keys: Arguments.kwargs) -> Outcome:
        record = _recording.get()
        if record is None or not (fill := filler((arguments, keys))):
            return function(*arguments, **keys)

        def outcome(values: Values) -> Outcome:
            plain, named = fill(values)
            return function(*plain, **named)

        found, first = outcome(record.values), len(record.values)
        shape, numbers = _split(found)
        places = slice(first, first + len(numbers))

        def step(values: Values) -> bool:
            new_shape, values[places] = _split(outcome(values))
            return new_shape != shape

        record.steps.append(step)
        return cast(Outcome, mapped(found, lambda x: record.slot(x) if _may_vary(x) else x))

    return call


def _may_vary(leaf: object) -> bool:
    return math.isfinite(leaf) if isinstance(leaf, float) else isinstance(leaf, np.ndarray)


def _split(nest: object) -> tuple[list[object], Values]:
    """What must stay as it is, and what may vary."""
    shape: list[object] = []
    numbers = []
    for leaf in leaves(nest):
        if _may_vary(leaf):
            numbers.append(leaf)
            leaf = ...
        shape.append("nan" if leaf != leaf else leaf)
    return shape, numbers


def array(numbers: Sequence[Any]) -> NDArray[np.float64]:
    """As `np.array`. A replay sets only the entries that are slots."""
    places = [i for i, x in enumerate(numbers) if type(x) is Slot] if _recording.get() else []
    if not places:
        return np.array(numbers, float)
    fixed, indices = np.array([0.0 if type(x) is Slot else x for x in numbers]), np.array(places)

    @recomputed
    def filled(*varied: float) -> NDArray[np.float64]:
        whole = fixed.astype(float)
        whole[indices] = varied
        return whole

    return filled(*[numbers[place] for place in places])
