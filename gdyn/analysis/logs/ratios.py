"""The gears in a log's input and output speed."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.analysis.comparison.deviation import Samples
from gdyn.analysis.logs.log import smoothed
from gdyn.errors import refusal
from gdyn.system.kinematics import Floats
from gdyn.values.functions import Steps

Mask = NDArray[np.bool_]

SMOOTHING = 0.2  # s, of the output speed, which is often a coarse road speed
SLOW = 0.12  # of the highest output speed: below it a ratio is mostly noise
SAME = 0.025  # ratios so near each other are one gear's
HELD = 0.35  # s, for which a ratio must hold to be a gear's
STEADY = 0.012  # the most that it changes in that time
SEEN = 0.8  # s in all, for which a ratio must be steady to be found without a name


class Spell(NamedTuple):
    """A time in one gear."""

    gear: str
    start: float
    end: float


class Speeds(NamedTuple):
    """Both at the times of the input's samples."""

    time: Floats
    input: Floats
    output: Floats

    @staticmethod
    def of(input: Samples, output: Samples) -> "Speeds":
        time, speed = input.within(output.time[0], output.time[-1])
        if len(time) < 3:
            raise refusal("the input speed has no samples while the output speed has any.")
        return Speeds(time, speed, np.interp(time, *smoothed(output, SMOOTHING)))

    def within(self, start: float, end: float) -> "Speeds":
        part = slice(self.time.searchsorted(start), self.time.searchsorted(end, "right"))
        return Speeds(*(column[part] for column in self))

    @property
    def rolling(self) -> Mask:
        fast = abs(self.output) > SLOW * np.percentile(abs(self.output), 99)
        return np.asarray(fast & (self.input != 0))

    def slip(self, ratio: float) -> Floats:
        return self.input - ratio * self.output


def named_ratios(speeds: Speeds, gears: Steps) -> dict[str, float]:
    """The commonest steady ratio while each gear is logged. Neutral has none."""
    logged = np.array(gears.names)[(np.searchsorted(gears.x, speeds.time, "right") - 1).clip(0)]
    ratios, steady = _steady_ratios(speeds)
    found: dict[str, float] = {}
    for gear in dict.fromkeys(gears.names):
        own = ratios[steady & (logged == gear)]
        if len(alike := _commonest(own)) > max(2, len(own) / 3):
            found[str(gear)] = float(np.median(alike))
    return found


def unnamed_ratios(speeds: Speeds) -> dict[str, float]:
    """Every ratio that is held for a while, numbered from the largest."""
    ratios, steady = _steady_ratios(speeds)
    left, found = ratios[steady], []
    least = max(3, SEEN / float(np.median(np.diff(speeds.time)) or 1.0))
    while len(alike := _commonest(left)) >= least:
        found.append(float(np.median(alike)))
        left = left[abs(left / found[-1] - 1) > 2 * SAME]
    return {str(n): ratio for n, ratio in enumerate(sorted(found, reverse=True), 1)}


def output_noise(speeds: Speeds, ratios: Mapping[str, float]) -> float:
    """The scatter of the speeds around the nearest gear, as one of the output's speed."""
    rolling = speeds.rolling
    if not (ratios and rolling.any()):
        return 0.0
    misses = np.min([abs(speeds.slip(ratio) / ratio) for ratio in ratios.values()], axis=0)
    return 1.4826 * float(np.median(misses[rolling]))


def spells(speeds: Speeds, ratios: Mapping[str, float], noise: float) -> list[Spell]:
    """When the speeds are those of one gear, and clearly of no other."""
    if not ratios:
        return []
    fits = np.array([in_gear(speeds, ratio, noise) for ratio in ratios.values()])
    alone = fits.sum(axis=0) == 1
    found = [
        Spell(gear, start, end)
        for gear, own in zip(ratios, fits, strict=True)
        for start, end in _stretches(speeds.time, own & alone)
        if end - start >= HELD
    ]
    return sorted(found, key=lambda spell: spell.start)


def in_gear(speeds: Speeds, ratio: float, noise: float) -> Mask:
    allowed = SAME / 2 * abs(speeds.input) + 3 * noise * abs(ratio)
    return np.asarray(abs(speeds.slip(ratio)) <= allowed)


def _steady_ratios(speeds: Speeds) -> tuple[Floats, Mask]:
    rolling = speeds.rolling
    input = smoothed(Samples(speeds.time, speeds.input), SMOOTHING).values
    ratios = input / np.where(rolling, speeds.output, np.inf)
    steady = rolling.copy()
    for side in (-HELD / 2, HELD / 2):
        steady &= abs(np.interp(speeds.time + side, speeds.time, ratios) - ratios) < STEADY * abs(
            ratios
        )
    return ratios, steady


def _commonest(ratios: Floats) -> Floats:
    """The most of them that are within SAME of each other."""
    ratios = np.sort(ratios)
    ends = ratios.searchsorted(ratios + SAME * abs(ratios), "right")
    first = int(np.argmax(ends - np.arange(len(ratios)))) if len(ratios) else 0
    return ratios[first : ends[first]] if len(ratios) else ratios


def _stretches(time: Floats, holds: Mask) -> Iterator[tuple[float, float]]:
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    yield from zip(time[edges[::2]].tolist(), time[edges[1::2] - 1].tolist(), strict=True)
