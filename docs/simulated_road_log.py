"""Writes the simulated log of the starter road_log_fit: python -m docs.simulated_road_log

The starter's own gearbox is driven three times up to fourth gear and down again, with the true
values below. A logger then samples each channel at its own moments, with noise and delays.
"""

from pathlib import Path

import numpy as np

import gdyn
from gdyn.studies.fit.free import Free

STARTER = Path(__file__).parents[1] / "scenarios" / "road_log_fit.yaml"
# Each of the starter's own values is 30 % above or below its true one.
TOO_HIGH = (
    *("engine_inertia", "friction_C", "friction_rise", "kiss_B", "kiss_E", "kiss_lockup"),
    *("stroke_C", "give_B", "balance_B", "line_share", "pressure_delay"),
)
OFFSETS = {"torque_offset": -8.0, "speed_offset": 0.5}  # in SI, where the starter has none
RPM, PSI, MPH = 30 / np.pi, 6894.757, 32.13 * np.pi / 30
CYCLE, TORQUES = 21.0, (220.0, 150.0, 320.0)  # s, and the load of each, N·m
CHANNELS = {"B": "pcs2", "E": "pcs3", "C": "pcs4"}
ELEMENTS = {2: "C", 3: "B", 4: "E"}
PER_PSI = {"C": 9.0, "B": 32.0, "E": 26.0}  # about what the input can pass, N·m


SCENARIO = gdyn.load(STARTER)
FREE = Free(SCENARIO, SCENARIO.fit)


def truth():
    """In SI, by the names of the free values."""
    own = zip(FREE.names, FREE.values(FREE.start).tolist(), strict=True)
    true = {name: value / (1.3 if name in TOO_HIGH else 0.7) for name, value in own}
    return true | OFFSETS


def commands(true, random):
    """What a controller without feedback would ask for: points over time, in psi and N·m."""
    points = {name: [(0.0, 0.0)] for name in (*"BCE", "lockup", "torque", "brake")}
    points |= {"gear": [(0.0, 1)], "line": [(0.0, 20.0)]}

    def add(name, start, *steps):
        points[name] += [(start + time, value) for time, value in steps]

    def shift(at, old, new, torque, line, surplus):
        add("gear", at, (0, old), (0, new))
        add("line", at, (0, 20), (0.05, line), (1.3, line), (1.4, 90), (2.2, 90), (2.4, 20))
        if name := ELEMENTS.get(new):
            kiss = true[f"kiss_{name}"] / PSI
            level = kiss + (torque + surplus) / PER_PSI[name]
            pulse = kiss + random.uniform(4, 9)
            add(name, at, (0.05, 0), (0.1, pulse), (0.3, pulse), (0.4, level))
            add(name, at, (1.3, level * random.uniform(1.05, 1.25)), (1.45, 110))
        if name := ELEMENTS.get(old):
            kiss = true[f"kiss_{name}"] / PSI
            held = kiss + 1.5 * abs(torque) / PER_PSI[name]
            add(name, at, (0.05, 110), (0.1, held), (0.35, held), (0.7, kiss / 2), (0.8, 0))

    for number, torque in enumerate(TORQUES):
        start = number * CYCLE
        add("torque", start, (0.2, 20), (1, torque))
        for gear, at in enumerate((2.8, 6.0, 9.2), 1):
            shift(start + at, gear, gear + 1, torque, torque / 4 + 10, random.uniform(0, 30))
            cut = torque * random.uniform(0.4, 0.7)
            add("torque", start + at, (0.6, torque), (0.7, cut), (1.0, cut), (1.1, torque))
        add("lockup", start, (7.8, 0), (8.0, 18), (11.2, 30), (11.4, 0))
        add("torque", start, (11.3, torque), (11.9, 15), (CYCLE - 0.2, 15))
        add(
            "brake",
            start,
            (11.6, 0),
            (12, torque / 900),
            (CYCLE - 1.5, torque / 900),
            (CYCLE - 1, 0),
        )
        for gear, at in zip((4, 3, 2), (12.8, 15.4, 18.0), strict=True):
            shift(start + at, gear, gear - 1, 0, 20, random.uniform(15, 35))
    return {name: np.array(own).T for name, own in points.items()}


def drive(true, asked):
    def signal(name, scale=1.0, offset=0.0):
        return {"points": np.column_stack([asked[name][0], scale * asked[name][1] + offset])}

    supply, share = 3 / 6e4, true["line_share"]
    limit = signal("line", supply * share / 50, supply * (1 - share))
    settings = {name: FREE.text(i, value, 12) for i, (name, value) in enumerate(true.items())}
    settings |= {f"components.{name}.pressure": signal(name, PSI) for name in (*"BCE", "lockup")}
    settings |= {f"components.{name}.piston.flow_limit": limit for name in "BCE"}
    settings |= {
        "components.A.pressure": 110 * PSI,
        "components.engine.torque": signal("torque"),
        "components.vehicle.speed": "12 km/h",
        "components.vehicle.brake_torque": "2.3 kN*m",
        "components.vehicle.brake": signal("brake"),
        "components.converter.slip": "40 rpm",
        "gearbox.gear": {"points": [[time, int(gear)] for time, gear in asked["gear"].T]},
        "run": {"duration": CYCLE * len(TORQUES), "sample": "2 ms", "method": "compiled"},
    }
    return gdyn.simulate(gdyn.load(STARTER, settings))


def write(file, seed=1):
    random, true = np.random.default_rng(seed), truth()
    asked = commands(true, random)
    run = drive(true, asked)
    turbine, late = run["shafts/input/speed"] * RPM, true["pressure_delay"]
    road, torque = (
        (run["shafts/output/speed"] - true["speed_offset"]) / MPH,
        asked["torque"][1] - true["torque_offset"],
    )
    pressures = {f"{CHANNELS[name]}_cmd_pressure": (*asked[name], late, 0) for name in "BEC"}
    # Times, values, delay and noise. The order is that of a tuner's logger.
    channels = {
        "vehicle_speed": (run.time, road, true["speed_delay"], 0.03),
        "throttle_pos_pct": (asked["torque"][0], 8 + asked["torque"][1] / 7, 0, 0),
        "brake_pressure": (asked["brake"][0], 8000 * asked["brake"][1], 0, 0),
        "trans_gear_actual": (*asked["gear"], 0, 0),
        "turbine_rpm": (run.time, turbine, 0, 4),
        "tcc_slip_rpm": (run.time, run["components/converter/slip"] * RPM, 0, 4),
        "tcc_line_pressure": (*asked["lockup"], late, 0),
        "pcs1_cmd_pressure": (*asked["line"], late, 0),
        **pressures,
        "pcs5_cmd_pressure": ([0], [110], 0, 0),
        "trans_fluid_temp_c": ([0], [150], 0, 0),
        "trans_engine_torque_nm": (asked["torque"][0], torque, 0, 1),
    }
    # A row every 1/64 s has half of the channels, and the slow ones less often.
    times = np.round(np.arange(0, run.time[-1], 1 / 64) + random.uniform(0, 0.004, 1), 3)
    every = {"throttle_pos_pct": 16, "brake_pressure": 16, "trans_fluid_temp_c": 64}
    columns = [[f"{time:.3f}" for time in times]]
    for number, (name, (time, values, delay, noise)) in enumerate(channels.items()):
        seen = np.interp(times - delay, time, values) + noise * random.normal(size=len(times))
        step, digits = every.get(name, 2), 2 if name == "vehicle_speed" else 1
        columns.append(
            [f"{round(v, digits):g}" * (row % step == number % 2) for row, v in enumerate(seen)]
        )
    lines = ["# Simulated by gdyn, with noise and delays added. This is not a measurement."]
    lines += [",".join(row) for row in (["time_s", *channels], *zip(*columns, strict=True))]
    Path(file).write_text("\n".join(lines) + "\n", "utf-8")
    return run


if __name__ == "__main__":
    write(STARTER.with_suffix(".csv"))
