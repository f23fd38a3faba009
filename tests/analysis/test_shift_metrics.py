"""Tie-up, torque hole and flare where they are easily got wrong, and what is said of them."""

import math

import pytest
from pytest import approx

import gdyn
from gdyn import Clutch, DogClutch, Gear, Speed, Spring, Torque
from tests.control.test_shifts import BOX, PARTS, SHAFTS, shift
from tests.support import run, step

AT_ONCE = {"at": 0.5, "to": 2, "apply": 0, "release": 0}


def upshift(parts, duration=2, **timing):
    return run(SHAFTS, PARTS | parts, duration, gearbox={**BOX, "shifts": [AT_ONCE | timing]})


def test_torque_forced_through_a_dog_is_tie_up():
    """K2 takes 200 N·m from an input that gives 100, so the dog feeds the rest back."""
    result = upshift({"K1": DogClutch(between=("input", "low"), max_slip=1)}, overlap=0.2)
    assert result.shifts[0]["tie_up"] == approx(100)
    assert result.findings[0].startswith("Tie-up of 100")


@pytest.mark.parametrize(("first", "second", "tie_up"), [(120, 60, 60), (180, 30, 80)])
def test_a_double_transition_has_the_tie_up_of_its_worse_pair(first, second, tie_up):
    """A splitter shifts up as a range shifts down. B fights A by what it takes beyond the input's
    100 N·m; D slips backwards against C with all it has, behind the splitter's direct gear."""
    parts = {
        "drive": Torque(shaft="input", torque=100),
        "dyno": Speed(shaft="output", speed=100),
        "splitter": Gear(between=("a", "middle"), ratio=2),
        "range": Gear(between=("d", "output"), ratio=1.5),
        "A": Clutch(between=("input", "a"), capacity=1000),
        "B": Clutch(between=("input", "middle"), capacity=first),
        "C": Clutch(between=("middle", "output"), capacity=1000),
        "D": Clutch(between=("middle", "d"), capacity=second),
    }
    box = BOX | {"gears": {1: ["A", "C"], 2: ["B", "D"]}, "shifts": [AT_ONCE | {"overlap": 0.2}]}
    shafts = {"input": 0.5, "a": 0, "middle": 0.01, "d": 0, "output": 1}
    assert run(shafts, parts, 0.69, gearbox=box).shifts[0]["tie_up"] == approx(tie_up)


def test_a_step_at_the_very_start_is_a_torque_hole_and_is_reported():
    """The output falls from 2·100 N·m to nothing until K2 comes."""
    result = upshift({}, overlap=-0.01)
    assert (result.shifts[0]["torque_before"], result.shifts[0]["torque_hole"]) == approx(
        (200, 200)
    )
    assert "Torque hole of 100 % of the output torque in 1 to 2 at 0.50 s." in result.findings


def test_the_step_in_ratio_alone_is_no_finding():
    result = upshift({"K2": Clutch(between=("input", "high"), capacity=110)}, 8, overlap=0)
    assert (result.shifts[0]["torque_hole"], result.findings) == (approx(90), [])


@pytest.mark.parametrize(("throttle", "flare"), [(0, 0), (1, 200 * 0.03 * math.pi)])
def test_an_output_that_swings_back_on_its_shafts_is_no_flare(throttle, flare):
    """In the gap, full throttle gives 200 rad/s². The output rings at 100 rad/s about the wheels'
    speed, and overtakes them for the last time after one and a half periods."""
    parts = {name: part for name, part in PARTS.items() if name != "dyno"}
    parts["drive"] = Torque(shaft="input", torque=step(0.5, 100, 100 * throttle))
    parts["axle"] = Spring(between=("output", "wheels"), stiffness=2000)
    shafts = SHAFTS | {"output": 0.2, "wheels": (1e6, 100)}
    box = {**BOX, "shifts": [AT_ONCE | {"overlap": -0.1}]}
    result = run(shafts, parts, 0.6, {"start": "settled"}, gearbox=box)
    assert result["shafts/output/speed"].min() < 91  # by 200 N·m / √(2000 · 0.2)
    assert result.shifts[0]["flare"] == approx(flare, abs=0.05)


def test_an_element_that_slips_in_its_gear_is_reported():
    overload = {"drive": Torque(shaft="input", torque=step(0.4, 100, 250))}
    (finding,) = run(SHAFTS, PARTS | overload, gearbox=BOX).findings
    assert finding.startswith("K1 slips in gear 1, where it should hold: for 0.6 s from 0.400 s")
    assert not any("slips in gear" in f for f in shift({"at": 0.5, "to": 2}).findings)


@pytest.mark.parametrize("gear", range(1, 9))
def test_sets_that_clutches_lock_are_not_called_stuck(tmp_path, gear):
    (file := tmp_path / "car.yaml").write_text(
        "include: [library:petrol, library:converter, library:8hp, library:car]\n"
        f"components: {{vehicle: {{speed: {10 * gear} km/h}}, engine: {{throttle: 0.5}}}}\n"
        f"gearbox: {{start: {gear}}}\nrun: {{duration: 0.5 s}}"
    )
    findings = gdyn.simulate(gdyn.load(file), "compiled").findings
    assert not any("stuck" in finding for finding in findings)


def test_a_hold_that_lets_go_during_the_ramp_does_not_end_the_shift():
    """Released at once, the input runs up at 200 rad/s² and meets the lower gear at 1 s, where K1
    catches it with 120 N·m. From 1.3 s the drive gives 160, and from 1.5 s K1 has its full 200."""
    parts = {"drive": Torque(shaft="input", torque=step(1.3, 100, 160))}
    timing = {"at": 0.5, "to": 1, "release": 0}
    timing["oncoming"] = {"K1": {"delay": 0.5, "hold": {"time": 0.5, "level": 0.6}}}
    box = {**BOX, "start": 2, "shifts": [timing]}
    result = run(SHAFTS, PARTS | parts, 3, gearbox=box)
    (found,) = result.shifts
    assert (found["flare"], found["duration"]) == approx((16, 1.2))
    assert found["slip_work"] == approx(16 / 2 * 0.2 * (120 + 200))
    assert not any("slips in gear" in finding for finding in result.findings)


@pytest.mark.parametrize("overlap", [-0.1, 0.1, 0.3])
def test_a_train_that_turns_backwards_has_the_same_metrics(overlap):
    def metrics(sign):
        parts = {"drive": Torque(shaft="input", torque=100 * sign)}
        parts["dyno"] = Speed(shaft="output", speed=100 * sign)
        result = upshift(parts, overlap=overlap, apply=0.3, release=0.3)
        keys = ("duration", "flare", "tie_up", "torque_hole", "slip_work", "inertia_phase")
        return [result.shifts[0][key] for key in keys], result.findings

    (forwards, said), (backwards, said_backwards) = metrics(1), metrics(-1)
    assert (backwards, said_backwards) == (approx(forwards), said)


def test_tie_up_peaks_where_two_ramps_cross():
    """With the input between the gears' speeds, both clutches slip at their capacity. K1's falls
    from 200 N·m in 0.3 s; K2's rises as fast from 0.1 s before K1's end."""
    coasting = {"drive": Torque(shaft="input", torque=-150)}
    result = upshift(coasting, apply=0.3, release=0.3, overlap=0.1)
    assert result.shifts[0]["tie_up"] == approx(200 / 0.3 * 0.05)


def test_slip_that_a_clutch_is_told_to_have_is_no_finding():
    def findings(capacity, *command):
        clutch = Clutch(between=("input", "low"), capacity=capacity, command={"points": command})
        shafts = SHAFTS | {"input": (0.5, 220)}
        return run(shafts, PARTS | {"K1": clutch}, 3, gearbox=BOX).findings

    assert findings(400, (0, 0), (1, 1), (2.5, 1), (2.9, 0)) == []
    assert "K1 slips in gear 1" in findings(90, (0, 0), (1, 1))[0]
    assert "K1 slips in gear 1" in findings(400, (0, 0), (1, 1), (2, 1), (2.1, 0.2))[0]


def test_a_settled_start_names_a_clutch_that_only_just_slips():
    def findings(speed):
        parts = {
            "drive": Torque(shaft="a", torque=100),
            "K": Clutch(between=("a", "b"), capacity=400, command=1),
            "shaft": Spring(between=("b", "c"), stiffness=2000),
        }
        shafts = {"a": (0.2, speed), "b": (0.05, 200), "c": 5}
        return run(shafts, parts, 0.5, {"start": "settled"}).findings

    assert "K starts with a slip of 9.55 rpm" in findings(201)[0]
    assert findings(200.1) == findings(300) == []


def test_spin_loss_is_not_called_self_locking_nor_a_hill_start_stuck(tmp_path):
    gear = Gear(between=("a", "b"), ratio=30, efficiency=0.9, spin_loss=2)
    (finding,) = run({"a": 0.1, "b": 1}, {"G": gear, "drive": Torque(shaft="a", torque=1)}).findings
    assert "its spin loss" in finding
    (file := tmp_path / "hill.yaml").write_text(
        "include: [library:car_automatic]\ncomponents: {vehicle: {speed: 0, grade: 15 %}}\n"
        "driver: {speed: {points: [[3, 0], [5, 2 km/h]]}}\nrun: {duration: 8 s, sample: 10 ms}"
    )
    result = gdyn.simulate(gdyn.load(file), "compiled")
    assert result["components/vehicle/speed"][-1] > 0  # it has moved off
    assert not any("stuck" in finding for finding in result.findings)
