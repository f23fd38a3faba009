"""Springs in series, with no inertia between them."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm

import gdyn
from tests.support import at, refusal, run, scenario

METHODS = pytest.mark.parametrize("method", [None, "compiled"])
SHAFTS = {"a": (2, 3), "middle": 0, "wall": (1, 0)}
WALL = {"dyno": {"type": "speed", "shaft": "wall", "speed": 0}}


def spring(a, b, stiffness, **keys):
    return {f"{a}_{b}": {"type": "spring", "between": [a, b], "stiffness": stiffness, **keys}}


@METHODS
def test_springs_in_series_add_their_compliances_also_through_a_gear(method):
    shafts = SHAFTS | {"second": 0, "third": 0}
    parts = spring("a", "middle", 3000) | spring("middle", "second", 6000) | WALL
    parts |= spring("third", "wall", 8000)
    parts["gear"] = {"type": "gear", "between": ["second", "third"], "ratio": 2}
    stiffness = 1 / (1 / 3000 + 1 / 6000 + 4 / 8000)
    rate, result = (stiffness / 2) ** 0.5, run(shafts, parts, method=method)
    assert result["shafts/a/speed"] == approx(3 * np.cos(rate * result.time), abs=1e-6)
    assert at(result, "middle", 1) == approx(at(result, "a", 1) * (1 - stiffness / 3000))
    (mode,) = gdyn.modes(scenario(shafts, parts))["gears"]["fixed"]["modes"]
    assert mode["angular_frequency"] == approx(rate)


@METHODS
@pytest.mark.parametrize("damping", [(10, 20), (40, 0), (0, 0.5)])
def test_with_damping_the_middle_follows_its_own_first_order_law(damping, method):
    first, second = damping
    parts = spring("a", "middle", 3000, damping=first) | WALL
    parts |= spring("middle", "wall", 6000, damping=second)
    result = run(SHAFTS, parts, 0.5, run={"rtol": 1e-9}, method=method)
    # The states are a's speed and the two twists.
    middle = np.array([first, 3000, -6000]) / (first + second)
    torque = np.array([0, 0, 6000]) + second * middle
    slopes = np.array([-torque / 2, np.array([1, 0, 0]) - middle, middle])
    expected = [(expm(slopes * time) @ [3, 0, 0])[0] for time in result.time]
    assert result["shafts/a/speed"] == approx(expected, abs=3e-4)
    (mode,) = gdyn.modes(scenario(SHAFTS, parts))["gears"]["fixed"]["modes"]
    assert mode["angular_frequency"] == approx(1000**0.5)


@METHODS
def test_backlash_in_one_of_them_is_that_of_the_pair(method):
    parts = spring("a", "middle", 3000, backlash=0.3) | spring("middle", "wall", 6000) | WALL
    result = run(SHAFTS, parts, 0.14, method=method)
    expected = 3 * np.cos(1000**0.5 * np.maximum(result.time - 0.05, 0))
    assert result["shafts/a/speed"] == approx(expected, abs=3e-4)


@METHODS
def test_a_clutch_may_slip_on_a_disc_that_only_a_spring_holds(method):
    clutch = {"type": "clutch", "between": ["a", "middle"], "capacity": 4, "command": 1}
    result = run(
        SHAFTS, {"K": clutch} | spring("middle", "wall", 6000, damping=5) | WALL, method=method
    )
    assert at(result, "a", 1) == approx(1)
    assert at(result, "middle_wall/torque", 1) == approx(4)


@pytest.mark.parametrize("damping", [0, 5])
def test_a_settled_start_twists_each_by_its_own_stiffness(damping):
    parts = spring("a", "middle", 3000, damping=damping) | spring("middle", "wall", 6000) | WALL
    parts["drive"] = {"type": "torque", "shaft": "a", "torque": 60}
    result = run(SHAFTS | {"a": 2}, parts, run={"start": "settled"})
    assert result["components/a_middle/twist"] == approx(0.02)
    assert result["components/middle_wall/twist"] == approx(0.01)


def test_a_shaft_that_no_spring_holds_still_needs_inertia():
    clutch = {"type": "clutch", "between": ["a", "middle"], "capacity": 4}
    assert '"middle" can turn' in refusal(run, SHAFTS, {"K": clutch} | spring("a", "wall", 100))
