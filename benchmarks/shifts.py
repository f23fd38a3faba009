"""How well the calibrated power trains shift: python -m benchmarks.shifts"""

import numpy as np

import gdyn

CAR, HEAVY = "library:car_calibrated", "library:heavy_calibrated"
METRICS = ("peak_jerk", "duration", "flare", "tie_up")
# km/h: the speeds at which the car's map holds each gear at a light pedal
CRUISING = {
    2: (10, 20),
    3: (18, 30),
    4: (24, 40),
    5: (31, 52),
    6: (39, 62),
    7: (47, 78),
    8: (58, 200),
}


def run(model, duration, settings):
    settings = {"run.duration": duration, "run.sample": 0.005} | settings
    return gdyn.simulate(gdyn.load(model, set=settings), "compiled")


def upshifts(model, throttles, errors=None):
    """From rest, for 90 s at each throttle. A shift in the last 2 s does not count."""
    found = []
    for throttle in throttles:
        pedals = {"components.engine.throttle": throttle, "components.vehicle.speed": 0}
        result = run(model, 90, pedals | {"gearbox.control.errors": errors or {}})
        found += [s for s in result.shifts if s["to_gear"] > s["from_gear"] and s["start"] < 88]
    return found


def worst(label, shifts):
    values = "  ".join(f"{key} {np.max([s[key] for s in shifts]):.3g}" for key in METRICS)
    print(f"{label}: {len(shifts)} shifts, {values}")


def kickdowns():
    """The pedal goes from 20 % to the floor between 1 s and 1.2 s."""
    shifts, ends, torques = [], [], []
    pedal = {"points": [[1, 0.2], [1.2, 1]]}
    for gear, span in CRUISING.items():
        for speed in np.linspace(*span, 40 if gear == 8 else 10):
            start = {"gearbox.start": gear, "components.vehicle.speed": speed / 3.6}
            result = run(
                CAR, 3.6, start | {"components.engine.throttle": pedal, "run.start": "settled"}
            )
            if down := [s for s in result.shifts if s["to_gear"] < s["from_gear"]]:
                shifts += down
                ends.append(down[-1]["start"] + down[-1]["duration"] - 1)
                torques.append(result["gearbox/output_torque"][result.time > 1].min())
    worst(f"{len(ends)} kickdowns", shifts)
    print(f"  over after {np.max(ends):.3g} s at most, least output torque {min(torques):.3g} N·m")


def main():
    throttles = np.arange(14, 101, 2) / 100
    for low, high in ((0, 0.3), (0.3, 0.7), (0.7, 1)):
        worst(f"car up to {high:.0%}", upshifts(CAR, [t for t in throttles if low < t <= high]))
    worst("heavy", upshifts(HEAVY, throttles))
    kickdowns()
    for model in (CAR, HEAVY):
        shifts = [s for e in (-0.1, 0.1) for s in upshifts(model, throttles[3::8], {"friction": e})]
        worst(f"{model}, friction off by 10 %", shifts)


if __name__ == "__main__":
    main()
