"""Inputs that something outside the model sets, and that hold until it sets them again."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import cast

from gdyn.components.base import Component
from gdyn.components.clutch import FrictionElement
from gdyn.control.gearbox import GEAR, GEARBOX, Gearbox
from gdyn.errors import refusal, suggestion
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, Variable
from gdyn.system.inputs import Claim, Input
from gdyn.values.functions import Curve

LARGEST = 1e300


def target_of(name: str) -> tuple[str, str]:
    """The part and the key of a name such as K.command."""
    part, _, key = name.rpartition(".")
    return GEARBOX if name == GEAR else part, key


def _own(parts: Mapping[str, Component], owner: str, key: str) -> object:
    """What the scenario gives for an input."""
    return getattr(parts[owner], key) if owner in parts and key in parts[owner].given_keys else None


def _full_levels(part: Component | None) -> dict[str, float]:
    """The inputs by which an element can be closed, each with the value that closes it fully."""
    piston = part.piston if isinstance(part, FrictionElement) else None
    return {"command": 1.0} | ({"pressure": piston.pressure} if piston else {})


class HeldInputs:
    """Each is a memory. They serve one build, after which `inputs` says what each takes.

    An input starts at its value in `first`, or else at the constant that the scenario gives it,
    or else as its part rests. The gear is 0 until one is asked for.
    """

    def __init__(
        self,
        names: Iterable[str],
        owner: str,
        first: Mapping[str, float] = {},
        *,
        beside_shifts: bool = False,
    ) -> None:
        self.owner, self.beside_shifts, self._first = owner, beside_shifts, dict(first)
        self.memories = {name: Variable(held=True) for name in names}
        self.inputs: dict[str, Input] = {}

    def taken_over(self, parts: Mapping[str, Component]) -> dict[str, Component]:
        """The parts without the constants that now only say where these inputs start."""
        parts = dict(parts)
        for name in self.memories:
            owner, key = target_of(name)
            levels = _full_levels(parts.get(owner))
            for given in levels if key in levels else [key]:
                own = _own(parts, owner, given)
                if isinstance(own, Curve) and own.is_constant:
                    scale = levels[key] / levels[given] if key in levels else 1.0
                    self._first.setdefault(name, own.y[0] * scale)
                    parts[owner] = parts[owner].model_copy(update={given: None})
        return parts

    def claim(self, system: Builder, parts: Mapping[str, Component], box: Gearbox | None) -> None:
        """Before the parts, so that the first values count for their initial speeds."""
        closed = box.gears[box.start_gear] if box else ()
        for name in self.memories:
            owner, key = target_of(name)
            if other := system.claims.get((owner, key)):
                raise refusal(f'"{name}" is set by the {other.who} already.', *other.path)
            if owner in closed and key in (levels := _full_levels(parts.get(owner))):
                self._first.setdefault(name, levels[key])
            path = ("components", owner, key) if _own(parts, owner, key) is not None else ()
            value = partial(self._hold, name)
            system.claims[owner, key] = Claim(self.owner, path, value, self.beside_shifts)

    def _hold(self, name: str, target: Input) -> tuple[Expr, float]:
        memory, self.inputs[name] = self.memories[name], target
        if name in self._first:
            memory.initial = self._first[name]
        else:
            target.resting = memory
        return memory, memory.initial

    def number(self, name: str, value: object) -> float:
        """What the memory holds for a number in SI, a text with a unit, or a gear's name."""
        if name not in self.inputs:
            raise refusal(f'"{name}" is not among the inputs. {suggestion(str(name), self.inputs)}')
        target = self.inputs[name]
        if gears := target.choices:
            gear = f"{value:g}" if isinstance(value, float) else str(value)
            if gear not in gears:
                raise refusal(f"{name}: there is no gear {gear}, but {', '.join(gears)}.")
            return gears.index(gear) + 1.0
        if isinstance(value, str):
            return target.measure.read(value)
        try:
            if abs(number := float(cast(float, value))) < LARGEST:
                return number
        except TypeError:
            pass
        raise refusal(f"{name}: {value!r} is not a finite number.")
