from typing import Annotated, Literal

from gdyn.components.gears.loss_map import LossMap
from gdyn.components.gears.mesh import LOSSLESS, EfficiencyKey, Gearing, Train
from gdyn.components.mapped import outside
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import maximum, where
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
        if losses := self.loss_map:
            # Below its speeds and torques the map's own law holds, as it does for coasting.
            speed, torque = train.speed((("a", 1.0),)), system.read(system.owner, "torque_a")
            most = losses.y[-1]
            least = losses.y[0] if losses.y[0] < 0 else -most
            beyond = maximum(
                outside(speed, -losses.x[-1], losses.x[-1], losses.x),
                outside(where(speed < 0, -torque, torque), least, most, losses.y),
            )
            system.limit("off_loss_map", beyond, "is beyond its loss map, which is extrapolated,")
