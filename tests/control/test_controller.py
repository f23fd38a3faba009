"""The model-based controller on a rig, against what its model says must happen."""

import numpy as np
import pytest
from pytest import approx

import gdyn
from tests.control.rigs import ENGINE, INERTIA, OUTPUT_SPEED, began, faults, phases_of, two_speed
from tests.support import at, points, refusal, times_of

PISTON = {
    "capacity": None,
    "plates": {"faces": 10, "inner_radius": 0.06, "outer_radius": 0.08, "friction": 0.12},
    "piston": {"area": 0.008, "pressure": 14e5, "return_force": 800, "stroke": 0.002, "flow": 8e-5},
}


def shift(start, throttle, control=None, duration=2.0, **parts):
    box = {"start": start, "shifts": [{"at": 0.3, "to": 3 - start}], "control": control or {}}
    result = gdyn.simulate(
        two_speed(box, ENGINE | {"throttle": throttle}, duration, **parts), "compiled"
    )
    assert result.energy_error < 1e-6
    return result


@pytest.mark.parametrize(
    ("start", "throttle", "kind", "order"),
    [
        (1, 0.8, "power_on_up", ["torque", "inertia"]),
        (2, 0.0, "coast_down", ["torque", "inertia"]),
        (2, 0.8, "power_on_down", ["inertia", "torque"]),
        (1, 0.0, "coast_up", ["inertia", "torque"]),
    ],
)
def test_it_tells_the_four_kinds_apart(start, throttle, kind, order):
    result = shift(start, throttle, L=PISTON, H=PISTON)
    assert phases_of(result) == ["in_gear", "fill", *order, "lock", "in_gear"]
    assert result._dataset("gearbox/kind").states[round(at(result, "gearbox/kind", 0.6))] == kind
    assert result.shifts[0]["flare"] < 0.1
    assert not faults(result)


def test_the_torque_phase_hands_over_along_its_curve():
    result = shift(1, 0.5, {"torque_time": 0.4})  # 120 N·m
    assert began(result, "inertia") == approx([0.7])
    shares = np.array([0, 5 / 32, 0.5, 27 / 32])  # 3x² − 2x³ at each quarter
    assert at(result, "gearbox/output_torque", [0.29, 0.4, 0.5, 0.6]) == approx(240 - 120 * shares)


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_the_output_gets_what_the_engine_does_not_take_of_the_inertia_torque(share):
    """At its middle the speed changes 1.875 times as fast as on average."""
    result = shift(1, 0.5, {"inertia_time": 0.5, "engine_share": share, "margin": 0})
    hump = 1.875 * INERTIA * OUTPUT_SPEED / 0.5
    assert at(result, "input", 0.85) == approx(150, abs=0.1)
    assert at(result, "drive/torque", 0.85) == approx(120 - share * hump)
    assert at(result, "gearbox/output_torque", 0.85) == approx(120 + (1 - share) * hump, abs=1)


def test_the_inertia_time_may_follow_the_load_and_the_pair():
    over_load = {"units": ["N*m", "s"], "points": [[0, 0.9], [300, 0.3]]}
    for control, time in (
        ({"inertia_time": over_load}, 0.66),
        ({"inertia_time": over_load, "upshift": {"inertia_time": 0.4}}, 0.4),
        ({"upshift": {"inertia_time": 0.4}, "pairs": {"1-2": {"inertia_time": 0.8}}}, 0.8),
        ({"downshift": {"inertia_time": 0.2}, "pairs": {"2-1": {"inertia_time": 0.2}}}, 0.55),
    ):
        assert at(shift(1, 0.5, control), "input", 0.6 + time / 2) == approx(150, abs=0.5)


def test_a_kickdown_takes_as_long_as_the_engine_needs_and_never_brakes():
    result = shift(2, 1.0, {"inertia_time": 0.02})
    assert result.shifts[0]["inertia_phase"] > INERTIA * OUTPUT_SPEED / 300
    assert result["gearbox/output_torque"].min() > 0


def test_the_fill_pulse_ends_as_the_piston_arrives_also_in_cold_oil():
    for flow in (8e-5, 2e-5):
        piston = PISTON | {"piston": PISTON["piston"] | {"flow": flow}}
        result = shift(1, 0.5, {"fill_pressure": 4e5}, 2.5, H=piston)
        (touches,), pulse = times_of(result, "H", "slipping"), 0.985 * 16e-6 / (2 * flow)
        assert at(result, "H/pressure", 0.3 + pulse + np.array([-2e-3, 2e-3])) == approx(
            [5e5, 1e5], abs=3e3
        )
        assert began(result, "torque") == approx([touches])


def test_its_errors_act_as_it_believes_them():
    """Halfway through the torque phase it means the oncoming clutch to carry 60 N·m."""
    plain = PISTON | {"piston": {"area": 0.008, "pressure": 14e5, "return_force": 800}}
    for errors, torque in (
        ({}, 60),
        ({"friction": 0.2}, 50),
        ({"torque": 0.1}, 66),
        ({"kiss_pressure": "0.1 bar"}, 60 + 80 * 0.084),
    ):
        assert at(shift(1, 0.5, {"errors": errors}, H=plain), "H/torque", 0.45) == approx(torque)


def test_feedback_makes_up_for_wrong_friction():
    errors = {"errors": {"friction": 0.15}}
    closed, open_loop = shift(1, 0.8, errors), shift(1, 0.8, errors | {"bandwidth": 0}, 4)
    assert not faults(closed)
    assert closed.shifts[0]["duration"] < 0.95
    assert any('in vain for the end of its phase "inertia"' in text for text in open_loop.findings)


@pytest.mark.parametrize("start", [1, 2])
@pytest.mark.parametrize("pedal", [(1, 0), (0, 1)])
@pytest.mark.parametrize("when", [0.35, 0.6, 0.8, 1.0])
def test_it_copes_with_a_pedal_that_changes_in_mid_shift(start, pedal, when):
    throttle = points((when, pedal[0]), (when + 0.15, pedal[1]))
    result = shift(start, throttle, L=PISTON | {"actuator": {"lag": 0.015}}, H=PISTON)
    assert all(text.startswith("Flare") for text in faults(result))
    assert result.shifts[0]["flare"] < 6
    assert result.shifts[0]["duration"] < 1.4


def test_a_request_waits_for_the_shift_in_hand():
    box = {"shifts": [{"at": 0.1, "to": 2}, {"at": 0.2, "to": 1}], "control": {}}
    first, second = gdyn.simulate(two_speed(box, duration=3), "compiled").shifts
    assert second["start"] > first["start"] + first["duration"]
    assert second["duration"] < 1.5


def test_a_box_from_synthesis_shifts_without_any_timing(tmp_path):
    gdyn.synthesize([3.2, 1.74, 1, -2.6]).scheme(1).write(tmp_path / "box.yaml")
    timed, controlled = (
        gdyn.simulate(gdyn.load(tmp_path / "box.yaml", set=settings), "compiled")
        for settings in ({}, {"gearbox.control": {}, "gearbox.timing": None})
    )
    assert not faults(controlled)
    assert np.isfinite(controlled["shifts/duration"]).all()
    assert controlled["shifts/peak_jerk"].max() < timed["shifts/peak_jerk"].max() / 3


def test_an_element_that_is_too_weak_is_named():
    findings = shift(1, 0.2, L={"capacity": 500}).findings
    assert "L is too weak for gear 1: it holds 500 N·m, and gets 600 N·m at full load." in findings


def test_what_it_cannot_control_is_refused():
    def refused(control, drive=ENGINE):
        return refusal(lambda: gdyn.simulate(two_speed({"control": control}, drive)))

    assert "imposes the speed" in refused({}, {"type": "speed", "shaft": "input", "speed": 200})
    assert '"H" is not a brake that no gear lists' in refused({"inertia_brake": "H"})
    assert 'no pair of gears "2-3"' in refused({"pairs": {"2-3": {}}})
    assert "name its turbine" in refusal(
        gdyn.load, "library:car_calibrated", set={"gearbox.input": "engine"}
    )


def test_a_timing_that_it_makes_idle_gets_a_warning():
    with pytest.warns(gdyn.ScenarioWarning, match="pairs.1-2, shifts.0 says is not used"):
        two_speed(
            {
                "control": {},
                "pairs": {"1-2": {"apply": 1}},
                "shifts": [{"at": 0.1, "to": 2, "apply": 0.3}],
            }
        )
