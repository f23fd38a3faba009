import math
from typing import Literal

from gdyn.components.base import Component, report_element
from gdyn.system.builder import Builder
from gdyn.system.primitives import Engagement
from gdyn.system.start import Condition
from gdyn.values.model import ShaftPair


class OneWayClutch(Component):
    """A freewheel: the first shaft may lag the second but never overtake it.

    Neglects the lash before the sprags wedge, and their drag while overrunning.
    """

    type: Literal["one_way_clutch"] = "one_way_clutch"
    between: ShaftPair
    """`[ground, x]` lets x turn forwards only."""

    def declare(self, system: Builder) -> None:
        row = system.slip(*self.between)
        sprags = system.friction(row, lower=0.0, upper=math.inf)
        state = sprags.holding * float(Engagement.STUCK)
        report_element(system, "freewheel", self.between, sprags, sprags.torque, state)
        system.start.freewheels.append(Condition(row, 0.0, f'the one-way clutch "{system.owner}"'))
