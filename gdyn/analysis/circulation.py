"""Power that runs round a closed loop.

It is what flows along the directed cycles of the power flow, taken off one by one, the strongest
first.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdyn.analysis.loops import AT_ONE_SPEED, Cycles, Loop, cycles, first_ports, has_loop
from gdyn.solver.jit import entry
from gdyn.system.kinematics import Floats
from gdyn.system.primitives import Port

NOISE = 1e-7  # of the largest power or speed

Rows = NDArray[np.int64]


class Circulation(NamedTuple):
    power: Floats
    loop: NDArray[np.int32]  # the strongest loop at each sample; 0 for none
    loops: list[Loop]


def circulation(ports: Sequence[Port], signals: Floats, rows: Sequence[int]) -> Circulation:
    """`signals` has a row for each shaft's speed and then others. Those of the ports are `rows`."""
    ports, samples = tuple(ports), signals.shape[1]
    found = Circulation(np.zeros(samples), np.zeros(samples, np.int32), [()])
    if not samples or not (wiring := _wiring(ports, tuple(rows))):
        return found
    signals = np.ascontiguousarray(signals)
    known: dict[Loop, int] = {(): 0}
    codes, floor, changed = _codes(signals, wiring.rows, wiring.signs)
    starts = [0, *changed.nonzero()[0].tolist()]
    # Samples with the same directions of power and the same locks have the same cycles.
    for span, pattern in zip(pairwise([*starts, samples]), codes.T[starts], strict=True):
        loops, flows, edges = wiring.cycles(pattern.tobytes())
        if loops:
            numbers = np.array([known.setdefault(loop, len(known)) for loop in loops], np.int64)
            _peel(signals, *wiring[:2], flows, edges, numbers, floor, span, *found[:2])
    return found._replace(loops=list(known))


class _Wiring(NamedTuple):
    rows: Rows  # for each port, those of its signal, its speed and its part's first speed
    signs: Floats
    cycles: Callable[[bytes], Cycles]


@lru_cache(maxsize=16)
def _wiring(ports: tuple[Port, ...], rows: tuple[int, ...]) -> _Wiring | None:
    if not has_loop(ports):
        return None
    shafts = np.array([port.shaft for port in ports])
    return _Wiring(
        np.array([rows, shafts, shafts[first_ports(ports)]], np.int64),
        np.array([port.sign for port in ports], float),
        lru_cache(maxsize=256)(partial(cycles, ports)),
    )


@entry
def _codes(
    signals: Floats, rows: Rows, signs: Floats
) -> tuple[NDArray[np.int8], Floats, NDArray[np.bool_]]:
    """For each sample: the ports' codes, the power that is noise, and whether a code changed."""
    count = signals.shape[1]
    floor, still, changed = np.zeros(count), np.zeros(count), np.zeros(count, np.bool_)
    for port in range(len(signs)):
        torque, speed, sign = signals[rows[0, port]], signals[rows[1, port]], signs[port]
        for at in range(count):
            power, fast = NOISE * abs(sign * torque[at] * speed[at]) + 1e-12, NOISE * abs(speed[at])
            floor[at] = power if power > floor[at] else floor[at]
            still[at] = fast if fast > still[at] else still[at]
    codes, own = np.zeros((len(signs), count), np.int8), np.zeros(count)
    for port in range(len(signs)):
        torque, speed, sign = signals[rows[0, port]], signals[rows[1, port]], signs[port]
        first, code, later = signals[rows[2, port]], codes[port], changed[1:]
        for at in range(count):  # as floats, of which the processor takes several at once
            power = sign * torque[at] * speed[at]
            direction = (1.0 if power > floor[at] else 0.0) - (1.0 if power < -floor[at] else 0.0)
            own[at] = direction + (AT_ONE_SPEED if abs(speed[at] - first[at]) <= still[at] else 0.0)
        for at in range(count):
            code[at] = np.int32(own[at])
        for at in range(len(later)):
            later[at] |= code[at + 1] != code[at]
    return codes, floor, changed


@entry
def _peel(
    signals: Floats,
    rows: Rows,
    signs: Floats,
    sums: Floats,
    edges: NDArray[np.bool_],
    numbers: Rows,
    floor: Floats,
    span: tuple[int, int],
    power: Floats,
    loop: NDArray[np.int32],
) -> None:
    """Fill in `power` and `loop` for samples that have the same cycles."""
    start, end = span
    flows = np.zeros((len(sums), end - start))
    for edge in range(len(sums)):
        for port in range(len(signs)):
            torque, speed = signals[rows[0, port], start:end], signals[rows[1, port], start:end]
            factor = sums[edge, port] * signs[port]
            for at in range(end - start if factor else 0):
                flows[edge, at] += factor * torque[at] * speed[at]
    for at in range(end - start):
        total, strongest = 0.0, 0
        for turn in range(len(edges)):
            best, widest = 0, 0.0
            for cycle in range(len(edges)):
                width = np.inf
                for edge in range(len(sums)):
                    width = min(width, flows[edge, at] if edges[cycle, edge] else np.inf)
                if width > widest:
                    best, widest = cycle, width
            if not widest:
                break
            total, strongest = total + widest, strongest if turn else best
            for edge in range(len(sums)):
                flows[edge, at] -= widest * edges[best, edge]
        if total > floor[start + at]:
            power[start + at], loop[start + at] = total, numbers[strongest]


def rolling_circulation(result: Mapping[str, Floats]) -> Floats:
    """The circulating power as far as meshes roll. A set about to lock passes it on at no cost."""
    power = result["circulation/power"]
    return np.minimum(power, result.get("circulation/rolling_power", power))


def describe(loop: Loop, shafts: Sequence[str]) -> list[str]:
    """The names along a loop, back to the first."""
    names = [shafts[node] if isinstance(node, int) else node for node in loop]
    return [*names, *names[:1]]
