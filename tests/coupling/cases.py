"""Held inputs, and what they must give."""

import numpy as np

import gdyn
from tests.support import SCENARIOS

# J·dω/dt = −c·ω − command·T, until the rotor sticks.
ROTOR = """
    gdyn: 1
    title: A rotor
    parameters: {rated: 40 N*m, spin: 100 rad/s, half: $rated / 2}
    shafts:
      rotor: {inertia: 2 kg*m^2, speed: $spin}
    components:
      B: {type: brake, shaft: rotor, capacity: 2 * $half}
      air: {type: drag, shaft: rotor, viscous: 0.5}
    run: {duration: 5 s, sample: 10 ms}
"""
SPEED = "shafts/rotor/speed"
ROTOR_STEP = 0.25
COMMANDS = [0.0, 0.5, 0.2, 1.0, 0.7, *[1.0] * 15]


def rotor_speeds(rated=40.0, speed=100.0):
    """At the end of each step, and when it stops."""
    speeds, stop = [], None
    for number, command in enumerate(COMMANDS):
        floor = command * rated / 0.5
        after = (speed + floor) * np.exp(-ROTOR_STEP / 4) - floor
        if speed > 0 > after:
            stop = number * ROTOR_STEP + 4 * np.log(1 + speed / floor)
        speeds.append(speed := max(after, 0.0))
    return speeds, stop


PLANT = SCENARIOS / "plant.yaml"
TICK = 0.01
TIMES = np.arange(130) / 100
PRESSURES = {
    "C.pressure": 1e5 * np.interp(TIMES, [0.2, 0.25, 0.3, 0.45], [16, 4.5, 4.5, 0]),
    "E.pressure": 1e5 * np.interp(TIMES, [0.19, 0.2, 0.28, 0.29, 0.55, 1.2], [0, 4, 4, 1.2, 4, 6]),
}
SHIFT_INPUTS = [*PRESSURES, "gearbox.gear"]
SHIFT_OUTPUTS = ["shafts/input/speed", "shafts/output/speed", "components/E/slip_work"]


def shift_inputs(tick):
    held = {name: float(values[tick]) for name, values in PRESSURES.items()}
    return held | {"gearbox.gear": 1 if tick < 20 else 2}


def stairs(times, values, length):
    ends = [*times[1:], times[-1] + length]
    pairs = zip(times, ends, values, strict=True)
    return {"points": [[float(t), float(v)] for start, end, v in pairs for t in (start, end)]}


def plain_shift(**settings):
    """The same inputs as signals in the scenario, on solve_ivp."""
    settings |= {f"components.{n}": stairs(TIMES, v, TICK) for n, v in PRESSURES.items()}
    settings |= {"gearbox.shifts": [{"at": 0.2, "to": 2}], "run.duration": 1.3}
    return gdyn.simulate(gdyn.load(PLANT, set=settings))


def metrics(result):
    """Of all its shifts, by their gears."""
    return {
        (shift["shift"], shift["from_gear"], shift["to_gear"], key): value
        for shift in result.shifts
        for key, value in shift.items()
        if isinstance(value, float)
    }


RUNAWAY = """
    gdyn: 1
    shafts:
      rotor: {inertia: 1, speed: 1}
    components:
      B: {type: brake, shaft: rotor, capacity: 100}
      T: {type: torque, shaft: rotor, torque: {formula: "rotor.speed^2 * 1 N*m*s^2"}}
    run: {duration: 2 s}
"""  # ω = 1/(1 − t)
