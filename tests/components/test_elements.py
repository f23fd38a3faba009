"""Clutches, synchronizers and dogs, against closed forms."""

import numpy as np
import pytest
from pytest import approx

from gdyn import Brake, Clutch, DogClutch, OneWayClutch, Speed, Spring, Synchronizer, Torque
from tests.support import at, points, refusal, run, step, times_of

PLATES = {"faces": 6, "inner_radius": "50 mm", "outer_radius": "70 mm", "friction": 0.1}
PISTON = {"area": "50 cm^2", "pressure": "10 bar", "return_force": 1000}
AREA = 6 * np.pi * (0.07**2 - 0.05**2)


def on_dyno(speed=100, duration=1, **keys):
    return run(
        {"a": 1}, {"dyno": Speed(shaft="a", speed=speed), "B": Brake(shaft="a", **keys)}, duration
    )


def test_plates_press_once_the_piston_beats_its_spring():
    result = on_dyno(plates=PLATES, piston=PISTON, pressure=points((0, 0), (1, "10 bar")))
    assert times_of(result, "B", "slipping") == approx([0.2])
    assert at(result, "B/torque", [0.1, 0.6]) == approx([0, 6 * 0.1 * 0.06 * 2000])


def test_a_band_grips_harder_in_one_direction():
    band = {"radius": 0.1, "wrap": "270 deg", "friction": 0.2}
    result = on_dyno(points((0, 10), (1, -10)), band=band, clamp_force=1000, command=1)
    gain = np.exp(0.2 * 1.5 * np.pi)
    assert at(result, "B/torque", [0.25, 0.75]) == approx([100 * (gain - 1), -100 * (1 - 1 / gain)])


@pytest.mark.parametrize("slope", [-0.004, 0.004])
def test_friction_that_falls_with_speed_judders(slope):
    plates = {**PLATES, "friction": points((0, 0.1), (10, 0.1 + 10 * slope))}
    parts = {
        "dyno": Speed(shaft="a", speed=100),
        "K": Clutch(between=("a", "b"), plates=plates, clamp_force=2000, command=1),
        "S": Spring(between=("b", "ground"), stiffness=0.1 * (20 * np.pi) ** 2),
    }
    speed = run({"a": 1, "b": (0.1, 0)}, parts)["shafts/b/speed"]
    damping = 6 * 2000 * 0.06**2 * slope
    assert speed[900:1000].max() / speed[:100].max() == approx(
        np.exp(-damping / 0.2 * 0.9), rel=2e-3
    )


def test_an_actuator_fills_lags_empties_and_fills_again():
    command = points(
        (0.1, 0),
        (0.1, 1),
        (0.5, 1),
        (0.5, 0),
        (0.55, 0),
        (0.55, 1),
        (0.7, 1),
        (0.7, 0),
        (1.5, 0),
        (1.5, 1),
    )
    result = on_dyno(
        duration=2, capacity=10, command=command, actuator={"fill_time": 0.08, "lag": 0.05}
    )
    assert at(result, "B/torque", [0.17, 0.23]) == approx([0, 10 * (1 - np.exp(-1))])
    assert times_of(result, "B", "slipping") == approx([0.18, 1.58])  # the short gap needs no fill
    level = at(result, "B/torque", 0.7) / 10
    assert times_of(result, "B", "open") == approx([0, 0.7 + 0.05 * np.log(level / 1e-3)], abs=1e-5)


def test_an_actuator_starts_settled():
    result = on_dyno(capacity=10, command=0.7, actuator={"fill_time": 0.1, "lag": 0.1})
    assert result["components/B/torque"] == approx(7)


def test_drag_holds_an_open_brake_and_is_reported():
    result = run(
        {"a": (1, 4)},
        {"B": Brake(shaft="a", capacity=100, drag={"torque": 8}), "T": Torque(shaft="a", torque=3)},
    )
    assert (at(result, "a", 0.9), at(result, "B/slip_work", 1)) == approx((0, 8 * 1.6))
    assert [event.state for event in result.events] == ["open"]
    assert "B drags while open" in result.findings[0]


def test_temperature_and_limits():
    thermal = {"heat_capacity": 200, "cooling": 100, "oil_temperature": "80 °C"}
    limits = {"temperature": "100 °C", "specific_work": "0.05 J/mm^2", "specific_power": "1 W/mm^2"}
    result = on_dyno(
        duration=2, plates=PLATES, clamp_force=1000, command=1, thermal=thermal, limits=limits
    )
    assert at(result, "B/temperature", 2) == approx(353.15 + 36 * (1 - np.exp(-1)))
    assert (result["elements/specific_work"], result["elements/specific_power"]) == approx(
        (7200 / AREA, 3600 / AREA)
    )
    assert [note.split(":")[0] for note in result.findings] == [
        "B is over its energy per area limit",
        "B is over its temperature limit",
    ]


CONE = {"radius": 0.04, "angle": "6 deg", "friction": 0.1, "count": 2}
CONE_TORQUE = 2 * 0.1 * 300 * 0.04 / np.sin(np.radians(6))


def preselect(drag, **keys):
    parts = {
        "engine": Speed(shaft="engine", speed=300),
        "wheel": Speed(shaft="wheel", speed=200),
        "K": Clutch(between=("engine", "idle"), capacity=400, drag={"torque": drag}),
        "S": Synchronizer(
            between=("idle", "wheel"),
            cone=CONE,
            force=300,
            command=points((0.1, 0), (0.1, 1), (0.8, 1), (0.8, 0)),
            **keys,
        ),
    }
    return run({"engine": 1, "idle": (0.03, 300), "wheel": 1}, parts)


def test_a_synchronizer_works_against_drag_and_lets_go():
    result = preselect(5)
    time = 0.03 * 100 / (CONE_TORQUE - 5)
    assert result["synchronizations/duration"] == approx([time])
    assert result["synchronizations/slip_work"] == approx(
        [0.5 * 0.03 * 100**2 * CONE_TORQUE / (CONE_TORQUE - 5)]
    )
    assert times_of(result, "S", "engaged") == approx([0.1 + time])
    assert at(result, "idle", [0.7, 0.9]) == approx([200, 200 + 0.1 * 5 / 0.03])


def test_sleeve_travel_ends_in_a_second_bump():
    result = preselect(5, travel_time=0.03)
    assert result["synchronizations/bump_work"] == approx([0.5 * 0.03 * 5**2])


def test_drag_that_beats_the_cone_is_reported():
    result = preselect(30)
    assert not times_of(result, "S", "engaged")
    assert any("will never engage" in note for note in result.findings)


def test_a_dog_refuses_while_the_input_spins_and_then_keeps_momentum():
    parts = {
        "D": DogClutch(between=("a", "b"), max_slip=5, command=1),
        "B": Brake(shaft="a", capacity=10, command=1),
    }
    early, late = (run({"a": (1, 25), "b": (4, 0)}, parts, duration) for duration in (1, 2.25))
    assert "D did not engage" in early.findings[0]
    assert times_of(late, "D", "engaged") == approx([2])
    assert at(late, "b", 2.25) == approx(1 - 0.5)  # the brake passed no impulse
    assert at(late, "D/slip_work", 2.25) == approx(0.5 * 0.8 * 25)


@pytest.mark.parametrize(("speed", "after"), [(9, (3, 3)), (-9, (-4.5, 0))])
@pytest.mark.parametrize("time", [0, 0.5])
def test_a_freewheel_passes_an_impact_in_its_own_direction_only(speed, after, time):
    parts = {
        "D": DogClutch(between=("a", "b"), max_slip=10, command=step(time)),
        "F": OneWayClutch(between=("b", "c")),
    }
    result = run({"a": (1, speed), "b": (1, 0), "c": (1, 0)}, parts)
    assert (at(result, "b", 1), at(result, "c", 1)) == approx(after)


def test_values_out_of_range_get_a_hint():
    assert "deg" in refusal(
        Synchronizer, between=("a", "b"), force=500, cone={**CONE, "angle": 6.5}
    )
    assert "°C" in refusal(
        Brake, shaft="a", capacity=1, thermal={"heat_capacity": 500, "oil_temperature": 80}
    )
    assert "not both" in refusal(Brake, shaft="a", capacity=1, plates=PLATES)


@pytest.mark.parametrize("method", ["auto", "Radau", "LSODA", "compiled"])
def test_the_low_speed_part_of_a_friction_curve_is_not_stepped_over(method):
    plates = {**PLATES, "friction": points((0, 0.1), (0.6, 0.13))}
    brake = Brake(shaft="a", plates=plates, clamp_force=1000, command=1)
    result = run({"a": (1, 100)}, {"B": brake}, 5, method=method)
    # 46.8 N·m down to 10 rad/s, then 36 + 1.08·speed.
    assert times_of(result, "B", "stuck") == approx([90 / 46.8 + np.log(1.3) / 1.08])


@pytest.mark.parametrize("command", [step(0), points((0, 0), (0.1, 1))])
def test_an_actuator_fills_if_its_command_leaves_zero_at_the_start(command):
    result = on_dyno(capacity=10, command=command, actuator={"fill_time": 0.3})
    assert times_of(result, "B", "slipping") == approx([0.3])


def test_a_spring_passes_no_impact_in_a_settled_start():
    parts = {
        "D": DogClutch(between=("a", "b"), max_slip=20, command=1),
        "S": Spring(between=("b", "c"), stiffness=1),
    }
    result = run({"a": (1, 10), "b": (1, 0), "c": 8}, parts, 0.01, {"start": "settled"})
    assert at(result, "D/slip_work", 0.01) == approx(25)


@pytest.mark.parametrize(("last", "leaves"), [(-100, [0.45]), (50, [])])
def test_a_dog_that_friction_holds_in_leaves_only_when_it_is_unloaded(last, leaves):
    dog = {"type": "dog_clutch", "between": ["a", "ground"], "max_slip": 1, "release_torque": 10}
    load = {"type": "torque", "shaft": "a", "torque": points((0, 100), (1, last))}
    result = run({"a": (1, 0)}, {"load": load, "dog": dog | {"command": step(0.1, 1, 0)}})
    assert times_of(result, "dog", "open") == approx(leaves)
    assert any("did not let go" in text for text in result.findings) == (not leaves)
