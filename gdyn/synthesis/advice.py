"""Which limit to relax when no scheme exists. Each hint has been tried before it is given."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations, islice
from typing import Any, NamedTuple

from gdyn.synthesis.brief import RPM, Brief
from gdyn.synthesis.search import Progress, Search

MOST_TRIED = 30  # buildable schemes for which teeth are sought, at each value of a limit


class Change(NamedTuple):
    words: str
    options: dict[str, Any]


Ladder = list[Change]
"""Ever looser values of one limit."""


def advise(search: Search, progress: Progress) -> list[str]:
    brief, ladders = search.brief, [ladder for ladder in _ladders(search) if ladder]
    for size in range(1, len(ladders) + 1):
        groups, hints = list(combinations(ladders, size)), []
        for number, group in enumerate(groups):
            progress(f"Relaxing {size} of the limits", number / len(groups))
            if changes := _least(brief, list(group)):
                hints.append(" and ".join(change.words for change in changes))
        if hints:
            return [_cause(search), *(f"There is one if you {hint}." for hint in hints[:4])]
    return [
        _cause(search),
        "No wider limit gives one. Change a ratio, or add one: it brings more mechanisms.",
    ]


def _cause(search: Search) -> str:
    lever = search.lever
    used = {link for each in search.sets for link in (each.main.carrier, *each.central)}
    if unused := [gear for gear in lever.braked if gear not in used]:
        gears = ", ".join(f"gear {gear} ({lever.gears[gear]:g})" for gear in unused)
        return f"No scheme exists within the limits: no usable mechanism serves {gears}."
    if next(search.buildable(), None):
        return "No scheme drives in every gear with teeth that keep its ratios within tolerance."
    return (
        "No scheme exists within the limits: the usable mechanisms make no box that can be built."
    )


def _least(brief: Brief, ladders: list[Ladder]) -> list[Change] | None:
    """Start with all at their loosest, and tighten one after the other."""
    changes = [ladder[-1] for ladder in ladders]
    if not _has_scheme(brief, changes):
        return None
    for place, ladder in enumerate(ladders):
        others = changes[:place] + changes[place + 1 :]
        changes[place] = _first(ladder, lambda step, o=others: _has_scheme(brief, [*o, step]))
    return changes


def _first(ladder: Ladder, works: Callable[..., bool]) -> Change:
    low, high = 0, len(ladder) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if works(ladder[middle]) else (middle + 1, high)
    return ladder[high]


def _has_scheme(brief: Brief, changes: list[Change]) -> bool:
    options = {key: value for change in changes for key, value in change.options.items()}
    low, high = brief.simple_k
    options["simple_k"] = options.pop("lowest_k", low), options.pop("highest_k", high)
    search = Search(brief.model_copy(update=options))
    return any(map(search.works, islice(search.buildable(), MOST_TRIED)))


def _ladders(search: Search) -> Iterator[Ladder]:
    brief, (low, high) = search.brief, search.brief.simple_k
    if not brief.stepped:
        yield [Change("allow stepped planets (--stepped)", {"stepped": True})]
    if not brief.compact:
        yield [Change("allow attached rows (--compact)", {"compact": True})]
    speeds = [(m.planet_speed or 0) * brief.input_speed / RPM for m in search.mechanisms]
    yield [
        Change(f"raise --max-speed to {rpm}rpm", {"max_speed": rpm * RPM})
        for rpm in sorted({math.ceil(speed * 1.02 / 100) * 100 for speed in speeds})
        if brief.max_speed < rpm * RPM < 20 * brief.max_speed
    ]
    ks = [mechanism.k for mechanism in search.mechanisms]
    yield [
        Change(f"raise the upper end of --simple-k to {k:g}", {"highest_k": k})
        for k in sorted({math.ceil(k * 10) / 10 for k in ks if high < k <= 12})
    ]
    yield [
        Change(f"lower the lower end of --simple-k to {k:g}", {"lowest_k": k})
        for k in sorted({math.floor(k * 20) / 20 for k in ks if 1.1 <= k < low}, reverse=True)
    ]
    fewest, most = brief.teeth
    yield [
        Change(f"widen --teeth to {ends[0]}:{ends[1]}", {"teeth": ends})
        for ends in [(min(fewest, a), max(most, b)) for a, b in ((17, 150), (14, 200), (12, 300))]
        if ends != brief.teeth
    ]
    if brief.planets[0] > 3:
        ends = 3, brief.planets[1]
        yield [Change(f"widen --planets to 3:{ends[1]}", {"planets": ends})]
    yield [
        Change(f"raise --tolerance to {percent:g}%", {"tolerance": percent / 100})
        for percent in (0.1, 0.2, 0.5, 1, 2, 3, 5, 10)
        if percent / 100 > brief.tolerance
    ]
