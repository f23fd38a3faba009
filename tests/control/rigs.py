"""Two clutches between a drive and a dynamometer, on which a shift has closed forms."""

import gdyn

INERTIA, OUTPUT_SPEED = 0.25, 100.0
ENGINE = {"type": "engine", "shaft": "input", "full_load": 300, "friction": 60}


def two_speed(gearbox, drive=None, duration=2.0, sections=None, **changes):
    """Ratios 2 and 1. `changes` are further keys for its components."""
    parts = {
        "drive": drive or {"type": "torque", "shaft": "input", "torque": 100},
        "road": {"type": "speed", "shaft": "output", "speed": OUTPUT_SPEED},
        "G": {"type": "gear", "between": ["input", "lay"], "ratio": 2},
        "L": {"type": "clutch", "between": ["lay", "output"], "capacity": 1600},
        "H": {"type": "clutch", "between": ["input", "output"], "capacity": 800},
    }
    for name, keys in changes.items():
        merged = parts.get(name, {}) | keys
        parts[name] = {key: value for key, value in merged.items() if value is not None}
    return gdyn.Scenario(
        shafts={"input": {"inertia": INERTIA}, "lay": {}, "output": {}},
        components=parts,
        gearbox={"input": "input", "output": "output", "gears": {1: ["L"], 2: ["H"]}} | gearbox,
        run={"duration": duration},
        **(sections or {}),
    )


def phases_of(result, machine="gearbox"):
    return [change.phase for change in result.phases if change.machine == machine]


def began(result, phase, machine="gearbox"):
    return [c.at for c in result.phases if (c.machine, c.phase) == (machine, phase)]


def gears_of(result):
    return [shift["to_gear"] for shift in result.shifts]


def faults(result):
    """The findings, less those that a sound shift may have."""
    harmless = "circulates", "Torque hole", "drags while open", "the run ended first"
    return [text for text in result.findings if not any(words in text for words in harmless)]


def drive(model, duration, **settings):
    settings = {key.replace("__", "."): value for key, value in settings.items()}
    result = gdyn.simulate(gdyn.load(model, set={"run.duration": duration} | settings), "compiled")
    assert result.energy_error < 1e-6
    return result
