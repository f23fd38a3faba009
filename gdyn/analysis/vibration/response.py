"""The forced response to an engine's firing, over its speed and in each gear."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from gdyn.analysis.vibration.cautions import UNDAMPED, assumptions, cautions, in_words
from gdyn.analysis.vibration.excitation import Excitation
from gdyn.analysis.vibration.firing import Phasors, over_a_firing
from gdyn.analysis.vibration.harmonics import Harmonics, damping_ratio, harmonics
from gdyn.analysis.vibration.mean import Gear
from gdyn.analysis.vibration.train import Mode, Train
from gdyn.errors import refusal, suggestion
from gdyn.scenario.model import Scenario
from gdyn.system.kinematics import Floats, freedom

Facts = dict[str, Any]
SPEEDS = 240  # at equal ratios
AROUND_RESONANCE = np.array([-3, -2, -1.4, -1, -0.7, -0.4, -0.2, 0, 0.2, 0.4, 0.7, 1, 1.4, 2, 3])
UNMOVED = 1e-7  # the engine's share of a mode that it cannot excite


def forced_response(
    scenario: Scenario,
    speeds: tuple[float, float] | None,
    throttle: float,
    closed: Sequence[str] | None,
    gears: Sequence[str] | None,
) -> Facts:
    train = Train(scenario)
    excitation = Excitation(train, throttle)
    low, high = speeds or excitation.speed_range
    grid = np.geomspace(low, high, SPEEDS)
    if not excitation.torques(grid)[2].any():
        raise refusal(
            f'at throttle {throttle:g} combustion adds no torque in "{excitation.name}", so it has '
            "no ripple. Open the throttle."
        )
    besides = excitation.joining() if closed is None else list(closed)
    locks, found, skipped = train.gears(besides), {}, []
    for name in gears or locks:
        if name not in locks:
            raise refusal(f'there is no gear "{name}". {suggestion(name, locks)}')
        if obstacle := _obstacle(excitation, locks[name]):
            skipped.append(f"In gear {name}, {obstacle}" if train.layout else f"Here {obstacle}")
        else:
            found[name] = _in_gear(Gear(excitation, locks[name]), grid)
    if not found:
        raise refusal(f"there is no response to find. {' '.join(skipped)}")
    notes = [*skipped, *assumptions(excitation, low, high), *in_words(found)]
    if closed is None:
        notes[:0] = _choices(train, besides)
    gearbox = scenario.gearbox
    return {
        "title": scenario.title,
        "engine": excitation.name,
        "crankshaft": excitation.engine.shaft,
        "input": gearbox and gearbox.input,
        "output": gearbox and gearbox.output,
        "throttle": throttle,
        "orders": excitation.orders.tolist(),
        "closed": besides,
        "notes": notes,
        "gears": found,
    }


def _choices(train: Train, closed: Sequence[str]) -> Iterator[str]:
    """What became of the elements that no gear lists."""
    elements = train.declared.elements
    others = [n for n in elements if n not in (*closed, *train.listed)]
    opened = [name for name in others if elements[name].kind != "freewheel" or not train.layout]
    for state, names in (("closed", closed), ("open", opened)):
        if listed := ", ".join(f'"{name}"' for name in names):
            where = " in every gear" if train.layout else ""
            yield f"Taken as {state}{where}: {listed}. --closed changes that."


def _obstacle(excitation: Excitation, closed: Sequence[str]) -> str:
    train = excitation.train
    if not train.turns(closed, excitation.shaft):
        return "the engine cannot turn."
    if not freedom(train.rows(closed), train.count).basis[excitation.shaft].any():
        return "an imposed speed holds the engine, with no spring between them."
    return ""


def _in_gear(gear: Gear, grid: Floats) -> Facts:
    train, orders = gear.train, len(gear.excitation.orders)

    @cache
    def modes(*stiffnesses: float) -> list[Mode]:
        return train.modes(gear.closed, stiffnesses)[1]

    stages = dict.fromkeys(map(tuple, gear.mean(grid).stiffnesses.tolist()))
    resonances = [r for own in stages for r in _resonances(gear, own, modes(*own), grid)]
    resonances.sort(key=lambda resonance: resonance["speed"])
    # A narrow peak would fall between the speeds of the grid.
    narrow = [r for r in resonances if UNDAMPED < r["damping_ratio"] < 0.1]
    more = [r["speed"] * (1 + r["damping_ratio"] * AROUND_RESONANCE) for r in narrow]
    speeds = np.unique(np.concatenate([grid, *more]).clip(grid[0], grid[-1]))
    mean = gear.mean(speeds)
    found = harmonics(gear, mean)
    unbounded = [
        {"kind": "undamped", "part": r["spring"], "speeds": [r["speed"]] * 2}
        for r in resonances
        if r["damping_ratio"] <= UNDAMPED
    ]
    shafts, springs = (
        {name: _over_speed(own, speeds, orders, bool(unbounded)) for name, own in named.items()}
        for named in _by_name(train, found)
    )
    for spring, torques in zip(springs.values(), mean.torques.T, strict=True):
        spring["mean"] = torques.tolist()
    at_speeds = [modes(*own) for own in mean.stiffnesses.tolist()]
    natural = [[mode.angular_frequency for mode in own] for own in at_speeds]
    return {
        "closed": list(gear.closed),
        "resonances": resonances,
        "cautions": unbounded + cautions(gear, mean, found, at_speeds),
        "speeds": speeds.tolist(),
        "frequencies": (np.array(natural).T / math.tau).tolist(),
        "shafts": shafts,
        "springs": springs,
    }


def _resonances(
    gear: Gear, stiffnesses: Sequence[float], modes: Sequence[Mode], grid: Floats
) -> Iterator[Facts]:
    """Where an order meets one of these modes, if the springs are in these stages there."""
    excitation, train = gear.excitation, gear.train
    for number, mode in enumerate(modes, 1):
        if abs(mode.shape[excitation.shaft]) < UNMOVED * abs(mode.shape).max():
            continue
        for place in np.flatnonzero(excitation.sizes):
            speed = float(mode.angular_frequency / excitation.orders[place])
            if not grid[0] <= speed <= grid[-1]:
                continue
            mean = gear.mean(np.array([speed]))
            if (mean.stiffnesses[0] != stiffnesses).any():
                continue
            found = harmonics(gear, mean)
            ratio = damping_ratio(gear, mean, found, 0, mode)
            shafts, springs = (
                {n: float(abs(x[0, place])) if ratio > UNDAMPED else None for n, x in own.items()}
                for own in _by_name(train, found)
            )
            yield {
                "mode": number,
                "order": float(excitation.orders[place]),
                "speed": speed,
                "frequency": mode.angular_frequency / math.tau,
                "damping_ratio": ratio,
                "spring": list(springs)[mode.energies.argmax()],
                "shafts": shafts,
                "springs": springs,
            }


def _by_name(train: Train, found: Harmonics) -> tuple[dict[str, Phasors], dict[str, Phasors]]:
    """The shafts' speeds and the springs' torques. A part's further springs get a number."""
    shafts = {n: found.speeds[..., i] for n, i in train.declared.shafts.items() if "/" not in n}
    owners, springs = [spring.owner for spring in train.springs], {}
    for place, owner in enumerate(owners):
        earlier = owners[:place].count(owner)
        springs[f"{owner}/{earlier + 1}" if earlier else owner] = found.torques[..., place]
    return shafts, springs


def _over_speed(phasors: Phasors, speeds: Floats, orders: int, unbounded: bool) -> Facts:
    """The sum is half of the way from the lowest to the highest value."""
    summed = np.ptp(over_a_firing(phasors), axis=1) / 2
    return {
        "peak": None if unbounded else float(summed.max()),
        "peak_speed": None if unbounded or summed.max() < 1e-9 else float(speeds[summed.argmax()]),
        "sum": summed.tolist(),
        "orders": abs(phasors[:, :orders]).T.tolist(),
    }
