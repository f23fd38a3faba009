"""The power at each joint of a part and a shaft, in a gear's steady state."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from gdyn.analysis.mechanism import Mechanism
from gdyn.values.model import GROUND

Facts = Mapping[str, Any]
Joint = tuple[str, str]  # a part and a shaft
IDLE = 0.015  # of the input power; the drag of open elements mostly stays under it


def at_ends(steady: Facts, gear: Facts) -> dict[str, float]:
    delivered = gear["output_torque"] * gear["speeds"][steady["output"]]
    return {steady["input"]: 1.0, steady["output"]: -delivered / steady["torque"] / steady["speed"]}


def joint_powers(mechanism: Mechanism, gear: Facts) -> dict[Joint, float]:
    """What each part takes from each of its shafts, over the input power."""
    steady, speeds = mechanism.steady, gear["speeds"] | {GROUND: 0.0}
    given, powers, springs = steady["torque"] * steady["speed"], dict[Joint, float](), []
    assert mechanism.layout
    for name, _, joints in (p for p in mechanism.parts if p.name in mechanism.layout.inside):
        if name in gear["sets"]:
            for member in gear["sets"][name]["members"].values():
                joint = name, member["shaft"]
                powers[joint] = powers.get(joint, 0.0) + member["power"] / given
        elif name in gear["closed"]:
            for shaft, sign in zip(joints.values(), (1, -1), strict=True):
                powers[name, shaft] = (
                    sign * gear["elements"][name]["torque"] * speeds[shaft] / given
                )
        elif name not in gear["elements"] and len(joints) == 2:
            springs.append((name, *joints.values()))
    # A spring passes on what the other parts leave over on its shafts.
    shafts, ends = list(speeds), at_ends(steady, gear)
    left = [ends.get(s, 0.0) - sum(p for (_, at), p in powers.items() if at == s) for s in shafts]
    takes = np.array([[(s == a) - (s == b) for _, a, b in springs] for s in shafts], float)
    for (name, a, b), power in zip(springs, np.linalg.pinv(takes) @ left, strict=True):
        powers[name, a], powers[name, b] = power, -power
    return powers


def looping(gear: Facts, powers: Mapping[Joint, float]) -> set[Joint]:
    """The joints on the loop that the steady analysis names, with the locked parts between."""
    named = set(gear["circulating_loop"][1::2])
    speeds, scale = gear["speeds"] | {GROUND: 0.0}, max(map(abs, gear["speeds"].values()))
    spans: dict[str, list[float]] = {}
    for part, shaft in powers:
        spans.setdefault(part, []).append(speeds[shaft])
    locked = {part for part, own in spans.items() if np.ptp(own) < 1e-7 * scale}
    joints = [j for j, power in powers.items() if j[0] in named | locked and abs(power) > IDLE]
    parts, shafts = list(spans), list(speeds)
    graph = np.zeros((len(parts) + len(shafts),) * 2)
    nodes = {j: (len(parts) + shafts.index(j[1]), parts.index(j[0])) for j in joints}
    for joint, (shaft_node, part_node) in nodes.items():
        graph[(shaft_node, part_node) if powers[joint] > 0 else (part_node, shaft_node)] = 1
    groups = connected_components(graph, connection="strong")[1]
    loops = {groups[parts.index(part)] for part in named}
    return {j for j, (a, b) in nodes.items() if groups[a] == groups[b] and groups[a] in loops}
