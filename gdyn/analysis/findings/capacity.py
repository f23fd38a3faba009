"""Elements that are too weak for their gears. It needs no run."""

from collections.abc import Iterator

from gdyn.components.clutch import FrictionElement
from gdyn.components.torque_converter import TorqueConverter
from gdyn.control.layout import Joints, Layout
from gdyn.control.parts import Parts
from gdyn.control.steps import GearSteps
from gdyn.scenario.model import Scenario
from gdyn.system.builder import Builder
from gdyn.system.kinematics import tied_speeds
from gdyn.values.display import show

LAUNCHING = 0.8  # a gear with so much of its direction's largest ratio may be held at stall


def too_weak(scenario: Scenario, declared: Builder, layout: Layout) -> Iterator[str]:
    """Against the most that the engine gives, with no losses."""
    running, stalled = _input_torques(scenario, declared, layout)
    steps = GearSteps(layout)
    ratios = {gear: ratio for gear, ratio in steps.ratios.items() if steps.drives(gear)}
    for name in layout.gearbox.elements:
        if not isinstance(part := scenario.components[name], FrictionElement):
            continue
        loads = []
        for gear, ratio in ratios.items():
            largest = max(abs(other) for other in ratios.values() if other * ratio > 0)
            at_stall = stalled > running and abs(ratio) >= LAUNCHING * largest
            if lever := abs(steps.lever(gear, name)):
                loads.append(((stalled if at_stall else running) / lever, gear, at_stall))
        holds = part.static_factor * part.rated_torque
        if loads and max(loads)[0] > holds:
            torque, gear, at_stall = max(loads)
            yield (
                f"{name} is too weak for gear {gear}: it holds {show(holds, 'N m')}, and gets "
                f"{show(torque, 'N m')} at {'stall' if at_stall else 'full load'}."
            )


def _input_torques(scenario: Scenario, declared: Builder, layout: Layout) -> tuple[float, float]:
    """At full load, and through a converter whose turbine is held."""
    joints, torque = Joints.outside(declared, layout), 0.0
    speeds = tied_speeds((*joints.rigid, *joints.converters.values()), layout.shafts, layout.input)
    for source in Parts(scenario.components).engines.values():
        torque += source.peak_torque * abs(speeds[declared.index(source.shaft)])
    gains = [
        part.torque_ratio(0.0)
        for name, part in scenario.components.items()
        if isinstance(part, TorqueConverter) and name not in layout.inside
    ]
    return torque, torque * max(gains, default=1.0)
