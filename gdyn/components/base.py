"""What all components share."""

from typing import Literal

from gdyn.system.builder import Builder
from gdyn.system.expression import Expr
from gdyn.system.primitives import Element, Engagement, Friction
from gdyn.values.model import Model

ENGAGEMENT = tuple(state.name.lower() for state in Engagement)
ROLLING = ("rolling", "stuck")


class Component(Model):
    """A part of the drivetrain."""

    def declare(self, system: Builder) -> None:
        raise NotImplementedError


def report_element(
    system: Builder,
    kind: Literal["clutch", "selector", "freewheel"],
    between: tuple[str, str],
    friction: Friction,
    torque: Expr,
    state: Expr,
) -> tuple[Expr, Expr]:
    """Give a shift element its results and offer it to the gearbox. Returns slip power and work."""
    power = torque * friction.slip
    friction.work = system.dissipate(power, "slip_work")
    system.connect(*between, torque)
    system.report_state(state, ENGAGEMENT)
    system.trace("power", power)
    system.trace("torque", torque)
    system.trace("slip_work", friction.work)
    system.elements[system.owner] = Element(kind, friction, state)
    return power, friction.work
