"""Small ways to write a scenario in a test."""

import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np
import pytest

import gdyn

ROOT = Path(__file__).parents[1]
SCENARIOS = ROOT / "scenarios"
RPM = np.pi / 30
GEARBOXES = ("8hp", "10r80", "6hp", "6l80", "simpson", "4hp250", "dual_clutch", "manual")


def scenario(shafts, components, duration=1.0, run=None, **sections):
    """A shaft is an inertia or (inertia, speed)."""
    shafts = {
        name: dict(zip(("inertia", "speed"), np.atleast_1d(given).tolist(), strict=False))
        for name, given in shafts.items()
    }
    run = {"duration": duration, **(run or {})}
    return gdyn.Scenario(shafts=shafts, components=components, run=run, **sections)


def run(*arguments, method=None, **keys):
    result = gdyn.simulate(scenario(*arguments, **keys), method)
    assert result.energy_error < 1e-6
    return result


def points(*pairs):
    return {"points": list(pairs)}


def step(time, before=0, after=1):
    return points((time, before), (time, after))


def at(result, path, time):
    """`path` is a shaft's name for its speed, or COMPONENT/SIGNAL, or a whole path."""
    for whole in (path, f"shafts/{path}/speed", f"components/{path}"):
        if whole in result:
            return np.interp(time, result.time, result[whole])
    raise KeyError(path)


def times_of(result, component, state):
    return [e.at for e in result.events if (e.component, e.state) == (component, state)]


def write(folder, text, name="case.yaml"):
    (folder / name).write_text(textwrap.dedent(text).lstrip("\n"), "utf-8")
    return folder / name


def refusal(make, *arguments, **keys):
    with pytest.raises(gdyn.ScenarioError) as caught:
        make(*arguments, **keys)
    return str(caught.value)


def command(*arguments, cwd, **options):
    """The real process."""
    words = [sys.executable, "-m", "gdyn", *map(str, arguments)]
    done = subprocess.run(
        words, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace", **options
    )
    assert "Traceback" not in done.stderr
    return done


ENGAGEMENT = """
    gdyn: 1
    parameters:
      rated: 100 N*m
    shafts:
      motor: {inertia: 1 kg*m^2, speed: 100 rad/s}
      load: {inertia: 2 kg*m^2, speed: 0}
    components:
      K:
        type: clutch
        between: [motor, load]
        capacity: $rated
        command: 1
    run: {duration: 1 s, sample: 10 ms}
"""
ENGAGEMENT_WORK = 0.5 * (2 / 3) * 100**2  # whatever the capacity, once it sticks


def started(*arguments, cwd):
    """The real process, still running."""
    words = [sys.executable, "-m", "gdyn", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(words, cwd=cwd, encoding="utf-8", errors="replace", **pipes)


def wait_until(condition, process=None):
    """The limit is only against waiting for ever."""
    give_up = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < give_up
        assert process is None or process.poll() is None, process.communicate()
        time.sleep(0.01)


def has_journal(folder, size=1000):
    return lambda: any(file.stat().st_size > size for file in folder.glob("*.journal"))
