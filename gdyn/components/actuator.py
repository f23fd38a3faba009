"""The hydraulics between a clutch's command and its piston."""

from gdyn.system.builder import Builder
from gdyn.system.expression import NEVER, Expr, clip, where
from gdyn.system.inputs import Input
from gdyn.values.model import Model, ShortTime

EMPTY = 1e-3  # of full pressure


class Actuator(Model):
    """The piston must fill before it presses, and pressure follows the command with a lag."""

    fill_time: ShortTime = 0.0
    """For so long after the command leaves zero it has no effect."""
    lag: ShortTime = 0.0
    """The time constant of the pressure."""

    def follow(self, system: Builder, command: Input) -> Expr:
        """The pressure over the full one. It starts settled on the command before time zero."""
        commanded, before = command > 0, clip(command.before)
        full_at = system.memory(NEVER)
        target = system.reached(full_at) * commanded * clip(command)
        pressure, empty = target, ~commanded
        if self.lag:
            pressure = state = system.state(scale=0.1)
            empty = where(commanded, 1.0, state - EMPTY) < 0
            system.rate(state, (target - state) / self.lag)
            system.update(state, where(system.starting, before, where(empty, 0.0, state)))
        filling = where(
            full_at < NEVER, full_at, where(commanded, system.now + self.fill_time, NEVER)
        )
        system.update(full_at, where(empty, NEVER, where(system.starting * before, -1.0, filling)))
        return pressure
