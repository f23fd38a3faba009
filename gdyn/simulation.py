"""Where the packages meet for one drivetrain: load, simulate, read, steady, modes, vibration."""

import json
import math
import threading
import warnings
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from gdyn import limits
from gdyn.analysis.collect import collect
from gdyn.analysis.steady import steady_state
from gdyn.analysis.vibration.modes import natural_modes
from gdyn.analysis.vibration.response import forced_response
from gdyn.errors import ScenarioWarning, SimulationError, refusal
from gdyn.results import store
from gdyn.results.result import Result
from gdyn.results.sweep import SweepResult
from gdyn.scenario.build import Built, build, pointing_at
from gdyn.scenario.load import from_tree, json_later, known_as_si, read_scenario
from gdyn.scenario.merge import LIBRARY
from gdyn.scenario.model import Run, Scenario, method_named
from gdyn.solver.loop import Settings, Trajectory, integrate
from gdyn.solver.stepwise import multiples
from gdyn.system.kinematics import Floats
from gdyn.values.measures import ANGULAR_SPEED, FRACTION, TORQUE
from gdyn.version import __version__


def open_scenario(file: str | Path, settings: Mapping[str, object] | None = None) -> Scenario:
    """The scenario in a YAML file, or the one stored in a result. It is not assembled yet."""
    if not store.is_hdf5(Path(file)):
        scenario = read_scenario(file, settings)
    else:
        with store.opening(Path(file)) as stored:
            text = stored.attrs["scenario"]
        scenario = known_as_si(from_tree(json.loads(text), settings, (Path(file),)))
    for problem in scenario._source.warnings if scenario._source else ():
        warnings.warn(str(problem), ScenarioWarning, stacklevel=3)
    return scenario


def scenario_from(given: Scenario | str | Path) -> Scenario:
    return given if isinstance(given, Scenario) else open_scenario(given)


def load(file: str | Path, set: Mapping[str, object] | None = None) -> Scenario:
    """Read and check a scenario file, a `library:` model, or the scenario inside a result file.

    `set` gives new values by parameter name or by path, such as `{"overlap": "80 ms"}`.
    Raises ScenarioError, with the file and line of each problem.
    """
    scenario = open_scenario(file, set)
    build(scenario)
    return scenario


def simulate(scenario: Scenario, method: str | None = None) -> Result:
    """Run a scenario with its own method, or with any of `solve_ivp`'s, or "compiled".

    Raises SimulationError if the run cannot go on; its `result` holds what was computed.
    """
    return run_scenario(with_method(scenario, method))


def run_scenario(scenario: Scenario, cancel: threading.Event | None = None) -> Result:
    """Setting `cancel` raises KeyboardInterrupt in here."""
    built = system, _ = build(scenario)
    with pointing_at(scenario):
        times = sample_times(scenario.run, len(system.arrays.sampled))
    settings = settings_of(scenario.run)
    trajectory = integrate(system, times, settings, cancel)
    result = result_of(scenario, built, settings, trajectory)
    if trajectory.failure:
        raise_failure(result, trajectory.failure, trajectory.cause)
    return result


def result_of(
    scenario: Scenario, built: Built, settings: Settings, trajectory: Trajectory
) -> Result:
    attributes = {
        **provenance("run", scenario, settings),
        "scenario": json_later(scenario),
        "methods_used": " ".join(trajectory.methods),
        "steps": trajectory.steps,
        "complete": int(not trajectory.failure),
        "failure": trajectory.failure,
        "end_time": trajectory.end,
    }
    return collect(scenario, *built, trajectory, attributes)


def raise_failure(result: Result | None, failure: str, cause: BaseException | None) -> NoReturn:
    error = SimulationError(failure, result)
    if isinstance(cause, KeyboardInterrupt):
        raise cause from error
    raise error from cause


def with_method(scenario: Scenario, method: str | None) -> Scenario:
    if method is None:
        return scenario
    run = scenario.run.model_copy(update={"method": method_named(method)})
    return scenario.model_copy(update={"run": run})


def settings_of(run: Run, default_method: str = "auto") -> Settings:
    method = run.method or default_method
    return Settings(method, run.rtol, run.max_step or math.inf)


def provenance(kind: str, scenario: Scenario, settings: Settings) -> dict[str, object]:
    """Besides the scenario itself."""
    return {
        "format_version": store.FORMAT_VERSION,
        "gdyn_version": __version__,
        "kind": kind,
        "title": scenario.title,
        "sources": _sources(scenario._files),
        "method": settings.method,
        "rtol": settings.rtol,
    }


@lru_cache(maxsize=8)
def _sources(files: tuple[Path, ...]) -> str:
    """The names of those that the user may keep beside the result."""
    own = sorted({file for file in files if file.parent != LIBRARY and file.suffix != ".h5"})
    return json.dumps([file.name for file in own], ensure_ascii=False)


def duration_of(run: Run) -> float:
    if run.duration is None:
        raise refusal("a run needs a duration, such as run: {duration: 2 s}.", "run")
    return run.duration


def sample_times(run: Run, signals: int) -> Floats:
    """Multiples of the interval from 0, ending at the duration."""
    duration, interval = duration_of(run), run.interval
    count = math.ceil(duration / interval - 1e-6)
    if count * signals > limits.SAMPLED_VALUES:
        limit = f"the limit of {limits.SAMPLED_VALUES} values"
        message = f"{count} samples of {signals} signals are over {limit}."
        raise refusal(f"{message} Use a longer sample interval.", "run", "sample")
    times = multiples(interval, 0, max(count, 1) + 1)
    times[-1] = duration
    return times


def read(file: str | Path) -> Result | SweepResult:
    """Read a run, a sweep or a tuning. Raises ResultError if it is damaged, foreign or too new."""
    attributes, datasets = store.read(Path(file))
    return (Result if attributes.get("kind") == "run" else SweepResult)(attributes, datasets)


def steady(
    scenario: Scenario | str | Path,
    *,
    speed: float | str = "2000 rpm",
    torque: float | str = "100 N*m",
    speeds: Mapping[str, float | str] | None = None,
    load: float | str | None = None,
) -> dict[str, Any]:
    """Each gear's ratio, speeds, torques, efficiencies and power flow, as `gdyn steady --json`.

    `speed` and `torque` are the input's. For a train with more degrees of freedom, `speeds` gives
    those of further shafts, and `load` the torque that the output delivers.
    """
    given = {name: ANGULAR_SPEED.read(value) for name, value in (speeds or {}).items()}
    delivered = None if load is None else TORQUE.read(load)
    return steady_state(
        scenario_from(scenario), ANGULAR_SPEED.read(speed), TORQUE.read(torque), given, delivered
    )


def modes(
    scenario: Scenario | str | Path, *, closed: Sequence[str] | None = None
) -> dict[str, Any]:
    """Natural frequencies and mode shapes in each gear, as `gdyn modes --json`.

    `closed` names the elements that are locked besides the gear's own. By default they are those
    whose own command closes them at time zero.
    """
    return natural_modes(scenario_from(scenario), closed)


def vibration(
    scenario: Scenario | str | Path,
    *,
    speed: str | Sequence[float | str] | None = None,
    throttle: float | str = 1.0,
    closed: Sequence[str] | None = None,
    gears: Sequence[str | int] | None = None,
) -> dict[str, Any]:
    """Resonances and the response to the engine's ripple in each gear, as `gdyn vibration --json`.

    `speed` is the engine's range, as a pair or as "800 rpm : 6000 rpm"; by default from idle to the
    governor. `closed` names the elements that are locked besides the gear's own; by default those
    that join the engine to the gearbox.
    """
    names = [str(gear) for gear in ([gears] if isinstance(gears, str | int) else gears or ())]
    speeds = None if speed is None else _speed_range(speed)
    return forced_response(scenario_from(scenario), speeds, FRACTION.read(throttle), closed, names)


def _speed_range(given: str | Sequence[float | str]) -> tuple[float, float]:
    ends = given.split(":") if isinstance(given, str) else np.array(given, object, ndmin=1)
    speeds = [ANGULAR_SPEED.read(end) for end in ends]
    if len(speeds) != 2 or not 0 < speeds[0] < speeds[1]:
        raise refusal(
            f'the range of speed must rise from above zero, as 800rpm:6000rpm does, not "{given}".'
        )
    return speeds[0], speeds[1]
