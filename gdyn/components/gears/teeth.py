"""Planets, and the conditions under which they can be fitted."""

import math
from typing import Annotated

from gdyn.errors import refusal
from gdyn.values.measures import FRACTION
from gdyn.values.model import Count, Inertia, Model
from gdyn.values.reading import warn
from gdyn.values.steps import recomputed


class Planets(Model):
    """The planets' spin. Their orbiting mass belongs to the carrier's inertia."""

    count: Count
    """How many there are of each kind."""
    inertia: Inertia = 0.0
    """Of one planet about its own axis."""
    second_inertia: Inertia = 0.0
    """Of one planet of the second kind, in a double-pinion or Ravigneaux set."""


class MeshEfficiency(Model):
    """For sets in which power can take several ways through the planets."""

    external: Annotated[float, FRACTION.positive(1)] = 1.0
    """Of a sun with a planet, or of two planets."""
    internal: Annotated[float, FRACTION.positive(1)] = 1.0
    """Of a planet with a ring."""


def inertias(planets: Planets | None) -> tuple[float, float]:
    if planets is None:
        return 0.0, 0.0
    return planets.count * planets.inertia, planets.count * planets.second_inertia


def assembles(teeth: int, count: int) -> bool:
    """Evenly spaced planets all find their teeth only if they share a certain number equally."""
    return teeth % count == 0


@recomputed
def clears_neighbours(orbit: float, planet: float, count: int) -> bool:
    """`orbit` is the diameter of the pins' circle, in modules; the tips add two to a planet's."""
    return count == 1 or orbit * math.sin(math.pi / count) > planet + 2


def check_spacing(planets: Planets | None, teeth: int, *orbits: tuple[float, float]) -> None:
    """Warn of planets that cannot be spaced evenly, or that touch. Orbits are (orbit, planet)."""
    if planets is None:
        return
    if not assembles(teeth, planets.count):
        warn(
            f"{planets.count} planets cannot be assembled at even spacing: "
            f"{teeth} is not a multiple of {planets.count}."
        )
    if not all(clears_neighbours(orbit, planet, planets.count) for orbit, planet in orbits):
        warn(f"{planets.count} planets of this size would touch their neighbours.")


def require_larger(ring: int, inner: float, what: str) -> None:
    if ring <= inner:
        raise refusal(f"a ring of {ring} teeth has no room for {what} of {inner:g}.", "teeth")


def check_simple(sun: int, planet: float, ring: int) -> None:
    """Shifted profiles allow a few teeth more or less than ring = sun + 2·planet."""
    require_larger(ring, sun, "a sun")
    fitting = (ring - sun) / 2
    if not fitting / 2 < planet < 2 * fitting:
        message = (
            f"a planet of {planet:g} teeth cannot mesh with this sun and ring: {fitting:g} would."
        )
        raise refusal(message, "teeth")
    if abs(planet - fitting) > 3:
        warn(f"a planet of {planet:g} teeth is far from the {fitting:g} that fit sun and ring.")


def check_pinion_pair(sun: int, inner: int, outer: int, ring: int) -> None:
    require_larger(ring, sun + 2 * max(inner, outer), "the sun and a planet on each side, a span")
    if sun + 2 * (inner + outer) < ring - 4:
        raise refusal("the two planets are too small to reach from the sun to the ring.", "teeth")
