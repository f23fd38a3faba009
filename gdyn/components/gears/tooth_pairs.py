"""How the tooth pairs of an internal mesh with few teeth of difference share a load.

Lengths are in modules. The ring's centre is the origin, the planet's lies above it, and angles run
from there. On a flank, angle + inv(pressure angle) is the same at every point, and two involutes of
one base circle lie that circle's radius times the difference apart. Pairs on the path of contact
touch. Beyond its ends a tip's corner is the nearest point to the other flank, and leaves a gap.
"""

import math
from typing import NamedTuple

import numpy as np

from gdyn.system.kinematics import Floats

CUTTER = math.radians(20)
PLACES = 48  # within one pitch, at which the mesh is looked at


def _involute(radius: Floats | float, base: float) -> Floats:
    roll = np.sqrt(np.maximum(np.square(radius / base) - 1, 0.0))
    return np.asarray(roll - np.arctan(roll))


class InternalMesh(NamedTuple):
    """The planet has no profile shift, and the ring as much as gives the pressure angle."""

    planet: int
    ring: int
    pressure_angle: float
    addendum: float

    @property
    def bases(self) -> tuple[float, float]:
        return self.planet * math.cos(CUTTER) / 2, self.ring * math.cos(CUTTER) / 2

    @property
    def eccentricity(self) -> float:
        return (self.bases[1] - self.bases[0]) / math.cos(self.pressure_angle)

    @property
    def tips(self) -> tuple[float, float]:
        """Their radii: the teeth overlap by twice the addendum."""
        return self.planet / 2 + self.addendum, self.planet / 2 + self.eccentricity - self.addendum

    @property
    def path(self) -> tuple[float, float]:
        """Where contact begins and ends on the line of action, from the pitch point."""
        last, first = (
            math.sqrt(max(tip**2 - base**2, 0.0)) - base * math.tan(self.pressure_angle)
            for tip, base in zip(self.tips, self.bases, strict=True)
        )
        return first, last

    @property
    def contact_ratio(self) -> float:
        return (self.path[1] - self.path[0]) / (math.pi * math.cos(CUTTER))

    def gaps(self) -> Floats:
        """A row for each place, with the gap of each pair; infinite where the teeth cannot meet."""
        first, last = self.path
        pairs = np.arange(-(self.planet // 3), self.planet // 3 + 1)
        pitches = np.add.outer(np.arange(PLACES) / PLACES, pairs)
        along = last + pitches * math.pi * math.cos(CUTTER)
        beyond = np.where(along > last, self._gap(along, 0), self._gap(along, 1))
        return np.where((first <= along) & (along <= last), 0.0, beyond)

    def _gap(self, along: Floats, corner: int) -> Floats:
        """From the planet's corner (0) or the ring's (1) to the other's flank."""
        other, sign = 1 - corner, 1 - 2 * corner
        rolled = math.tan(self.pressure_angle) - self.pressure_angle
        flanks = [rolled + along / base for base in self.bases]
        tip = self.tips[corner]
        angle = flanks[corner] - _involute(tip, self.bases[corner])
        x, y = tip * np.sin(angle), tip * np.cos(angle) + sign * self.eccentricity
        radius, base = np.hypot(x, y), self.bases[other]
        apart = flanks[other] - np.arctan2(x, y) - _involute(radius, base)
        apart = (apart + math.pi) % math.tau - math.pi
        return np.where(sign * (radius - self.tips[other]) >= 0, sign * base * apart, np.inf)


def carried(gaps: Floats, deflection: float) -> Floats:
    """Each pair's deflection, where that of the one that touches first is given."""
    return np.asarray(np.maximum(deflection - (gaps - gaps.min(axis=-1, keepdims=True)), 0.0))


def shared(gaps: Floats, total: float) -> Floats:
    """The deflections that add up to a total, at the place where the largest is largest."""
    ordered = np.sort(gaps - gaps.min(axis=1, keepdims=True), axis=1)
    # If n pairs carry, the first deflects by (total + their gaps)/n. The true n gives the least.
    firsts = ((total + ordered.cumsum(axis=1)) / np.arange(1, gaps.shape[1] + 1)).min(axis=1)
    return carried(gaps[firsts.argmax()], float(firsts.max()))
