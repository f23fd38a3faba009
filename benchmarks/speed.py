"""The figures of docs/performance.md. Run with `make bench` on an otherwise idle machine."""

import contextlib
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import gdyn
from benchmarks.logs import logs
from benchmarks.peer import Peer
from benchmarks.timing import fastest

HERE = Path(__file__).parent
UPSHIFT = HERE / "upshift.yaml"
SCENARIOS = HERE.parent / "scenarios"


def against_mujoco():
    scenario = gdyn.load(UPSHIFT)
    exact = gdyn.simulate(gdyn.load(UPSHIFT, set={"run.rtol": 1e-12}), "Radau")

    def speeds(result):
        return np.column_stack([result[f"shafts/{name}/speed"] for name in scenario.shafts])

    def error(found):
        return abs(found - speeds(exact)).max() / abs(speeds(exact)).max()

    peer, runs = Peer(scenario, exact), 1000
    works = {
        "MuJoCo": peer.run,
        "simulate, solve_ivp": lambda: gdyn.simulate(scenario),
        "simulate, compiled": lambda: gdyn.simulate(scenario, "compiled"),
    }
    errors = [error(peer.run()), *(error(speeds(work())) for work in list(works.values())[1:])]
    times = list(fastest(*works.values(), repeats=40))
    sweeps = {
        "run in a sweep of timing": {"overlap": f"100 ms : 200 ms : {runs}"},
        "run in a sweep of capacity": {"components.E.capacity": f"500 : 600 : {runs}"},
        "run in a sweep of inertia": {"shafts.input.inertia": f"0.25 : 0.35 : {runs}"},
    }
    calls = [lambda vary=vary: gdyn.sweep(scenario, vary, jobs=1) for vary in sweeps.values()]
    times += list(fastest(*calls, repeats=5) / runs)
    for name, seconds, miss in zip(
        [*works, *sweeps], times, [*errors, *errors[-1:] * len(sweeps)], strict=True
    ):
        ratio = times[0] / seconds
        print(f"{name:28} {seconds * 1e3:7.2f} ms {ratio:6.1f} x MuJoCo   error {miss:.0e}")


def command(*arguments):
    """The wall time of a whole gdyn process, and the most memory that any of its processes held."""
    began, memory = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    while True:
        try:
            if process.wait(0.25):
                raise SystemExit(f"failed: {arguments}")
            return time.perf_counter() - began, memory
        except psutil.TimeoutExpired:
            for member in [process, *process.children(recursive=True)]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    memory = max(memory, member.memory_info().rss)


def scaling(folder):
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


def drive_cycle():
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


def growth():
    for shafts in (10, 30, 100):
        scenario = chain(shafts)
        (seconds,) = fastest(
            lambda scenario=scenario: gdyn.simulate(scenario, "compiled"), repeats=5
        )
        print(f"{shafts} shafts: {seconds * 1e3:.1f} ms")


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


if __name__ == "__main__":
    print(f"{platform.machine()}, {psutil.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as scratch:
        against_mujoco()
        start_up(Path(scratch))
        drive_cycle()
        growth()
        logs(Path(scratch))
        scaling(Path(scratch))
