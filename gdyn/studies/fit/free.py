"""The values that a fit finds. The search sees each as a share from 0 to 1 of its bounds."""

import re
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gdyn.errors import KeyPath, ScenarioError, ScenarioWarning, refusal
from gdyn.scenario.fitting import Fit, LogColumn
from gdyn.scenario.load import reading_of, tree_of
from gdyn.scenario.model import Scenario
from gdyn.scenario.overrides import resolve, value_at
from gdyn.scenario.tree import Keys
from gdyn.studies.variation import Variation, read_variations
from gdyn.system.kinematics import Floats
from gdyn.values.measures import TIME
from gdyn.values.numbers import is_number
from gdyn.values.reading import Reading, reading
from gdyn.values.units import is_unit, read_unit

_ORDERS = ("gearbox", "shifts"), ("gearbox", "shift_map")
_UNCORRECTED = {"scale": 1.0, "offset": 0.0, "delay": 0.0}


class Delays(NamedTuple):
    """A column's: at the start of the search, and as far as the bounds let it go."""

    start: float = 0.0
    least: float = 0.0
    most: float = 0.0


class Free:
    """A value whose bounds are both positive is searched by its logarithm.

    That suits one that is known to a factor, and makes a product of two a straight line.
    """

    def __init__(self, scenario: Scenario, section: Fit) -> None:
        tree = tree_of(scenario)
        found = read_variations(scenario, section.vary) if section.vary else []
        self.variations = list(map(_bounded, found))
        self.names = [variation.name for variation in self.variations]
        self.paths = [resolve(tree, name, Scenario.model_fields) for name in self.names]
        self.low, self.high = np.reshape([v.numbers for v in self.variations], (-1, 2)).T
        self._by_factor = self.low > 0
        self.factors = (self._straight(self.high) - self._straight(self.low)) * self._by_factor
        self.units = list(map(_unit, self.variations, section.vary.values()))
        pairs = zip(self.paths, self.variations, strict=True)
        own = np.array([_own_value(tree, path, variation) for path, variation in pairs], float)
        self.start = np.nan_to_num(self.shares(own.clip(self.low, self.high)), nan=0.5)
        self._as_parameters(scenario, section)
        for index in np.flatnonzero((own < self.low) | (own > self.high)):
            message = f"{self.names[index]} is outside its bounds, so it starts from the nearer."
            warnings.warn(message, ScenarioWarning, stacklevel=4)

    def __len__(self) -> int:
        return len(self.names)

    def _as_parameters(self, scenario: Scenario, section: Fit) -> None:
        """A value that the replay moves elsewhere becomes a parameter of it, if it is none."""
        self.parameters, self.columns = dict(scenario.parameters), dict(section.columns)
        given = {
            name.removeprefix("$").removeprefix("parameters."): v for name, v in section.set.items()
        }
        self.parameters |= {name: given[name] for name in given.keys() & self.parameters.keys()}
        self.replayed: list[Variation] = []
        self.moved: dict[KeyPath, str] = {}
        for number, (variation, path) in enumerate(zip(self.variations, self.paths, strict=True)):
            name = str(path[1]) if path[0] == "parameters" else variation.name
            if path[0] == "fit":
                if len(path) != 4 or path[1] != "columns" or path[3] not in _UNCORRECTED:
                    message = "of the fit section, only a column's scale, offset or delay is free."
                    raise refusal(f"{name}: {message}", "fit", "vary", name)
                column, name = str(path[2]), f"free_value_{number}"
                keys = self.columns.get(column, LogColumn.model_construct())
                self.columns[column] = keys.model_copy(update={str(path[3]): f"${name}"})
            elif path[:2] in _ORDERS:
                name = f"free_value_{number}"
                self.moved[path] = f"${name}"
            if name != variation.name and path[0] != "parameters":
                self.parameters[name] = variation.settings([self.values(self.start)[number]])[0]
            self.replayed.append(replace(variation, name=name))
            offsets = [str(column.offset) for column in self.columns.values()]
            on_scale = self.units[number] and read_unit(self.units[number]).zero
            if on_scale and any(re.search(rf"\${re.escape(name)}\b", text) for text in offsets):
                message = f"{variation.name} is an offset, so give it and its bounds in K."
                raise refusal(message, "fit", "vary", variation.name)

    def _straight(self, values: Floats) -> Floats:
        return np.where(self._by_factor, np.log(np.where(self._by_factor, values, 1.0)), values)

    def shares(self, values: Floats) -> Floats:
        low, high = self._straight(self.low), self._straight(self.high)
        return (self._straight(values) - low) / (high - low)

    def values(self, shares: Floats) -> Floats:
        """In SI. The last axis is that of the names."""
        low, high = self._straight(self.low), self._straight(self.high)
        straight = low + (high - low) * shares
        found = np.where(self._by_factor, np.exp(straight * self._by_factor), straight)
        return np.asarray(found.clip(self.low, self.high))

    def drawn(self, count: int, seed: int) -> Floats:
        """Shares in a Latin hypercube. Every other row is drawn in halfway to the start."""
        random = np.random.default_rng(seed)
        places = np.argsort(random.random((count, len(self))), axis=0)
        shares = (places + random.random(places.shape)) / count
        shares[::2] = (shares[::2] + self.start) / 2
        return shares

    def shown(self, index: int, value: float) -> float:
        """In the unit of its bounds."""
        unit = read_unit(self.units[index]) if self.units[index] else None
        return float((value - unit.zero) / unit.factor if unit else value)

    def text(self, index: int, value: float, digits: int = 4) -> str:
        return f"{self.shown(index, value):.{digits}g} {self.units[index]}".strip()

    def settings(self, shares: Floats) -> dict[str, Any]:
        """For the replay."""
        pairs = zip(self.replayed, self.values(shares).tolist(), strict=True)
        return {variation.name: variation.settings([value])[0] for variation, value in pairs}

    def context(self, shares: Floats) -> Reading:
        """In which a text such as `$delay` has its value for these shares."""
        return Reading(self.parameters | self.settings(shares))

    def delays(self, delay: object) -> Delays:
        """Of a time that may be typed with parameters."""
        found = []
        for context in self._extremes if "$" in str(delay) else self._extremes[:1]:
            with reading(context):
                found.append(TIME.read(delay))
        return Delays(found[0], min(found), max(found))

    def moves(self, given: object) -> bool:
        """Whether a typed value depends on a free one."""
        return given is not None and len({c.quantity(given).value for c in self._extremes}) > 1

    @cached_property
    def _extremes(self) -> list[Reading]:
        """At the start, and with each value alone and all together on either bound."""
        moved = np.vstack([np.eye(len(self), dtype=bool), np.ones(len(self), bool)])
        rows = [self.start, *np.where(moved, 0.0, self.start), *np.where(moved, 1.0, self.start)]
        return [self.context(row) for row in rows]


def _bounded(variation: Variation) -> Variation:
    """A pair of values serves as bounds too."""
    name, numbers = variation.name, variation.numbers
    if (
        variation.form == "normal"
        or variation.words
        or len(numbers) != 2
        or numbers[0] >= numbers[1]
    ):
        raise refusal(
            f"{name} needs bounds, as FROM:TO with FROM the smaller.", "fit", "vary", name
        )
    return replace(variation, form="range")


def _unit(variation: Variation, bounds: object) -> str:
    """As the upper bound is typed, if that is a number with a unit."""
    upper = str(bounds[-1]) if isinstance(bounds, list | tuple) else str(bounds).split(":")[-1]
    si = "" if variation.unit == "1" else variation.unit
    typed = re.fullmatch(r"\s*[-+]?[\d.,]+(?:e[-+]?\d+)?\s*(.*?)\s*", upper)
    return typed[1] if typed and is_unit(typed[1], electrical=True) else si


def _own_value(tree: Keys, path: KeyPath, variation: Variation) -> float:
    """NaN if the scenario has none there."""
    with suppress(LookupError, TypeError, ScenarioError):
        given = value_at(tree, path)
        if path[-3:-2] == ("points",) and variation.dimension and is_number(str(given)):
            unit = value_at(tree, path[:-3]).get("units", [None, None])[path[-1]]
            given = f"{given} {unit or ''}".rstrip(" -")
        quantity = reading_of(tree).quantity(given)
        return quantity.value + quantity.zero
    return _UNCORRECTED.get(str(path[-1]), np.nan) if path[0] == "fit" else np.nan
