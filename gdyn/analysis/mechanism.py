"""Which parts a drivetrain has, and on which shafts they sit."""

from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gdyn.analysis.steady import steady_state
from gdyn.components.base import KINDS
from gdyn.components.catalog import SHIPPED
from gdyn.components.engine import Engine
from gdyn.components.torque import Torque
from gdyn.errors import ScenarioError
from gdyn.results.result import Stored
from gdyn.scenario.build import declare_parts, layout_of, pointing_at
from gdyn.scenario.load import from_tree
from gdyn.scenario.model import Scenario
from gdyn.values.display import show
from gdyn.values.functions import Curve, Signal, Sine
from gdyn.values.model import GROUND

USUAL_SPEED, USUAL_TORQUE = 2000 * np.pi / 30, 100.0


class Part(NamedTuple):
    name: str
    kind: str  # its type in the scenario
    joints: dict[str, str]  # the shaft of each member; `ground` is a shaft here

    @property
    def shafts(self) -> list[str]:
        return list(dict.fromkeys(self.joints.values()))


def _peak(signal: Signal | None, unknown: float) -> float:
    if isinstance(signal, Sine):
        return abs(signal.offset) + abs(signal.amplitude)
    return max(map(abs, signal.y)) if isinstance(signal, Curve) else unknown


def driving_torque(scenario: Scenario) -> float:
    """The most that an engine gives, or a torque on the gearbox's input; 0 if there is neither."""
    driven, torques = scenario.gearbox and scenario.gearbox.input, [0.0]
    for part in scenario.components.values():
        if isinstance(part, Engine):
            torques.append(part.peak_torque * _peak(part.throttle, 1.0))
        elif isinstance(part, Torque) and part.torque and part.shaft == driven:
            torques.append(_peak(part.torque, 0.0))
    return max(torques)


class Mechanism:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        with pointing_at(scenario):
            self.declared = declare_parts(scenario)
            self.layout = layout_of(scenario, self.declared)
        self.elements = list(self.declared.elements)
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
        return steady_state(self.scenario, USUAL_SPEED, torque or USUAL_TORQUE, {}, None)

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


def mechanism_of(stored: Stored) -> Scenario | None:
    """The stored scenario, less the Python functions that no file can hold."""
    tree = stored._document
    tree.pop("controllers", None)
    parts = tree.get("components", {}).items()
    tree["components"] = {name: part for name, part in parts if part["type"] != "custom_torque"}
    # A class of the user's own may be missing, or raise anything on what was stored of its keys.
    foreign = foreign_parts(stored)
    with suppress(Exception if foreign else ScenarioError):
        scenario = from_tree(tree)
        if foreign:
            declare_parts(scenario)
        return scenario
    return None


def foreign_parts(stored: Stored) -> list[str]:
    """The components whose types are not gdyn's own, whether they are installed here or not."""
    parts = stored._document.get("components", {}).items()
    return [name for name, part in parts if not _is_ours(part)]


def _is_ours(part: dict[str, Any]) -> bool:
    """A class of the user's may have the type of one of ours, but will have other keys."""
    kind = SHIPPED.get(part["type"])
    return bool(kind and KINDS[part["type"]] is kind and part.keys() <= kind.model_fields.keys())
