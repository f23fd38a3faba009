"""Whether a scheme can be built as shafts and drums around one axis.

In a half section of the box no two links may cross. The section is bounded by the input, the
housing, the output and the axis, and every braked link must reach the housing. That is so if the
graph of what touches what is planar. A carrier can be led out on both sides of its planets, so it
is one node with them, and a set is an edge from there to each of its central gears.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, count, product
from typing import NamedTuple

from gdyn.synthesis.lever import INPUT, OUTPUT, Lever
from gdyn.synthesis.sets import Sets

Pair = tuple[str, str]
Shape = tuple[tuple[int, ...], ...]
"""For each set the numbers of its links, the carrier first. The input is 0 and the output 1."""

HOUSING, OUTSIDE = -1, -2


class Edge(NamedTuple):
    start: int
    end: int
    planets: int | None = None  # the set whose planets, carried by `start`, mesh with `end`


def is_buildable(sets: Sets, clutch: Pair | None = None) -> bool:
    """Also of a part of a scheme: what cannot be built stays so when sets are added."""
    groups = [(s.main.carrier, *s.central) for s in sets]
    # Only the shape matters. Numbering links by their roles lets like schemes share one test.
    roles: dict[str, int] = {}
    for carrier, *central in groups:
        weight = 1 + 5 * (INPUT in central) + 23 * (OUTPUT in central)
        roles[carrier] = roles.get(carrier, 0) + 1009 * weight
        for link in central:
            roles[link] = roles.get(link, 0) + weight + 97 * (carrier in (INPUT, OUTPUT))
    braked = sorted(roles.keys() - {INPUT, OUTPUT}, key=lambda link: (roles[link], link))
    number = {link: index for index, link in enumerate((INPUT, OUTPUT, *braked))}
    shape = sorted((number[g[0]], *sorted(number[link] for link in g[1:])) for g in groups)
    return _shape_fits(tuple(shape), clutch and (number[clutch[0]], number[clutch[1]]))


def direct_clutch(sets: Sets, lever: Lever) -> Pair | None:
    """Any two links lock the box, and those furthest apart on the lever need the least torque.

    A sun and its carrier are always neighbours, so some pair can be joined.
    """
    if lever.direct is None:
        return None
    pairs = sorted(combinations(lever.links, 2), key=lambda pair: -lever.span(*pair))
    return next(pair for pair in pairs if is_buildable(sets, pair))


@lru_cache(maxsize=500_000)
def _shape_fits(shape: Shape, clutch: tuple[int, int] | None) -> bool:
    links = {0, 1}.union(*shape)
    edges = [Edge(HOUSING, link) for link in links]
    # The axis closes the boundary, and a node beyond it keeps everything else within.
    edges += [Edge(0, 1), *(Edge(OUTSIDE, node) for node in (0, 1, HOUSING))]
    edges += [Edge(group[0], link, n) for n, group in enumerate(shape) for link in group[1:]]
    return _fits(edges + ([Edge(*clutch)] if clutch else []), count(max(links) + 1))


def _fits(edges: Sequence[Edge], new_nodes: Iterator[int]) -> bool:
    """Sets on one carrier stand side by side. One node for them all would let them interleave."""
    if not _is_planar(frozenset((min(a, b), max(a, b)) for a, b, _ in edges)):
        return False
    carried = {edge.planets: edge.start for edge in edges if edge.planets is not None}
    crowds = Counter(carried.values())
    for planets, carrier in carried.items():
        if crowds[carrier] > 1:
            ways = _set_apart(edges, planets, carrier, next(new_nodes), next(new_nodes))
            return any(_fits(way, new_nodes) for way in ways)
    return True


def _set_apart(
    edges: Sequence[Edge], planets: int, carrier: int, middle: int, behind: int
) -> Iterator[list[Edge]]:
    """Give a set a node of its own, with all else on its carrier before or behind it in turn."""
    fixed = [Edge(carrier, middle), Edge(middle, behind)]
    movable: dict[object, list[Edge]] = {}
    for edge in edges:
        if edge.planets == planets:
            fixed.append(Edge(middle, edge.end))
        elif carrier not in edge[:2]:
            fixed.append(edge)
        else:
            whole_set = edge.start == carrier and edge.planets is not None
            movable.setdefault(edge.planets if whole_set else edge, []).append(edge)
    for sides in product((carrier, behind), repeat=len(movable) - 1):
        yield fixed + [
            Edge(side, edge.end, edge.planets) if edge.start == carrier else edge._replace(end=side)
            for side, group in zip((carrier, *sides), movable.values(), strict=True)
            for edge in group
        ]


@lru_cache(maxsize=50_000)
def _is_planar(edges: frozenset[tuple[int, int]]) -> bool:
    import networkx  # slow to import

    graph = networkx.Graph()
    graph.add_edges_from(edges)
    return bool(networkx.is_planar(graph))
