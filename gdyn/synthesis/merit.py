"""The figures by which schemes are compared, and the one score made of them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gdyn.synthesis.brief import Weights
from gdyn.synthesis.lever import Lever
from gdyn.synthesis.sets import PARTS, Sets


class Duty(NamedTuple):
    """What the steady analysis finds in one gear, over the input's power and torque."""

    efficiency: float
    circulating_power: float
    element_torque: float

    @classmethod
    def of(cls, gear: Mapping[str, Any]) -> "Duty":
        if not gear["efficiency"]:  # it locks itself
            return cls(0.0, 0.0, 0.0)
        torque = gear["elements"][gear["closed"][0]]["torque"]
        return cls(gear["efficiency"], gear["circulating_power"], abs(torque))


class Merit(NamedTuple):
    efficiency: float
    """Weighted by the time in each gear."""
    circulating_power: float
    """Over the input power, in the worst gear."""
    planet_speed: float
    """Of the fastest planet on its pin, over the input speed."""
    element_torque: float
    """The sum of what each brake and the clutch holds in its gear, over the input torque."""
    parts: int

    @classmethod
    def of(
        cls,
        duties: Mapping[str, Duty],
        shares: Mapping[str, float],
        planet_speed: float,
        parts: int,
    ) -> "Merit":
        return cls(
            sum(shares[gear] * duty.efficiency for gear, duty in duties.items()),
            max(duty.circulating_power for duty in duties.values()),
            planet_speed,
            sum(duty.element_torque for duty in duties.values()),
            parts,
        )

    def penalties(self, weights: Weights) -> dict[str, float]:
        amounts = self._asdict() | {"efficiency": 100 * (1 - self.efficiency)}
        return {key: amount * getattr(weights, key) for key, amount in amounts.items()}

    def score(self, weights: Weights) -> float:
        return sum(self.penalties(weights).values())


def count_parts(sets: Sets, lever: Lever) -> int:
    return sum(PARTS[gear_set.kind] for gear_set in sets) + len(lever.gears)
