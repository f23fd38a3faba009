"""Tooth counts: of one module in each set, unshifted, and with evenly spaced planets."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gdyn.components.gears.teeth import assembles, clears_neighbours
from gdyn.synthesis.brief import Brief
from gdyn.synthesis.combine import equation
from gdyn.synthesis.lever import Lever
from gdyn.synthesis.mechanisms import nominal_step
from gdyn.synthesis.sets import GearSet, Sets
from gdyn.system.kinematics import Floats

SIZE_COST = 1e-4  # 10 more teeth on a ring must take 0.1 % off the ratios' error


class Teeth(NamedTuple):
    sun: int
    planet: int
    ring: int
    planets: int
    second_planet: int = 0
    """A stepped planet's step at the ring, or the planet of an attached row."""
    second_central: int = 0
    """An attached row's own sun or ring."""

    @property
    def size(self) -> int:
        return max(self.ring, self.second_central)


def real_ks(gear_set: GearSet, teeth: Teeth) -> tuple[float, ...]:
    """The k that these teeth give each of the set's mechanisms."""
    k = teeth.ring / teeth.sun
    if row := gear_set.row:
        counts = dict(zip(gear_set.central, central_teeth(teeth), strict=True))
        return k, counts[row.ring] / counts[row.sun]
    return (k * teeth.planet / (teeth.second_planet or teeth.planet),)


def central_teeth(teeth: Teeth) -> tuple[int, int, int]:
    return teeth.sun, teeth.ring, teeth.second_central


class Stock:
    """The tooth counts worth trying for each set, and the choice among them for a scheme."""

    def __init__(self, brief: Brief, lever: Lever) -> None:
        self.brief, self.lever = brief, lever
        self.fewest, self.most = brief.teeth
        self.counts = range(brief.planets[1], brief.planets[0] - 1, -1)
        self._options: dict[GearSet, list[Teeth]] = {}
        self._equations: dict[GearSet, Floats] = {}

    def options(self, gear_set: GearSet) -> list[Teeth]:
        """With the nearest to k last. Empty if the set cannot be made."""
        if gear_set not in self._options:
            found = self._stepped(gear_set) if gear_set.kind == "stepped" else self._plain(gear_set)
            options = self._options[gear_set] = _worthwhile(gear_set, found)
            pairs = [zip(gear_set.mechanisms, real_ks(gear_set, z), strict=True) for z in options]
            rows = [[equation(m, self.lever, k) for m, k in pair] for pair in pairs]
            self._equations[gear_set] = np.array(rows)
        return self._options[gear_set]

    def choose(self, sets: Sets) -> tuple[Teeth, ...] | None:
        """Small gears whose errors offset each other, or None if a ratio stays out of tolerance."""
        options = [self.options(gear_set) for gear_set in sets]
        for size_cost in (SIZE_COST, 0.0):
            picks, worst = [len(each) - 1 for each in options], math.inf
            for _ in range(10):
                before = list(picks)
                for place, each in enumerate(options):
                    errors = self._errors(sets, picks, place)
                    sizes = np.array([teeth.size for teeth in each])
                    costs = errors.max(axis=1) + errors.mean(axis=1) + size_cost * sizes
                    picks[place] = int(costs.argmin())
                    worst = errors[picks[place]].max()
                if picks == before:
                    break
            if worst <= self.brief.tolerance:
                return tuple(each[pick] for each, pick in zip(options, picks, strict=True))
        return None

    def _errors(self, sets: Sets, picks: list[int], varied: int) -> Floats:
        """Of each braked gear's ratio, with a row for each option of the varied set."""
        trials = len(self._options[sets[varied]])
        blocks = [
            self._equations[gear_set][range(trials) if place == varied else [pick] * trials]
            for place, (gear_set, pick) in enumerate(zip(sets, picks, strict=True))
        ]
        rows = np.concatenate(blocks, axis=1)
        # The links' places on the lever, from rows·(1, 0, places) = 0.
        places = -(np.linalg.pinv(rows[:, :, 2:]) @ rows[:, :, :1])[:, :, 0]
        asked = np.array([self.lever.gears[gear] for gear in self.lever.braked])
        errors: Floats = abs((1 - 1 / (places + 1e-300)) / asked - 1)
        return errors

    def _smallest_planet(self, gear_set: GearSet, sun: int) -> int:
        """A smaller one would undercut, or run over the speed limit."""
        main, brief = gear_set.main, self.brief
        rolling = self.lever.fastest_slip(main.sun, main.carrier) * brief.input_speed
        return max(self.fewest, math.ceil(sun * rolling / brief.max_speed - 1e-6))

    def _plain(self, gear_set: GearSet) -> Iterator[Teeth]:
        k = gear_set.main.k
        for sun in range(self.fewest, int(self.most / k) + 2):
            for planet in _around(sun * (k - 1) / 2, self._smallest_planet(gear_set, sun)):
                ring = sun + 2 * planet  # the coaxial condition
                for count in self.counts if ring <= self.most else ():
                    if assembles(sun + ring, count) and clears_neighbours(
                        sun + planet, planet, count
                    ):
                        teeth = Teeth(sun, planet, ring, count)
                        yield from self._attached(gear_set, teeth) if gear_set.row else [teeth]

    def _stepped(self, gear_set: GearSet) -> Iterator[Teeth]:
        k = gear_set.main.k
        step = nominal_step(k)
        for sun in range(self.fewest, self.most // 2):
            nominal = sun * (k - step) / (step + 1) / step
            for second in range(max(self.fewest, int(0.85 * nominal)), int(1.15 * nominal) + 1):
                # k·sun·second = (sun + planet + second)·planet
                half = (sun + second) / 2
                exact = math.sqrt(half**2 + k * sun * second) - half
                for planet in _around(exact, self._smallest_planet(gear_set, sun)):
                    ring = sun + planet + second
                    shared = (sun * second + ring * planet) // math.gcd(planet, second)
                    for count in self.counts if ring <= self.most else ():
                        if assembles(shared, count) and clears_neighbours(
                            sun + planet, max(planet, second), count
                        ):
                            yield Teeth(sun, planet, ring, count, second)

    def _attached(self, gear_set: GearSet, main: Teeth) -> Iterator[Teeth]:
        two_suns, count = gear_set.kind == "two suns", main.planets
        exact = gear_set.row_size * (main.sun if two_suns else main.ring)
        # With the main set's other central gear, the new one makes a double-pinion set.
        other = main.ring if two_suns else main.sun
        near = range(max(self.fewest, round(exact) - 2), min(self.most, round(exact) + 2) + 1)
        sizes = range(self._smallest_planet(gear_set, main.sun), main.ring // 2)
        for central in (z for z in near if assembles(other - z, count)):
            # One as large as the first planet turns no faster than that.
            for second in sorted(sizes, key=lambda z: (z < main.planet, abs(z - main.planet))):
                orbit = central + second if two_suns else central - second
                if _pair_fits(main, orbit, second):
                    yield main._replace(second_planet=second, second_central=central)
                    break


def _pair_fits(main: Teeth, orbit: int, second: int) -> bool:
    """Whether second planets on this orbit mesh with one first planet and clear the next.

    Lengths are in half modules, so that an orbit's radius is its diameter in modules.
    """
    first_orbit, apart = main.sun + main.planet, main.planet + second
    if orbit <= second or not abs(first_orbit - orbit) <= apart < first_orbit + orbit:
        return False
    squares, twice = first_orbit**2 + orbit**2, 2 * first_orbit * orbit
    gap = math.tau / main.planets - math.acos((squares - apart**2) / twice)
    clears_next = gap > 0 and squares - twice * math.cos(min(gap, math.pi)) > (apart + 4) ** 2
    return (clears_next or main.planets == 1) and clears_neighbours(orbit, second, main.planets)


def _around(exact: float, smallest: int) -> range:
    return range(max(smallest, math.floor(exact)), math.ceil(exact) + 1)


def _worthwhile(gear_set: GearSet, found: Iterable[Teeth]) -> list[Teeth]:
    """Errors of either sign are kept, so that one set's can offset another's."""
    kept = []
    nearest: dict[tuple[bool, ...], float] = {}
    for teeth in sorted(found, key=lambda z: (z.size, -z.planets)):
        pairs = zip(real_ks(gear_set, teeth), gear_set.mechanisms, strict=True)
        errors = [k / mechanism.k - 1 for k, mechanism in pairs]
        signs, error = tuple(error > 0 for error in errors), max(map(abs, errors))
        if error < nearest.get(signs, 0.05) - 1e-9:
            nearest[signs] = error
            kept.append((error, teeth))
    return [teeth for _, teeth in sorted(kept, key=lambda pair: -pair[0])]
