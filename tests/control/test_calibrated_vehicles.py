"""The library's power trains under the controller, against a calibration's limits."""

import numpy as np
import pytest
from pytest import approx

from tests.control.rigs import began, drive, faults, gears_of, phases_of
from tests.support import RPM, SCENARIOS, at, points, times_of

CAR, HEAVY = "library:car_calibrated", "library:heavy_calibrated"


def from_rest(model, throttle, duration=30, **settings):
    pedals = {"components__engine__throttle": throttle, "components__vehicle__speed": 0}
    return drive(model, duration, run__sample=0.01, **pedals, **settings)


def rolling(model, gear, speed, throttle, duration, **settings):
    settings |= {"gearbox__start": gear, "components__vehicle__speed": f"{speed} km/h"}
    source = "motor" if "electric" in model else "engine"
    settings[f"components__{source}__throttle"] = throttle
    return drive(model, duration, run__start="settled", **settings)


def finished(result):
    return [shift for shift in result.shifts if np.isfinite(shift["duration"])]


@pytest.mark.parametrize(
    ("model", "throttle", "jerk"),
    [(CAR, 0.22, 10), (CAR, 0.55, 15), (CAR, 1, 20), (HEAVY, 0.7, 15), (HEAVY, 1, 15)],
)
def test_upshifts_are_smooth_and_brisk(model, throttle, jerk):
    result = from_rest(model, throttle)
    assert len(finished(result)) >= 3
    assert not faults(result)
    assert all(s["peak_jerk"] < jerk and s["duration"] < 1.2 for s in finished(result))


@pytest.mark.parametrize("model", [CAR, HEAVY])
@pytest.mark.parametrize("error", [-0.1, 0.1])
def test_every_shift_completes_with_the_friction_off_by_a_tenth(model, error):
    brake = points((20, 0), (21, 0.15))
    result = from_rest(
        model,
        points((20, 1), (20.3, 0)),
        60,
        gearbox__control__errors={"friction": error},
        components__vehicle__brake=brake,
    )
    assert len(finished(result)) == len(result.shifts) >= 6
    assert not any("in vain" in text for text in result.findings)


@pytest.mark.parametrize(
    ("gear", "speed", "way"),
    [(8, 76, ["4", "3"]), (7, 60, ["5", "3"]), (6, 42, ["3", "2"]), (8, 130, ["6", "5"])],
)
def test_a_kickdown_skips_gears_and_never_brakes(gear, speed, way):
    result = rolling(CAR, gear, speed, points((1, 0.2), (1.2, 1)), 2.7)
    last = result.shifts[-1]
    assert gears_of(result) == way
    assert last["start"] + last["duration"] < 1 + 1.6
    assert result["gearbox/output_torque"][result.time > 1].min() > 0
    assert not faults(result)


def test_a_map_without_skip_goes_through_every_gear():
    result = rolling(CAR, 8, 76, 1, 3.5, gearbox__shift_map__skip=False)
    assert gears_of(result)[:2] == ["7", "6"]


def test_a_map_skips_under_timings_too():
    result = rolling("library:car_automatic", 8, 60, 1, 2, gearbox__shift_map__skip=True)
    assert gears_of(result) == ["4", "3"]


def test_it_is_in_first_gear_as_a_hard_stop_ends():
    result = rolling(CAR, 8, 110, 0, 5.5, components__vehicle__brake=points((0.5, 0), (0.7, 0.9)))
    last = result.shifts[-1]
    assert len(result.shifts) < 5
    assert last["to_gear"] == "1"
    assert last["start"] + last["duration"] < times_of(result, "vehicle", "stuck")[0] + 0.3


@pytest.mark.parametrize(("model", "gear"), [(CAR, 1), (CAR, "R"), (HEAVY, 1), (HEAVY, "R1")])
def test_the_box_holds_a_stall_test(model, gear):
    brake = {"components__vehicle__brake": 1, "components__vehicle__brake_torque": 1e6}
    result = from_rest(model, 1, 6, gearbox__start=gear, **brake)
    assert not faults(result)
    assert at(result, "input", 6) == approx(0, abs=0.1)


def test_the_lock_up_closes_without_a_jolt():
    result = rolling(CAR, 4, 30, 0.45, 4, gearbox__shift_map=None)
    assert phases_of(result, "gearbox/lockup") == ["open", "fill", "closing", "closed"]
    jerk = np.gradient(result["components/vehicle/acceleration"], result.time)
    assert abs(jerk[result.time > began(result, "fill", "gearbox/lockup")[0]]).max() < 5


@pytest.mark.parametrize("throttle", [0, 0.3, 1])
@pytest.mark.parametrize(("low", "dog", "speed"), [(4, "F", 70), (7, "A", 120)])
def test_the_dogs_of_the_9hp_move_only_unloaded_or_synchronous(low, dog, speed, throttle):
    shifts = [{"at": 0.3, "to": low + 1}, {"at": 1.8, "to": low}]
    model = str(SCENARIOS / "nine_speed_dogs.yaml")
    result = rolling(model, low, speed, throttle, 3.6, gearbox__shifts=shifts, run__sample=2e-4)
    assert len(finished(result)) == 2
    assert not faults(result)
    (out,), (_, back) = times_of(result, dog, "open"), times_of(result, dog, "engaged")
    assert abs(at(result, f"{dog}/torque", out - 4e-4)) < 6
    assert abs(at(result, f"{dog}/slip", back - 4e-4)) < 22 * RPM
    assert result["shifts/peak_jerk"].max() < 10


def test_the_9hp_goes_from_drive_to_reverse_and_back():
    result = from_rest(
        str(SCENARIOS / "nine_speed_dogs.yaml"),
        0,
        6,
        gearbox__start=1,
        gearbox__shifts=[{"at": 1, "to": "R"}, {"at": 4, "to": 1}],
        components__vehicle__brake=0.3,
        components__lockup__command=0,
    )
    assert len(finished(result)) == 2
    assert not faults(result)


def test_the_truck_brakes_its_countershaft_up_and_blips_down():
    shifts = [{"at": 0.3, "to": 5}, {"at": 2.5, "to": 4}]
    result = rolling(
        "library:amt_truck", 4, 26, 0.6, 4.5, gearbox__shift_map=None, gearbox__shifts=shifts
    )
    assert len(finished(result)) == 2
    assert not faults(result)
    up, down = began(result, "select")
    assert times_of(result, "inertia_brake", "slipping") == approx([up], abs=1e-3)
    # The countershaft and its wheels are light, so the dog is in long before the engine is down.
    engaged = times_of(result, "D5", "engaged")[0]
    assert at(result, "clutch/slip", engaged) > 20
    assert at(result, "engine/torque", down + 0.15) > 500
    assert abs(at(result, "clutch/slip", times_of(result, "D4", "engaged")[-1] - 2e-3)) < 1


def test_the_electric_axle_shifts_by_its_motor_alone():
    result = rolling("library:electric_axle", 1, 100, 1, 4)
    assert phases_of(result)[-5:] == ["torque", "inertia", "torque", "lock", "in_gear"]
    assert result["components/motor/torque"].min() < -50
    assert result["components/D2/slip_work"][-1] < 1
    assert not faults(result)


def test_the_dual_clutch_car_preselects_stops_and_launches():
    result = drive(SCENARIOS / "dual_clutch_stop.yaml", 14)
    assert gears_of(result) == ["2", "1", "2"]
    assert times_of(result, "S2", "engaged")[0] < result.shifts[0]["start"]
    assert phases_of(result, "gearbox/launch") == ["closed", "open", "slipping", "closed"]
    assert result["shafts/input/speed"].min() > 700 * RPM
    assert at(result, "vehicle/speed", 6.5) == approx(0, abs=1e-9)
    assert not faults(result)


@pytest.mark.parametrize("keys", [{"control": {}}, {"timing": {"release": 0.2, "apply": 0.5}}])
def test_a_manual_car_launches_at_its_set_speed_and_stops_without_stalling(keys, tmp_path):
    (file := tmp_path / "manual.yaml").write_text(
        "gdyn: 1\ninclude: [library:petrol, library:manual, library:car]\n"
        "shafts: {engine: null, input: {inertia: 0.22}}\ncomponents: {engine: {shaft: input}}\n"
    )
    result = from_rest(
        file,
        points((0.5, 0), (0.7, 0.4), (7, 0.4), (7.2, 0)),
        14,
        gearbox__launch={"speed": "1500 rpm"},
        gearbox__shifts=[{"at": 5.5, "to": 2}],
        components__vehicle__brake=points((8, 0), (8.5, 0.25)),
        **{f"gearbox__{key}": value for key, value in keys.items()},
    )
    assert at(result, "input", 2) == approx(1500 * RPM, rel=0.01)
    assert phases_of(result, "gearbox/launch") == ["open", "slipping", "closed", "open"]
    assert at(result, "vehicle/speed", 14) == approx(0, abs=1e-9)
    assert at(result, "input", 14) == approx(750 * RPM, rel=0.01)
    assert not any("stalled" in text or "slips in gear" in text for text in result.findings)


@pytest.mark.parametrize(("old", "new"), [(3, "N"), (6, "N"), ("N", 6)])
def test_neutral_comes_and_goes_gently_while_rolling(old, new):
    shifts = [{"at": 1, "to": new}]
    result = rolling(CAR, old, 50, 0, 4, gearbox__shift_map=None, gearbox__shifts=shifts)
    assert finished(result)[0]["peak_jerk"] < 10


def test_an_oncoming_piston_that_is_late_does_not_let_a_downshift_flare():
    keys = {"gearbox__shifts": [{"at": 1, "to": 4}], "gearbox__shift_map": None}
    result = rolling(CAR, 5, 40, 0.25, 3, gearbox__control__errors__kiss_pressure=-1e4, **keys)
    assert finished(result)[0]["flare"] < 11


def test_a_coast_downshift_onto_a_freewheel_ends_while_that_overruns(tmp_path):
    (file := tmp_path / "simpson.yaml").write_text(
        "gdyn: 1\ninclude: [library:petrol, library:converter, library:simpson, library:car]\n"
        "gearbox: {control: {}, shifts: [{at: 0.5, to: 1}]}\n"
    )
    result = rolling(str(file), 2, 40, 0, 4)
    assert finished(result)[0]["duration"] < 1.5
    assert at(result, "freewheel/slip", 4) < -10


def test_a_motor_that_turns_backwards_shifts_as_its_mirror_image():
    model, backwards = "library:electric_axle", {"components__G1__ratio": -3.8}
    plain = rolling(model, 1, 90, 1, 5)
    mirrored = rolling(model, 1, 90, -1, 5, components__G2__ratio=-2.1, **backwards)
    assert gears_of(mirrored) == ["2"]
    assert mirrored["components/vehicle/speed"] == approx(plain["components/vehicle/speed"], 1e-4)


def test_a_clutch_that_its_oil_closes_is_named():
    result = rolling(CAR, 1, 40, 1, 0.5, components__D__piston__centrifugal__balance=0)
    assert any(text.startswith("D is closed without pressure") for text in result.findings)
