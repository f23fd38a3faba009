"""What the designer asks for: the ratios, and the limits within which to find them."""

import math
import re
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import combinations
from typing import Annotated, Any

from pydantic import BeforeValidator, ValidationError

from gdyn.errors import ScenarioError, refusal
from gdyn.values.measures import ANGULAR_SPEED, FRACTION, NUMBER, TORQUE
from gdyn.values.model import Count, Model, problems

MOST_BRAKES = 7
SAME_RATIO = 1e-3  # ratios nearer than this are one gear typed twice
RPM = math.tau / 60
DESIGN_TORQUE, RESERVE = "300 N*m", 1.5


def _items(given: object) -> object:
    """A list, or a text as on the command line. With semicolons, a comma is a decimal mark."""
    if isinstance(given, str):
        separator = ";" if ";" in given else "," if "," in given else None
        return [item.strip() for item in given.split(separator)]
    return list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else given


def _ends(given: object, example: str) -> object:
    ends = re.split(r":|\.\.", given) if isinstance(given, str) else given
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise refusal(f"must be a lower and an upper value, such as {example}.")
    return ends


K = Annotated[float, NUMBER.within(1, 100)]
KRange = Annotated[tuple[K, K], BeforeValidator(partial(_ends, example="1.5:4"))]
CountRange = Annotated[tuple[Count, Count], BeforeValidator(partial(_ends, example="3:5"))]
Speed = Annotated[float, ANGULAR_SPEED.positive()]
Efficiency = Annotated[float, FRACTION.within(0.5, 1)]
Weight = Annotated[float, NUMBER.within(0)]


class Weights(Model):
    """Penalty points; the scheme with the fewest is the best. They are assumed, not published."""

    efficiency: Weight = 1.0
    """For each percent of power lost, weighted by the time in each gear."""
    circulating_power: Weight = 1.0
    """For each input power that circulates, in the worst gear."""
    planet_speed: Weight = 0.5
    """For each input speed of the fastest planet."""
    element_torque: Weight = 0.5
    """For each input torque in the sum of what the brakes and the clutch hold."""
    parts: Weight = 0.25
    """For each part."""


class Brief(Model):
    """The k ranges, speeds and efficiencies default to Sharipov and Marinkin's."""

    ratios: Annotated[
        tuple[Annotated[float, NUMBER.within(-1000, 1000)], ...], BeforeValidator(_items)
    ]
    """Input over output speed; 1 is the direct gear, and a reverse gear is negative."""
    time_shares: Annotated[tuple[Weight, ...], BeforeValidator(_items)] | None = None
    """The time in each gear, in the order of the ratios and on any scale."""
    stepped: bool = False
    """Whether to use sets with stepped planets."""
    compact: bool = True
    """Whether to use attached rows."""
    simple_k: KRange = (1.5, 4.0)
    stepped_k: KRange = (4.5, 10.0)
    attached_k: KRange = (1.0, 1.5)
    input_speed: Speed = 2000 * RPM
    fit_speed: Speed = 6000 * RPM
    """Planets below this are fit."""
    max_speed: Speed = 10000 * RPM
    """Planets up to this are conditional."""
    simple_efficiency: Efficiency = 0.96
    """With the carrier held; also of a set with stepped planets."""
    two_sun_efficiency: Efficiency = 0.91
    two_ring_efficiency: Efficiency = 0.95
    teeth: CountRange = (17, 150)
    """The fewest on any gear, and the most on a ring."""
    planets: CountRange = (3, 5)
    """How many a set may have."""
    tolerance: Annotated[float, FRACTION.positive(0.5)] = 0.02
    """How far the teeth may take a ratio from the one asked for."""
    weights: Weights = Weights.model_construct()
    keep: Count = 200
    """How many of the best schemes to work out."""
    exhaustive: bool = False
    """Whether to go through every scheme even where that takes long."""

    def check(self) -> None:
        _check_ratios(self.ratios)
        for key in ("simple_k", "stepped_k", "attached_k", "teeth", "planets"):
            low, high = getattr(self, key)
            if low > high:
                raise refusal(f"{_words(key)} runs from {low:g} down to {high:g}: swap them.")
        if self.teeth[0] < 6 or self.teeth[1] > 300:
            raise refusal("the teeth must lie between 6 and 300.")
        if self.planets[1] > 12:
            raise refusal("a set can have at most 12 planets.")
        if self.fit_speed > self.max_speed and "fit_speed" in self.given_keys:
            raise refusal("the fit speed must not be above the max speed.")
        if (shares := self.time_shares) is not None:
            if len(shares) != len(self.ratios):
                raise refusal(f"{len(self.ratios)} ratios need as many time shares.")
            if not any(shares):
                raise refusal("at least one time share must be above 0.")

    @property
    def gears(self) -> dict[str, float]:
        """Forward gears 1, 2, ... and then R, or R1, R2, ..., each from the slowest."""
        forward = sorted((ratio for ratio in self.ratios if ratio > 0), reverse=True)
        reverse = sorted(ratio for ratio in self.ratios if ratio < 0)
        names = ["R"] if len(reverse) == 1 else [f"R{n + 1}" for n in range(len(reverse))]
        numbered = {str(n + 1): ratio for n, ratio in enumerate(forward)}
        return numbered | dict(zip(names, reverse, strict=True))

    @property
    def shares(self) -> dict[str, float]:
        """Unless given, a reverse gear is assumed to run a tenth as long as a forward one."""
        given = self.time_shares or [1.0 if ratio > 0 else 0.1 for ratio in self.ratios]
        by_ratio = dict(zip(self.ratios, given, strict=True))
        return {gear: by_ratio[ratio] / sum(given) for gear, ratio in self.gears.items()}


def _check_ratios(ratios: tuple[float, ...]) -> None:
    if any(abs(ratio) < SAME_RATIO for ratio in ratios):
        raise refusal("a ratio of zero is no gear: the input would stand still. Leave neutral out.")
    braked = [ratio for ratio in ratios if ratio != 1]
    if len(braked) > MOST_BRAKES:
        raise refusal(
            f"{len(ratios)} gears are too many: the limit is {MOST_BRAKES} and the direct gear, "
            "as each needs a planetary set of its own. Split them between two boxes in series."
        )
    for first, second in combinations(ratios, 2):
        if math.isclose(first, second, rel_tol=SAME_RATIO):
            which = f"{first:g}" if first == second else f"{first:g} (as {second:g})"
            raise refusal(f"the ratio {which} is repeated. Give each gear once.")
    if not braked:
        raise refusal("give at least one ratio other than 1, such as 3.2,1.74,1,-2.6.")
    if near := [ratio for ratio in braked if abs(ratio - 1) < SAME_RATIO]:
        raise refusal(f"no set gives a ratio as near 1 as {near[0]}. Write 1 for the direct gear.")


def _words(key: object) -> str:
    return str(key).replace("_", " ")


def read_brief(given: Mapping[str, Any]) -> Brief:
    try:
        return Brief.model_validate(given)
    except ValidationError as error:
        found = problems(error, lambda path: (_words(path[0]) if path else "synthesis", len(path)))
        raise ScenarioError(*found) from None


def read_sizing(torque: float | str, reserve: float | str) -> tuple[float, float]:
    too_little = "Below 1 the elements could not hold the input torque."
    values = []
    for name, measure, given in (
        ("torque", TORQUE.within(1e-3, 1e7), torque),
        ("reserve", NUMBER.within(1, 10, too_little), reserve),
    ):
        try:
            values.append(measure.read(given))
        except ScenarioError as error:
            raise refusal(f"{name}: {error}") from None
    return values[0], values[1]
