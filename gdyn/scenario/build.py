"""From a Scenario to a System."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gdyn.control.controller import GEAR
from gdyn.control.layout import Layout
from gdyn.control.parts import Parts
from gdyn.control.shifting import declare_gearbox
from gdyn.errors import KeyPath, ScenarioError, refusal, suggestion
from gdyn.scenario.model import Scenario
from gdyn.system.assemble import assemble
from gdyn.system.builder import Builder
from gdyn.system.start import Condition
from gdyn.system.system import System


@contextmanager
def pointing_at(scenario: Scenario) -> Iterator[None]:
    """Give errors that only know their key the line of the scenario's file."""
    try:
        yield
    except ScenarioError as error:
        if scenario._source:
            raise scenario._source.error(error.problems) from None
        raise


def signal_path(output: str) -> str:
    """Where an output stands in a result."""
    return output[1:] if output.startswith("/") else f"components/{output}"


def declare_parts(scenario: Scenario, *, moving: bool = True) -> Builder:
    """The shafts and components, with nothing to command them yet."""
    system = Builder(settled=scenario.run.start == "settled", moving=moving)
    for name, shaft in scenario.shafts.items():
        row = system.slip(system.shaft(name))
        system.inertia(row, shaft.inertia)
        if shaft.speed is not None:
            path = "shafts", name, "speed"
            system.start.given.append(Condition(row, shaft.speed, f'the speed of "{name}"', path))
        if shaft.angle:
            system.owner = f"/shafts/{name}"
            angle = system.state()
            system.rate(angle, system.speed(row))
            system.output("angle", angle, "rad")
    with _known_shafts(scenario, lambda: ("components", system.owner)):
        for name, component in scenario.components.items():
            system.owner = name
            component.declare(system)
    return system


@contextmanager
def _known_shafts(scenario: Scenario, where: Callable[[], KeyPath]) -> Iterator[None]:
    """A file's shaft names are checked as it is read; those given in Python, here."""
    try:
        yield
    except KeyError as error:
        name, path = str(error.args[0]), where()
        message = f'{path[-1]}: there is no shaft "{name}". {suggestion(name, scenario.shafts)}'
        raise refusal(message, *path) from None


def layout_of(scenario: Scenario, system: Builder) -> Layout | None:
    with _known_shafts(scenario, lambda: ("gearbox",)):
        return Layout(system, scenario.gearbox) if scenario.gearbox else None


Built = tuple[System, Layout | None]
_last_built: list[tuple[object, Built]] = []


def build(scenario: Scenario) -> Built:
    """The last one is remembered, since `load` checks a scenario by building it."""
    # Its parts are frozen and its dicts are copied, so an equal key means an equal System.
    parts = list(scenario.shafts.items()), list(scenario.components.items())
    key = (
        parts,
        scenario.gearbox,
        list(scenario.gearbox.gears.items() if scenario.gearbox else ()),
        scenario.driver,
        scenario.run.start,
    )
    for known, built in _last_built:
        if known == key and not scenario.controllers:
            return built
    built = build_afresh(scenario)
    _last_built[:] = [] if scenario.controllers else [(key, built)]
    return built


def build_afresh(scenario: Scenario, *, outputs: bool = True) -> Built:
    with pointing_at(scenario):
        system = declare_parts(scenario)
        layout, parts = layout_of(scenario, system), Parts(scenario.components)
        selection = None
        if layout:
            controlled = any(GEAR in controller.sets for controller in scenario.controllers)
            selection = declare_gearbox(system, layout, parts, controlled)
        if scenario.driver:
            scenario.driver.declare(system, parts, selection)
        _declare_controllers(scenario, system)
        for name, key in system.needed:
            if not system.inputs[name, key].given:
                raise refusal(f'{key} {name} needs the key "{key}".', "components", name)
        return assemble(system, outputs=outputs), layout


def _declare_controllers(scenario: Scenario, system: Builder) -> None:
    for controller in scenario.controllers:
        system.owner = "/controller"
        for name in controller.sets:
            part, _, key = name.rpartition(".")
            if key == "command" and scenario.gearbox and part in scenario.gearbox.elements:
                raise refusal(
                    f'a controller sets "{name}", but "{part}" is listed in the gearbox\'s gears, '
                    f'which command it. Set "{GEAR}" instead, or take "{part}" out of the gears.'
                )
        signals = {signal_path(name): output.value for name, output in system.outputs.items()}
        signals |= {f"shafts/{name}/speed": system.speeds[i] for name, i in system.shafts.items()}
        controller.declare(
            system, signals, list(scenario.gearbox.gears) if scenario.gearbox else []
        )
