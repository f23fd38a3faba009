from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

from gdyn.control.held import HeldInputs
from gdyn.errors import Place, refusal, suggestion
from gdyn.system.builder import Builder
from gdyn.system.expression import Call, where
from gdyn.system.inputs import Input
from gdyn.system.primitives import Output
from gdyn.values.measures import TIME
from gdyn.values.model import Model

Law = Callable[[float, dict[str, float]], Mapping[str, Any] | None]


class Wired(ABC):
    """In a function's place: a controller that is set up anew for each run, such as an FMU."""

    @abstractmethod
    def for_run(self, reads: Mapping[str, Output], sets: Mapping[str, Input]) -> Law:
        """Its law, for signals and inputs of these units and states."""

    def __call__(self, time: float, readings: dict[str, float]) -> None:
        raise TypeError("this controller works only inside a run.")


class Controller(Model):
    """A Python function that is called at a fixed rate, from time zero, and may keep state.

    `function(time, readings)` gets the signals of `reads` by name, in SI, and returns new values
    for any of `sets`. They hold until it changes them.
    """

    function: Law
    """The control law."""
    period: Annotated[float, TIME.within(1e-6)]
    """The time between calls."""
    reads: tuple[str, ...] = ()
    """Signals by their names in the result, such as `shafts/input/speed`."""
    sets: tuple[str, ...] = ()
    """Such as `K1.command`, `engine.throttle`, `car.brake`, `drive.torque`, `gearbox.gear`."""

    def held_inputs(self) -> HeldInputs:
        # A function may leave the gear to timed shifts for a while. A wired one always gives it.
        beside_shifts = not isinstance(self.function, Wired)
        return HeldInputs(self.sets, "/controller", beside_shifts=beside_shifts)

    def declare(self, system: Builder, held: HeldInputs) -> None:
        inner = {f"shafts/{n}/speed": system.speeds[i] for n, i in system.shafts.items()}
        signals = {path: Output(speed, "rad/s") for path, speed in inner.items()} | system.signals()
        for name in self.reads:
            if name not in signals:
                message = f'there is no signal "{name}" to read. {suggestion(name, signals)}'
                raise refusal(message, place=Place(Path("controller")))
        law = self.function
        if isinstance(law, Wired):
            law = law.for_run({name: signals[name] for name in self.reads}, held.inputs)
        settings = {name: memory.initial for name, memory in held.memories.items()}

        def tick(due: float, time: float, *readings: float) -> float:
            if due:
                returned = law(time, dict(zip(self.reads, readings, strict=True)))
                for name, value in (returned or {}).items():
                    settings[name] = held.number(name, value)
            return 0.0

        calls = system.memory()
        # At time zero it waits for the first mode, so that the torques it reads are real.
        due = system.reached(calls * self.period) & system.resolved
        ticked = Call(tick, due, system.now, *(signals[name].value for name in self.reads))
        system.update(calls, calls + due + ticked)
        for name, memory in held.memories.items():
            latest = Call(lambda _, name=name: settings[name], ticked)
            system.update(memory, where(due, latest, memory))
