"""What a run costs, alone and in a sweep."""

import warnings
from pathlib import Path

import numpy as np

import gdyn
from benchmarks.peer import Peer
from benchmarks.timing import fastest
from gdyn.solver import translation
from gdyn.studies import job

HERE = Path(__file__).parent
UPSHIFT = HERE / "upshift.yaml"
SCENARIOS = HERE.parent / "scenarios"
RUNS, TURNS = 1000, 200


def whole_sweep(scenario, name, values, runs=RUNS, jobs=1, **options):
    """As a model's first sweep in a process, which builds it and translates its tape."""

    def work():
        job._unpack.cache_clear()
        translation._translation.cache_clear()
        result = gdyn.sweep(scenario, {name: f"{values} : {runs}"}, jobs=jobs, **options)
        assert not any(result.errors)
        return result

    return work


def speeds(result):
    return np.column_stack([result[path] for path in result if path.startswith("shafts/")])


def exactly(file, changes=None):
    return gdyn.simulate(gdyn.load(file, set={**(changes or {}), "run.rtol": 1e-12}), "Radau")


def error(found, exact):
    return abs(found - exact).max() / abs(exact).max()


def error_of_sweep(file, result):
    """In the final speeds of its first, middle and last run."""
    names = [name for name in result.metrics if name.startswith("final_speed_")]
    return max(
        error(
            np.array([result.metrics[name][row] for name in names]),
            speeds(exactly(file, result.settings(row)))[-1],
        )
        for row in (0, len(result.errors) // 2, len(result.errors) - 1)
    )


def against_mujoco(folder):
    scenario, exact = gdyn.load(UPSHIFT), exactly(UPSHIFT)
    peer, timing = Peer(scenario, exact), ("overlap", "100 ms : 200 ms")
    unused = iter([gdyn.load(UPSHIFT) for _ in range(TURNS + 2)])
    works = {
        "MuJoCo": peer.run,
        "simulate, solve_ivp": lambda: gdyn.simulate(scenario),
        "simulate, compiled": lambda: gdyn.simulate(scenario, "compiled"),
        "the same, newly loaded": lambda: gdyn.simulate(next(unused), "compiled"),
    }
    sweeps = {
        "sweep of timing": whole_sweep(scenario, *timing),
        "sweep of a capacity": whole_sweep(scenario, "components.E.capacity", "500 : 600"),
        "sweep of an inertia": whole_sweep(scenario, "shafts.input.inertia", "0.25 : 0.35"),
        "sweep of a stiffness": whole_sweep(scenario, "components.axle.stiffness", "2000 : 3000"),
        "sweep of an initial speed": whole_sweep(scenario, "shafts.output.speed", "70 : 90"),
        "sweep of a ratio": whole_sweep(scenario, "components.P1.basic_ratio", "-2.1 : -1.9"),
        "sweep of timing, to a file": whole_sweep(scenario, *timing, output=folder / "s.h5"),
    }
    found = [peer.run(), *(speeds(work()) for work in list(works.values())[1:])]
    errors = [error(each, speeds(exact)) for each in found]
    errors += [error_of_sweep(UPSHIFT, sweep()) for sweep in sweeps.values()]
    times = [
        *fastest(*works.values(), repeats=TURNS),
        *fastest(*sweeps.values(), repeats=10) / RUNS,
    ]
    for name, seconds, miss in zip([*works, *sweeps], times, errors, strict=True):
        ratio = times[0] / seconds
        print(f"{name:28} {seconds * 1e3:7.2f} ms {ratio:6.1f} x MuJoCo   error {miss:.0e}")


def realistic(folder):
    """Each on the compiled stepper, and with fewer runs on solve_ivp."""
    for file, *vary in (
        (SCENARIOS / "power_on_upshift.yaml", "friction", "0.11 : 0.13"),
        (SCENARIOS / "power_on_upshift.yaml", "components.final_drive.ratio", "2.8 : 3.4"),
        (HERE / "stiff.yaml", "overlap", "100 ms : 200 ms"),
        (SCENARIOS / "tracked_turn.yaml", "lever", "20 % : 40 %"),
        (SCENARIOS / "power_split_tractor.yaml", "pull", "15 kN : 25 kN"),
        (SCENARIOS / "p2_hybrid.yaml", "cranking", "70 N*m : 110 N*m"),
        (SCENARIOS / "cvt_car.yaml", "margin", "1.2 : 1.5"),
    ):
        scenario = gdyn.load(file)
        compiled, auto = (
            whole_sweep(scenario, *vary),
            whole_sweep(scenario, *vary, 20, method="auto"),
        )
        with warnings.catch_warnings(action="ignore", category=gdyn.ScenarioWarning):
            fast, slow = fastest(compiled, auto, repeats=3) / (RUNS, 20)
        result = compiled()
        print(
            f"{file.stem}, sweep of {vary[0]}: {fast * 1e3:.2f} ms, {slow / fast:.0f} x solve_ivp, "
            f"error {error_of_sweep(file, result):.0e}, {result['stiff'].sum()} runs stiff"
        )


def cores(folder):
    scenario, timing = gdyn.load(UPSHIFT), ("overlap", "100 ms : 200 ms", 10_000)
    sweeps = (whole_sweep(scenario, *timing, jobs, output=folder / "s.h5") for jobs in (1, 2))
    one, two = fastest(*sweeps, repeats=5)
    print(f"10,000 runs: {one:.2f} s on one core, {two:.2f} s on two, {one / two:.2f} x")
