"""Where the vehicle did not do as its driver was told."""

from collections.abc import Iterator

import numpy as np

from gdyn.analysis.history import History
from gdyn.control.driver import OFF_TRACE
from gdyn.control.parts import Parts
from gdyn.results.result import Result
from gdyn.scenario.model import Scenario
from gdyn.values.display import show

OFF_ROUTE = 2.0  # m
OFF_SLOW_TRACE = 0.25  # of its highest speed, where that is less
CREEPING = 0.1  # m/s
LATE = 1.0  # s by which the vehicle may be behind or ahead of its trace


def findings(scenario: Scenario, result: Result, history: History) -> Iterator[str]:
    if not scenario.driver:
        return
    parts = Parts(scenario.components)
    vehicle = parts.vehicle("driver")
    yield from _trace(parts, result, history)
    if route := scenario.driver.route:
        driven, length = result[f"components/{vehicle}/distance"][-1], route.distance[-1]
        if driven < length - max(OFF_ROUTE, 1e-3 * length):
            yield f"The run ended after {driven:.0f} m of the route's {length:.0f} m."
        missed = history["/driver/missed_by"]
        if missed.max(initial=0.0) > OFF_ROUTE:
            at = history.times[missed.argmax()]
            yield f"The vehicle halted {missed.max():.3g} m past a stop, at {at:.1f} s."


def _trace(parts: Parts, result: Result, history: History) -> Iterator[str]:
    vehicle = parts.vehicle("driver")
    time, target = result.time, result["driver/target_speed"]
    speed = result[f"components/{vehicle}/speed"]
    near = np.array([np.interp(time + lead, time, target) for lead in np.linspace(-LATE, LATE, 9)])
    off = np.maximum(near.min(axis=0) - speed, speed - near.max(axis=0))
    missed = off > np.clip(OFF_SLOW_TRACE * abs(target).max(), CREEPING, OFF_TRACE)
    if not missed.any():
        return
    worst, seconds = int(off.argmax()), np.diff(time, append=time[-1])[missed].sum()
    cause = ""
    if history.at("/driver/wrong_gear", time[worst]):
        cause = ", as its gear is for the other direction"
    elif result[f"components/{vehicle}/brake"][worst] >= 1:
        cause = ", with the brake fully on"
    elif abs(result["driver/pedal"][worst]) >= 1:
        cause = ", at full throttle"
    yield (
        f"{vehicle} misses its speed trace for {seconds:.3g} s in all, first at "
        f"{time[missed.argmax()]:.3g} s. "
        f"At {time[worst]:.4g} s it does {show(speed[worst], 'm/s')} against a target of "
        f"{show(target[worst], 'm/s')}{cause}."
    )
