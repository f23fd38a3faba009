import math
from typing import Annotated, Literal

from gdyn.components.base import Component, report_element
from gdyn.curves.signals import Command
from gdyn.system.builder import Builder
from gdyn.system.expression import NEVER, clip, where
from gdyn.system.primitives import Engagement
from gdyn.values.measures import ANGLE, FRICTION
from gdyn.values.model import Count, Force, Model, Radius, ShaftPair, ShortTime
from gdyn.values.steps import recomputed


class Cone(Model):
    """The friction surfaces."""

    radius: Radius
    """The mean radius."""
    angle: Annotated[float, ANGLE.positive(math.pi / 2, 'Write degrees as "6.5 deg".')]
    """The half angle, usually 6 to 7°."""
    friction: Annotated[float, FRICTION]
    """The friction coefficient."""
    count: Count = 1
    """The number of cones."""


class Synchronizer(Component):
    """Cones that level two speeds, then dog teeth that hold any torque until the command is 0.

    The cone torque is count·friction·force·command·radius / sin(angle). Neglects the blocker
    ring's indexing, so the sleeve never passes before the speeds are level.
    """

    type: Literal["synchronizer"] = "synchronizer"
    between: ShaftPair
    """The shafts it joins."""
    cone: Cone
    """The friction surfaces."""
    force: Force
    """On the sleeve, at command 1."""
    command: Command | None = None
    """From 0 (the default) to 1."""
    travel_time: ShortTime = 0.0
    """The sleeve's free flight to the teeth. Slip that drag builds meanwhile ends in a bump."""

    def declare(self, system: Builder) -> None:
        row, command = system.slip(*self.between), system.input("command", self.command)
        cone, pushed = self.cone, command > 0
        rated = (
            cone.count * cone.friction * self.force * cone.radius / recomputed(math.sin)(cone.angle)
        )
        arrival = system.memory(NEVER)  # when the sleeve reaches the teeth
        engaged = pushed & system.reached(arrival)
        on_cones = pushed & ~(arrival < NEVER)
        capacity = on_cones * rated * clip(command)
        bound = where(engaged, math.inf, capacity)
        friction = system.friction(row, -bound, bound, active=on_cones | engaged)
        level = on_cones & friction.at_rest
        arrives = where(system.starting, -1.0, system.now + self.travel_time)
        system.update(arrival, where(pushed, where(level, arrives, arrival), NEVER))
        state = on_cones + engaged * float(Engagement.ENGAGED)
        _, work = report_element(system, "selector", self.between, friction, friction.torque, state)
        system.log("slip_work", work)
        system.log("level", arrival < NEVER)
        system.output("command", clip(command), "1")
        system.output("capacity", capacity, "N m")
        if command.at_start > 0:
            system.starts_closed(row)
