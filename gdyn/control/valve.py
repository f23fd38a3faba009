"""From the torque that a clutch is to carry to its command, by what the controller believes."""

from functools import cached_property

from gdyn.components.clutch import FrictionElement
from gdyn.control.parts import Parts
from gdyn.control.targets import Control
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import TRUE, Expr, Value, clip, expr, maximum, where

TOUCH = 3e-4  # of the full force: so much keeps the linings in touch,
CREEP = 0.002  # and so much closes the last of the gap
SHORT = 0.015  # of the stroke is left to that
COASTING = 2.0  # lags: after a pulse the piston goes on as far as it would in so long a time


class Valve:
    """It knows the clutch's data and its own commands, and follows the piston in its mind."""

    def __init__(
        self, system: Builder, name: str, clutch: FrictionElement, control: Control
    ) -> None:
        self.system, self.clutch, self.control = system, clutch, control
        self.clamp, self.command = system.clamps[name], system.inputs[name, "command"]
        self.lag = clutch.actuator.lag if clutch.actuator else 0.0
        self.full, spring = clutch.forces
        self.kiss = expr(spring)  # the force of the oil at which the linings touch
        if piston := clutch.piston:
            self.kiss += control.errors.kiss_pressure * piston.area - piston.head(system)

    def _lever(self, sense: Value) -> Expr:
        forward, backward = self.clamp.forward, self.clamp.backward
        lever = forward if forward is backward else where(sense, forward, backward)
        return maximum(lever, 1e-9) * (1 + self.control.errors.friction)

    def _force(self, level: Expr) -> Expr:
        return clip(level) * self.full - self.kiss

    @cached_property
    def _fill(self) -> tuple[Expr, Expr]:
        system, piston, actuator = self.system, self.clutch.piston, self.clutch.actuator
        if not (piston and piston.stroke):
            waited = self.clamp.level > 0 if actuator and actuator.fill_time else TRUE
            return TRUE, waited
        forces = self._force(self.clamp.level), self._force(self.command.before)
        travel, primed, filled = piston.travel(system, *forces), system.memory(), system.memory()
        near = travel.position + COASTING * self.lag * travel.speed > 1 - SHORT
        system.update(
            primed, near | primed & (travel.position > 1 - 3 * SHORT) | primed & (forces[0] > 0)
        )
        system.update(filled, travel.pressing | filled & (travel.position > 1 - SHORT))
        return primed, filled

    @property
    def primed(self) -> Expr:
        """The fill pulse has done its part."""
        return self._fill[0]

    @property
    def filled(self) -> Expr:
        return self._fill[1]

    def capacity(self, sense: Value) -> Expr:
        """`sense` is positive for a torque against forward slip."""
        return self.filled * maximum(self._force(self.clamp.level), 0.0) * self._lever(sense)

    def carrying(self, torque: Expr, sense: Value) -> Expr:
        """The command for a capacity, after a fill pulse if the piston needs one."""
        force = maximum(torque / self._lever(sense), where(self.filled, TOUCH, CREEP) * self.full)
        if piston := self.clutch.piston:
            force = where(
                self.primed, force, maximum(force, self.control.fill_pressure * piston.area)
            )
        return clip((force + self.kiss) / self.full, TOUCH)


class Valves(dict[str, Valve]):
    def __init__(self, system: Builder, parts: Parts, control: Control) -> None:
        self.system, self.parts, self.control = system, parts, control

    def __missing__(self, name: str) -> Valve:
        clutch = self.parts.components[name]
        if not (isinstance(clutch, FrictionElement) and clutch.forces[0]):
            message = f'"{name}" must be a clutch or brake with some capacity, to be controlled.'
            raise refusal(message, "components", name)
        self[name] = Valve(self.system, name, clutch, self.control)
        return self[name]
