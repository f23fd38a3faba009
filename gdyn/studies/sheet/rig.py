"""The drivetrain as the sheet runs it: what drives it, what it drives, and its forward gears."""

import math
from functools import cached_property

from gdyn.analysis.mechanism import driving_torque
from gdyn.components.engine import Engine
from gdyn.components.motor import Motor
from gdyn.components.speed import Speed
from gdyn.components.torque import Torque
from gdyn.components.torque_converter import TorqueConverter
from gdyn.control.layout import reached
from gdyn.control.parts import Parts
from gdyn.errors import refusal
from gdyn.scenario.build import build, pointing_at
from gdyn.scenario.load import from_tree
from gdyn.scenario.model import Scenario
from gdyn.simulation import simulate
from gdyn.studies.sheet.stripping import Tree, stripped
from gdyn.system.kinematics import speed_ratio

_ANY_SPEED = 100.0


class Rig:
    def __init__(self, scenario: Scenario) -> None:
        system, layout = build(scenario)
        if layout is None:
            raise refusal('there are no shifts to run: the scenario has no "gearbox" section.')
        self.scenario, self.layout, self.gearbox = scenario, layout, layout.gearbox
        self.declared, parts = system.declared, Parts(scenario.components)
        self.own_speed = abs(float(system.initial_state[layout.input]))
        self.vehicle = next(iter(parts.vehicles), None)
        self.has_converter = any(
            isinstance(part, TorqueConverter) for part in scenario.components.values()
        )
        with pointing_at(scenario):
            self.ratios = self._forward_gears()
            self.source_name, self.source = self._source(parts)
            self._pedal = "torque" if isinstance(self.source, Torque) else "throttle"
            self._dynamometers = self._loading()
            pedal = f"{self.source_name}.{self._pedal}"
            self._tree, self.notes = stripped(scenario, self.gearbox, pedal)
        self._imposed, self.road = self._speeds_per_output()

    def _forward_gears(self) -> dict[str, float]:
        """From the slowest. A box may turn its output backwards in all of them."""
        ratios = {gear: self.layout.ratio(gear) for gear in self.gearbox.gears}
        ways = [{g: r for g, r in ratios.items() if 0 < r * way < math.inf} for way in (1, -1)]
        forward = ways[0] if len(ways[0]) > 1 else max(ways, key=len)
        if len(forward) < 2:
            message = "there are no shifts to run: the gearbox needs two forward gears or more."
            if self.layout.stepless:
                message = f"the sheet needs fixed ratios, and {self.layout.stepless[0]} has none."
            raise refusal(message, "gearbox")
        return dict(sorted(forward.items(), key=lambda item: -abs(item[1])))

    def _source(self, parts: Parts) -> tuple[str, Engine | Motor | Torque]:
        if parts.engines:
            return parts.engine()
        largest = driving_torque(self.scenario)
        for name, part in self.scenario.components.items() if largest else ():
            alone = self.scenario.model_copy(update={"components": {name: part}})
            if isinstance(part, Torque) and driving_torque(alone) == largest:
                return name, part
        raise refusal(
            "nothing sets the load of a shift. It takes an engine, a motor, or a torque of a given "
            f'size on the shaft "{self.gearbox.input}".',
            "gearbox",
        )

    def _loading(self) -> list[str]:
        """The dynamometers, all of which must be behind the gearbox."""
        ports, layout = self.declared.ports, self.layout
        before = reached(tuple(ports), layout.input, layout.output)
        driving = {layout.input, *(p.shaft for p in ports if p.owner in before)} - {layout.output}
        found = {n: c for n, c in self.scenario.components.items() if isinstance(c, Speed)}
        for name, part in found.items():
            if self.declared.shafts.get(part.shaft) in driving:
                message = f"{name} imposes a speed before the output, so a load cannot be set."
                raise refusal(message, "components", name)
        return list(found)

    def _speeds_per_output(self) -> tuple[float, float]:
        """The dynamometers' and the vehicle's. A run of no length also proves the rig."""
        self._imposed = 1.0
        tree = self.tree(next(iter(self.ratios)), 0.0, _ANY_SPEED, 1e-6)
        result = simulate(from_tree(tree))
        output = float(result[f"shafts/{self.gearbox.output}/speed"][0])
        if not output:
            raise refusal(f"{self._dynamometers[0]} does not turn the gearbox's output.")
        road = float(result.get(f"components/{self.vehicle}/speed", [0.0])[0])
        return _ANY_SPEED / output, road / output

    @cached_property
    def peak_torque(self) -> float:
        if isinstance(self.source, Torque):
            return driving_torque(self.scenario)
        return self.source.peak_torque

    @cached_property
    def gearing(self) -> float:
        """The source's speed over the input's, if nothing between them slips."""
        rows = *self.layout.meshes, *(link.row for link in self.declared.links)
        shaft = self.declared.shafts[self.source.shaft]
        ratio = speed_ratio(rows, self.layout.shafts, shaft, self.layout.input)
        return ratio if 0 < abs(ratio) < math.inf else 1.0

    def is_upshift(self, old: str, new: str) -> bool:
        return abs(self.ratios[new]) < abs(self.ratios[old])

    def tree(self, gear: str, load: float, output_speed: float, duration: float) -> Tree:
        """A run in one gear. Its sections, shafts and components are copies, free to change."""
        tree = {k: dict(v) if isinstance(v, dict) else v for k, v in self._tree.items()}
        for section in ("shafts", "components"):
            tree[section] = {name: dict(keys) for name, keys in tree[section].items()}
        full = self.peak_torque if isinstance(self.source, Torque) else 1.0
        tree["components"][self.source_name][self._pedal] = load * full
        for name in self._dynamometers:
            tree["components"][name]["speed"] = output_speed * self._imposed
        if not self._dynamometers:
            tree["shafts"][self.gearbox.output]["speed"] = output_speed
        tree["gearbox"]["start"] = gear
        tree["run"] = tree.get("run", {}) | {"duration": duration, "sample": 1e-3}
        tree["run"]["start"] = "settled"
        return tree
