"""What is legal, but most likely not the drivetrain that was meant. It needs no run."""

from collections.abc import Iterator

from gdyn.components.damper import Damper
from gdyn.components.engine import Engine
from gdyn.components.spring import Spring
from gdyn.control.layout import reached
from gdyn.control.parts import Parts
from gdyn.scenario.model import Scenario
from gdyn.system.kinematics import dot
from gdyn.system.system import System
from gdyn.values.display import show

JOLT = 1.0  # rad/s


def loose_ends(scenario: Scenario, system: System) -> Iterator[str]:
    declared, parts = system.declared, Parts(scenario.components)

    def speed(*shafts: str) -> float:
        return dot(declared.slip(*shafts), system.initial_state)

    loads = [shaft for vehicle in parts.vehicles.values() for shaft in vehicle.wheels]
    loads += [scenario.gearbox.input, scenario.gearbox.output] if scenario.gearbox else []
    for name, source in parts.engines.items():
        joining = reached(tuple(declared.ports), declared.shafts.get(source.shaft, -1), -1)
        shafts = {port.shaft for port in declared.ports if port.owner in joining}
        driven = [s for s in loads if s == source.shaft or declared.shafts.get(s) in shafts]
        if loads and not driven:
            yield f'{name} drives nothing: no parts lead from "{source.shaft}" to "{loads[-1]}".'
        elif not (driven or joining) and len(scenario.shafts) > len(parts.engines):
            yield f'{name} drives nothing: no part joins its shaft "{source.shaft}" to another.'
        stall_speed = (
            source.stall_speed if isinstance(source, Engine) and not source.start_speed else None
        )
        if stall_speed is not None and speed(source.shaft) < stall_speed:
            yield f'{name} starts below its stall speed. Give "{source.shaft}" an initial speed.'
    for name, part in scenario.components.items() if parts.vehicles or declared.settled else ():
        if isinstance(part, Spring | Damper) and (slip := abs(speed(*part.between))) > JOLT:
            yield (
                f"The ends of {name} start {show(slip, 'rad/s')} apart, so the run begins with "
                "a jolt. Give an initial speed on one side of it only."
            )
