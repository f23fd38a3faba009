"""From a Scenario to a System."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import cast

from gdyn.components.battery import Battery
from gdyn.components.consumption import declare_consumption
from gdyn.control.gearbox import GEAR, GEARBOX
from gdyn.control.held import HeldInputs
from gdyn.control.layout import Layout
from gdyn.control.parts import Parts
from gdyn.control.shifting import declare_gearbox
from gdyn.errors import Place, ScenarioError, refusal, suggestion
from gdyn.scenario.model import Scenario
from gdyn.system.assemble import assemble
from gdyn.system.builder import Builder
from gdyn.system.massless import balance_massless
from gdyn.system.start import Condition
from gdyn.system.system import System
from gdyn.values.model import plain


@contextmanager
def pointing_at(scenario: Scenario) -> Iterator[None]:
    """Give errors that only know their key the line of the scenario's file."""
    try:
        yield
    except ScenarioError as error:
        if scenario._source:
            raise scenario._source.error(error.problems) from None
        raise


def declare_parts(
    scenario: Scenario, *, moving: bool = True, held: Sequence[HeldInputs] = ()
) -> Builder:
    """The shafts and components, with their own commands, those of state machines, and `held`."""
    system = Builder(scenario.run.start == "settled", moving, scenario.parameters, scenario.oil)
    for name, machine in scenario.state_machines.items():
        system.owner = f"/state_machines/{name}"
        machine.declare(system)
    for inputs in held:
        inputs.claim(system, scenario.components, scenario.gearbox)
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
    for name, component in sorted(scenario.components.items(), key=lambda item: item[1].comes_last):
        system.owner = name
        component.declare_in(system)
    _require_batteries(scenario, system)
    balance_massless(system)
    declare_consumption(system)
    return system


def _require_batteries(scenario: Scenario, system: Builder) -> None:
    """A battery takes its motors off the list."""
    for name, (motor, *_) in system.consumers.items():
        known = [n for n, part in scenario.components.items() if isinstance(part, Battery)]
        message = f'{motor.owner}: there is no battery "{name}". {suggestion(name, known)}'
        raise refusal(message, "components", motor.owner, "battery")


def layout_of(scenario: Scenario, system: Builder) -> Layout | None:
    system.owner = GEARBOX
    return Layout.of(system, scenario.gearbox) if scenario.gearbox else None


Built = tuple[System, Layout | None]


def build(scenario: Scenario) -> Built:
    if not scenario._source or scenario.controllers:  # each run needs a controller's settings anew
        return build_afresh(scenario)
    checked, made_from = scenario._source.checked, _made_from(scenario)
    known, built = checked.last
    if known != made_from:
        checked.last = _, built = made_from, build_afresh(scenario)
    return cast(Built, built)


def _made_from(scenario: Scenario) -> object:
    """Its models are frozen and its dicts are copied here, so this tells any change that counts."""
    named = scenario.parameters, scenario.shafts, scenario.components
    gears = list(scenario.gearbox.gears.items()) if scenario.gearbox else None
    logic = plain(scenario.state_machines), gears
    return (
        [list(d.items()) for d in named],
        repr(logic),
        scenario.gearbox,
        scenario.driver,
        scenario.oil,
        scenario.run.start,
    )


def declare_all(
    scenario: Scenario, outside: HeldInputs | None = None
) -> tuple[Builder, Layout | None]:
    """With all its controls, but not yet assembled. `outside` are set by whoever runs it."""
    held = [controller.held_inputs() for controller in scenario.controllers]
    held += [outside] if outside else []
    for inputs in held:
        scenario = scenario.model_copy(
            update={"components": inputs.taken_over(scenario.components)}
        )
    system = declare_parts(scenario, held=held)
    layout, parts = layout_of(scenario, system), Parts(scenario.components)
    selection = declare_gearbox(system, layout, parts) if layout else None
    if scenario.driver:
        scenario.driver.declare(system, parts, selection)
    _require_inputs(scenario, system)
    system.owner = "/controller"
    for controller, inputs in zip(scenario.controllers, held, strict=False):
        controller.declare(system, inputs)
    for memory in outside.memories.values() if outside else ():
        system.update(memory, memory)  # which gives it a register, even if nothing reads it
    return system, layout


def build_afresh(
    scenario: Scenario, *, outputs: bool = True, outside: HeldInputs | None = None
) -> Built:
    with pointing_at(scenario):
        system, layout = declare_all(scenario, outside)
        try:
            system.formulas.link(system.signals())
            system.formulas.close(system.laws, system.frictions)
            return assemble(system, outputs=outputs), layout
        except RecursionError:
            raise refusal("too many formulas build on each other. Put a lag in between.") from None


def _require_inputs(scenario: Scenario, system: Builder) -> None:
    """Each input that something sets exists, and each that has no default is set."""
    for (part, key), claim in system.claims.items():
        name = f"{part.lstrip('/')}.{key}".lstrip(".")
        known = [f"{p.lstrip('/')}.{k}" for p, k in (*system.inputs, *system.other_keys)]
        hint = suggestion(name, known + [GEAR] * bool(scenario.gearbox))
        hint = 'An engine has it with the key "start_speed".' if key == "ignition" else hint
        message = f'there is no input "{name}" for the {claim.who} to set. {hint}'
        raise refusal(message, *claim.path, place=None if claim.path else Place(Path(claim.who)))
    for name, key in system.needed:
        if not system.has_own(name, key):
            kind = getattr(scenario.components[name], "type", "")
            message = f'{kind} {name} needs the key "{key}". For a Plant, a constant is its start.'
            raise refusal(message, "components", name)
