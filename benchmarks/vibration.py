"""How far `gdyn vibration` is from time runs: python -m benchmarks.vibration

A dynamometer holds the wheels, or the load. The last firings of the run are averaged, which
removes what is left of the start, and that cycle is split into orders without gdyn's own spectrum.
"""

from pathlib import Path

import numpy as np

import gdyn

RPM = np.pi / 30
FIRINGS = 60
STARTER = Path(__file__).parents[1] / "scenarios" / "engine_vibration.yaml"
RIPPLE = {"cylinders": 4, "amplitude": 0.8, "harmonics": [0.3]}
LATE_STAGES = [{"stiffness": 600, "until": 0.3}, {"stiffness": 1500}]
STAGES = [{"stiffness": 600, "until": 0.05}, {"stiffness": 1500}]


def bench(speed, flywheel=None, **parts):
    """An engine, a dual-mass flywheel and a shaft to the dynamometer."""
    flywheel = {"stages": [{"stiffness": 1500}], "damping": 1} | (flywheel or {})
    engine = {"shaft": "engine", "full_load": 200, "throttle": 1, "ripple": RIPPLE}
    components = {
        "engine": {"type": "engine", **engine},
        "flywheel": {"type": "damper", "between": ["engine", "input"], **flywheel},
        "shaft": {"type": "spring", "between": ["input", "load"], "stiffness": 2000, "damping": 4},
        "dyno": {"type": "speed", "shaft": "load", "speed": speed},
    }
    shafts = {"engine": {"inertia": 0.2}, "input": {"inertia": 0.05}, "load": {"inertia": 1}}
    run = {"duration": 6, "sample": 1e-4, "start": "settled"}
    return gdyn.Scenario(shafts=shafts, components=components | parts, run=run)


def on_rollers(file, box, gear, speed, changes):
    ratio = gdyn.steady(f"library:{box}")["gears"][gear]["ratio"] * 3.15
    rollers = {"type": "speed", "shaft": "wheels", "speed": speed / ratio}
    run = {"duration": 6, "sample": 1e-4, "start": "settled"}
    changes = changes | {"components.dyno": rollers, "gearbox.start": gear, "run": run}
    return gdyn.load(file, set=changes | {"shafts.engine.speed": speed})


def manual(gear, speed):
    return on_rollers(STARTER, "manual", gear, speed, {})


def automatic(gear, speed):
    changes = {"gearbox.shift_map": None, "gearbox.lockup": None, "gearbox.line_pressure": None}
    changes |= {"components.lockup.command": 1, "components.engine.throttle": 1}
    changes |= {"components.engine.ripple": RIPPLE, "components.engine.full_load": 250}
    return on_rollers("library:car_automatic", "8hp", gear, speed, changes)


def compared(scenario, speed, gear="fixed"):
    """Predicted over simulated, less 1: by signal, for each order and their sum. With cautions."""
    facts = gdyn.vibration(scenario, speed=(speed, 1.001 * speed), gears=[gear])
    result, own = gdyn.simulate(scenario, "compiled"), facts["gears"][gear]
    firing = 2 * np.pi / (speed * facts["orders"][0])
    times = result.time[-1] + firing * (np.arange(-FIRINGS, 0)[:, None] + np.arange(256) / 256)
    signals = {f"shafts/{name}/speed": own["shafts"][name] for name in ("engine", "input")}
    signals |= {f"components/{name}/torque": spring for name, spring in own["springs"].items()}
    errors = {}
    for path, predicted in signals.items():
        cycles = np.interp(times, result.time, result[path])
        cycle = np.average(cycles, axis=0, weights=np.hanning(FIRINGS))
        lines = abs(np.fft.rfft(cycle))[1 : len(facts["orders"]) + 1] / 128
        simulated = [*lines, np.ptp(cycle) / 2]
        errors[path] = np.array([*predicted["orders"], predicted["sum"]])[:, 0] / simulated - 1
    return errors, [caution["kind"] for caution in own["cautions"]]


FAN = {"type": "drag", "shaft": "input", "viscous": 0.2, "quadratic": 0.0005}
CASES = {
    "linear": [("fixed", lambda _, speed: bench(speed))],
    "stages": [("fixed", lambda _, speed: bench(speed, {"stages": STAGES}))],
    "knee": [("fixed", lambda _, speed: bench(speed, {"stages": LATE_STAGES}))],
    "drag": [("fixed", lambda _, speed: bench(speed, fan=FAN))],
    "hysteresis": [("fixed", lambda _, speed: bench(speed, {"hysteresis": 5}))],
    "stick-slip": [("fixed", lambda _, speed: bench(speed, {"hysteresis": 30}))],
    "starter": [(gear, manual) for gear in "12345"],
    "8hp": [(gear, automatic) for gear in "345678"],
}


def main():
    print("case, runs, and the largest error in % of order 2, of order 4 and of their sum")
    for name, gears in CASES.items():
        runs = [
            compared(make(gear, rpm * RPM), rpm * RPM, gear)
            for gear, make in gears
            for rpm in (900, 1050, 1200, 1350, 1600, 2000, 3000, 4500)
        ]
        for kinds in sorted({" ".join(kinds) for _, kinds in runs}):
            own = [list(errors.values()) for errors, found in runs if " ".join(found) == kinds]
            worst = np.round(100 * abs(np.array(own)).max(axis=(0, 1)), 1)
            print(f"{name:12}{len(own):3}", *worst, kinds and f"with the caution {kinds}")


if __name__ == "__main__":
    main()
