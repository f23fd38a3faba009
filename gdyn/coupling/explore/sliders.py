"""Which of a scenario's numbers a slider can turn, and from where to where."""

import math
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

from gdyn.coupling.dials import Dial, parameter_dials
from gdyn.errors import KeyPath, ScenarioError, refusal, suggestion
from gdyn.scenario.load import reading_of, tree_of
from gdyn.scenario.model import Scenario
from gdyn.scenario.overrides import dotted, resolve, value_at
from gdyn.studies.variation import kind_at, measure_at, read_variations
from gdyn.values import measures
from gdyn.values.functions import FILE_KEYS, Curve
from gdyn.values.measures import Measure
from gdyn.values.reading import Reading
from gdyn.values.units import Dimension

NUMBER_HERE = "NUMBER"
_SECTIONS = "shafts", "components", "oil", "gearbox", "driver", "state_machines", "run"
_OIL = 233.15, 413.15  # K
# How far a slider reaches from a value of 0, in SI.
_REACH = {
    measures.TIME.dimension: (0.0, 0.5),
    measures.TORQUE.dimension: (0.0, 200.0),
    measures.ANGULAR_SPEED.dimension: (0.0, 300.0),
    measures.SPEED.dimension: (0.0, 30.0),
    measures.PRESSURE.dimension: (-1e5, 1e5),
}


class Sliders:
    """Only numbers pass through here, so no page can make the scenario read another file."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.tree = scenario, tree_of(scenario)
        self.parameters = [dial.name for dial in parameter_dials(self.tree)]

    @cached_property
    def paths(self) -> list[str]:
        """Of the numbers that are written in the scenario, besides its parameters."""
        leaves = (path for key in _SECTIONS for path in _leaves(self.tree.get(key), (key,)))
        context, found = reading_of(self.tree), []
        for path in leaves:
            with suppress(ScenarioError):
                context.quantity(value_at(self.tree, path))
                found += [dotted(path)] * self._takes_numbers(path)
        return found

    def _takes_numbers(self, path: KeyPath) -> bool:
        """A gear's name and a file's may look like one."""
        return path[-1] not in FILE_KEYS and kind_at(self.scenario, path) is not str

    def dial(self, name: str, tree: Any = None) -> Dial:
        """As the scenario has it, or as a `tree` with other values has."""
        path = resolve(self.tree, name, Scenario.model_fields)
        name = str(path[1]) if path[0] == "parameters" and len(path) == 2 else dotted(path)
        if name in self.parameters or name in self.paths:
            return Dial.of(tree or self.tree, name, value_at(tree or self.tree, path))
        with suppress(LookupError, TypeError):
            value_at(self.tree, path)
            inside = [other for other in self.paths if other.startswith(f"{name}.")]
            hint = f" Take a number in it, such as {inside[-1]}." if inside else ""
            raise refusal(f"{name} is not a single number.{hint}")
        if path[0] not in _SECTIONS or not (measure := measure_at(self.scenario, path)):
            raise refusal(f'there is no number "{name}". {suggestion(name, self.paths)}')
        unit = "°C" if measure.on_scale else measure.usual_unit or measure.unit
        dial, default = Dial.of(self.tree, name, f"0 {unit}"), self._default(path) or 0.0
        return Dial.of(self.tree, name, dial.text(dial.from_si(default)))

    def value(self, name: str, tree: Any = None) -> float | None:
        """None for a key that is left out and has no default, such as a shaft's speed."""
        dial, path = self.dial(name, tree), resolve(self.tree, name, Scenario.model_fields)
        written = dial.name in self.parameters or dial.name in self.paths
        return dial.value if written or self._default(path) is not None else None

    def read(self, name: str, text: str) -> float:
        """What a user has typed, in the slider's unit. It may have another."""
        dial, typed = self.dial(name), Reading().quantity(text)
        if typed.dimension is None:
            return typed.value
        if not dial.unit:
            raise refusal(f"{name} is a bare number in the file. Give it without a unit.")
        own = dial.quantity
        dimension = own.dimension or Dimension()
        kind = Measure(f"a value for {name}", dial.unit, dimension, on_scale=bool(own.zero))
        try:
            si = kind.convert(typed)
        except ValueError as error:
            raise refusal(f'"{text}" {error}') from None
        return float(f"{dial.from_si(si):.12g}")

    def _default(self, path: KeyPath) -> float | None:
        """Of a key that the scenario leaves out."""
        node: Any = self.scenario
        for step in path:
            inside = isinstance(node, dict | tuple)
            node = node[step] if inside and step in _keys(node) else getattr(node, str(step), None)
        node = node.y[0] if isinstance(node, Curve) else node
        return float(node) if isinstance(node, float | int) else None

    def slider(self, name: str) -> dict[str, object]:
        dial = self.dial(name)
        path = resolve(self.tree, dial.name, Scenario.model_fields)
        low, high = self._studied.get(dial.name) or _usual_range(dial)
        if measure := measure_at(self.scenario, path):
            low, high = max(low, dial.from_si(measure.low)), min(high, dial.from_si(measure.high))
        low, high = min(low, dial.value), max(high, dial.value)
        ends = {"low": float(f"{low:.6g}"), "high": float(f"{high:.6g}")}
        whole = kind_at(self.scenario, path) is int
        named = {"name": dial.name, "unit": dial.unit, "flag": dial.flag(NUMBER_HERE)}
        return {**named, "value": self.value(name), "whole": whole, **ends}

    @cached_property
    def _studied(self) -> dict[str, tuple[float, float]]:
        """The spans that the file's own sweep or tuning varies over."""
        found = {}
        for study in (study for study in (self.scenario.sweep, self.scenario.tune) if study):
            with suppress(ScenarioError), warnings.catch_warnings(action="ignore"):
                for varied in read_variations(self.scenario, study.vary):
                    if varied.form != "normal" and not varied.words and varied.numbers[1:]:
                        dial, numbers = self.dial(varied.name), varied.numbers
                        found[dial.name] = dial.from_si(min(numbers)), dial.from_si(max(numbers))
        return found


def _keys(node: Any) -> Any:
    return node if isinstance(node, dict) else range(len(node))


def _leaves(node: Any, path: KeyPath) -> Iterator[KeyPath]:
    if isinstance(node, dict | list):
        for key in _keys(node):
            yield from _leaves(node[key], (*path, key))
    elif node is not None:
        yield path


def _usual_range(dial: Dial) -> tuple[float, float]:
    """From nothing to a round number at about twice the value."""
    if dial.quantity.zero:
        return dial.from_si(_OIL[0]), dial.from_si(_OIL[1])
    if dial.unit == "%" and 0 <= dial.value <= 100:
        return 0.0, 100.0
    if "efficiency" in dial.name and 0 < dial.value <= 1:
        return min(0.8, math.floor(10 * dial.value - 1) / 10), 1.0
    if not dial.value:
        reach = _REACH.get(dial.quantity.dimension or measures.NUMBER.dimension)
        low, high = map(dial.from_si, reach) if reach else (0.0, 1.0)
        return -_round_above(-low) if low else 0.0, _round_above(high)
    end = _round_above(1.8 * abs(dial.value))
    return (0.0, end) if dial.value > 0 else (-end, 0.0)


def _round_above(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return next(n * power for n in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if n * power >= value * 0.999)
