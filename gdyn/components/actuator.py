"""The hydraulics between a clutch's command and its piston."""

from gdyn.system.builder import Builder
from gdyn.system.expression import NEVER, Expr, clip, where
from gdyn.values.model import Model, ShortTime

EMPTY = 1e-3  # of full pressure


class Actuator(Model):
    """The piston must fill before it presses, and pressure follows the command with a lag."""

    fill_time: ShortTime = 0.0
    """For so long after the command leaves zero it has no effect."""
    lag: ShortTime = 0.0
    """The time constant of the pressure."""

    def follow(self, system: Builder, command: Expr) -> Expr:
        """The pressure, as a fraction of full. It starts settled."""
        commanded = command > 0
        full_at = system.memory(NEVER)
        target = system.reached(full_at) * commanded * clip(command)
        pressure, empty = target, ~commanded
        if self.lag:
            pressure = state = system.state(scale=0.1)
            empty = where(commanded, 1.0, state - EMPTY) < 0
            system.rate(state, (target - state) / self.lag)
            system.update(state, where(system.starting, target, where(empty, 0.0, state)))
        begins = commanded & ~(full_at < NEVER)
        filled = where(system.starting, -1.0, system.now + self.fill_time)
        system.update(full_at, where(begins, filled, where(empty, NEVER, full_at)))
        return pressure
