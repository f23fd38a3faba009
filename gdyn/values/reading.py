"""What validators may know of the file being read: its parameters, shafts and warnings."""

import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from gdyn import limits
from gdyn.errors import KeyPath, Place, Problem, ScenarioError, ScenarioWarning, refusal, suggestion
from gdyn.values.arithmetic import Quantity, evaluate
from gdyn.values.numbers import groups_thousands
from gdyn.values.slots import number
from gdyn.values.text import place_of
from gdyn.values.units import UNIT

_POINTED = re.compile(rf"(?<![0-9.,])([0-9]{{1,3}}\.[0-9]{{3}}) ?({UNIT})")


@dataclass
class Reading:
    parameters: Mapping[str, object] = field(default_factory=dict)
    shafts: Collection[str] | None = None
    warnings: list[Problem] = field(default_factory=list)
    tree: object = None  # the whole file, so that a table is read once for all its uses
    files: set[Path] = field(default_factory=set)  # of tables
    tables: dict[object, object] = field(default_factory=dict)  # those that are open
    _values: dict[str, Quantity] = field(default_factory=dict)
    _pending: list[str] = field(default_factory=list)

    def parameter(self, name: str) -> Quantity:
        if name in self._values:
            return self._values[name]
        if name not in self.parameters:
            raise refusal(f'there is no parameter "{name}". {suggestion(name, self.parameters)}')
        if name in self._pending:
            raise refusal(f'the parameter "{name}" is defined through itself.')
        if len(self._pending) >= limits.INCLUDE_DEPTH * 2:
            raise refusal("parameters are defined through too many others.")
        self._pending.append(name)
        try:
            self._values[name] = self.quantity(self.parameters[name])
        finally:
            self._pending.pop()
        return self._values[name]

    def quantity(self, given: object) -> Quantity:
        """A number or a text, evaluated. An error points at the text."""
        if isinstance(given, Quantity):
            return given
        if not isinstance(given, str):
            if isinstance(given, bool) or not hasattr(given, "__float__"):
                raise refusal("a number is needed here.", place=place_of(given))
            return Quantity(number(given))
        for digits, unit in _POINTED.findall(given):
            if groups_thousands(digits, unit):
                whole, read = digits.replace(".", ""), f"{float(digits):g}"
                message = f'"{digits} {unit}" is read as {read} {unit}. Write {read} or {whole}.'
                warn(message, place_of(given))
        try:
            return evaluate(given, self.parameter)
        except ScenarioError as error:
            problem = error.problems[0]
            raise refusal(problem.message, place=problem.place or place_of(given)) from None


_current: ContextVar[Reading | None] = ContextVar("reading", default=None)


def current() -> Reading:
    return _current.get() or Reading()


@contextmanager
def reading(context: Reading) -> Iterator[Reading]:
    token = _current.set(context)
    try:
        yield context
    finally:
        _current.reset(token)


def warn(message: str, place: Place | None = None, path: KeyPath = ()) -> None:
    """Note a doubt about the input: with the file being read, or else as a Python warning."""
    if context := _current.get():
        context.warnings.append(Problem(message, place, path))
    else:
        warnings.warn(str(Problem(message, place)), ScenarioWarning, stacklevel=2)
