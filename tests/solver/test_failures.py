"""A run that cannot go on says when and why, and keeps what it has."""

import _thread
import math
import threading

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn import CustomTorque, OneWayClutch, Speed, Torque
from tests.support import points, scenario

METHODS = pytest.mark.parametrize("method", ["auto", "Radau", "LSODA", "compiled"])


def failure(*arguments, method="auto", **keys):
    with pytest.raises(gdyn.SimulationError) as caught:
        gdyn.simulate(scenario(*arguments, **keys), method)
    assert not caught.value.result.complete
    return caught.value


@METHODS
def test_a_value_that_is_not_finite_names_the_time_and_the_part(method, tmp_path):
    law = CustomTorque(shaft="a", law=lambda time, speed: 1.0 if time < 0.5 else math.nan)
    error = failure({"a": 1}, {"broken": law}, method=method)
    assert "broken" in str(error)
    assert 0.48 < error.result.attributes["end_time"] <= 0.5
    error.result.save(tmp_path / "partial.h5")
    kept = gdyn.read(tmp_path / "partial.h5")
    assert not kept.complete
    assert kept["shafts/a/speed"] == approx(kept.time, abs=1e-7)
    assert "broken" in kept.findings[0]


@METHODS
def test_a_speed_that_runs_to_infinity_stops_the_run(method):
    error = failure(
        {"a": (1, 1)},
        {"runaway": CustomTorque(shaft="a", law=lambda t, w: w * w)},
        2,
        method=method,
    )
    assert error.result.attributes["end_time"] == approx(1, abs=1e-3)  # speed = 1/(1 − t)
    assert "runaway" in str(error)


def test_an_exception_in_a_law_is_the_cause():
    error = failure({"a": 1}, {"mine": CustomTorque(shaft="a", law=lambda t, w: 1 / 0)})
    assert isinstance(error.__cause__, ZeroDivisionError)
    assert "mine" in str(error)


@pytest.mark.parametrize("method", ["auto", "compiled"])
@pytest.mark.parametrize("delay", [0, 0.001, 0.002, 0.005, 0.01])
def test_ctrl_c_gets_through_a_python_law_and_keeps_the_run_so_far(method, delay):
    """It arrives wherever it happens to: in the law, in the kernel, or on the way between."""
    ctrl_c = threading.Timer(delay, _thread.interrupt_main)

    def law(time, speed):
        if time > 1 and ctrl_c.ident is None:
            ctrl_c.start()
        return math.cos(time)

    model = scenario({"a": 1}, {"mine": CustomTorque(shaft="a", law=law)}, 1e5, {"sample": 1})
    with pytest.raises(KeyboardInterrupt) as caught:
        gdyn.simulate(model, method)
    kept = caught.value.__cause__.result
    assert (kept.complete, "interrupted" in kept.attributes["failure"]) == (False, True)
    assert kept["shafts/a/speed"] == approx(np.sin(kept.time), abs=1e-4)


@pytest.mark.parametrize("method", ["auto", "compiled"])
def test_a_law_that_chatters_does_not_hang(method):
    law = CustomTorque(shaft="a", law=lambda time, speed: -math.copysign(100, speed))
    error = failure({"a": (1, 10)}, {"relay": law}, 5, method=method)
    assert "relay" in str(error)
    assert error.result.attributes["end_time"] == approx(0.1, abs=1e-2)


def test_a_controller_that_returns_infinity_stops_the_run():
    def wild(time, readings):
        return {"T.torque": math.inf}

    controller = gdyn.Controller(function=wild, period=0.1, sets=["T.torque"])
    error = failure({"a": 1}, {"T": Torque(shaft="a")}, controllers=[controller])
    assert "controller" in str(error)


def test_an_imposed_speed_against_a_freewheel_is_a_contradiction():
    parts = {
        "dyno": Speed(shaft="a", speed=points((0, 1), (2, -1))),
        "F": OneWayClutch(between=("ground", "a")),
    }
    error = failure({"a": 1}, parts, 2)
    assert "F, dyno" in str(error)
    assert error.result.attributes["end_time"] == approx(1, abs=1e-3)
