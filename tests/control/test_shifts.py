"""Commands and metrics of a shift, on a box simple enough to solve by hand."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.signal import butter, filtfilt

import gdyn
from gdyn import Clutch, Gear, Speed, Torque
from gdyn.values.model import plain as plain_keys
from tests.support import SCENARIOS, at, run, step, times_of

SHAFTS = {"input": 0.5, "low": 0, "high": 0, "output": 10}
PARTS = {
    "G1": Gear(between=("low", "output"), ratio=2),
    "G2": Gear(between=("high", "output"), ratio=1),
    "K1": Clutch(between=("input", "low"), capacity=200),
    "K2": Clutch(between=("input", "high"), capacity=200),
    "drive": Torque(shaft="input", torque=100),
    "dyno": Speed(shaft="output", speed=100),
}
BOX = {"input": "input", "output": "output", "gears": {1: ["K1"], 2: ["K2"], "N": []}}


def shift(*shifts, duration=3, sample=1e-3, **box):
    return run(
        SHAFTS, PARTS, duration, {"sample": sample}, gearbox={**BOX, "shifts": shifts, **box}
    )


@pytest.mark.parametrize(
    ("overlap", "falls", "rises"), [(0.1, 0.5, 0.6), (-0.1, 0.5, 0.8), (0.5, 0.8, 0.5)]
)
def test_the_earlier_ramp_starts_with_the_shift(overlap, falls, rises):
    result = shift({"at": 0.5, "to": 2, "release": 0.2, "apply": 0.4, "overlap": overlap})
    assert result["components/K1/command"] == approx(
        np.interp(result.time, [falls, falls + 0.2], [1, 0])
    )
    assert result["components/K2/command"] == approx(
        np.interp(result.time, [rises, rises + 0.4], [0, 1])
    )


def test_a_shift_during_another_ramps_from_where_the_commands_are():
    timing = {"release": 0.4, "apply": 0.4, "overlap": 0.4}
    result = shift({"at": 0.5, "to": 2}, {"at": 0.6, "to": 1}, timing=timing)
    assert at(result, "K1/command", [0.6, 0.8, 1]) == approx([0.75, 0.875, 1])
    assert at(result, "K2/command", [0.6, 0.8, 1]) == approx([0.25, 0.125, 0])
    assert math.isnan(result.shifts[0]["duration"])
    assert "1 to 2 at 0.50 s never completed" in result.findings[0]


def test_the_metrics_of_a_perfect_handover():
    (row,) = shift(
        {"at": 0.5, "to": 2, "release": 0.2, "apply": 0.2, "overlap": 0.2}, duration=2
    ).shifts
    # K2 has the whole 100 N·m after 0.1 s. K1 then fights it until 200·(1 − x) = 200·x − 100.
    assert (row["torque_phase"], row["tie_up"], row["flare"]) == approx((0.15, 50, 0))
    assert row["torque_hole"] == approx(200 - (150 - 2 * 50))
    fallen = (0.05 * 50) / 0.5  # while the ramps end, the net torque goes from 0 to −100 N·m
    assert row["duration"] == approx(0.2 + (100 - fallen) / 200)
    assert row["inertia_phase"] == approx(row["duration"] - 0.15)
    assert row["peak_power"] == approx(200 * (100 - fallen))


def test_a_gap_gives_flare():
    (row,) = shift({"at": 0.5, "to": 2, "overlap": -0.1}).shifts
    assert (row["flare"], row["duration"], row["slip_work"]) == approx(
        (20, 0.7, 200 * 120 * 0.6 / 2)
    )


def test_a_profile_fills_holds_ramps_and_rises():
    profile = {
        "fill": {"level": 0.4, "time": 0.1},
        "hold": {"level": 0.1, "time": 0.1},
        "ramp": {"level": 0.7, "time": 0.2},
        "final": 0.1,
    }
    result = shift({"at": 0.5, "to": 2, "oncoming": {"K2": profile}})
    assert at(result, "K2/command", [0.45, 0.55, 0.65, 0.8, 0.95, 1.1]) == approx(
        [0, 0.4, 0.1, 0.4, 0.85, 1]
    )


@pytest.mark.parametrize("duration", [0.8, 1.2])
def test_slip_control_sets_the_length_of_the_inertia_phase(duration):
    control = {"duration": duration, "gain": 4, "integral_gain": 30}
    result = shift(
        {"at": 0.5, "to": 2, "release": 0.2, "apply": 0.3, "overlap": 0.15, "slip_control": control}
    )
    speeds = at(result, "input", 0.8 + duration * np.array([0.5, 0.8]))
    assert np.diff(speeds) / (0.3 * duration) == approx(-100 / duration, rel=0.03)
    assert (
        abs(np.diff(result["components/K2/command"])).max() < 0.01
    )  # the loop opens and closes without a jump


def test_torque_is_reduced_in_the_inertia_phase_only():
    parts = PARTS | {"drive": gdyn.Engine(shaft="input", full_load=100, throttle=1)}
    result = run(
        SHAFTS, parts, 2, gearbox={**BOX, "shifts": [{"at": 0.5, "to": 2, "torque_reduction": 0.4}]}
    )
    assert at(result, "drive/torque", [0.4, 0.7, 1.5]) == approx([100, 60, 100])


def test_metrics_do_not_depend_on_the_sampling():
    file = SCENARIOS / "power_on_upshift.yaml"
    fine, coarse = (
        gdyn.simulate(gdyn.load(file, set={"run.sample": s})) for s in ("0.2 ms", "0.6 s")
    )
    assert fine.shifts == coarse.shifts
    assert fine["elements/peak_power"] == approx(coarse["elements/peak_power"])


def test_jerk_and_dose_are_those_of_scipys_filters():
    result = gdyn.simulate(gdyn.load(SCENARIOS / "8hp_upshift.yaml"))
    (row,), acceleration = result.shifts, result["components/vehicle/acceleration"]
    window = (result.time >= row["start"]) & (result.time <= row["start"] + row["duration"] + 0.5)
    jerk = np.gradient(filtfilt(*butter(2, 10, fs=1000), acceleration), 1e-3)
    felt = filtfilt(*butter(2, 32, fs=1000), filtfilt(*butter(2, 1, "high", fs=1000), acceleration))
    assert row["peak_jerk"] == approx(abs(jerk[window]).max(), rel=1e-4)
    assert row["vibration_dose"] == approx((np.sum(felt[window] ** 4) * 1e-3) ** 0.25, rel=1e-4)


def test_a_python_controller_is_called_once_at_each_tick():
    calls = []

    def control(time, readings):
        calls.append((time, readings["components/K1/torque"]))
        return {"gearbox.gear": 2 if time > 0.45 else 1}

    controller = gdyn.Controller(
        function=control, period=0.1, reads=["components/K1/torque"], sets=["gearbox.gear"]
    )
    result = run(SHAFTS, PARTS, 1.05, gearbox=BOX, controllers=[controller])
    assert np.array(calls) == approx(np.array([(k / 10, 100 * (k <= 5)) for k in range(11)]))
    assert times_of(result, "K2", "slipping") == approx([0.5])


def test_a_python_controller_works_the_elements_of_a_gearbox_as_their_own_commands_do():
    def control(time, _):
        late = time > 0.45
        return {"K2.command": 1, "K1.command": 0, "gearbox.gear": 2} if late else {}

    sets = ["K1.command", "K2.command", "gearbox.gear"]
    controller = gdyn.Controller(function=control, period=0.1, sets=sets)
    found = run(SHAFTS, PARTS, 2, gearbox=BOX, controllers=[controller])
    own = {"K1": step(0.5, 1, 0), "K2": step(0.5)}
    parts = PARTS | {name: Clutch(**plain_keys(PARTS[name]), command=own[name]) for name in own}
    plain = run(SHAFTS, parts, 2, gearbox={**BOX, "shifts": [{"at": 0.5, "to": 2}]})
    assert found.shifts[0]["slip_work"] > 100
    assert found.shifts == [approx(plain.shifts[0], nan_ok=True)]


@pytest.mark.parametrize("start", [0, 0.5])
def test_a_shift_counts_the_impact_that_ends_it_and_the_fill_that_begins_it(start):
    box = {**BOX, "shifts": [{"at": start, "to": 2}]}
    dog = gdyn.DogClutch(between=("input", "high"), max_slip=500)
    assert run(SHAFTS, PARTS | {"K2": dog}, gearbox=box).shifts[0]["slip_work"] == approx(
        0.25 * 100**2
    )
    slow = Clutch(between=("input", "high"), capacity=200, actuator={"fill_time": 0.1})
    assert run(SHAFTS, PARTS | {"K2": slow}, 2, gearbox=box).shifts[0]["flare"] == approx(20)


@pytest.mark.parametrize("keys", [{"apply": 0}, {"apply": 0.2, "slip_control": {"duration": 0.3}}])
def test_a_sequenced_shift_during_another_first_opens_the_clutches(keys):
    shifts = [
        {"at": 0.2, "to": 2, "release": 0.1, "apply": 0.6, "overlap": 0.1},
        {"at": 0.4, "to": 1, "release": 0.1, **keys},
    ]
    result = gdyn.simulate(
        gdyn.load(SCENARIOS / "dual_clutch_shift.yaml", {"gearbox.shifts": shifts})
    )
    reached = (0.4 - times_of(result, "S2", "engaged")[0]) / 0.6
    assert at(result, "K2/command", [0.42, 0.48]) == approx([0.8 * reached, 0.2 * reached])
    assert at(result, "K1/command", [0.42, 0.48]) == approx([0, 0])
    assert times_of(result, "S2", "open")[-1] == approx(0.5)
