from typing import Annotated, Literal

from gdyn.components.base import Component
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, where
from gdyn.values.measures import ANGLE
from gdyn.values.model import Damping, ShaftPair, Stiffness


class Spring(Component):
    """A shaft that twists: stiffness·twist + damping·slip, with optional backlash.

    In the gap there is no torque, and a contact never pulls. Neglects the shaft's own inertia.
    """

    type: Literal["spring"] = "spring"
    between: ShaftPair
    """Its two ends."""
    stiffness: Stiffness
    """Torque per twist."""
    damping: Damping = 0.0
    """Torque per slip."""
    backlash: Annotated[float, ANGLE.within(0).doubting(0.99, "deg")] = 0.0
    """The whole gap. It starts centred."""

    def declare(self, system: Builder) -> None:
        row = system.slip(*self.between)
        slip, under = system.speed(row), self._twist_under if self.backlash else None
        twist = system.twist(
            row, self.stiffness, under, damping=self.damping, backlash=bool(under), plain=not under
        )
        system.rate(twist, slip)
        strain: Expr = twist
        if self.backlash:
            side = (twist > self.backlash / 2) - (twist < -self.backlash / 2)
            strain = abs(side) * twist - side * (self.backlash / 2)
            system.report_state(abs(side), ("open", "contact"))
        elastic = self.stiffness * strain
        torque = elastic + self.damping * slip
        if self.backlash and self.damping:
            torque *= side * torque > 0
        system.apply(system.slip(*self.between[::-1]), torque)
        system.store(elastic * strain / 2)
        if self.damping:
            # While the flanks part faster than they relax, the stored energy turns to heat.
            system.dissipate((torque - elastic) * slip)
        system.connect(*self.between, torque)
        system.output("twist", twist, "rad")

    def _twist_under(self, torque: Expr) -> Expr:
        side = where(torque - 1e-9, 1.0, where(-torque - 1e-9, -1.0, 0.0))
        return torque / self.stiffness + side * (self.backlash / 2)
