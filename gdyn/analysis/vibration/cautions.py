"""Where the linear answer does not hold, and what it takes for granted."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdyn.analysis.vibration.excitation import Excitation
from gdyn.analysis.vibration.firing import over_a_firing
from gdyn.analysis.vibration.harmonics import Harmonics, damping_ratio
from gdyn.analysis.vibration.mean import Gear, Mean
from gdyn.analysis.vibration.train import Mode
from gdyn.components.clutch import FrictionElement
from gdyn.components.custom import CustomTorque
from gdyn.components.torque import Torque
from gdyn.values.display import show
from gdyn.values.functions import Curve

Test = tuple[str, str, NDArray[np.bool_]]  # the kind, the part, and at which speeds
UNDAMPED = 1e-5  # a damping ratio
MOST_SWING = 0.25  # rad of the firing's own cycle

WORDS = {
    "rattle": "{} rattles: its torque swings by more than its mean, so the backlash opens",
    "knee": "{} swings across the knee between two stages",
    "slips": "{} cannot hold the peaks of its torque",
    "uneven": "{} turns so unevenly that this shifts its own firing",
    "converter": "{} is open: it is taken to pass the mean torque but no vibration, nor to damp",
    "undamped": "nothing bounds the resonance of {}: give it damping",
    "unstable": "a mode of {} grows by itself: a torque that rises with speed undamps it",
    "unsettled": "no balance was found for the friction of {}",
}


def cautions(
    gear: Gear, mean: Mean, found: Harmonics, modes: Sequence[Sequence[Mode]]
) -> list[dict[str, Any]]:
    """Each with the range of engine speed in which it applies. `modes` are those at each speed."""
    listed = []
    for kind, part, applies in (*_tests(gear, mean, found), *_growing(gear, mean, found, modes)):
        edges = np.flatnonzero(np.diff(applies, prepend=False, append=False))
        for first, end in edges.reshape(-1, 2):
            speeds = mean.speeds[[first, end - 1]].tolist()
            listed.append({"kind": kind, "part": part, "speeds": speeds})
    return listed


def _tests(gear: Gear, mean: Mean, found: Harmonics) -> Iterator[Test]:
    train, excitation = gear.train, gear.excitation
    for place, spring in enumerate(train.springs):
        if spring.backlash:
            torque = mean.torques[:, place, None] + over_a_firing(found.torques[..., place])
            yield "rattle", spring.owner, (torque.min(axis=1) < -1e-6) & (torque.max(axis=1) > 1e-6)
        if spring.stages:
            torque = mean.torques[:, place, None] + over_a_firing(found.elastic[..., place])
            knees = sorted(side * knee for knee, _ in spring.stages for side in (-1, 1))
            yield "knee", spring.owner, np.ptp(np.searchsorted(knees, torque), axis=1) > 0
        if spring.hysteresis.highest:
            yield "unsettled", spring.owner, ~found.settled
    for place, name in enumerate(gear.closed, len(train.declared.meshes)):
        torque = mean.loads[:, place, None] + over_a_firing(found.loads[..., place])
        if isinstance(part := train.scenario.components.get(name), FrictionElement):
            yield "slips", name, abs(torque).max(axis=1) > part.rated_torque * part.static_factor
        elif train.declared.elements[name].kind == "freewheel":
            yield "slips", name, torque.min(axis=1) < -1e-6
    angle = over_a_firing(found.angles[..., excitation.shaft])
    yield "uneven", excitation.name, excitation.orders[0] * abs(angle).max(axis=1) > MOST_SWING
    for link in gear.open_fluids:
        yield "converter", link.owner, mean.speeds > 0


def _growing(
    gear: Gear, mean: Mean, found: Harmonics, modes: Sequence[Sequence[Mode]]
) -> Iterator[Test]:
    growing: dict[str, NDArray[np.bool_]] = {}
    for at, own in enumerate(modes):
        for mode in own:
            if damping_ratio(gear, mean, found, at, mode) < -UNDAMPED:
                spring = gear.train.springs[mode.energies.argmax()].owner
                growing.setdefault(spring, np.zeros(len(modes), bool))[at] = True
    return (("unstable", spring, applies) for spring, applies in growing.items())


def cause(kind: str, part: str) -> str:
    """What happens, and after a colon what follows from it or why."""
    return WORDS[kind].format(f'"{part}"')


def in_words(gears: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """One sentence for each kind and part, with the gears and speeds that it is about."""
    places: dict[tuple[str, str], dict[str, list[str]]] = {}
    for name, gear in gears.items():
        spans: dict[tuple[str, str], list[str]] = {}
        for caution in gear["cautions"]:
            ends = dict.fromkeys(f"{speed * 30 / np.pi:.0f}" for speed in caution["speeds"])
            spans.setdefault((caution["kind"], caution["part"]), []).append("–".join(ends))
        for key, own in spans.items():
            places.setdefault(key, {}).setdefault(" and ".join(own), []).append(name)
    sentences = []
    for (kind, part), where in places.items():
        listed = "; ".join(f"{spans} rpm{_in_gears(names)}" for spans, names in where.items())
        what = cause(kind, part)
        sentences.append(f"{what[0].upper()}{what[1:]}. The answer does not hold at {listed}.")
    return sentences


def _in_gears(names: Sequence[str]) -> str:
    return "" if names == ["fixed"] else f" in gear{'s' * (len(names) > 1)} {', '.join(names)}"


def assumptions(excitation: Excitation, low: float, high: float) -> Iterator[str]:
    """What this scenario has, and a run would show, that the response leaves out."""
    engine, train = excitation.engine, excitation.train
    if engine.governor and high > engine.governor.speed:
        yield f"Above {show(engine.governor.speed, 'rad/s')} the governor would cut the throttle."
    if engine.idle and low < engine.idle.speed:
        yield f"Below {show(engine.idle.speed, 'rad/s')} the idle governor may open the throttle."
    for name, part in train.scenario.components.items():
        if name in train.declared.throttles and name != excitation.name:
            yield f'"{name}" is taken to give no torque.'
        elif isinstance(part, CustomTorque) and part.between:
            yield f'The law of "{name}" is taken at no twist, so it is no spring here.'
        elif isinstance(part, Torque) and not (
            isinstance(part.torque, Curve) and part.torque.is_constant
        ):
            yield f'The torque of "{name}" is taken to stay as it is at time zero.'
    for name in dict.fromkeys(link.owner for link in train.declared.links if link.stepless):
        yield f'"{name}" is taken at the ratio with which it starts.'
