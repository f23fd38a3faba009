"""A scenario without all that would disturb one shift at a steady throttle on a level road."""

from collections.abc import Iterator
from typing import Any

from gdyn.components.body import Body
from gdyn.components.clutch import FrictionElement
from gdyn.control.gearbox import GEAR, Gearbox
from gdyn.errors import refusal
from gdyn.scenario.model import Scenario
from gdyn.values.functions import Curve
from gdyn.values.model import plain

Tree = dict[str, Any]
_ROAD = ("speed", "brake", "grade", "grade_by_distance")


def stripped(scenario: Scenario, gearbox: Gearbox, pedal: str) -> tuple[Tree, list[str]]:
    """Its keys in SI, and what the user should know was changed. `pedal` is the load's input."""
    tree: Tree = plain(scenario, keep_functions=True)
    _drop(tree, "driver", "sweep", "tune", "sheet")
    _drop(tree["gearbox"], "shifts", "shift_map", "gear")
    for shaft in tree["shafts"].values():
        _drop(shaft, "speed")
    taken = {GEAR, pedal}
    for name, part in scenario.components.items():
        if isinstance(part, Body):
            _drop(tree["components"][name], *_ROAD)
            taken |= {f"{name}.{key}" for key in _ROAD}
    return tree, [*_machines(scenario, tree, taken), *_commands(scenario, gearbox, tree)]


def _drop(keys: Tree, *names: str) -> None:
    for name in names:
        keys.pop(name, None)


def _machines(scenario: Scenario, tree: Tree, taken: set[str]) -> Iterator[str]:
    for name, machine in scenario.state_machines.items():
        clashing = [target for target in machine._targets if target in taken]
        others = [target for target in machine._targets if target not in taken]
        if clashing and others:
            raise refusal(
                f'the state machine {name} sets "{clashing[0]}", which the sheet must set itself, '
                f'and also "{others[0]}". Split it in two, or leave it out with '
                f"--set state_machines.{name}=null.",
                *("state_machines", name),
            )
        if clashing:
            del tree["state_machines"][name]
            yield f"The state machine {name} is left out: the sheet sets {clashing[0]} itself."


def _commands(scenario: Scenario, gearbox: Gearbox, tree: Tree) -> Iterator[str]:
    """A command over time belongs to the scenario's own manoeuvre."""
    for name, part in scenario.components.items():
        for key in ("command", "pressure") if isinstance(part, FrictionElement) else ("command",):
            signal = getattr(part, key, None)
            if not isinstance(signal, Curve) or signal.is_constant:
                continue
            if name in gearbox.elements:
                del tree["components"][name][key]
                yield f"The {key} of {name} over time is left out: the gearbox commands it."
            else:
                tree["components"][name][key] = signal.y[-1]
                yield f"The {key} of {name} is held at its last value."
