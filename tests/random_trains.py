"""Seeded random gear trains with random clutch timing, and what must hold for every one."""

import random

import numpy as np

import gdyn


def random_train(seed, efficiencies=None):
    """The keys of a Scenario. `efficiencies` is a range; without it the gears are lossless."""
    draw = random.Random(seed)
    names = [f"s{i}" for i in range(draw.randint(3, 7))]
    shafts = {name: {"inertia": 10 ** draw.uniform(-2.3, -0.3)} for name in names}
    shafts["car"] = {"inertia": draw.uniform(2, 20)}
    shafts["s0"]["speed"] = draw.choice([0.0, draw.uniform(-100, 300)])
    anywhere = [*names, "ground"]

    def losses():
        forward, reverse = (draw.uniform(*efficiencies or (1, 1)) for _ in range(2))
        return {"forward": forward, "reverse": draw.choice([forward, reverse])}

    torques = [[t, draw.uniform(-300, 300)] for t in (0, 0.5, 1)]
    sine = {"amplitude": draw.uniform(50, 300), "frequency": draw.uniform(0.5, 5)}
    parts = {
        "drive": {
            "type": "torque",
            "shaft": "s0",
            "torque": draw.choice([{"points": torques}, {"sine": sine}]),
        },
        "axle": {
            "type": "spring",
            "between": [names[-1], "car"],
            "stiffness": draw.uniform(500, 5000),
            "damping": draw.uniform(0, 10),
            "backlash": draw.choice([0.0, 0.0, 0.03]),
        },
    }
    for number in range(draw.randint(1, len(names) - 2)):
        if draw.random() < 0.8:
            members = dict(zip(("sun", "carrier", "ring"), draw.sample(anywhere, 3), strict=True))
            ratio = draw.choice([-1, -1, -1, 1]) * draw.uniform(1.5, 4)
            part = {"type": "planetary", **members, "basic_ratio": ratio}
        else:
            ratio = draw.choice([-1, 1]) * draw.uniform(0.3, 4)
            part = {"type": "gear", "between": draw.sample(names, 2), "ratio": ratio}
        parts[f"G{number}"] = {**part, "efficiency": losses()}
    for number in range(draw.randint(2, 7)):
        first, level = draw.uniform(0, 0.5), draw.randint(0, 1)
        second, ramp = first + draw.uniform(0.15, 0.5), draw.choice([0.0, 0.1])
        times = first, first + ramp, second, second + ramp
        parts[f"K{number}"] = {
            "type": "clutch",
            "between": draw.sample(anywhere, 2),
            "capacity": draw.uniform(50, 600),
            "static_factor": draw.choice([1.0, 1.0, 1.2]),
            "command": {
                "points": list(zip(times, (level, 1 - level, 1 - level, level), strict=True))
            },
        }
    if draw.random() < 0.4:
        parts["F"] = {"type": "one_way_clutch", "between": draw.sample(anywhere, 2)}
    return {"shafts": shafts, "components": parts, "run": {"duration": 1.2, "sample": 0.002}}


def scenario_of(keys):
    """From rest, if the gears or the freewheel forbid the speed that was drawn."""
    try:
        gdyn.simulate(gdyn.Scenario(**{**keys, "run": {"duration": 1e-6}}), "compiled")
    except gdyn.ScenarioError:
        keys["shafts"]["s0"]["speed"] = 0.0
    return gdyn.Scenario(**keys)


def shuffled(keys, seed):
    """The same train with its parts renamed and everything in another order."""
    draw = random.Random(seed)
    shafts = draw.sample(list(keys["shafts"].items()), len(keys["shafts"]))
    parts = draw.sample(list(keys["components"].values()), len(keys["components"]))
    return {**keys, "shafts": dict(shafts), "components": {f"p{i}": p for i, p in enumerate(parts)}}


def speeds(result, keys, every=1):
    return np.array([result[f"shafts/{name}/speed"][::every] for name in keys["shafts"]])


def motion_difference(a, b):
    return abs(a - b).max() / max(abs(a).max(), 1.0)


def broken_laws(result, keys):
    """The physical identities that a run violates."""
    top_speed = max(abs(speeds(result, keys)).max(), 1.0)
    energy = (
        max(abs(result[f"energy/{n}"]).max() for n in ("kinetic", "input", "dissipated")) + 1e-3
    )
    if result.energy_error > 1e-6 and energy > 2e-3:
        yield f"the energy balance is off by {result.energy_error:.1e}"
    for name, part in keys["components"].items():
        own = {p.split("/")[2]: result[p] for p in result if p.startswith(f"components/{name}/")}
        heat = own.get("slip_work", own.get("loss_energy"))
        if heat is not None and (np.maximum.accumulate(heat) - heat).max() > 1e-6 * energy:
            yield f"{name} gives energy back"
        if part["type"] in ("clutch", "one_way_clutch"):
            stuck = own["state"] == 2
            stuck[0] = False  # after a jam at time zero, this sample shows the speeds before it
            if (abs(own["slip"][stuck]) > 1e-9 * top_speed).any():
                yield f"{name} slips while stuck"
        if part["type"] == "clutch":
            bound = own["capacity"] * np.where(own["state"] == 2, part["static_factor"], 1.0)
            if (abs(own["torque"]) > bound + 1e-6 * part["capacity"]).any():
                yield f"{name} passes its bound"
        if part["type"] == "one_way_clutch" and (
            own["slip"].max() > 1e-7 * top_speed or own["torque"].min() < -1e-4
        ):
            yield f"{name} works the wrong way"


def stiffened(keys, seed):
    """With a hard contact between a light shaft and the axle: too fast for explicit steps."""
    draw, axle = random.Random(seed), keys["components"]["axle"]
    stiffness, inertia = 10 ** draw.uniform(7, 9), 10 ** draw.uniform(-3, -2)
    contact = {
        "type": "spring",
        "between": [axle["between"][0], "pinion"],
        "stiffness": stiffness,
        "damping": draw.uniform(1, 10) * (stiffness * inertia) ** 0.5,
        "backlash": draw.choice([0.0, 0.003]),
    }
    parts = {
        **keys["components"],
        "contact": contact,
        "axle": {**axle, "between": ["pinion", "car"]},
    }
    return {
        **keys,
        "shafts": {**keys["shafts"], "pinion": {"inertia": inertia}},
        "components": parts,
    }
