from collections.abc import Callable, Mapping
from typing import Annotated, Any

from gdyn.control.gearbox import GEARBOX
from gdyn.errors import refusal, suggestion
from gdyn.system.builder import Builder
from gdyn.system.expression import Call, Expr, where
from gdyn.values.measures import TIME
from gdyn.values.model import Model

GEAR = "gearbox.gear"


class Controller(Model):
    """A Python function that is called at a fixed rate, from time zero, and may keep state.

    `function(time, readings)` gets the signals of `reads` by name, in SI, and returns new values
    for any of `sets`. They hold until it changes them, and start at 0.
    """

    function: Callable[[float, dict[str, float]], Mapping[str, Any] | None]
    """The control law."""
    period: Annotated[float, TIME.within(1e-6)]
    """The time between calls."""
    reads: tuple[str, ...] = ()
    """Signals by their names in the result, such as `shafts/input/speed`."""
    sets: tuple[str, ...] = ()
    """Such as `K1.command`, `engine.throttle`, `car.brake`, `drive.torque`, `gearbox.gear`."""

    def declare(self, system: Builder, signals: Mapping[str, Expr], gears: list[str]) -> None:
        for name in self.reads:
            if name not in signals:
                raise refusal(
                    f'a controller reads "{name}", which is no signal. {suggestion(name, signals)}'
                )
        settings = dict.fromkeys(self.sets, 0.0)

        def tick(due: float, time: float, *readings: float) -> float:
            if due:
                returned = self.function(time, dict(zip(self.reads, readings, strict=True)))
                for name, value in (returned or {}).items():
                    if name not in settings:
                        raise ValueError(f'"{name}" is not among the controller\'s sets')
                    settings[name] = _gear(value, gears) if name == GEAR else _finite(value)
            return 0.0

        calls = system.memory()
        # At time zero it waits for the first mode, so that the torques it reads are real.
        due = system.reached(calls * self.period) & system.resolved
        ticked = Call(tick, due, system.now, *(signals[name] for name in self.reads))
        system.update(calls, calls + due + ticked)
        for name in self.sets:
            part, _, key = name.rpartition(".")
            if (target := system.inputs.get((part, key))) is not None:
                settings[name] = target.at_start
            held = system.memory(settings[name])
            system.update(held, where(due, Call(lambda _, name=name: settings[name], ticked), held))
            system.drive(GEARBOX if name == GEAR else part, key, held)


def _gear(name: object, gears: list[str]) -> float:
    if str(name) not in gears:
        raise ValueError(f"a controller asked for gear {name}, but there are {', '.join(gears)}")
    return gears.index(str(name)) + 1


def _finite(value: float) -> float:
    if not abs(value) < 1e300:
        raise ValueError(f"a controller returned {value}")
    return float(value)
