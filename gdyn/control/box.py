"""What all of a gearbox's controls know of it."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import product

from gdyn.control.drive import Drive
from gdyn.control.layout import Layout
from gdyn.control.parts import Parts
from gdyn.control.steps import GearSteps
from gdyn.control.targets import Control
from gdyn.control.valve import Valves
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, pick

_NO_CONTROL = Control.model_construct()


class Box:
    """Gears are known by their index. The estimates are declared only if something uses them."""

    def __init__(self, system: Builder, layout: Layout, parts: Parts) -> None:
        self.system, self.layout, self.parts = system, layout, parts
        self.gearbox, self.names = layout.gearbox, list(layout.gearbox.gears)
        self.input_speed: Expr = system.speeds[layout.input]
        self.output_speed: Expr = system.speeds[layout.output]
        self.clutches = [name for name in self.gearbox.elements if layout.kinds[name] == "clutch"]
        self.valves = Valves(system, parts, self.gearbox.control or _NO_CONTROL)

    @cached_property
    def drive(self) -> Drive:
        return Drive(self.system, self.layout, self.parts, self.valves)

    @cached_property
    def steps(self) -> GearSteps:
        return GearSteps(self.layout)

    @cached_property
    def ratios(self) -> Sequence[float]:
        """0 where it is not a finite number."""
        return [r if abs(r) < math.inf else 0.0 for r in map(self.layout.ratio, self.names)]

    def ratio(self, gear: Expr) -> Expr:
        return pick(self.ratios, gear)

    def lists(self, element: str, gear: Expr) -> Expr:
        """1 if the gear of this index closes the element."""
        return pick([element in closed for closed in self.gearbox.gears.values()], gear)

    def lever(self, element: str, gear: Expr) -> Expr:
        """As `GearSteps.lever`, but 1 where that is 0, so that it can divide."""
        return self.of_gear(lambda name: self.steps.lever(name, element) or 1.0, gear)

    def of_gear(self, read: Callable[[str], float], gear: Expr) -> Expr:
        return pick([read(name) for name in self.names], gear)

    def of_pair(self, read: Callable[[str, str], float], old: Expr, new: Expr) -> Expr:
        values = [read(*pair) for pair in product(self.names, repeat=2)]
        return pick(values, old * len(self.names) + new)

    def next_gear(self, gear: Expr, target: Expr) -> Expr:
        return self.of_pair(
            lambda *pair: self.names.index(self.steps.next_gear(*pair)), gear, target
        )
