"""How time and memory grow with a model's size, a run's length and a sweep's."""

import contextlib
import subprocess
import sys
import time
import warnings

import numpy as np
import psutil

import gdyn
from benchmarks.runs import SCENARIOS, UPSHIFT
from benchmarks.timing import fastest


def command(*arguments):
    """The wall time of a whole gdyn process, and the most memory that any of its processes held."""
    began, memory = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    while True:
        try:
            if process.wait(0.05):
                raise SystemExit(f"failed: {arguments}")
            return time.perf_counter() - began, memory
        except psutil.TimeoutExpired:
            for member in [process, *process.children(recursive=True)]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    memory = max(memory, member.memory_info().rss)


def many_runs(folder):
    seconds = {}
    for runs, jobs in ((10_000, 1), (100_000, 1), (10_000, 2), (100_000, 2)):
        vary = f"overlap=100ms:200ms:{runs}"
        options = "--vary", vary, "--jobs", jobs, "-o", folder / "sweep.h5"
        seconds[runs, jobs], memory = command("-m", "gdyn", "sweep", UPSHIFT, *options)
        print(
            f"{runs} runs on {jobs} cores: {seconds[runs, jobs]:.1f} s, {memory / 1e6:.0f} MB each"
        )
    print(
        f"two cores against one, at 100,000 runs: {seconds[100_000, 1] / seconds[100_000, 2]:.2f} x"
    )


def drive_cycle(folder):
    def repeated(times):
        trace = gdyn.load(SCENARIOS / "drive_cycle.yaml").driver.speed
        length = trace.x[-1]
        points = [
            [x + lap * length, y]
            for lap in range(times)
            for x, y in zip(trace.x, trace.y, strict=True)
        ]
        changes = {"driver.speed": {"points": points}, "run.duration": times * length}
        return gdyn.load(SCENARIOS / "drive_cycle.yaml", set=changes)

    once, ten_times = repeated(1), repeated(10)
    short, long = fastest(
        lambda: gdyn.simulate(once, "compiled"),
        lambda: gdyn.simulate(ten_times, "compiled"),
        repeats=2,
    )
    print(
        f"drive cycle: {once.run.duration / short:.0f} x real time; "
        f"ten times as long takes {long / short:.1f} x"
    )


def chain(shafts):
    """Inertias in a row, joined by springs, with every fifth joint a clutch that closes in turn."""
    parts = {"drive": gdyn.Torque(shaft="s0", torque=50)}
    for i in range(1, shafts):
        between, at = (f"s{i - 1}", f"s{i}"), 0.5 * i / shafts
        closing = {"points": [[at, 0], [at + 0.05, 1]]}
        parts[f"j{i}"] = (
            gdyn.Spring(between=between, stiffness=2000, damping=1)
            if i % 5
            else gdyn.Clutch(between=between, capacity=40, command=closing)
        )
    inertias = {f"s{i}": gdyn.Shaft(inertia=0.1) for i in range(shafts)}
    return gdyn.Scenario(shafts=inertias, components=parts, run=gdyn.Run(duration=1))


def first_call(shafts):
    """In a process that has run only a short chain."""
    script = (
        "import time, gdyn; from benchmarks.sizes import chain;"
        f"gdyn.simulate(chain(10), 'compiled'); model = chain({shafts}); at = time.perf_counter();"
        "gdyn.simulate(model, 'compiled'); print(time.perf_counter() - at)"
    )
    return float(subprocess.check_output([sys.executable, "-c", script]))


def growth(folder):
    sizes = 30, 100, 300
    seconds = np.min([[first_call(shafts) for shafts in sizes] for _ in range(3)], axis=0)
    for shafts, each in zip(sizes, seconds, strict=True):
        print(f"{shafts} shafts: {each * 1e3:.1f} ms, {each / seconds[0]:.1f} x")


def replay(folder):
    """The starter `log_replay` on 20,000 rows at 32 Hz, with noise, and a shift every 20 s."""
    times, random = np.arange(20_000) / 32, np.random.default_rng(0)
    torque = 150 + 80 * np.sin(times / 7) + random.normal(0, 3, len(times))
    speed = 150 + 40 * np.sin(times / 31) + random.normal(0, 0.1, len(times))
    columns = times, 2500 + 0 * times, torque, speed, 3 + times // 20 % 2
    names = "Time [s],Engine speed [rpm],Engine torque [N*m],Output speed [rad/s],Gear"
    np.savetxt(
        folder / "log_replay.csv", np.transpose(columns), "%.9g", ",", header=names, comments=""
    )
    (folder / "replay.yaml").write_text((SCENARIOS / "log_replay.yaml").read_text())
    scenario = gdyn.load(folder / "replay.yaml", set={"run.duration": 620, "run.sample": 1 / 32})
    works = (lambda m=method: gdyn.simulate(scenario, m) for method in ("compiled", "auto"))
    with warnings.catch_warnings(action="ignore", category=gdyn.ScenarioWarning):
        compiled, auto = 620 / fastest(*works, repeats=1)
    print(f"a 32 Hz log: {compiled:.0f} x real time compiled, {auto:.0f} x on solve_ivp")


def start_up(folder):
    def process(*arguments):
        return lambda: subprocess.run(
            [sys.executable, *map(str, arguments)], check=True, capture_output=True
        )

    imports, run = fastest(
        process("-c", "import scipy.integrate, numba, h5py"),
        process("-m", "gdyn", "run", SCENARIOS / "8hp_upshift.yaml", "-o", folder / "run.h5"),
        repeats=7,
    )
    print(f"gdyn run: {run:.2f} s, {run / imports:.2f} x importing scipy.integrate, numba and h5py")
