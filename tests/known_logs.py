"""Logs whose true values are known. They are worked out here, without gdyn."""

import numpy as np

RPM = 30 / np.pi

ROTOR = """
    parameters: {inertia: 2 kg*m^2, friction: 3.9 N*m, viscous: 0.035 N*m*s/rad}
    shafts:
      rotor: {inertia: $inertia, speed: 200 rad/s}
    components:
      B: {type: brake, shaft: rotor, capacity: $friction, command: 1, drag: {viscous: $viscous}}
    run: {duration: 5 s}
    fit:
      log: coast.csv
      compare: {n: rotor/speed}
      vary: {friction: "0.5 N*m : 20 N*m", viscous: "0.005 N*m*s/rad : 0.5 N*m*s/rad"}
"""
ROTOR_TRUTH = {"friction": 3.0, "viscous": 0.05}


def coasting(time, start=200.0):
    """ω = (ω₀ + T/c)·exp(−c·t/J) − T/c"""
    rest = ROTOR_TRUTH["friction"] / ROTOR_TRUTH["viscous"]
    return (start + rest) * np.exp(-ROTOR_TRUTH["viscous"] * time / 2) - rest


def write_columns(file, columns):
    np.savetxt(
        file,
        np.column_stack(list(columns.values())),
        "%.7g",
        ",",
        header=",".join(columns),
        comments="",
    )
    return file


def coast_down(file, seed=0, noise=0.5, memory=0.0):
    """`memory` is the part of a sample's noise that the next one keeps."""
    time = np.arange(0, 30, 1 / 32)
    errors = np.random.default_rng(seed).normal(size=len(time))
    for index in range(1, len(time)):
        errors[index] = memory * errors[index - 1] + np.sqrt(1 - memory**2) * errors[index]
    return write_columns(file, {"t [s]": time, "n [rpm]": (coasting(time) + noise * errors) * RPM})


# First gear (3) drives through a freewheel, and the clutch K takes it to second (2). Each start is
# 30 % off the truth.
TWO_SPEED = """
    parameters: {inertia: 0.39 kg*m^2, friction: 0.084, kiss: 1.95 bar, lag: 56 ms, late: 52 ms}
    shafts:
      input: {inertia: $inertia}
      low: {inertia: 0.01}
      high: {inertia: 0.01}
      output: {}
    components:
      drive: {type: torque, shaft: input, torque: 100 N*m}
      road: {type: speed, shaft: output, speed: 100 rad/s}
      first: {type: gear, between: [low, output], ratio: 3}
      second: {type: gear, between: [high, output], ratio: 2}
      F: {type: one_way_clutch, between: [input, low]}
      K:
        type: clutch
        between: [input, high]
        plates: {faces: 10, inner_radius: 70 mm, outer_radius: 90 mm, friction: $friction}
        piston: {area: 100 cm^2, pressure: 12 bar, return_force: 100 cm^2 * $kiss}
        actuator: {lag: $lag}
    gearbox:
      input: input
      output: output
      gears: {1: [F], 2: [K]}
      shifts: [{at: 0.2 s, to: 2, apply: 2 s}]
    run: {duration: 2 s}
    fit:
      log: drive.csv
      columns:
        n_in: {delay: $late}
      drive: {components.drive.torque: M, components.road.speed: n_out, components.K.pressure: p}
      shifts: {input: n_in, output: n_out, gear: gear}
      vary:
        inertia: "0.1 kg*m^2 : 1 kg*m^2"
        friction: "0.04 : 0.3"
        kiss: "0.3 bar : 3 bar"
        lag: "10 ms : 300 ms"
        late: "0 ms : 150 ms"
"""
TWO_SPEED_TRUTH = {"inertia": 0.3, "friction": 0.12, "kiss": 1.5e5, "lag": 0.08, "late": 0.04}
PERIOD, ORDER = 6.0, 1.5  # s, of each cycle; and into it, of its upshift


def _cycle(torque, level, output):
    """Commands, and the input's speed. It shifts up at ORDER, and the clutch lets go at 4 s."""
    truth, step = TWO_SPEED_TRUTH, 1e-4
    time = np.arange(0, PERIOD, step)
    command = np.interp(
        time - ORDER, [0, 0.3, 1.6, 1.8, 2.5, 2.7], [0, 0.8 * level, 1.2 * level, 9e5, 9e5, 0]
    )
    drive = torque * np.interp(time - ORDER, [0.5, 0.7, 1.6, 1.9], [1, 0.6, 0.6, 1])
    pressure, speed, speeds = 0.0, 3 * output, []
    for wanted, driving in zip(command.tolist(), drive.tolist(), strict=True):
        pressure += (wanted - pressure) * step / truth["lag"]
        carried = 10 * 0.08 * truth["friction"] * 0.01 * max(pressure - truth["kiss"], 0)
        speed += (driving - carried) * step / truth["inertia"]
        speeds.append(speed := min(max(speed, 2 * output), 3 * output))
    return time, command, drive, np.array(speeds)


def two_speed_log(file, seed=0, cycles=6, noise=1.0, gear=True):
    """At 32 Hz, with the input's speed late. Each cycle has an upshift and a power-on downshift."""
    random, output = np.random.default_rng(seed), 100.0
    loads = random.permutation(np.linspace(60, 220, cycles))
    parts = [
        _cycle(load, 1.5e5 + (load + random.uniform(30, 90)) / 9.6e-4, output) for load in loads
    ]
    fine = np.concatenate([part[0] + PERIOD * n for n, part in enumerate(parts)])
    command, drive, speed = (np.concatenate([part[k] for part in parts]) for k in (1, 2, 3))
    time = np.arange(0.011, fine[-1], 1 / 32)
    errors = noise * random.normal(size=(3, len(time)))
    second = (time % PERIOD > ORDER) & (time % PERIOD < 4)
    columns = {
        "t [s]": time,
        "n_in [rpm]": np.interp(time - TWO_SPEED_TRUTH["late"], fine, speed) * RPM + 5 * errors[0],
        "n_out [rpm]": output * RPM + 0.3 * errors[1],
        "M [Nm]": np.interp(time, fine, drive) + errors[2],
        "p [bar]": np.interp(time, fine, command) / 1e5,
    }
    return write_columns(file, columns | ({"gear": 1 + second} if gear else {}))
