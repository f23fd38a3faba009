"""Power that runs round a closed loop.

Shafts and parts are the nodes of a graph, and the power at each port is the flow on an edge. What
turns as one body is one node. Circulating power is what flows along that graph's directed cycles,
taken off one by one, the strongest first.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.system.kinematics import Floats
from gdyn.system.primitives import Port

NOISE = 1e-7  # of the largest power or speed
MOST_CYCLES = 200

Node = str | int  # a part or a shaft
Edge = tuple[Node, Node]


class Circulation(NamedTuple):
    power: Floats
    loop: NDArray[np.int32]  # the strongest loop at each sample; 0 for none
    loops: list[tuple[Node, ...]]  # each as the parts and shafts that the power passes in turn


def circulation(ports: Sequence[Port], torques: Floats, speeds: Floats) -> Circulation:
    """Torques and speeds are those at the ports, one row each, with a column for each sample."""
    samples = torques.shape[1]
    found = Circulation(np.zeros(samples), np.zeros(samples, np.int32), [()])
    if not ports or not samples:
        return found
    ports = tuple(ports)
    powers = torques * speeds
    floor = NOISE * abs(powers).max(axis=0) + 1e-12
    same = abs(speeds - speeds[_firsts(ports)]) <= NOISE * abs(speeds).max(axis=0)
    # Samples with the same directions of power and the same locks have the same cycles.
    patterns = (
        (powers > floor).view(np.int8) - (powers < -floor).view(np.int8) + 4 * same.view(np.int8)
    )
    starts = [0, *(np.flatnonzero((patterns[:, 1:] != patterns[:, :-1]).any(axis=0)) + 1).tolist()]
    for start, end in zip(starts, [*starts[1:], samples], strict=True):
        loops, flows, membership = _cycles(ports, patterns[:, start].tobytes())
        if loops:
            found.loops.extend(loop for loop in loops if loop not in found.loops)
            power, strongest = _peel(np.maximum(flows @ powers[:, start:end], 0.0), membership)
            numbers = np.array([found.loops.index(loop) for loop in loops])[strongest]
            circulates = power > floor[start:end]
            found.power[start:end], found.loop[start:end] = power * circulates, numbers * circulates
    return found


@lru_cache(maxsize=16)
def _firsts(ports: tuple[Port, ...]) -> list[int]:
    """For each port, the first port of the same part."""
    owners = [port.owner for port in ports]
    return [owners.index(owner) for owner in owners]


def _peel(flows: Floats, membership: NDArray[np.bool_]) -> tuple[Floats, NDArray[np.intp]]:
    power, strongest = np.zeros(flows.shape[1]), None
    for _ in membership:
        widths = np.array([flows[edges].min(axis=0) for edges in membership])
        best, width = widths.argmax(axis=0), widths.max(axis=0)
        strongest = best if strongest is None else strongest
        if not width.any():
            break
        power += width
        flows = flows - membership[best].T * width
    assert strongest is not None
    return power, strongest


@lru_cache(maxsize=1024)
def _cycles(
    ports: tuple[Port, ...], pattern: bytes
) -> tuple[list[tuple[Node, ...]], Floats, NDArray[np.bool_]]:
    """The cycles; each edge's flow as a sum of port powers; and which edges each cycle has."""
    codes = np.frombuffer(pattern, np.int8).tolist()
    moving = {port.owner for port, code in zip(ports, codes, strict=True) if code < 2}
    body = {port.shaft: port.shaft for port in ports}
    for port, first in zip(ports, _firsts(ports), strict=True):
        if port.owner not in moving:
            kept, gone = sorted((body[port.shaft], body[ports[first].shaft]))
            body = {shaft: kept if at == gone else at for shaft, at in body.items()}
    members: dict[Edge, list[int]] = defaultdict(list)
    onward: dict[Node, dict[Node, None]] = defaultdict(dict)
    for index, (port, code) in enumerate(zip(ports, codes, strict=True)):
        direction = code - 4 * (code > 1)
        if port.owner in moving and direction:
            members[body[port.shaft], port.owner].append(index)
            source, sink = (body[port.shaft], port.owner)[::direction]
            onward[source][sink] = None
    walks = (cycle for cycle in _walk(onward) if len(cycle) > 2)
    loops = [cycle for cycle, _ in zip(walks, range(MOST_CYCLES), strict=False)]
    paths = [list(zip(loop, (*loop[1:], loop[0]), strict=True)) for loop in loops]
    edges = list(dict.fromkeys(edge for path in paths for edge in path))
    flows = np.zeros((len(edges), len(ports)))
    for row, (source, sink) in zip(flows, edges, strict=True):
        row[members[source, sink]], row[members[sink, source]] = 1.0, -1.0
    return loops, flows, np.array([[edge in path for edge in edges] for path in paths])


def _walk(onward: dict[Node, dict[Node, None]]) -> Iterator[tuple[Node, ...]]:
    """Every simple cycle once, from its lowest shaft."""
    alive = set(onward)
    for first in sorted(node for node in onward if isinstance(node, int)):
        # Only nodes from which the first can be reached are worth entering.
        leads_back: set[Node] = {first}
        while more := {n for n in alive - leads_back if not leads_back.isdisjoint(onward[n])}:
            leads_back |= more
        paths: list[tuple[Node, ...]] = [(first,)]
        while paths:
            path = paths.pop()
            for node in onward[path[-1]]:
                if node == first:
                    yield path
                elif node in leads_back and node not in path:
                    paths.append((*path, node))
        alive.discard(first)


def rolling_circulation(result: Mapping[str, Floats]) -> Floats:
    """The circulating power as far as meshes roll. A set about to lock passes it on at no cost."""
    power = result["circulation/power"]
    return np.minimum(power, result.get("circulation/rolling_power", power))


def describe(loop: tuple[Node, ...], shafts: Sequence[str]) -> list[str]:
    """The names along a loop, back to the first."""
    names = [shafts[node] if isinstance(node, int) else node for node in loop]
    return [*names, *names[:1]]
