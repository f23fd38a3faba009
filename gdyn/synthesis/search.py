"""From the sets that can be made to a short list of schemes."""

import heapq
from bisect import insort
from collections.abc import Callable, Iterable, Iterator
from itertools import count, islice
from typing import NamedTuple

from gdyn.synthesis.brief import Brief
from gdyn.synthesis.coaxial import Pair, is_buildable
from gdyn.synthesis.combine import combine
from gdyn.synthesis.lever import Lever
from gdyn.synthesis.mechanisms import list_mechanisms
from gdyn.synthesis.screen import Candidate, Screen
from gdyn.synthesis.sets import GearSet, Sets, list_sets
from gdyn.synthesis.teeth import Stock, Teeth

Progress = Callable[[str, float], None]
"""Told the stage, and the share of it that is done."""

# The effort is counted, not timed, so that every machine finds the same schemes.
FEW = 4000  # independent schemes, up to which the search is exhaustive
MOST_COUNTED = 30_000
MOST_ANALYSES = 2000
SPARE = 20  # schemes worked out beyond those to keep, since real teeth change the order a little
LEADERS = 30  # a guided search tries variants of so many of the best schemes
CAUTION = 0.25  # of a simple set's loss: what a guided search expects of each loaded mechanism


class Draft(NamedTuple):
    sets: Sets
    teeth: tuple[Teeth, ...]
    clutch: Pair | None


class Counts(NamedTuple):
    """How many schemes pass each test. None where there are too many to count."""

    independent: int | None
    without_rows: int | None
    """Those of the independent ones that have no attached row."""
    buildable: int | None


class Search:
    def __init__(self, brief: Brief, progress: Progress = lambda *_: None) -> None:
        self.brief, self.progress, self.wanted = brief, progress, brief.keep + SPARE
        self.lever = Lever(brief.gears)
        self.mechanisms = list_mechanisms(brief, self.lever)
        self.stock = Stock(brief, self.lever)
        self.screen = Screen(brief, self.lever, self.mechanisms)
        self.sets = [each for each in list_sets(self.mechanisms) if self.stock.options(each)]

    def buildable(self) -> Iterator[Sets]:
        return combine(
            self.sets, self.lever, is_buildable, lambda done: self.progress("Combining", done)
        )

    def shortlist(self) -> tuple[Counts, list[Draft]]:
        independent = list(islice(combine(self.sets, self.lever), MOST_COUNTED + 1))
        counts = Counts(None, None, None)
        if len(independent) <= MOST_COUNTED:
            plain = sum(not any(gear_set.row for gear_set in sets) for sets in independent)
            counts = Counts(len(independent), plain, None)
        if self.brief.exhaustive or len(independent) <= FEW:
            buildable = list(self.buildable())
            return counts._replace(buildable=len(buildable)), self._best_of(buildable)
        return counts, self._guided([*islice(self.buildable(), LEADERS), *independent])

    def _best_of(self, schemes: list[Sets]) -> list[Draft]:
        """The lowest bound is always worked on first, so schemes come out in their true order."""
        queue = _Queue(self.screen, 0.0)
        drafts: list[Draft] = []
        queue.add(schemes)
        while queue.waiting and len(drafts) < self.wanted:
            if (rated := queue.step()) and (draft := self._draft(rated[1])):
                drafts.append(draft)
            self.progress("Rating", len(drafts) / min(self.wanted, len(schemes)))
        return drafts

    def _guided(self, seeds: list[Sets]) -> list[Draft]:
        """Rate the most promising schemes, and those one mechanism away from the best so far."""
        queue = _Queue(self.screen, CAUTION * (1 - self.brief.simple_efficiency))
        queue.add(seeds)
        found: list[tuple[float, Draft]] = []
        enough = max(self.wanted, LEADERS)
        while queue.waiting:
            effort = len(self.screen.duties) / MOST_ANALYSES
            beaten = len(found) >= enough and queue.waiting[0][0] > found[enough - 1][0]
            if beaten or (effort >= 1 and found):
                break
            self.progress("Rating", min(effort, 1.0))
            if (rated := queue.step()) and (draft := self._draft(rated[1])):
                insort(found, (rated[0], draft), key=lambda pair: pair[0])
                if rated[0] <= found[:LEADERS][-1][0]:
                    queue.add(_variants(draft.sets, self.sets))
        return [draft for _, draft in found[: self.wanted]]

    def works(self, sets: Sets) -> bool:
        """Whether a buildable scheme has teeth, and drives in every gear."""
        candidate = self.screen.candidate(sets)
        if not (candidate and self.stock.choose(sets)):
            return False
        while self.screen.refine(candidate):
            pass
        return not self.screen.locks(candidate)

    def _draft(self, candidate: Candidate) -> Draft | None:
        sets = candidate.sets
        teeth = None if self.screen.locks(candidate) else self.stock.choose(sets)
        return Draft(sets, teeth, self.screen.clutches[sets]) if teeth else None


class _Queue:
    """Candidates by their score as far as it is known."""

    def __init__(self, screen: Screen, caution: float) -> None:
        self.screen, self.caution = screen, caution
        self.waiting: list[tuple[float, int, Candidate]] = []
        self._seen: set[Sets] = set()
        self._arrival = count()

    def add(self, schemes: Iterable[Sets]) -> None:
        for sets in schemes:
            if sets not in self._seen:
                self._seen.add(sets)
                if candidate := self.screen.candidate(sets):
                    self._push(self.screen.score(candidate, self.caution), candidate)

    def _push(self, score: float, candidate: Candidate) -> None:
        heapq.heappush(self.waiting, (score, next(self._arrival), candidate))

    def step(self) -> tuple[float, Candidate] | None:
        """Work on the first in line. Returns it with its score once that is final."""
        before, _, candidate = heapq.heappop(self.waiting)
        score = self.screen.score(candidate, self.caution)
        if score > before:  # a route of it has since been analysed for another scheme
            self._push(score, candidate)
        elif is_buildable(candidate.sets):
            if not self.screen.refine(candidate):
                return score, candidate
            self._push(self.screen.score(candidate, self.caution), candidate)
        return None


def _variants(scheme: Sets, sets: list[GearSet]) -> Iterator[Sets]:
    """With one set or attached row taken out, and another put in."""
    plain = {gear_set.main.number: gear_set for gear_set in sets if not gear_set.row}
    for gone in scheme:
        kept = {gear_set.main.number: gear_set for gear_set in scheme if gear_set is not gone}
        if gone.row:
            kept[gone.main.number] = plain[gone.main.number]
        for new in sets:
            host = kept.get(new.main.number)
            if (host and not host.row) if new.row else not host:
                variant = kept | {new.main.number: new}
                yield tuple(variant[number] for number in sorted(variant))
