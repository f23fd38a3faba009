"""Ratios, torques, efficiency and power flow in each gear."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from gdyn.analysis.circulation import circulation, describe
from gdyn.analysis.statics import Balance, Rig
from gdyn.components.gears.khv import KHV
from gdyn.components.stepless import Stepless
from gdyn.errors import refusal, suggestion
from gdyn.scenario.build import pointing_at
from gdyn.scenario.model import Scenario
from gdyn.system.kinematics import Floats

Facts = dict[str, Any]
ROUNDING = 1e-7
SETTINGS = 41
_OVER_SETTINGS = (
    *("status", "ratio", "efficiency", "reverse_efficiency"),
    *("circulating_power", "output_torque", "limits"),
)


def steady_state(
    scenario: Scenario, speed: float, torque: float, speeds: Mapping[str, float], load: float | None
) -> Facts:
    """All in SI. What a gear does not have is None."""
    with pointing_at(scenario):
        rig = Rig(scenario)
    gearbox = rig.layout.gearbox
    given = {rig.layout.input: speed}
    for name, value in speeds.items():
        if name not in scenario.shafts:
            raise refusal(f'there is no shaft "{name}". {suggestion(name, scenario.shafts)}')
        given[rig.declared.shafts[name]] = value
    speed = given[rig.layout.input]
    if speed * torque <= 0:
        raise refusal("the input's speed and torque must both be positive, or both negative.")
    gears, before = {}, None
    for name in gearbox.gears:
        gears[name] = gear = _gear(rig, name, given, torque, load)
        if before and gear["ratio"] and before / gear["ratio"] > 0:
            gear["step"] = before / gear["ratio"]
        before = gear["ratio"]
    return {
        "input": gearbox.input,
        "output": gearbox.output,
        "speed": speed,
        "torque": torque,
        "gears": gears,
        "stepless": {
            name: _over_settings(scenario, name, part, given, torque)
            for name, part in scenario.components.items()
            if isinstance(part, Stepless) and name in rig.layout.inside and load is None
        },
    }


def _over_settings(
    scenario: Scenario, name: str, part: Stepless, given: dict[int, float], torque: float
) -> Facts:
    """Each gear from one end of a stepless drive's range to the other."""
    key, low, high = part.settings
    spaced = np.geomspace if low * high > 0 else np.linspace
    rows: dict[str, list[Facts]] = defaultdict(list)
    for setting in spaced(low, high, SETTINGS if low < high else 1).round(12).tolist():
        parts = scenario.components | {name: part.set_to(setting)}
        rig = Rig(scenario.model_copy(update={"components": parts}))
        for gear in rig.layout.gearbox.gears:
            facts = _gear(rig, gear, given, torque, None)
            row = {"setting": setting} | {key: facts.get(key) for key in _OVER_SETTINGS}
            row |= {"output_speed": None, "share": None}
            if "speeds" in facts:
                first = next(iter(facts["sets"][name]["members"].values()))
                row["output_speed"] = facts["speeds"][rig.layout.gearbox.output]
                row["share"] = first["lossless_share"]
            rows[gear].append(row)
    return {"setting": key, "gears": dict(rows)}


def _gear(rig: Rig, name: str, given: dict[int, float], torque: float, load: float | None) -> Facts:
    layout = rig.layout
    closed = (*layout.closed(name), *rig.always_closed)
    facts: Facts = {"status": "drives", "closed": list(closed), "ratio": None, "step": None}
    facts |= {"efficiency": None, "reverse_efficiency": None, "self_locking": False}
    facts |= {"circulating_power": 0.0, "circulating_loop": [], "limits": []}
    loose = rig.turn(closed, given)
    if status := _fault(rig, loose, len(given) > 1):
        return facts | {"status": status}
    speed_in, speed_out = rig.speeds[[layout.input, layout.output]].tolist()
    ratio = facts["ratio"] = speed_in / speed_out

    ideal = rig.load(torque, load, losses=False)
    assert ideal
    facts |= _circulation(rig, torque * speed_in)
    shares = {
        (p.owner, p.signal): rig.output(p.owner, p.signal)
        * rig.speeds[p.shaft]
        / (torque * speed_in)
        for p in rig.declared.ports
    }
    freewheels = [n for n in closed if rig.declared.elements[n].kind == "freewheel"]
    pulls = [rig.output(n, "torque") / abs(torque) for n in freewheels]
    if min(pulls, default=0.0) < -ROUNDING:
        return facts | {"status": "freewheels"}
    if _unbalanced(rig, ideal, torque):
        facts["status"] = "unbalanced"
    elif load is None:
        ahead, back = (torque, None), (None, -torque * ratio)
        facts["efficiency"] = _efficiency(rig.load(*ahead), 1)
        if max(pulls, default=0.0) <= ROUNDING:  # a loaded freewheel lets go when the load reverses
            facts["reverse_efficiency"] = _efficiency(rig.load(*back), -1)
        facts["self_locking"] = any(
            facts[key] == 0 and _efficiency(rig.load(*torques, drag=False), power) == 0
            for key, torques, power in (("efficiency", ahead, 1), ("reverse_efficiency", back, -1))
        )
    balance = rig.load(torque, load) or rig.load(torque, load, losses=False) or ideal
    facts |= {
        "output_torque": balance.output_torque,
        "unbalanced": _unbalanced(rig, balance, torque),
        "limits": [
            {"part": limit.owner, "limit": limit.name, "words": limit.words}
            for limit in rig.declared.limits
            if limit.owner in layout.inside and rig[limit.excess] > 0
        ],
    }
    return facts | _details(rig, loose, shares)


def _fault(rig: Rig, loose: Floats, more_speeds: bool) -> str:
    layout = rig.layout
    if not np.isfinite(rig.speeds).all():
        return "speeds contradict" if more_speeds else "tied up"
    if abs(loose[layout.output]).max(initial=0.0) > ROUNDING:
        return "neutral"
    size = abs(rig.speeds[layout.input])
    freewheels = [
        n for n, e in rig.declared.elements.items() if e.kind == "freewheel" and n in layout.inside
    ]
    if any(rig.slip(name) > ROUNDING * size for name in freewheels):
        return "tied up"
    return "output held" if abs(rig.speeds[layout.output]) < 1e-12 * size else ""


def _efficiency(balance: Balance | None, direction: int) -> float:
    """0 where no power comes out."""
    if balance is None or balance.output_torque * balance.input_torque * balance.ratio <= 0:
        return 0.0
    return float((balance.output_torque / (balance.input_torque * balance.ratio)) ** direction)


def _unbalanced(rig: Rig, balance: Balance, torque: float) -> Facts:
    size = ROUNDING * max(abs(torque), abs(balance.output_torque))
    left = zip(rig.declared.shafts, balance.unbalanced.tolist(), rig.speeds.tolist(), strict=True)
    return {name: {"torque": t, "power": t * speed} for name, t, speed in left if abs(t) > size}


def _circulation(rig: Rig, input_power: float) -> Facts:
    carrying = rig.layout.inside - (rig.declared.elements.keys() - set(rig.closed))
    ports = [port for port in rig.declared.ports if port.owner in carrying]
    signals = np.array([*rig.speeds, *(rig.output(port.owner, port.signal) for port in ports)])
    found = circulation(ports, signals[:, None].copy(), range(rig.count, len(signals)))
    loop = describe(found.loops[found.loop[0]], list(rig.declared.shafts))
    return {"circulating_power": float(found.power[0]) / input_power, "circulating_loop": loop}


def _details(rig: Rig, loose: Floats, lossless: Mapping[tuple[str, str], float]) -> Facts:
    declared, inside = rig.declared, rig.layout.inside
    names = list(declared.shafts)
    within = {port.shaft for port in declared.ports if port.owner in inside}
    speeds = {
        name: speed
        for (name, index), speed in zip(declared.shafts.items(), rig.speeds.tolist(), strict=True)
        if "/" not in name and (index in within or abs(loose[index]).max(initial=0.0) < ROUNDING)
    }
    elements = {
        name: {
            "closed": name in rig.closed,
            **{key: rig.output(name, key) for key in ("torque", "slip", "loss_power")},
        }
        for name in declared.elements
        if name in inside
    }
    sets: Facts = {}
    for mesh in rig.meshes:
        loss = rig[mesh.friction.torque] * rig[mesh.friction.slip] if mesh.friction else 0.0
        sets.setdefault(mesh.owner, {"mesh_losses": {}, "planet_speeds": {}, "members": {}})
        sets[mesh.owner]["mesh_losses"][mesh.name] = loss
    shafts = {(port.owner, port.signal): port.shaft for port in declared.ports}
    for path in declared.outputs:
        part, _, signal = path.rpartition("/")
        if part in sets and signal.endswith("planet_speed"):
            sets[part]["planet_speeds"][signal.removesuffix("_speed")] = rig.output(part, signal)
        elif part in sets and signal.startswith("torque_"):
            shaft, torque = shafts.get((part, signal)), rig.output(part, signal)
            speed = 0.0 if shaft is None else float(rig.speeds[shaft])
            sets[part]["members"][signal.removeprefix("torque_")] = {
                "shaft": "ground" if shaft is None else names[shaft],
                "torque": torque,
                "power": torque * speed,
                "lossless_share": float(lossless.get((part, signal), 0.0)),
            }
    for name, facts in sets.items():
        component = rig.parts[name]
        if isinstance(component, KHV) and component.strength:
            facts["rating"] = component.rating(rig.output(name, "torque_output"))
        if f"{name}/line_pressure" in declared.outputs:
            facts |= {key: rig.output(name, key) for key in ("line_pressure", "bypass_flow")}
    return {"speeds": speeds, "elements": elements, "sets": sets}
