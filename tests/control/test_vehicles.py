"""Whole power trains from the library: what users of other simulators have tripped over."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

import gdyn
from tests.support import SCENARIOS, at, times_of


@cache
def shipped(name):
    return gdyn.simulate(gdyn.load(SCENARIOS / f"{name}.yaml"), "compiled")


def changed(name, **changes):
    settings = {key.replace("__", "."): value for key, value in changes.items()}
    return gdyn.simulate(gdyn.load(SCENARIOS / f"{name}.yaml", set=settings), "compiled")


def gears(result):
    return [row["to_gear"] for row in result.shifts]


def test_a_braked_vehicle_in_gear_at_idle_neither_creeps_nor_jitters():
    result = changed("garage_shift", components__vehicle__brake=0.3, run__duration=30)
    assert not result["components/vehicle/distance"].any()
    assert at(result, "gearbox/output_torque", 30) > 100
    assert max(event.at for event in result.events) < 3


def test_the_heavy_vehicle_reaches_about_65_km_per_hour():
    result = shipped("heavy_top_speed")
    assert gears(result) == ["2", "3", "4"]
    assert at(result, "vehicle/speed", 50) * 3.6 == approx(65, abs=2)
    assert times_of(result, "lockup", "stuck")[0] > result.shifts[0]["start"]


@pytest.mark.parametrize("grade", [0.04, 0.08, 0.12, 0.2, 0.3])
def test_a_steep_grade_does_not_make_the_box_hunt(grade):
    result = changed("heavy_hill", components__vehicle__grade=grade, run__duration=120)
    assert gears(result) == ["3", "2", "1"][: len(result.shifts)]


def test_without_the_reserve_that_grade_does():
    result = changed(
        "heavy_hill",
        components__vehicle__grade=0.14,
        run__duration=120,
        gearbox__shift_map__reserve=0,
    )
    assert gears(result).count("3") > 3


def test_wheelspin_does_not_make_the_box_hunt():
    changes = {"components__vehicle__tyre": {"grip": 0.25, "load_share": 0.5}, "driver__speed": 40}
    result = changed("drive_cycle", run__duration=30, **changes)
    assert any("slid" in note for note in result.findings)
    assert gears(result) == ["2", "3", "4", "5"][: len(result.shifts)]
    assert len(result.shifts) >= 2


def test_the_driver_follows_the_cycle_and_the_map_keeps_its_minimum_time():
    result = shipped("drive_cycle")
    error = (result["components/vehicle/speed"] - result["driver/target_speed"]) * 3.6
    assert np.sqrt(np.mean(error**2)) < 2
    assert not (result["components/engine/throttle"] * result["components/vehicle/brake"]).any()
    starts, ends = result["shifts/start"], result["shifts/start"] + result["shifts/duration"]
    assert (starts[1:] - ends[:-1]).min() == approx(1.5)
    assert "8" in gears(result)


def test_samples_inside_a_step_near_the_stability_limit_are_accurate():
    changes = {"components.lockup.capacity": 4500, "run.duration": 12}
    scenario = gdyn.load(SCENARIOS / "heavy_top_speed.yaml", set=changes)
    explicit, implicit = (
        gdyn.simulate(scenario, m)["shafts/s3/speed"] for m in ("DOP853", "Radau")
    )
    assert abs(explicit - implicit).max() < 1e-5 * abs(implicit).max()


def test_a_manual_shift_opens_the_clutch_before_it_synchronizes():
    result = shipped("manual_shift")
    opens, closes = (
        times_of(result, "clutch", "open")[0],
        times_of(result, "clutch", "slipping")[-1],
    )
    assert times_of(result, "S1", "open") + times_of(result, "S2", "slipping") == approx(
        [opens] * 2
    )
    assert times_of(result, "S2", "engaged") == approx([closes])
    assert at(result, "engine/torque", closes) < 0


def test_a_dual_clutch_shift_keeps_driving():
    result = shipped("dual_clutch_shift")
    assert times_of(result, "S2", "engaged")[0] < result.shifts[0]["start"]
    assert times_of(result, "S1", "open") == approx(times_of(result, "K1", "open"))
    assert result["components/vehicle/acceleration"].min() > 0.5


def test_a_kickdown_changes_speed_first_and_torque_after():
    (down,), (up,) = shipped("kickdown").shifts, shipped("8hp_upshift").shifts
    assert down["inertia_phase_start"] < down["torque_phase_start"]
    assert up["torque_phase_start"] < up["inertia_phase_start"]


def test_the_map_waits_after_a_timed_shift():
    result = changed("drive_cycle", run__duration=5, gearbox__shifts=[{"at": 1, "to": 2}])
    assert gears(result) == ["2", "1"]
    assert result.shifts[1]["start"] >= 2.5


def test_an_engine_behind_a_converter_starts_at_idle():
    result = gdyn.simulate(gdyn.load("library:car_automatic", set={"run.duration": 1}))
    assert (at(result, "engine", 0), at(result, "vehicle/speed", 0)) == approx(
        (750 * np.pi / 30, 0)
    )


def test_likely_slips_in_the_drivetrain_are_pointed_out():
    assert (
        "ends of half_shafts" in changed("8hp_upshift", components__vehicle__speed=14).findings[0]
    )
    loose = changed("garage_shift", components__converter=None, components__lockup=None)
    assert "engine drives nothing" in loose.findings[0]
    for name, value, words in (
        ("run__duration", 0.2, "after the end"),
        ("gearbox__start", 2, "already"),
    ):
        with pytest.warns(gdyn.ScenarioWarning, match=words):
            changed("8hp_upshift", **{name: value})
