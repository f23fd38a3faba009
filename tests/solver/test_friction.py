"""Stick and slip against closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from gdyn import Brake, Clutch, Drag, Gear, OneWayClutch, Planetary, Speed, Spring, Torque
from tests.support import at, points, run, step, times_of

METHODS = ("auto", "DOP853", "RK45", "RK23", "Radau", "BDF", "LSODA", "compiled")
BOTH = pytest.mark.parametrize("method", ["auto", "compiled"])


def brake(capacity, shaft="a", **keys):
    return Brake(shaft=shaft, capacity=capacity, command=1, **keys)


@pytest.mark.parametrize("method", METHODS)
def test_a_clutch_joins_two_inertias(method):
    clutch = Clutch(between=("a", "b"), capacity=60, command=1)
    result = run({"a": (2, 90), "b": (4, 0)}, {"K": clutch}, 3, method=method)
    assert times_of(result, "K", "stuck") == approx([2.0], abs=1e-8)
    assert at(result, "b", [1, 3]) == approx([15, 30])
    assert at(result, "K/slip_work", 3) == approx(0.5 * (8 / 6) * 90**2)
    assert result["dof"][[0, -1]].tolist() == [2, 1]
    assert result["elements/peak_power"] == approx([60 * 90])


@BOTH
def test_a_held_shaft_does_not_creep_at_all(method):
    drive = Torque(shaft="a", torque={"sine": {"amplitude": 9.99, "frequency": 3}})
    result = run({"a": 1e-4}, {"drive": drive, "B": brake(10)}, 20, method=method)
    assert not result["shafts/a/speed"].any()
    assert result["components/B/torque"] == approx(result["components/drive/torque"])


def test_static_friction_holds_longer_and_then_drops():
    parts = {
        "drive": Torque(shaft="a", torque=points((0, 0), (4, 40))),
        "B": brake(20, static_factor=1.5),
    }
    result = run({"a": 2}, parts, 4)
    assert times_of(result, "B", "slipping") == approx([3], abs=1e-7)
    assert at(result, "B/torque", [2.9, 3.1]) == approx([29, 20])
    assert at(result, "a", 4) == approx((35 - 20) / 2)


@BOTH
def test_a_barely_exceeded_capacity_is_seen_inside_a_step(method):
    drive = Torque(shaft="a", torque={"sine": {"amplitude": 10.001, "frequency": 0.7}})
    result = run({"a": 1}, {"drive": drive, "B": brake(10)}, 10, {"sample": 5}, method=method)
    first = np.arcsin(10 / 10.001) / (2 * np.pi * 0.7)
    assert times_of(result, "B", "slipping") == approx(first + np.arange(14) / 1.4, abs=1e-6)


@BOTH
def test_a_slip_that_touches_zero_inside_a_step_sticks(method):
    # Sliding on, the speed would be (t − 5)² − 0.0001: below zero for only 20 ms of a long step.
    drive = Torque(shaft="a", torque=points((0, -10 + 30), (10, 10 + 30)))
    result = run({"a": (1, 24.9999)}, {"drive": drive, "B": brake(30)}, 10, method=method)
    assert times_of(result, "B", "stuck") == approx([4.99], abs=1e-5)
    assert times_of(result, "B", "slipping") == approx([0, 5], abs=1e-6)


def test_a_short_pulse_is_not_stepped_over():
    pulse = points((70, 0), (70, 500), (70.002, 500), (70.002, 0))
    result = run({"a": 1}, {"drive": Torque(shaft="a", torque=pulse)}, 100, {"sample": 10})
    assert at(result, "a", 100) == approx(1)


def test_shafts_that_stop_together_all_stick():
    shafts = {name: (1, speed) for name, speed in zip("abc", (6, -6, 6), strict=True)}
    result = run(shafts, {name: brake(3, name) for name in shafts}, 3)
    assert [e.at for e in result.events if e.state == "stuck"] == approx([2, 2, 2])
    assert result["dof"][-1] == 0


def test_redundant_brakes_share_by_capacity_and_let_go_together():
    fading = Brake(shaft="a", capacity=30, command=points((1, 1), (2, 0)))
    result = run(
        {"a": 1}, {"drive": Torque(shaft="a", torque=20), "big": fading, "small": brake(10)}, 2
    )
    assert at(result, "big/torque", [0.5, 1.6]) == approx([15, 12])
    assert at(result, "small/torque", [0.5, 1.6]) == approx([5, 8])
    for name in ("big", "small"):
        assert times_of(result, name, "slipping") == approx([5 / 3], abs=1e-7)


def test_tie_up_stops_a_set_that_is_both_locked_and_braked():
    parts = {
        "P": Planetary(sun="s", carrier="c", ring="r", basic_ratio=-2),
        "K": Clutch(between=("s", "r"), capacity=1000, command=1),
        "B": brake(40, "r"),
        "drive": Torque(shaft="s", torque=10),
    }
    result = run({"s": (1, 30), "c": (1, 30), "r": 1}, parts, 4)
    assert times_of(result, "B", "stuck") == approx([3])
    assert result["dof"][-1] == 0


def test_a_massless_shaft_passes_on_what_it_gets():
    parts = {"P": Planetary(sun="s", carrier="c", ring="r", basic_ratio=-3), "B": brake(30, "r")}
    result = run({"s": 2, "c": 5, "r": 0}, parts | {"drive": Torque(shaft="s", torque=100)})
    assert at(result, "P/torque_sun", 0.5) == approx(10)  # the brake slips, so the ring has 30
    assert at(result, "c", 1) == approx(40 / 5)


def test_a_freewheel_catches_an_overtaking_shaft():
    parts = {
        "F": OneWayClutch(between=("a", "b")),
        "drive": Torque(shaft="a", torque=step(3, 4, -4)),
    }
    result = run({"a": (1, 0), "b": (3, 8)}, parts, 4)
    assert times_of(result, "F", "stuck") == approx([2])
    assert times_of(result, "F", "open") == approx([0, 3])
    assert [at(result, "a", 4), at(result, "b", 4), at(result, "F/torque", 2.5)] == approx(
        [5, 9, 3]
    )


def test_an_imposed_speed_drags_a_brake_off_its_rest():
    dyno = Speed(
        shaft="a",
        speed={"sine": {"amplitude": 2, "frequency": 1, "phase": -np.pi / 2, "offset": 2}},
    )
    result = run({"a": 1}, {"dyno": dyno, "B": brake(5, static_factor=2)}, 2)
    assert at(result, "B/slip_work", 2) == approx(5 * 2 * 2, rel=1e-6)


def test_viscous_drag_and_a_brake_stop_at_the_logarithm():
    result = run({"a": (2, 30)}, {"oil": Drag(shaft="a", viscous=4), "B": brake(6)}, 2)
    assert times_of(result, "B", "stuck") == approx([0.5 * np.log(21)], abs=1e-7)


@BOTH
def test_a_spring_on_dry_friction_loses_equal_amplitude_each_swing(method):
    parts = {"S": Spring(between=("a", "ground"), stiffness=100), "B": brake(10)}
    result = run({"a": (1, np.sqrt(120))}, parts, 3, method=method)  # first peak at twist 1
    quarter = brentq(lambda t: np.sqrt(120) * np.cos(10 * t) - np.sin(10 * t), 0, 0.2)
    turns = quarter + np.pi / 10 * np.arange(5)
    assert at(result, "S/twist", turns) == approx([1, -0.8, 0.6, -0.4, 0.2], abs=1e-4)
    assert times_of(result, "B", "stuck") == approx([quarter + 5 * np.pi / 10], abs=1e-6)


def test_redundant_gears_share_the_load():
    gear = Gear(between=("a", "b"), ratio=2)
    result = run({"a": 0, "b": 4}, {"G": gear, "H": gear, "drive": Torque(shaft="a", torque=10)})
    assert [at(result, "b", 1), at(result, "G/torque_a", 1)] == approx([5, 5])


def test_a_stiff_model_changes_to_an_implicit_method():
    parts = {
        "S": Spring(between=("a", "b"), stiffness=1e4, damping=100),
        "T": Torque(shaft="a", torque=10),
    }
    result = run({"a": 1e-6, "b": 2}, parts, 5)
    assert result.attributes["methods_used"] == "DOP853 LSODA"
    assert at(result, "b", 5) == approx(25, rel=1e-5)
