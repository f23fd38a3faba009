"""Rating many schemes with few steady analyses.

In a gear only some of a scheme's mechanisms carry torque: that gear's route. Many schemes have the
same route, so each is analysed once, with its exact k.
"""

from typing import NamedTuple

import numpy as np

from gdyn.synthesis import parts
from gdyn.synthesis.brief import Brief
from gdyn.synthesis.coaxial import Pair, direct_clutch
from gdyn.synthesis.combine import equation
from gdyn.synthesis.lever import Lever
from gdyn.synthesis.mechanisms import Mechanism
from gdyn.synthesis.merit import Duty, Merit, count_parts
from gdyn.synthesis.sets import GearSet, Sets

Route = tuple[str, tuple[tuple[int, float], ...]]
"""A gear, and the number and efficiency of each mechanism that is loaded in it."""


class Candidate(NamedTuple):
    sets: Sets
    routes: tuple[Route, ...]
    planet_speed: float
    parts: int


class Screen:
    def __init__(self, brief: Brief, lever: Lever, mechanisms: list[Mechanism]) -> None:
        self.brief, self.lever, self.shares = brief, lever, brief.shares
        self.mechanisms = {mechanism.number: mechanism for mechanism in mechanisms}
        self.rows = np.array([equation(mechanism, lever)[2:] for mechanism in mechanisms])
        self.duties: dict[Route, Duty] = {}
        self.clutches: dict[Sets, Pair | None] = {}
        self.clutch_duties: dict[Pair, Duty] = {}

    def candidate(self, sets: Sets) -> Candidate | None:
        """None if the sets' equations are not independent."""
        members = sorted(member for gear_set in sets for member in self._members(gear_set))
        rows = self.rows[[number - 1 for number, _ in members]]
        if abs(np.linalg.det(rows)) < 1e-11:
            return None
        # A row of the inverse holds the mesh loads that balance a torque on one braked link alone.
        loads = abs(np.linalg.inv(rows))
        loaded = (loads > 1e-9 * loads.max(axis=1, keepdims=True)).tolist()
        routes = tuple(
            (gear, tuple(member for member, used in zip(members, row, strict=True) if used))
            for gear, row in zip(self.lever.braked, loaded, strict=True)
        )
        fastest = max(gear_set.main.planet_speed or 0.0 for gear_set in sets)
        return Candidate(sets, routes, fastest, count_parts(sets, self.lever))

    def _members(self, gear_set: GearSet) -> list[tuple[int, float]]:
        efficiencies = self.brief.simple_efficiency, parts.efficiency_of(gear_set.kind, self.brief)
        return [(m.number, e) for m, e in zip(gear_set.mechanisms, efficiencies, strict=False)]

    def score(self, candidate: Candidate, caution: float) -> float:
        """From what is known so far. Without caution it is a bound that can only rise.

        A route not yet analysed is taken to lose `caution` times the input power per mechanism.
        """
        duties = {
            route[0]: self.duties.get(route) or Duty(1 - caution * len(route[1]), 0.0, 0.0)
            for route in candidate.routes
        }
        # Brakes hold about the same in every scheme: the difference of output and input torque.
        duties = {gear: duty._replace(element_torque=0.0) for gear, duty in duties.items()}
        if direct := self.lever.direct:
            clutch = self.clutches.get(candidate.sets)
            duties[direct] = self.clutch_duties[clutch] if clutch else Duty(1.0, 0.0, 0.0)
        merit = Merit.of(duties, self.shares, candidate.planet_speed, candidate.parts)
        return merit.score(self.brief.weights)

    def refine(self, candidate: Candidate) -> bool:
        """Find out one more thing about it. False if all is known."""
        if unknown := [route for route in candidate.routes if route not in self.duties]:
            route = min(unknown, key=lambda route: (-self.shares[route[0]], len(route[1])))
            self.duties[route] = self._analyse(route)
            return True
        sets = candidate.sets
        if sets in self.clutches:
            return False
        clutch = self.clutches[sets] = direct_clutch(sets, self.lever)
        if clutch and clutch not in self.clutch_duties:
            members = tuple(member for gear_set in sets for member in self._members(gear_set))
            self.clutch_duties[clutch] = self._analyse((self.lever.direct or "", members), clutch)
        return True

    def locks(self, candidate: Candidate) -> bool:
        return any(self.duties[route].efficiency == 0 for route in candidate.routes)

    def _analyse(self, route: Route, clutch: Pair | None = None) -> Duty:
        gear, members = route
        loaded = {self.mechanisms[number]: efficiency for number, efficiency in members}
        links = dict.fromkeys(link for m in loaded for link in (m.sun, m.carrier, m.ring))
        sets = {parts.set_name(m): parts.ideal_set(m, loaded[m]) for m in loaded}
        tree = parts.gearbox_tree(links, sets, {gear: parts.element(gear, clutch)})
        return Duty.of(parts.steady_gears(tree)[gear])
