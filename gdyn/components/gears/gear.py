from typing import Annotated, Literal

from gdyn.components.gears.loss_map import LossMap
from gdyn.components.gears.mesh import LOSSLESS, EfficiencyKey, Gearing, Train
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.values.measures import NUMBER
from gdyn.values.model import GROUND, ShaftPair


class Gear(Gearing):
    """A rigid gear pair on fixed axes. For lash and stiffness, put a `spring` behind it."""

    type: Literal["gear"] = "gear"
    between: ShaftPair
    """Shafts a and b."""
    ratio: Annotated[float, NUMBER.within(-1e6, 1e6)]
    """Speed a / speed b, of either sign."""
    efficiency: EfficiencyKey = LOSSLESS
    """A number, a curve over the torque on b, or `{forward, reverse}`."""
    loss_map: LossMap | None = None
    """Instead of that and `spin_loss`: the loss torque at a, over a's speed and torque."""

    alternatives = (({"efficiency", "spin_loss"}, {"loss_map"}),)

    def check(self) -> None:
        if abs(self.ratio) < 1e-6:
            raise refusal("a gear's ratio cannot be 0.", "ratio")

    def declare(self, system: Builder) -> None:
        train = Train(system, dict(zip("ab", self.between, strict=True)))
        train.shafts["housing"] = GROUND
        train.mesh(
            ("a", "b", "housing"), self.ratio, self.loss_map or self.efficiency, self.spin_loss
        )
        train.report()
