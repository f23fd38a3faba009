import math
from typing import Annotated, Literal

from gdyn.components.base import Component, report_element
from gdyn.curves.signals import Command
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, Expr
from gdyn.system.primitives import Engagement
from gdyn.values.measures import TORQUE
from gdyn.values.model import ShaftPair, ShaftSpeed

NARROWEST = 1e-6  # rad/s: wider than an event's own margin


class DogClutch(Component):
    """Teeth that drop in once the slip is small enough, by an inelastic impact.

    The impact's loss is its slip work. Neglects tooth position and ratcheting.
    """

    type: Literal["dog_clutch"] = "dog_clutch"
    between: ShaftPair
    """The shafts it joins."""
    max_slip: ShaftSpeed
    """Above this slip the teeth refuse."""
    release_torque: Annotated[float, TORQUE.positive()] | None = None
    """Under more than this, friction keeps the teeth in. Without it they part under any load."""
    command: Command | None = None
    """It tries to engage while this is above 0."""

    def declare(self, system: Builder) -> None:
        row, command = system.slip(*self.between), system.input("command", self.command)
        slip, pushed, engaged = system.speed(row), command > 0, system.memory()
        teeth = system.friction(row, -math.inf, math.inf, active=engaged)
        waiting, wedged = pushed & ~engaged, FALSE
        too_fast = _beyond(max(self.max_slip, NARROWEST), slip, waiting)
        if self.release_torque:
            wedged = _beyond(self.release_torque, teeth.torque, engaged & ~pushed)
            system.log("wedged", wedged)
        system.update(engaged, pushed & ~too_fast | wedged)
        state = engaged * float(Engagement.ENGAGED)
        report_element(system, "selector", self.between, teeth, teeth.torque, state)
        system.output("command", pushed, "1")
        system.log("refused", waiting)
        if command.at_start > 0:
            system.starts_closed(row)


def _beyond(limit: float, value: Expr, watched: Expr) -> Expr:
    """One comparison for each side, so that a value running through the window is always seen."""
    return (watched * (value - limit) > 0) | (watched * (value + limit) < 0)
