"""The scenario: a drivetrain, what commands it, and how to run it."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, cast, get_args

from pydantic import BeforeValidator, PlainValidator, PrivateAttr

from gdyn import limits
from gdyn.components.base import Component
from gdyn.components.battery import Battery
from gdyn.components.catalog import SHIPPED, required_kind, type_names
from gdyn.components.clutch import FrictionElement
from gdyn.components.motor import Motor
from gdyn.control.controller import Controller
from gdyn.control.driver import Driver
from gdyn.control.gearbox import Gearbox
from gdyn.control.machine import StateMachine
from gdyn.curves.coverage import doubt_coverage
from gdyn.curves.signals import InitialOf
from gdyn.errors import refusal, suggestion
from gdyn.scenario.fitting import Fit
from gdyn.scenario.source import Source
from gdyn.scenario.studies import Sheet, Sweep, Tune
from gdyn.values.measures import ANGULAR_SPEED, NUMBER, TIME
from gdyn.values.model import GROUND, Inertia, Model, StoredName, TypeName
from gdyn.values.oil import Oil
from gdyn.values.reading import warn
from gdyn.values.steps import recomputed
from gdyn.values.text import place_of

FORMAT = 1
_MOST = {
    "shafts": limits.SHAFTS,
    "components": limits.COMPONENTS,
    "state_machines": limits.STATE_MACHINES,
}
Method = Literal["auto", "DOP853", "RK45", "RK23", "Radau", "BDF", "LSODA", "compiled"]
_METHODS: dict[str, str] = {method.casefold(): method for method in get_args(Method)}


def method_named(name: object) -> str:
    if str(name).casefold() not in _METHODS:
        raise refusal(f'there is no method "{name}". {suggestion(str(name), _METHODS.values())}')
    return _METHODS[str(name).casefold()]


class Shaft(Model):
    """Everything that turns as one body."""

    inertia: Inertia = 0.0
    """Without it the shaft is massless."""
    speed: Annotated[float, InitialOf(ANGULAR_SPEED)] | None = None
    """At the start. Without it, the speed follows from the other shafts."""
    angle: bool = False
    """Adds the signal `angle`: how far it has turned since time zero."""


@recomputed
def _usual_interval(duration: float) -> float:
    return max(1e-3, 10.0 ** math.ceil(math.log10(duration / 1e5)))


class Run(Model):
    """How to run the scenario."""

    duration: Annotated[float, TIME.within(1e-9, 1e7)] | None = None
    """The simulated time. Only `check`, `steady` and `modes` do without it."""
    sample: Annotated[float, TIME.positive()] | None = None
    """The interval of the stored signals: by default 1 ms, or more in a run over 100 s."""
    start: Literal["untwisted", "settled"] = "untwisted"
    """`settled` twists the springs to carry the initial load, so that nothing rings."""
    method: Annotated[Method, BeforeValidator(method_named)] | None = None
    """`auto` (the default: DOP853, then LSODA if the model is stiff), another, or `compiled`."""
    rtol: Annotated[float, NUMBER.within(1e-13, 1e-2)] = 1e-8
    """The relative tolerance of a step."""
    max_step: Annotated[float, TIME.positive()] | None = None
    """A limit on the step. Signals set their own, so it is seldom needed."""

    @property
    def interval(self) -> float:
        return self.sample or _usual_interval(self.duration or 1.0)

    def check(self) -> None:
        samples = (self.duration or 0) / self.interval
        if samples > limits.SAMPLES:
            message = (
                f"this sample interval gives {samples:.3g} samples; the limit is {limits.SAMPLES}."
            )
            raise refusal(message, "sample")
        if self.max_step and (self.duration or 0) / self.max_step > limits.STEPS:
            raise refusal(f"this would take over the limit of {limits.STEPS} steps.", "max_step")


def read_component(given: object) -> Component:
    if isinstance(given, Component):
        return given
    if not isinstance(given, Mapping):
        raise refusal("must be keys with values, such as {type: clutch, ...}.")
    if "type" not in given:
        near = next((key for key in given if str(key).casefold() == "type"), None)
        hint = f'Did you mean "type" for "{near}"?' if near else suggestion("", type_names())
        raise refusal(f'needs the key "type". {hint}', place=place_of(near))
    name = given["type"]
    kind = name.kind if isinstance(name, TypeName) else required_kind(str(name))
    if name == "custom_torque" and not callable(given.get("law")):
        raise refusal("its law is a Python function, which no file can hold. Run it from Python.")
    return cast(Component, kind.model_validate(given))


def _only_code(given: object) -> object:
    for one in given if isinstance(given, list | tuple) else [given]:
        if isinstance(one, str) or (isinstance(one, Mapping) and not callable(one.get("function"))):
            raise refusal(
                "a controller is code, which a file can neither hold nor name. Give a Python "
                "function in Python, or an FMU with gdyn run --controller."
            )
    return given


def _format(given: object) -> int:
    if str(given) not in (str(FORMAT), f"{FORMAT}.0"):
        raise refusal(f'this gdyn reads format {FORMAT}, not "{given}". A newer gdyn may read it.')
    return FORMAT


class Scenario(Model):
    """A drivetrain with its controls and run settings. `load` reads one from a file."""

    gdyn: Annotated[int, BeforeValidator(_format)] = FORMAT
    """The format version."""
    title: str = ""
    """For summaries and reports."""
    parameters: dict[str, Any] = {}  # noqa: RUF012
    """Named values, used as `$name`."""
    shafts: dict[StoredName, Shaft]
    """By name. `ground`, the housing, is always there."""
    components: dict[StoredName, Annotated[Component, PlainValidator(read_component)]] = {}  # noqa: RUF012
    """By name, each with its `type`."""
    oil: Oil = Oil.model_construct()
    """Its temperature and density."""
    gearbox: Gearbox | None = None
    """Gears and shifts."""
    driver: Driver | None = None
    """Follows a speed trace."""
    state_machines: dict[StoredName, StateMachine] = {}  # noqa: RUF012
    """Control logic of your own, by name."""
    controllers: Annotated[tuple[Controller, ...], BeforeValidator(_only_code)] = ()
    """Python functions and FMUs; not in files."""
    run: Run = Run.model_construct()
    """Duration, sampling and solver."""
    sweep: Sweep | None = None
    """What `gdyn sweep` varies."""
    tune: Tune | None = None
    """What `gdyn tune` searches."""
    sheet: Sheet | None = None
    """What `gdyn shifts` runs, and its limits."""
    fit: Fit | None = None
    """What `gdyn fit` finds from a log."""

    _source: Source | None = PrivateAttr(default=None)

    @property
    def _files(self) -> tuple[Path, ...]:
        """Its own, its includes and its tables."""
        return self._source.files if self._source else ()

    @property
    def _foreign_parts(self) -> list[str]:
        """The components whose classes are not gdyn's own."""
        return [
            name for name, part in self.components.items() if type(part) not in SHIPPED.values()
        ]

    def check(self) -> None:
        if not self.shafts:
            raise refusal("needs at least one shaft.", "shafts")
        if GROUND in self.shafts:
            raise refusal('"ground" is the housing and is never declared.', "shafts", GROUND)
        for shift in self.gearbox.shifts if self.gearbox else ():
            if shift.at >= (self.run.duration or math.inf):
                warn(f"the shift at {shift.at:g} s comes after the end of the run.")
        for name, part in self.components.items():
            if isinstance(part, FrictionElement):
                part.doubt_pressure(name)
            elif isinstance(part, Battery):
                motors = {n: m.battery for n, m in self.components.items() if isinstance(m, Motor)}
                if unfed := name not in motors.values() and [n for n in motors if not motors[n]]:
                    message = (
                        f'no motor draws on {name}. Give {unfed[0]} the key "battery: {name}".'
                    )
                    warn(message, path=("components", name))
        doubt_coverage(self, self.run.duration)
        for key, limit in _MOST.items():
            if len(getattr(self, key)) > limit:
                raise refusal(f"the {key} are over the limit of {limit}.", key)
