"""Drive cycles over distance."""

import numpy as np
import pytest
from pytest import approx

from gdyn import Motor, Vehicle
from tests.support import at, refusal, run, write

CYCLE = (
    "<s>,<v>,<grad>,<stop>\n0,0,0,2\n1,54,0,0\n400,36,3,0\n700,36,-2,5\n800,72,0,0\n1400,0,0,1\n"
)


def drive(route, duration=170, method=None, vehicle=None, **driver):
    keys = {"mass": 1500, "wheel_radius": 0.3, "brake_torque": 5000, "rolling_resistance": 0.01}
    parts = {
        "motor": Motor(shaft="w", max_torque=4000, max_power=150e3),
        "car": Vehicle(shaft="w", **keys, **(vehicle or {})),
    }
    return run(
        {"w": 3},
        parts,
        duration,
        {"sample": 0.02},
        method=method,
        driver={"route": route, **driver},
    )


@pytest.fixture
def cycle(tmp_path):
    return {"file": str(write(tmp_path, CYCLE, "cycle.vdri"))}


@pytest.mark.parametrize("method", [None, "compiled"])
def test_the_vehicle_keeps_the_speeds_climbs_the_grades_and_waits_at_the_stops(cycle, method):
    result = drive(cycle, method=method)
    distance, speed = result["components/car/distance"], result["components/car/speed"]
    assert np.interp([300, 600, 1150], distance, speed) == approx([15, 10, 20], abs=0.15)
    assert speed[(distance > 401) & (distance < 700)].max() < 10.1
    standing = speed < 0.03
    assert result.time[~standing][0] == approx(2, abs=0.1)
    assert 0.02 * (standing & (abs(distance - 700) < 1)).sum() == approx(5, abs=0.2)
    assert (distance[-1], speed[-1]) == (approx(1400, abs=1), 0)
    rise = 300 * np.sin(np.arctan(0.03)) - 100 * np.sin(np.arctan(0.02))
    assert at(result, "car/height", 170) == approx(rise)
    assert not result.findings


def test_the_target_rises_and_falls_at_the_drivers_rates():
    route = {"points": [[0, 50, 0, 0], [300, 0, 0, 0]]}
    result = drive(route, 60, acceleration=2, deceleration="0.5 m/s^2")
    target, distance = result["driver/target_speed"], result["components/car/distance"]
    assert at(result, "driver/target_speed", 3) == approx(6)
    braking = (distance > 150) & (distance < 299)
    assert target[braking] == approx(np.sqrt(300 - distance[braking]))


def test_a_rolling_start_and_a_run_that_ends_early():
    result = drive({"points": [[500, 20, 0, 0], [2500, 20, 0, 0]]}, 20, vehicle={"speed": 20})
    assert result["driver/target_speed"] == approx(20)
    assert "of the route's 2000 m" in result.findings[0]


def test_columns_are_found_by_name_and_a_grade_is_given_once(tmp_path, cycle):
    text = "Steigung [%];Weg [km];Geschwindigkeit [km/h]\n5;0;36\n5;1;36\n"
    result = drive({"file": str(write(tmp_path, text, "t.csv"))}, 30)
    assert at(result, "car/height", 30) == approx(
        at(result, "car/distance", 30) * 0.05 / np.hypot(1, 0.05)
    )
    assert "has a grade" in refusal(drive, cycle, vehicle={"grade": "1 %"})
    assert at(drive(cycle | {"columns": {"grade": "-"}}, 50), "car/height", 50) == 0
    assert "t.csv:4" in refusal(drive, {"file": str(write(tmp_path, text + "0;0.5;9\n", "t.csv"))})


def test_the_brake_is_pressed_until_it_holds_and_a_missed_stop_is_named():
    # At −40 % it takes a pedal of 0.32, and the driver's usual one is 0.1.
    route = {"points": [[0, 5, -0.4, 0], [50, 5, -0.4, 3], [100, 0, -0.4, 0]]}
    result = drive(route, 60, holding_brake=0.1)
    assert at(result, "car/distance", [50, 60]) == approx(100, abs=2)
    assert not result["components/car/speed"][-100:].any()
    late = drive({"points": [[0, 30, 0, 0], [20, 0, 0, 0]]}, 20, vehicle={"speed": 30})
    assert "past a stop" in late.findings[-1]
