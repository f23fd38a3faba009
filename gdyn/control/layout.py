"""Which parts lie between a gearbox's input and output, and the ratios that they give."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache

from gdyn.control.gearbox import Gearbox
from gdyn.errors import Problem, ScenarioError, suggestion
from gdyn.system.builder import Builder
from gdyn.system.kinematics import mean_speed, speed_ratio
from gdyn.system.primitives import IMPOSED_WEIGHT, Port, Row


class Layout:
    def __init__(self, system: Builder, gearbox: Gearbox) -> None:
        self.system, self.gearbox = system, gearbox
        self.input, self.output = system.shafts[gearbox.input], system.shafts[gearbox.output]
        problems = [
            Problem(
                f'gear {gear} lists "{name}", which is no clutch, brake, synchronizer or dog. '
                + suggestion(name, system.elements),
                path=("gearbox", "gears", gear, number),
            )
            for gear, closed in gearbox.gears.items()
            for number, name in enumerate(closed)
            if name not in system.elements
        ]
        if problems:
            raise ScenarioError(*problems)

    @cached_property
    def inside(self) -> set[str]:
        """The parts that the input reaches without passing the output, less those ahead of it."""
        ports = tuple(self.system.ports)
        between = reached(ports, self.input, self.output) & reached(ports, self.output, self.input)
        return set(self.gearbox.elements) | between

    @cached_property
    def always_closed(self) -> tuple[str, ...]:
        """The clutches inside that belong to no gear, and that their own commands close."""
        own = self.inside - set(self.gearbox.elements)
        return tuple(name for name in self.system.closed_at_start if name in own)

    @property
    def load_speed(self) -> Row:
        """The output's speed if the springs behind it did not swing."""
        system, inside = self.system, self.inside
        springs = [link.row for link in system.links if link.stiffness and link.owner not in inside]
        rigid = (*springs, *(mesh.row for mesh in system.meshes if mesh.owner not in inside))
        imposed = [(f.row, IMPOSED_WEIGHT) for f in system.frictions if f.weight == IMPOSED_WEIGHT]
        masses = (*system.inertias, *imposed) if springs else ()
        return mean_speed(rigid, masses, len(system.shafts), self.output)

    def constraints(self, closed: Iterable[str]) -> tuple[Row, ...]:
        """The gears, the closed elements, and the springs inside as if rigid."""
        system = self.system
        springs = [
            link.row for link in system.links if link.stiffness and link.owner in self.inside
        ]
        locked = [system.elements[name].friction.row for name in closed]
        return (*[mesh.row for mesh in system.meshes], *locked, *springs)

    def _ratio(self, rows: tuple[Row, ...]) -> float:
        return speed_ratio(rows, len(self.system.shafts), self.input, self.output)

    def closed(self, gear: str) -> tuple[str, ...]:
        """A gear's elements, with a freewheel that it leaves unlisted but needs."""
        listed = self.gearbox.gears[gear]
        freewheels = [name for name, e in self.system.elements.items() if e.kind == "freewheel"]
        if freewheels and math.isnan(self._ratio(self.constraints(listed))):
            for name in freewheels:
                needed = name not in self.gearbox.elements and name in self.inside
                if needed and 0 < abs(self._ratio(self.constraints((*listed, name)))) < math.inf:
                    return (*listed, name)
        return listed

    def ratio(self, gear: str) -> float:
        """Input over output speed: NaN in neutral, 0 if the input cannot turn, infinite in park.

        If that leaves it open, converters and clutches that start closed count as coupled.
        """
        rows = self.constraints(self.closed(gear))
        ratio = self._ratio(rows)
        if math.isnan(ratio):
            rows = self.constraints((*self.closed(gear), *self.always_closed))
            fluid = [link.row for link in self.system.links if link.owner in self.inside]
            ratio = self._ratio(rows)
            return self._ratio((*rows, *fluid)) if math.isnan(ratio) else ratio
        return ratio


@lru_cache(maxsize=16)
def reached(ports: tuple[Port, ...], first: int, barrier: int) -> frozenset[str]:
    """The parts that can be reached from one shaft without passing another."""
    parts_at, shafts_of = defaultdict(list), defaultdict(list)
    for port in ports:
        parts_at[port.shaft].append(port.owner)
        shafts_of[port.owner].append(port.shaft)
    parts: set[str] = set()
    pending, seen = [first], {first, barrier}
    while pending:
        for part in parts_at[pending.pop()]:
            parts.add(part)
            pending += [shaft for shaft in shafts_of[part] if shaft not in seen]
            seen.update(shafts_of[part])
    return frozenset(parts)
