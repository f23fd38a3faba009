import math
from typing import Annotated, Literal

from gdyn.components.gears.mesh import LOSSLESS, EfficiencyKey, Gearing, Train
from gdyn.components.gears.teeth import Planets, check_spacing, inertias
from gdyn.curves.signals import Command
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import clip
from gdyn.system.primitives import LossPiece
from gdyn.values.measures import NUMBER
from gdyn.values.model import Count, Damping, Model, ShaftName, Torque

_BIAS = 'Write "40 %". A torque bias b is the locking value (b − 1)/(b + 1).'
LockingValue = Annotated[float, NUMBER.within(0, 1, _BIAS)]


class BevelTeeth(Model):
    """Tooth counts."""

    side: Count
    """Of each side gear."""
    planet: Count
    """Of a pinion."""


class Locking(Model):
    """Plates between the side gears. The slower side gets more torque than the faster, by up to

    preload + locking value·|cage torque| + viscous·|speed difference| + command·capacity.
    """

    preload: Torque = 0.0
    """What it holds without any load."""
    drive: LockingValue = 0.0
    """The locking value while the cage drives forwards. The torque bias is (1 + it)/(1 − it)."""
    coast: LockingValue | None = None
    """The same under the other torque; by default as in drive."""
    viscous: Damping = 0.0
    """Per speed of one side over the other."""
    capacity: Torque = 0.0
    """Of a lock that the differential's `command` closes."""

    @property
    def pieces(self) -> tuple[LossPiece, ...]:
        """The cage's torque is −2·λ, and the plates put half the difference on either side."""
        coast = self.drive if self.coast is None else self.coast
        return (
            LossPiece(-math.inf, 0.0, self.drive, 0.0, -self.drive, 0.0),
            LossPiece(0.0, math.inf, -coast, 0.0, coast, 0.0),
        )


class Differential(Gearing):
    """A bevel differential, of basic ratio −1. Its efficiency is the inverse of its torque bias."""

    type: Literal["differential"] = "differential"
    carrier: ShaftName
    """The cage."""
    left: ShaftName
    """One side gear's shaft."""
    right: ShaftName
    """The other's."""
    teeth: BevelTeeth
    """Tooth counts."""
    efficiency: EfficiencyKey = LOSSLESS
    """With the cage held, from left to right."""
    planets: Planets | None = None
    """The pinions' number, and their inertia about their pins."""
    locking: Locking | None = None
    """Instead of `efficiency` and `spin_loss`: a limited-slip or locking differential."""
    command: Command | None = None
    """Of its lock, from 0 (the default) to 1."""

    alternatives = (({"efficiency", "spin_loss"}, {"locking"}),)

    def check(self) -> None:
        if self.command is not None and not (self.locking and self.locking.capacity):
            raise refusal('a command needs a lock: give "locking" a "capacity".', "command")
        check_spacing(self.planets, 2 * self.teeth.side)

    def declare(self, system: Builder) -> None:
        train = Train(system, {"left": self.left, "carrier": self.carrier, "right": self.right})
        if self.locking:
            self._lock(system, train, self.locking)
        else:
            train.mesh(("left", "right", "carrier"), -1.0, self.efficiency, self.spin_loss)
        step = self.teeth.side / self.teeth.planet
        on_pin = ("left", -step), ("carrier", step)
        train.planets("planet", on_pin, inertias(self.planets)[0], parallel=False)
        train.report()

    def _lock(self, system: Builder, train: Train, locking: Locking) -> None:
        across = ("left", 1.0), ("right", -1.0)
        size = locking.preload + locking.viscous * abs(train.speed(across))
        if locking.capacity:
            command = clip(system.input("command", self.command))
            size += command * locking.capacity
            system.output("command", command, "1")
        law = ("left", 1.0), ("right", 1.0), ("carrier", -2.0)
        train.law("left-right", law, across, locking.pieces, size / 2)
        system.output("slip", train.speed(across), "rad/s")
