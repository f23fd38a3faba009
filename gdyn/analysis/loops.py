"""The closed loops of a drivetrain's power flow.

Shafts and parts are the nodes of a graph, and the power at each port is the flow on an edge. What
turns as one body is one node.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import DisjointSet

from gdyn.system.kinematics import Floats
from gdyn.system.primitives import Port

MOST_CYCLES = 200
AT_ONE_SPEED = 4  # is added to a port's direction of power, −1, 0 or 1, to give its code

Node = str | int  # a part or a shaft
Edge = tuple[Node, Node]
Loop = tuple[Node, ...]  # the parts and shafts that the power passes in turn
Graph = dict[Node, dict[Node, None]]  # where each node leads, in order


class Cycles(NamedTuple):
    loops: list[Loop]
    flows: Floats  # each edge's, as a sum of port powers
    edges: NDArray[np.bool_]  # which of them each loop has


def has_loop(ports: tuple[Port, ...]) -> bool:
    """Whether any power could circulate. In a tree, such as a chain of springs, none can."""
    joined = DisjointSet(node for port in ports for node in (port.owner, port.shaft))
    return not all(joined.merge(port.owner, port.shaft) for port in ports)


def first_ports(ports: tuple[Port, ...]) -> list[int]:
    """For each port, the first port of the same part."""
    firsts: dict[str, int] = {}
    return [firsts.setdefault(port.owner, index) for index, port in enumerate(ports)]


def cycles(ports: tuple[Port, ...], pattern: bytes) -> Cycles:
    """`pattern` has each port's code, by its power and the speed of its part's first port."""
    codes = np.frombuffer(pattern, np.int8).tolist()
    moving = {port.owner for port, code in zip(ports, codes, strict=True) if code < 2}
    locked = DisjointSet(port.shaft for port in ports)
    for port, first in zip(ports, first_ports(ports), strict=True):
        if port.owner not in moving:
            locked.merge(port.shaft, ports[first].shaft)
    body = {shaft: min(shafts) for shafts in locked.subsets() for shaft in shafts}
    members: dict[Edge, list[int]] = defaultdict(list)
    onward: Graph = defaultdict(dict)
    for index, (port, code) in enumerate(zip(ports, codes, strict=True)):
        direction = code - AT_ONE_SPEED * (code > 1)
        if port.owner in moving and direction:
            members[body[port.shaft], port.owner].append(index)
            source, sink = (body[port.shaft], port.owner)[::direction]
            onward[source][sink] = None
    loops = list(islice((cycle for cycle in _walk(onward) if len(cycle) > 2), MOST_CYCLES))
    paths = [list(zip(loop, (*loop[1:], loop[0]), strict=True)) for loop in loops]
    edges = list(dict.fromkeys(edge for path in paths for edge in path))
    flows = np.zeros((len(edges), len(ports)))
    for row, (source, sink) in zip(flows, edges, strict=True):
        row[members[source, sink]], row[members[sink, source]] = 1.0, -1.0
    return Cycles(loops, flows, np.array([[edge in path for edge in edges] for path in paths]))


def _walk(onward: Graph) -> Iterator[Loop]:
    """Every simple cycle once, from its lowest shaft."""
    back: dict[Node, list[Node]] = defaultdict(list)
    for source, sinks in onward.items():
        for sink in sinks:
            back[sink].append(source)
    alive = _on_cycles(onward, back)
    for first in sorted(node for node in alive if isinstance(node, int)):
        # Only nodes from which the first can be reached are worth entering.
        leads_back: set[Node] = set()
        pending: list[Node] = [first]
        while pending:
            if (node := pending.pop()) in alive and node not in leads_back:
                leads_back.add(node)
                pending += back[node]
        paths: list[Loop] = [(first,)]
        while paths:
            path = paths.pop()
            for node in onward[path[-1]]:
                if node == first:
                    yield path
                elif node in leads_back and node not in path:
                    paths.append((*path, node))
        alive.discard(first)


def _on_cycles(onward: Graph, back: dict[Node, list[Node]]) -> set[Node]:
    """Without the nodes that nothing leads to or from, and then those that this leaves so."""
    alive, pending = set(onward), list(onward)
    while pending:
        node = pending.pop()
        if node in alive and (alive.isdisjoint(onward[node]) or alive.isdisjoint(back[node])):
            alive.remove(node)
            pending += [*onward[node], *back[node]]
    return alive
