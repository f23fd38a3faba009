"""Which parts a drivetrain has, and on which shafts they sit."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from gdyn import analyses
from gdyn.components.engine import Engine
from gdyn.components.torque import Torque
from gdyn.report.figure.colors import element_colors
from gdyn.scenario.build import declare_parts, layout_of, pointing_at
from gdyn.scenario.model import Scenario
from gdyn.values.display import show
from gdyn.values.functions import Signal, Sine
from gdyn.values.model import GROUND


class Part(NamedTuple):
    name: str
    kind: str  # its type in the scenario
    joints: dict[str, str]  # the shaft of each member; `ground` is a shaft here

    @property
    def shafts(self) -> list[str]:
        return list(dict.fromkeys(self.joints.values()))


def _peak(signal: Signal) -> float:
    if isinstance(signal, Sine):
        return abs(signal.offset) + abs(signal.amplitude)
    return max(map(abs, signal.y))


def driving_torque(scenario: Scenario) -> float:
    """The most that an engine gives, or a torque on the gearbox's input; 0 if there is neither."""
    driven, torques = scenario.gearbox and scenario.gearbox.input, [0.0]
    for part in scenario.components.values():
        if isinstance(part, Engine):
            torques.append(part.peak_torque * (_peak(part.throttle) if part.throttle else 1))
        elif isinstance(part, Torque) and part.torque and part.shaft == driven:
            torques.append(_peak(part.torque))
    return max(torques)


class Mechanism:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        with pointing_at(scenario):
            self.declared = declare_parts(scenario)
            self.layout = layout_of(scenario, self.declared)
        self.colors = element_colors(self.declared.elements)
        self.gear_sets = {mesh.owner for mesh in self.declared.meshes}
        self.parts = [part for name in scenario.components if (part := self._part(name)).joints]

    def _part(self, name: str) -> Part:
        component, names = self.scenario.components[name], list(self.declared.shafts)
        ports = [port for port in self.declared.ports if port.owner == name]
        shafts = {(port.signal, port.sign): names[port.shaft] for port in ports}
        signals = [
            path.partition("/")[2] for path in self.declared.outputs if path.startswith(f"{name}/")
        ]
        if members := [signal for signal in signals if signal.startswith("torque_")]:
            joints = {m.removeprefix("torque_"): shafts.get((m, 1.0), GROUND) for m in members}
        elif ports:
            joints = {"a": shafts.get(("torque", 1.0), GROUND)}
            joints["b"] = shafts.get(("torque", -1.0), GROUND)
        else:
            ends = getattr(component, "between", None) or [getattr(component, "shaft", "/")]
            joints = dict(zip("ab", ends, strict=False))
        outer = {member: shaft for member, shaft in joints.items() if "/" not in shaft}
        return Part(name, getattr(component, "type", ""), outer)

    @cached_property
    def steady(self) -> dict[str, Any]:
        """The steady state in each gear; no gears without a gearbox section."""
        if not self.layout:
            return {"gears": {}}
        # Under the model's own load if it has one: at a car's torque a tank's gearbox is all drag.
        torque = driving_torque(self.scenario)
        return analyses.steady(self.scenario, torque=torque or "100 N*m")

    @property
    def load(self) -> str:
        """What the steady state is for."""
        torque, speed = self.steady["torque"], self.steady["speed"]
        return f"{show(torque, 'N m')} at {show(speed, 'rad/s')}"

    @property
    def source(self) -> str:
        """The shaft at which a drawing begins."""
        if self.layout:
            return self.layout.gearbox.input
        driving = (p for p in self.parts if p.kind in ("engine", "motor", "speed", "torque"))
        return next((part.shafts[0] for part in driving), next(iter(self.scenario.shafts)))


def arranged(parts: Sequence[Part], first: str, last: str = "") -> tuple[list[Part], list[str]]:
    """Parts and shafts in the order of the way from the first shaft to the last.

    Each shaft gets the potential that it would have in a network of resistors between the two,
    which puts neighbours next to each other and so keeps the lines short.
    """
    shafts = list(dict.fromkeys(s for part in parts for s in part.shafts if s != GROUND))
    links = np.zeros((len(shafts), len(shafts)))
    for part in parts:
        own = [shafts.index(shaft) for shaft in part.shafts if shaft != GROUND]
        links[np.ix_(own, own)] += 1 / max(len(own) - 1, 1)
    steps = shortest_path(links, unweighted=True)
    start = shafts.index(first) if first in shafts else 0
    away = np.nan_to_num(steps[start], posinf=len(shafts))
    end = shafts.index(last) if last in shafts else int(away.argmax())
    current = np.zeros(len(shafts))
    current[end], current[start] = 1.0, -1.0
    potential = np.linalg.pinv(np.diag(links.sum(axis=1)) - links) @ current
    # What hangs on an end has that end's potential: it goes beyond it, by its distance.
    nudge = np.where(np.isclose(potential, potential[start]), -away, away) * 1e-6
    apart = np.isinf(steps[start]) * 1e3
    order = np.argsort(potential.round(9) + nudge + apart, kind="stable")
    shafts = [shafts[index] for index in order]

    def middle(part: Part) -> float:
        rows = [shafts.index(shaft) for shaft in part.shafts if shaft != GROUND]
        return sum(rows) / max(len(rows), 1)

    grounded = any(GROUND in part.shafts for part in parts)
    return sorted(parts, key=middle), shafts + [GROUND] * grounded
