"""Tracks, several axles, locking differentials and the retarder."""

import numpy as np
import pytest
from pytest import approx

import gdyn
from tests.support import SCENARIOS, at, refusal, run, scenario, step

G = 9.80665
METHODS = pytest.mark.parametrize("method", [None, "compiled"])
TANK = {
    **{"type": "tracked_vehicle", "left": "left", "right": "right", "mass": 8000},
    **{"yaw_inertia": 15000, "sprocket_radius": 0.25, "gauge": 2, "contact_length": 3},
}
TRACKS = {"left": 4, "right": 4}


def torques(**on):
    return {f"on_{s}": {"type": "torque", "shaft": s, "torque": t} for s, t in on.items()}


def speeds(**of):
    return {f"on_{s}": {"type": "speed", "shaft": s, "speed": w} for s, w in of.items()}


@METHODS
@pytest.mark.parametrize("left", [-2000, 1000, 2500])
def test_a_tracked_vehicle_turns_by_the_moment_that_the_ground_leaves(left, method):
    tank = TANK | {"rolling_resistance": 0.04, "turning_resistance": 0.4, "speed": 5}
    result = run(TRACKS, torques(left=left, right=5000) | {"tank": tank}, method=method)
    ahead = ((left + 5000) / 0.25 - 0.04 * 8000 * G) / (8000 + 2 * 4 / 0.25**2)
    moment = max((5000 - left) / 0.25 * 2 / 2 - 0.4 * 8000 * G * 3 / 4, 0)
    assert at(result, "tank/speed", 1) == approx(5 + ahead, rel=1e-8)
    assert at(result, "tank/yaw_rate", 1) == approx(moment / (15000 + 2 * 4 * 4**2), abs=1e-8)


@pytest.mark.parametrize(
    ("keys", "coefficient"),
    [
        ({"max_turning_resistance": 0.7}, 0.7 / (0.85 + 0.15 * 8 / 2)),
        ({"turning_resistance": {"points": [[2, 0.6], [14, 0.2]]}}, 0.4),
    ],
)
def test_a_steady_turn_is_a_circle_and_the_inner_track_gives_power_back(keys, coefficient):
    result = run(TRACKS, speeds(left=12, right=16) | {"tank": TANK | keys}, 4)
    centre, turned = 2 / (1 - 12 / 16) - 1, 0.5 * 4
    force = coefficient * 8000 * G * 3 / 4 / 2
    assert at(result, "tank/turn_radius", 4) == approx(8, rel=1e-5)
    assert at(result, "tank/x", 4) == approx(centre * np.sin(turned), rel=1e-7)
    assert at(result, "tank/y", 4) == approx(centre * (1 - np.cos(turned)), rel=1e-7)
    assert at(result, "tank/power_left", 4) == approx(-force * 3, rel=1e-5)
    assert at(result, "tank/power_right", 4) == approx(force * 4, rel=1e-5)


def test_turning_on_the_spot_meets_both_tracks_rolling_resistance():
    tank = TANK | {"rolling_resistance": 0.05, "max_turning_resistance": 0.6}
    result = run(TRACKS, speeds(left=-2, right=2) | {"tank": tank})
    assert at(result, "on_right/torque", 1) == approx(8000 * G * (0.025 + 0.6 * 3 / 8) * 0.25)


def test_power_circulates_through_the_ground():
    parts = {
        "drive": {"type": "speed", "shaft": "input", "speed": 64},
        "inner": {"type": "gear", "between": ["input", "left"], "ratio": 64 / 12},
        "outer": {"type": "gear", "between": ["input", "right"], "ratio": 4},
        "tank": TANK | {"turning_resistance": 0.4},
    }
    result = run(TRACKS | {"input": 1}, parts)
    assert result["circulation/power"][-1] == approx(0.4 * 8000 * G * 3 / 8 * 3)
    assert "tank" in result["circulation/loops/path"][result["circulation/loop"][-1]]


def test_a_tracked_vehicle_stands_on_its_brakes_and_follows_a_driver():
    parts = {
        "motor": {"type": "motor", "shaft": "cage", "max_torque": 8000, "max_power": 2e5},
        "split": {"type": "differential", "carrier": "cage", "left": "left", "right": "right"}
        | {"teeth": {"side": 16, "planet": 10}},
        "tank": TANK | {"max_turning_resistance": 0.6, "grade": 0.1, "brake_torque": 9000},
    }
    driver = {"speed": {"points": [[2, 0], [8, 4]]}}
    result = run(TRACKS | {"cage": 1}, parts, 40, driver=driver)
    assert at(result, "tank/distance", 1.4) == 0
    assert at(result, "tank/speed", 40) == approx(4, abs=0.01)
    assert at(result, "tank/heading", 40) == approx(0, abs=1e-9)


def test_the_side_gearboxes_give_their_ratios_and_the_radius_of_two_gears():
    file = SCENARIOS / "tracked_turn.yaml"
    gears = gdyn.steady(file, torque=1900)["gears"]
    ratios = [gears[name]["ratio"] for name in "1234567"]
    assert ratios == approx([8.17, 4.40, 3.49, 2.79, 2.03, 1.47, 1], abs=6e-3)
    # The elements' own commands are for the run, and no drag in the steady state.
    plain = gdyn.steady("library:side_gearboxes", torque=1900)["gears"]
    assert [g["efficiency"] for g in gears.values()] == [g["efficiency"] for g in plain.values()]
    result = gdyn.simulate(gdyn.load(file), "compiled")
    assert at(result, "vehicle/turn_radius", 6.9) == approx(2.7 / (1 - ratios[2] / ratios[1]), 2e-3)
    assert at(result, "gearbox/output_torque", 6.9) == approx(
        at(result, "right_final/torque_a", 6.9), rel=1e-3
    )
    assert at(result, "circulation/power", 6.9) > -0.9 * at(result, "vehicle/power_left", 6.9) > 0


def car(front=1.0, rear=1.0, **keys):
    axles = [
        {"shaft": "front", "tyre": {"grip": front, "load_share": 0.6}},
        {"shaft": "rear", "tyre": {"grip": rear, "load_share": 0.4}},
    ]
    return {"type": "vehicle", "mass": 1000, "wheel_radius": 0.3, "axles": axles} | keys


AXLES = {"front": 2, "rear": 3}


@METHODS
def test_an_axle_that_spins_pushes_with_its_grip_and_the_other_with_its_torque(method):
    result = run(AXLES, torques(front=600, rear=300) | {"car": car(0.1)}, method=method)
    grip = 0.1 * 600 * G
    assert at(result, "car/speed", 1) == approx((grip + 1000) / (1000 + 3 / 0.09))
    assert at(result, "front", 1) == approx((600 - grip * 0.3) / 2)
    assert at(result, "car/torque_front", 1) == approx(grip * 0.3)
    assert 'The tyres of car on "front" slid for 1 s' in result.findings[0]


def test_the_brake_is_shared_as_the_weight_unless_it_is_said():
    vehicle = car(brake_torque=1000, brake=1, speed=20)
    slowing = 1000 / 0.3 / (1000 + 5 / 0.09)
    for share in (None, 0.75):
        vehicle["axles"][0]["brake_share"] = share
        result = run(AXLES, {"car": vehicle})
        assert at(result, "car/speed", 1) == approx(20 - slowing)
        front = (share or 0.6) * 1000 - 2 * slowing / 0.3
        assert at(result, "car/torque_front", 1) == approx(-front)


def test_locked_axles_with_unequal_tyres_wind_up_by_their_creep():
    vehicle = car(speed=20)
    vehicle["axles"][1]["wheel_radius"] = 0.303
    for axle in vehicle["axles"]:
        axle["tyre"]["slip_stiffness"] = 20
    result = run(AXLES, speeds(front=66.5, rear=66.5) | {"car": vehicle}, 3)
    road = 66.5 * (0.6 * 0.3 + 0.4 * 0.303)
    force = 20 * 600 * G * (66.5 * 0.3 / road - 1)
    assert at(result, "car/speed", 3) == approx(road)
    assert at(result, "car/torque_front", 3) == approx(force * 0.3, rel=1e-5)


def differential(**keys):
    sides = {"carrier": "cage", "left": "left", "right": "right"}
    return {"type": "differential", "teeth": {"side": 16, "planet": 10}} | sides | keys


@pytest.mark.parametrize("faster", ["left", "right"])
@pytest.mark.parametrize(("torque", "value"), [(500, 0.4), (-500, 0.15)])
def test_a_limited_slip_differential_gives_the_slower_side_more(faster, torque, value):
    slower = "right" if faster == "left" else "left"
    locking = {"preload": 30, "drive": 0.4, "coast": 0.15, "viscous": 2, "capacity": 100}
    parts = speeds(**{faster: 50, slower: 40}) | torques(cage=torque)
    parts["diff"] = differential(locking=locking, command=step(0.5, 0, 0.7))
    result = run(TRACKS | {"cage": 1}, parts)
    for time, lock in ((0.4, 0), (1, 70)):
        fast, slow = (-at(result, f"diff/torque_{side}", time) for side in (faster, slower))
        assert (slow + fast, slow - fast) == approx((torque, 30 + value * 500 + 20 + lock))


@pytest.mark.parametrize(("load", "holds"), [(360, True), (410, False)])
def test_it_holds_up_to_its_locking_value(load, holds):
    parts = torques(cage=500, left=-load, right=load - 500)
    parts["diff"] = differential(locking={"preload": 30, "drive": 0.4})
    result = run({"left": (4, 10), "right": (4, 10), "cage": 0}, parts)
    assert at(result, "diff/slip", 1) == approx(0 if holds else -(2 * load - 500 - 230) / 4)
    assert not result.findings


@METHODS
@pytest.mark.parametrize("sign", [1, -1])
def test_a_retarder_brakes_by_its_cooling_and_then_by_its_curve(sign, method):
    curve = {"points": [[0, 0], [300, 600]]}
    retarder = {"type": "retarder", "shaft": "s", "torque": curve, "max_power": 2e4, "command": 1}
    result = run({"s": (10, sign * 200)}, {"r": retarder}, 12, method=method)
    corner = 10 * (200**2 - 100**2) / 2 / 2e4
    assert at(result, "s", 3) == approx(sign * (200**2 - 2 * 2e4 * 3 / 10) ** 0.5)
    assert at(result, "s", 12) == approx(sign * 100 * np.exp(-2 * (12 - corner) / 10))
    assert result.findings == ["r is held back by its max_power for 7.5 s, first at 0.000 s."]


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (car() | {"axles": None}, '"shaft" or "axles"'),
        (car() | {"shaft": "front"}, "not both"),
        (car() | {"axles": [{"shaft": s, "tyre": {"grip": 1}} for s in AXLES]}, "whole weight"),
        (car() | {"axles": [car()["axles"][1]] * 2}, "a shaft of its own"),
        (car() | {"axles": [a | {"brake_share": 0.3} for a in car()["axles"]]}, "add up to 1"),
        (TANK | {"right": "left", "turning_resistance": 0.5}, "a shaft of its own"),
        (differential(command=1), "needs a lock"),
    ],
)
def test_refusals(part, words):
    assert words in refusal(scenario, AXLES | TRACKS | {"cage": 1}, {"part": part})
