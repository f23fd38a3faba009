"""Which parts lie between a gearbox's input and output, and the ratios that they give."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from gdyn.control.gearbox import Gearbox
from gdyn.errors import Problem, ScenarioError, suggestion
from gdyn.system.builder import Builder
from gdyn.system.kinematics import Inertias, mean_speed, mobility, speed_ratio
from gdyn.system.primitives import IMPOSED_WEIGHT, Port, Row


@dataclass(frozen=True)
class Layout:
    """Only names and rows, so that a run with other ratios can have a copy with its own."""

    gearbox: Gearbox
    inside: frozenset[str]  # the parts that the input reaches without passing the output
    always_closed: tuple[str, ...]  # the clutches among them that only their own commands close
    shafts: int
    input: int
    output: int
    kinds: dict[str, str]  # of the elements
    rows: dict[str, Row]  # of the elements
    meshes: tuple[Row, ...]
    springs: tuple[Row, ...]  # inside
    links: tuple[Row, ...]  # those springs, and converters
    stepless: tuple[str, ...]  # the parts inside whose ratio changes

    @staticmethod
    def of(system: Builder, gearbox: Gearbox) -> "Layout":
        _require_elements(system, gearbox)
        input, output = system.index(gearbox.input), system.index(gearbox.output)
        ports, listed = tuple(system.ports), gearbox.elements
        # A second branch from the input to the road, such as the other side's box, is inside too.
        off_road = tuple([port for port in ports if port.owner not in system.roads])
        between = reached(off_road, input, output) & reached(ports, output, input)
        links = [link for link in system.links if link.owner in between]
        return Layout(
            gearbox,
            between.union(listed),
            tuple(
                name for name in system.closed_at_start if name in between and name not in listed
            ),
            *(len(system.shafts), input, output),
            {name: element.kind for name, element in system.elements.items()},
            {name: element.friction.row for name, element in system.elements.items()},
            tuple(mesh.row for mesh in system.meshes),
            tuple(link.row for link in links if link.stiffness),
            tuple(link.row for link in links),
            tuple(link.owner for link in links if link.stepless),
        )

    def constraints(self, closed: Iterable[str]) -> tuple[Row, ...]:
        """The gears, the closed elements, and the springs inside as if rigid."""
        return (*self.meshes, *[self.rows[name] for name in closed], *self.springs)

    def shares_clutch(self, old: str, new: str) -> bool:
        """Whether a clutch of both gears must open for their synchronizers or dogs."""
        before, after = set(self.gearbox.gears[old]), set(self.gearbox.gears[new])
        shared = any(self.kinds[name] == "clutch" for name in before & after)
        return shared and any(self.kinds[name] == "selector" for name in before ^ after)

    def _ratio(self, closed: Iterable[str], more: tuple[Row, ...] = ()) -> float:
        return speed_ratio((*self.constraints(closed), *more), self.shafts, self.input, self.output)

    def closed(self, gear: str) -> tuple[str, ...]:
        """A gear's elements, with a freewheel that it leaves unlisted but needs."""
        listed = self.gearbox.gears[gear]
        freewheels = [name for name, kind in self.kinds.items() if kind == "freewheel"]
        if freewheels and _is_open(self._ratio(listed)):
            for name in freewheels:
                needed = name not in self.gearbox.elements and name in self.inside
                if needed and 0 < abs(self._ratio((*listed, name))) < math.inf:
                    return (*listed, name)
        return listed

    def ratio(self, gear: str) -> float:
        """Input over output speed: NaN in neutral, 0 if the input cannot turn, infinite in park.

        If that leaves it open, converters and clutches that start closed count as coupled.
        With a stepless drive inside, no gear has a ratio.
        """
        if self.stepless:
            return math.nan
        ratio = self._ratio(closed := self.closed(gear))
        for more in ((), self.links):
            ratio = self._ratio((*closed, *self.always_closed), more) if _is_open(ratio) else ratio
        return ratio


def _is_open(ratio: float) -> bool:
    return ratio != ratio  # `math.isnan` would fix a varied ratio


def _require_elements(system: Builder, gearbox: Gearbox) -> None:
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


class Joints(NamedTuple):
    """What joins the shafts outside a gearbox, on both of its sides."""

    springs: tuple[Row, ...]
    meshes: tuple[Row, ...]
    converters: dict[str, Row]  # and stepless drives: neither has a ratio to rely on

    @staticmethod
    def outside(system: Builder, layout: Layout) -> "Joints":
        links = [link for link in system.links if link.owner not in layout.inside]
        return Joints(
            tuple([link.row for link in links if link.stiffness and not link.stepless]),
            tuple([mesh.row for mesh in system.meshes if mesh.owner not in layout.inside]),
            {link.owner: link.row for link in links if link.stepless or not link.stiffness},
        )

    @property
    def rigid(self) -> tuple[Row, ...]:
        return *self.springs, *self.meshes


def _inertias(system: Builder) -> Inertias:
    """An imposed speed counts as a very large one."""
    return *system.inertias, *[(f.row, IMPOSED_WEIGHT) for f in system.frictions if f.imposed]


def load_speed(system: Builder, layout: Layout) -> Row:
    """The output's speed if the springs behind it did not swing."""
    joints = Joints.outside(system, layout)
    inertias = _inertias(system) if joints.springs else ()
    return mean_speed(joints.rigid, inertias, layout.shafts, layout.output)


def load_mobility(system: Builder, layout: Layout) -> float:
    """One over the inertia of all that the output drives."""
    rigid = Joints.outside(system, layout).rigid
    return mobility(rigid, _inertias(system), layout.shafts, layout.output)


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
