"""Runs that outgrow the kernel's buffers, and drivetrains of many blocks."""

import _thread
import threading
import tracemalloc
import warnings

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn import Clutch, Spring, Torque
from gdyn.solver.run import BUFFERED
from tests.support import points, run, scenario, step

BOTH = pytest.mark.parametrize("method", ["auto", "compiled"])
WAVE = {"sine": {"amplitude": 20, "frequency": 5}}


@BOTH
def test_every_event_of_a_long_run_is_logged(method):
    """A sine breaks a brake away in each half period, and it sticks again before the next."""
    parts = {
        "T": Torque(shaft="a", torque=WAVE),
        "B": Clutch(between=("a", "ground"), capacity=18, command=1),
    }
    result = run({"a": 1}, parts, 60, {"sample": 0.1}, method=method)
    assert [event.state for event in result.events] == ["stuck", *["slipping", "stuck"] * 600]
    assert len(result.events) > BUFFERED
    starts = np.arcsin(0.9) / (10 * np.pi) + np.arange(600) / 10
    assert [event.at for event in result.events[1::2]] == approx(starts, abs=1e-8)


def swinging(duration):
    parts = {
        "S": Spring(between=("a", "ground"), stiffness=1e4),
        "B": Clutch(between=("a", "ground"), capacity=1, command=0),
    }
    return scenario({"a": (1, 10)}, parts, duration, {"sample": duration / 100})


def test_memory_does_not_grow_with_the_steps():
    def most_memory(duration):
        tracemalloc.start()
        steps = gdyn.simulate(swinging(duration), "compiled").attributes["steps"]
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert steps > 5 * BUFFERED
        return most

    most_memory(50)  # it loads the kernel
    assert most_memory(1000) < 1.5 * most_memory(50)


def test_ctrl_c_stops_a_run_that_needs_no_python():
    gdyn.simulate(swinging(1), "compiled")
    model, ctrl_c = swinging(2e4), threading.Timer(0.05, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt) as caught:  # noqa: PT012
        ctrl_c.start()
        gdyn.simulate(model, "compiled")
    if stopped := caught.value.__cause__:  # else it came before the first step
        assert stopped.result.attributes["end_time"] < 2e4


def test_solve_ivp_says_when_the_compiled_stepper_would_help():
    def logged(count):
        torque = points(*((at / 32, at % 3) for at in range(count)))
        return scenario({"a": 1}, {"T": Torque(shaft="a", torque=torque)}, count / 32)

    with warnings.catch_warnings(action="error"):
        gdyn.simulate(logged(1500))
        gdyn.simulate(logged(6000), "compiled")
    with pytest.warns(gdyn.ScenarioWarning, match="about 6000 times.*compiled") as caught:
        gdyn.simulate(logged(6000))
    assert [warning.filename for warning in caught] == [__file__]


@BOTH
def test_a_long_chain_swings_in_its_own_modes(method):
    """Equal inertias in a row have the modes cos(k·π·(i + ½)/n), at 2·√(c/J)·sin(k·π/2n)."""
    count, k = 60, 7
    shape = np.cos(k * np.pi * (np.arange(count) + 0.5) / count)
    shafts = {f"s{i}": (0.5, speed) for i, speed in enumerate(shape)}
    parts = {f"j{i}": Spring(between=(f"s{i}", f"s{i + 1}"), stiffness=200) for i in range(59)}
    result = run(shafts, parts, method=method)
    exact = np.outer(shape, np.cos(40 * np.sin(k * np.pi / (2 * count)) * result.time))
    assert np.array([result[f"shafts/{name}/speed"] for name in shafts]) == approx(exact, abs=1e-6)


@BOTH
def test_clutches_in_many_blocks_each_stick_at_their_own_time(method):
    shafts, parts = {}, {}
    for i in range(25):
        shafts |= {f"a{i}": (1, 10 + i), f"b{i}": (2, 0)}
        parts[f"K{i}"] = Clutch(between=(f"a{i}", f"b{i}"), capacity=50, command=step(i % 4 / 10))
    result = run(shafts, parts, method=method)
    stuck = {event.component: event.at for event in result.events if event.state == "stuck"}
    assert stuck == approx({f"K{i}": i % 4 / 10 + (10 + i) / 75 for i in range(25)}, abs=1e-8)
    assert [result[f"shafts/b{i}/speed"][-1] for i in range(25)] == approx(np.arange(10, 35) / 3)
