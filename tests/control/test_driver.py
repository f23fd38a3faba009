"""The driver on slopes and in reverse, in a vehicle without losses."""

import math

import pytest
from pytest import approx

import gdyn
from gdyn import Clutch, Engine, Gear, Motor, Vehicle
from tests.support import at, points, run

MASS, RADIUS, BRAKE, G = 1000, 0.3, 1500, 9.80665
MOTOR = Motor(shaft="wheels", max_torque=2000, max_power=1e5)


def drive(speed, duration, grade=0.0, source=MOTOR, start=0.0):
    car = {"mass": MASS, "wheel_radius": RADIUS, "brake_torque": BRAKE, "speed": start}
    parts = {"source": source, "car": Vehicle(shaft="wheels", grade=grade, **car)}
    return run({"wheels": 0}, parts, duration, driver={"speed": speed})


def grade_that_needs(pedal):
    return math.tan(math.asin(pedal * BRAKE / (MASS * G * RADIUS)))


@pytest.mark.parametrize("pedal", [-0.99, -0.5, 0.1, 0.5, 0.99])
def test_any_slope_that_the_brake_can_hold_is_held(pedal):
    result = drive(0, 20, grade_that_needs(pedal))
    assert not result["components/car/distance"].any()
    assert abs(at(result, "car/brake_torque", 20)) == approx(abs(pedal) * BRAKE)
    assert result.findings == []


def test_a_steeper_one_is_fought_with_the_whole_brake_and_reported():
    result = drive(0, 5, grade_that_needs(1.2))
    assert at(result, "car/speed", 5) == approx(-5 * 0.2 * BRAKE / RADIUS / MASS)
    assert "with the brake fully on" in result.findings[0]


@pytest.mark.parametrize("pedal", [-0.8, 0.8])
def test_a_stop_on_a_slope_and_the_start_after_it_do_not_roll_back(pedal):
    trace = points((0, 5), (2, 5), (7, 0), (15, 0), (20, 5))
    result = drive(trace, 50, grade_that_needs(pedal), start=5)
    assert at(result, "car/speed", [12, 14, 50]) == approx([0, 0, 5], abs=0.05)
    assert result["components/car/speed"].min() > -0.02


def test_a_motor_follows_a_trace_both_ways():
    result = drive(points((0, 0), (3, 3), (10, 3), (16, -3)), 30)
    assert at(result, "car/speed", [9, 30]) == approx([3, -3], abs=0.1)
    assert result.findings == []


def geared(gear, speed):
    parts = {
        "engine": Engine(shaft="engine", full_load=200),
        "GD": Gear(between=("d", "wheels"), ratio=8),
        "GR": Gear(between=("r", "wheels"), ratio=-8),
        "D": Clutch(between=("engine", "d"), capacity=500),
        "R": Clutch(between=("engine", "r"), capacity=500),
        "car": Vehicle(shaft="wheels", mass=MASS, wheel_radius=RADIUS, brake_torque=BRAKE),
    }
    box = {"input": "engine", "output": "wheels", "gears": {"D": ["D"], "R": ["R"]}, "start": gear}
    shafts = {"engine": 0.1, "d": 0, "r": 0, "wheels": 0}
    return run(shafts, parts, 20, gearbox=box, driver={"speed": points((0, 0), (3, speed))})


def test_an_engine_follows_a_negative_speed_in_reverse():
    result = geared("R", -2)
    assert at(result, "car/speed", 20) == approx(-2, abs=0.01)
    assert result.findings == []


@pytest.mark.parametrize(("gear", "speed"), [("R", 2), ("D", -2)])
def test_in_a_gear_for_the_other_way_the_vehicle_stands_and_a_finding_says_why(gear, speed):
    result = geared(gear, speed)
    assert not result["components/car/speed"].any()
    assert "its gear is for the other direction" in result.findings[0]


def test_a_trace_beyond_the_motor_is_reported():
    weak = gdyn.Motor(shaft="wheels", max_torque=300, max_power=1e5)  # 1 m/s²
    (finding,) = drive(points((0, 0), (5, 20)), 10, source=weak).findings
    assert ("misses its speed trace" in finding, "at full throttle" in finding) == (True, True)
