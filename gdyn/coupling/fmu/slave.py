"""What runs inside an exported FMU: a Plant behind PythonFMU's interface."""

import json
import sys
from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any

from pythonfmu import (
    DefaultExperiment,
    Fmi2Causality,
    Fmi2Slave,
    Fmi2Variability,
    Integer,
    Real,
)
from pythonfmu.enums import Fmi2Status

from gdyn.coupling.dials import parameter_dials
from gdyn.coupling.fmu.description import complete
from gdyn.coupling.fmu.export import CONTENT, FORMAT
from gdyn.coupling.fmu.pythonfmu_faults import end_safely
from gdyn.coupling.fmu.pythonfmu_faults import keep as keep  # each FMU's script calls it
from gdyn.coupling.fmu.variables import Variable, legend
from gdyn.coupling.plant import Plant
from gdyn.errors import GdynError, ScenarioError, refusal
from gdyn.results.outputs import checked_output, place_for_failure
from gdyn.scenario.load import from_tree, known_as_si, tree_of
from gdyn.version import __version__


def _reporting(method: Callable[..., Any]) -> Any:
    """A failure is fmi2Fatal. PythonFMU's one other status, discard, passes for an early end."""

    @wraps(method)
    def reported(self: "Slave", *arguments: Any) -> Any:
        try:
            return method(self, *arguments)
        except BaseException as error:
            keep(self, type(self), self.log_queue)
            message = str(error) if isinstance(error, GdynError) else repr(error)
            self.tell(message, Fmi2Status.error)
            self.record_failure(message)
            self.end_safely()
            # Its text goes to the host's logger as a format.
            raise RuntimeError(message.replace("%", "%%")) from None

    return reported


class Slave(Fmi2Slave):  # type: ignore[misc]
    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        self.end_safely = partial(end_safely, Path(self.resources).parent)
        self.end_safely()
        content = json.loads(Path(self.resources, CONTENT).read_text("utf-8"))
        if content["format"] > FORMAT:
            raise refusal(f"gdyn {content['gdyn_version']} wrote this FMU; this is {__version__}.")
        self.keys, self.record = content["scenario"], content["record"]
        self.variables = [Variable(**keys) for keys in content["variables"]]
        self.modelName, self.description = content["name"], self.keys.get("title") or None
        self.dials = {dial.name: dial for dial in parameter_dials(self.keys)}
        self.values = {v.name: v.start for v in self.variables if v.start is not None}
        # An input that the host leaves alone starts as the scenario says, by its parameters.
        self.inputs: dict[str, object] = {}
        self.plant: Plant | None = None
        self.known: dict[str, float] = {}  # all that the model works out
        self.zero, self.stepping = 0.0, False
        for variable in self.variables:
            self._register(variable)

    def _register(self, variable: Variable) -> None:
        changes = variable.causality in ("input", "output")
        variability = ("discrete" if variable.numbers else "continuous") if changes else "fixed"
        self.register_variable(
            (Integer if variable.numbers else Real)(
                variable.name,
                causality=Fmi2Causality[variable.causality],
                variability=Fmi2Variability[variability],
                description=legend(variable.numbers) or None,
                getter=partial(self._get, variable),
                setter=partial(self._set, variable),
            )
        )

    def to_xml(self, *arguments: Any) -> Any:
        run = from_tree(self.keys).run  # which also shows, at export, that a host can read it
        self.default_experiment = DefaultExperiment(0.0, run.duration, run.interval)
        root = super().to_xml(*arguments)
        root.set("generationTool", f"gdyn {__version__} with {root.get('generationTool')}")
        return complete(root, self.variables)

    def tell(self, message: str, status: Fmi2Status) -> None:
        """PythonFMU drops the log unless the host has turned it on, so it is printed too."""
        self.log(message.replace("%", "%%"), status)
        print(f"gdyn in {self.modelName}: {message}", file=sys.stderr, flush=True)

    def record_failure(self, message: str) -> None:
        if self.record and self.plant and self.stepping:
            if not (run := self.plant._rig.run).failure:
                run.fail(message)
            try:
                self.plant.result().save(place_for_failure(Path(self.record), ()))
            except GdynError as unsaved:
                self.tell(str(unsaved), Fmi2Status.error)

    def _get(self, variable: Variable) -> float:
        follows = variable.causality == "input" and not variable.numbers and self._settings()
        if variable.name in self.values and (variable.name in self.inputs or not follows):
            return self.values[variable.name]
        if not self.known:
            self._begin()
        value = self.known[variable.name]
        return list(variable.numbers.values())[round(value)] if variable.numbers else value

    def _set(self, variable: Variable, value: float) -> None:
        name, gears = variable.name, {number: gear for gear, number in variable.numbers.items()}
        if name not in self.values:
            raise refusal(f"{name} is worked out by the model, so it cannot be set.")
        if variable.causality == "input":
            if gears and value not in gears:
                raise refusal(f"{name} is {value}, but the gears are {legend(variable.numbers)}.")
            self.inputs[name] = gears[round(value)] if gears else value
        elif value != self.values[name]:
            if self.stepping:
                raise refusal(f"the parameter {name} is fixed once the run has begun.")
            self.plant = None
        self.values[name] = value
        if not self.stepping:
            self.known = {}

    def _settings(self) -> dict[str, str]:
        """The parameters that the host has changed."""
        return {
            v.name: (dial := self.dials[v.name]).text(dial.from_si(self.values[v.name]))
            for v in self.variables
            if v.causality == "parameter" and self.values[v.name] != v.start
        }

    def _begin(self) -> Plant:
        """At time zero, with the parameters and inputs as they now stand."""
        if self.plant is None:
            settings = self._settings()
            try:
                scenario = known_as_si(from_tree(self.keys, settings))
            except ScenarioError as error:
                given = ", ".join(f"{name} = {text}" for name, text in settings.items())
                raise refusal(f"with {given or 'its own values'}: {error}") from None
            for doubt in scenario._source.warnings if scenario._source else ():
                self.tell(str(doubt), Fmi2Status.warning)
            inputs, outputs = (
                [v.name for v in self.variables if v.causality == causality]
                for causality in ("input", "output")
            )
            self.plant = Plant(scenario, inputs, outputs, record=bool(self.record))
        self.plant.reset(self.inputs)
        self.known = {dial.name: dial.si for dial in parameter_dials(tree_of(self.plant._scenario))}
        self.known |= self.plant._resting | self.plant.outputs
        return self.plant

    def setup_experiment(self, start_time: float, *_: float | None) -> None:
        self.zero = start_time

    @_reporting
    def exit_initialization_mode(self) -> None:
        if self.record:
            checked_output(Path(self.record))
        self._begin()
        self.stepping = True
        self.end_safely()

    @_reporting
    def do_step(self, current_time: float, step_size: float) -> bool:
        plant, now = self.plant or self._begin(), current_time - self.zero
        # A host's clock may have single precision.
        if abs(now - plant.time) > 1e-3 * step_size + 2e-7 * abs(current_time):
            raise refusal(
                f"a step from {current_time:.9g} s was asked for, but the model is at "
                f"{plant.time + self.zero:.9g} s. To go back, restore a saved state."
            )
        if (length := now + step_size - plant.time) > 0 or not step_size >= 0:
            self.known |= plant.step(length, self.inputs)
        return True

    @_reporting
    def terminate(self) -> None:
        if self.record and self.plant and (result := self.plant.result()).complete:
            result.save(self.record)
        self.end_safely()

    get_real, get_integer = _reporting(Fmi2Slave.get_real), _reporting(Fmi2Slave.get_integer)
    set_real, set_integer = _reporting(Fmi2Slave.set_real), _reporting(Fmi2Slave.set_integer)

    @_reporting
    def _get_fmu_state(self) -> object:
        own = dict(self.values), dict(self.inputs), dict(self.known), self.zero, self.stepping
        return own, self.plant, self.plant and self.plant.save_state()

    @_reporting
    def _set_fmu_state(self, state: Any) -> None:
        (values, inputs, known, self.zero, self.stepping), self.plant, saved = state
        self.values, self.inputs, self.known = dict(values), dict(inputs), dict(known)
        if self.plant:
            self.plant.restore_state(saved)
