"""A drivetrain that its caller steps."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from gdyn.control.held import HeldInputs
from gdyn.errors import ScenarioWarning, refusal, suggestion
from gdyn.results.result import Result
from gdyn.scenario.build import build_afresh
from gdyn.scenario.model import Scenario
from gdyn.simulation import raise_failure, result_of, scenario_from, settings_of
from gdyn.solver.loop import COMPILED
from gdyn.solver.stepwise import Saved, Stepwise
from gdyn.values.measures import TIME

Inputs = Mapping[str, object]
LONGEST_STEP = 1e7  # s


class Rig:
    """One build of a plant, with the registers of its inputs and outputs."""

    def __init__(
        self, scenario: Scenario, held: HeldInputs, outputs: Iterable[str], record: bool
    ) -> None:
        self.built = system, _ = build_afresh(scenario, outside=held)
        known = system.declared.signals()
        for name in outputs:
            if name not in known:
                raise refusal(f'there is no output "{name}". {suggestion(name, known)}')
        self.held, self.signals = held, {name: known[name] for name in outputs}
        self.first = {name: memory.initial for name, memory in held.memories.items()}
        self.written = {name: system.registers[m] for name, m in held.memories.items()}
        self.read = [(name, system.registers[s.value]) for name, s in self.signals.items()]
        self.settings = settings_of(scenario.run, COMPILED)
        self.run = Stepwise(system, scenario.run.interval if record else None, self.settings)
        self._fresh, self._used = self.run.save(), False

    def can_start(self, numbers: Mapping[str, float]) -> bool:
        """A first value may decide the initial speeds. A controller's settings serve one run."""
        system = self.built[0]
        given = (i for i in system.declared.inputs.values() if i.set_by == self.held.owner)
        decided = numbers != self.first and any(target.consulted for target in given)
        return not (decided or (self._used and system.calls))

    def start(self, numbers: Mapping[str, float]) -> None:
        self._used = True
        self.run.restore(self._fresh)
        for name, number in numbers.items():
            self.built[0].arrays.initial[self.written[name]] = number
        self.run.advance(0.0)


@dataclass(frozen=True, repr=False)
class State:
    """What `Plant.save_state` gives. It serves that plant, any number of times."""

    _plant: "Plant"
    _rig: Rig
    _numbers: dict[str, float]
    _saved: Saved | None  # None before the first step


class Plant:
    """A drivetrain that is stepped from outside. Events inside a step are as exact as in a run.

    `inputs` and `outputs` are named as a `Controller`'s `sets` and `reads`. Without `record` it
    has no result, and needs no more memory however long it runs.
    """

    def __init__(
        self,
        scenario: Scenario | str | Path,
        inputs: Iterable[str] = (),
        outputs: Iterable[str] = (),
        *,
        record: bool = True,
    ) -> None:
        self._scenario, self._record = scenario_from(scenario), record
        self._inputs, self._outputs = (
            (names,) if isinstance(names, str) else tuple(names) for names in (inputs, outputs)
        )
        self._rig = self._new_rig({})
        self._resting = self._rig.first
        self._doubted = {n: i.measure.doubt_above for n, i in self._rig.held.inputs.items()}
        self.reset()

    def _new_rig(self, first: Mapping[str, float]) -> Rig:
        held = HeldInputs(self._inputs, "/plant", first)
        return Rig(self._scenario, held, self._outputs, self._record)

    def reset(self, inputs: Inputs | None = None) -> None:
        """Go back to time zero, with the inputs as they were at first but for those given."""
        self._numbers = self._resting | self._read(inputs or {})
        self._moved = False
        self._started: dict[str, float] | None = None  # the inputs with which it found its start

    def step(self, dt: float | str, inputs: Inputs | None = None) -> dict[str, float]:
        """Hold the inputs for `dt`, and return the outputs at its end.

        An input that is left out stays as it was. Those of the first step count as having been
        there before. Raises SimulationError, with the result so far, if the run cannot go on.
        """
        length = dt if type(dt) is float else TIME.read(dt)
        if not 0 < length <= LONGEST_STEP:
            raise refusal(f"a step must be over 0 s and at most {LONGEST_STEP:g} s, not {dt}.")
        numbers = {} if inputs is None else self._read(inputs)
        if not self._moved:
            self._start(self._numbers | numbers)
            self._moved = True
        rig, run = self._rig, self._rig.run
        registers, written = run.registers, rig.written
        for name, number in numbers.items():
            registers[written[name]] = self._numbers[name] = number
        # Sums of steps such as 1 ms stay on the times that are typed in a file, and on the samples.
        end = run.time + length
        typed = round(end * 1e9) / 1e9
        end = typed if abs(typed - end) < 1e-15 * end else end
        if end > run.time:
            run.advance(end)
        if run.failure:
            self._fail()
        return {name: registers[register] for name, register in rig.read}

    def _read(self, inputs: Inputs) -> dict[str, float]:
        if not hasattr(inputs, "items"):
            raise refusal(f"give the inputs by name, as a dict of {', '.join(self._inputs)}.")
        numbers = {}
        for name, value in inputs.items():
            number = numbers[name] = self._rig.held.number(name, value)
            if abs(number) > self._doubted[name] and not isinstance(value, str):
                self._doubted[name] = float("inf")  # once is enough
                doubt = self._rig.held.inputs[name].measure.doubt_of(number)
                warnings.warn(f"{name}: {doubt}", ScenarioWarning, stacklevel=3)
        return numbers

    def _start(self, numbers: dict[str, float]) -> None:
        if numbers != self._started:
            if not self._rig.can_start(numbers):
                self._rig = self._new_rig(numbers)
            self._rig.start(numbers)
            self._numbers, self._started = dict(numbers), dict(numbers)

    def _fail(self) -> NoReturn:
        run = self._rig.run
        cause, result = run.cause, self.result() if self._record else None
        run.cause = None  # a Ctrl-C is raised once
        raise_failure(result, run.failure, cause)

    @property
    def time(self) -> float:
        """In s."""
        return self._rig.run.time if self._moved else 0.0

    @property
    def outputs(self) -> dict[str, float]:
        """As they are now, also before the first step."""
        if not self._moved:
            self._start(self._numbers)
        if self._rig.run.failure:
            self._fail()
        return {name: self._rig.run.registers[register] for name, register in self._rig.read}

    def states(self, output: str) -> tuple[str, ...]:
        """What the codes 0, 1, ... of a gear, a state or a phase stand for."""
        if output not in self._outputs:
            hint = suggestion(output, self._outputs)
            raise refusal(f'"{output}" is not among the outputs. {hint}')
        return tuple(state.replace(" ", "_") for state in self._rig.signals[output].states)

    def result(self) -> Result:
        """The run so far, with its shifts measured. The plant can go on afterwards."""
        if not self._record:
            raise refusal("this plant was made with record=False, so it has no result.")
        if not self._moved:
            self._start(self._numbers)
        # No file can repeat what the caller did, and a stored result says so by its controllers.
        callers = *self._scenario.controllers, {"function": Plant, "sets": self._inputs}
        scenario, rig = self._scenario.model_copy(update={"controllers": callers}), self._rig
        return result_of(scenario, rig.built, rig.settings, rig.run.trajectory())

    def save_state(self) -> State:
        """All that it needs to go on from here, and its result so far."""
        if self._scenario.controllers:
            raise refusal("the state of a controller cannot be saved. Call it from your own loop.")
        saved = self._rig.run.save() if self._moved else None
        return State(self, self._rig, dict(self._numbers), saved)

    def restore_state(self, state: State) -> None:
        """Go back, or forward, to a saved state. Steps from there repeat to the last bit."""
        if not (isinstance(state, State) and state._plant is self):
            raise refusal("a plant can restore only what its own save_state has given.")
        self._rig, self._numbers = state._rig, dict(state._numbers)
        self._moved, self._started = state._saved is not None, None
        if state._saved:
            self._rig.run.restore(state._saved)

    def __repr__(self) -> str:
        return f"<Plant {self._scenario.title!r} at {self.time:g} s>"
