"""Timings whose numbers are curves, differ by pair of gears, or are pressures."""

import pytest
from pytest import approx

import gdyn
from tests.control.rigs import ENGINE, began, two_speed
from tests.support import at, points, refusal, write

UP = [{"at": 0.2, "to": 2}]
PISTON = {
    "capacity": None,
    "plates": {"faces": 10, "inner_radius": 0.05, "outer_radius": 0.07, "friction": 0.125},
    "piston": {"area": "50 cm^2", "pressure": "10 bar", "return_force": 500},
}


def apply_time(result, element="H", start=0.2):
    return 0.1 / at(result, f"{element}/command", start + 0.1)


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        ({"units": ["N*m", "ms"], "points": [[0, 200], [240, 1000]]}, 0.6),
        ({"points": [["0 rad/s", 0.2], ["800 rad/s", 1.0]]}, 0.4),
        ({"units": ["°C", "s"], "points": [[-40, 1.5], [60, 0.5]]}, 1.0),
        ({"by": "throttle", "points": [[0, 0.2], [1, 1.0]]}, 0.6),
    ],
    ids=["torque", "speed", "oil", "throttle"],
)
def test_a_time_follows_its_condition(curve, expected):
    """Half throttle gives 120 N·m, at 200 rad/s in oil of 10 °C."""
    box, oil = {"shifts": UP, "timing": {"apply": curve}}, {"temperature": "10 °C"}
    result = gdyn.simulate(two_speed(box, ENGINE | {"throttle": 0.5}, sections={"oil": oil}))
    assert apply_time(result) == approx(expected)


def test_the_condition_is_that_of_the_start_of_each_shift():
    torque = {"type": "torque", "shaft": "input", "torque": points((0.2, 50), (0.25, 150))}
    timing = {"apply": {"by": "input_torque", "points": [[0, 0.1], [200, 0.5]]}}
    box = {"shifts": [*UP, {"at": 1.5, "to": 1}], "timing": timing}
    result = gdyn.simulate(two_speed(box, torque))
    assert (apply_time(result), apply_time(result, "L", 1.5)) == approx((0.2, 0.4))


def test_every_number_of_a_profile_and_of_slip_control_may_be_a_curve():
    def curve(value):
        return {"by": "input_torque", "points": [[0, 0], [240, 2 * value]]}

    def timing(form):
        steps = {"fill": (0.3, 0.05), "hold": (0.05, 0.1), "ramp": (0.2, 0.3)}
        profile = {k: {"level": form(a), "time": form(b)} for k, (a, b) in steps.items()}
        control = {key: form(x) for key, x in (("gain", 0.5), ("integral_gain", 3), ("final", 0.2))}
        duration = {"by": "input_torque", "points": [[0, 0.2], [240, 0.6]]}
        return {
            "release": form(0.4),
            "overlap": form(0.4),
            "oncoming": {"H": profile | {"delay": form(0.02), "final": form(2)}},
            "slip_control": control | {"duration": duration if form is curve else 0.4},
            "torque_reduction": form(0.3),
        }

    plain, tabled = (
        gdyn.simulate(two_speed({"shifts": UP, "timing": timing(f)}, ENGINE | {"throttle": 0.5}))
        for f in (float, curve)
    )
    assert began(tabled, "lock")
    assert tabled["shafts/input/speed"] == approx(plain["shafts/input/speed"], rel=1e-6)


def test_a_pair_comes_before_the_usual_timing_and_after_a_shifts_own():
    shifts = [*UP, {"at": 1.5, "to": 1}, {"at": 3, "to": 2, "apply": 0.25}]
    box = {"shifts": shifts, "timing": {"apply": 0.8}, "pairs": {"1-2": {"apply": 0.4}}}
    result = gdyn.simulate(two_speed(box, duration=4))
    found = [apply_time(result, *shift) for shift in (("H", 0.2), ("L", 1.5), ("H", 3))]
    assert found == approx([0.4, 0.8, 0.25])


def test_a_pair_serves_a_logged_gear_too():
    gears = {"points": [[0, 1], [0.2, 2]]}
    box = {"gear": gears, "timing": {"apply": 0.8}, "pairs": {"1-2": {"apply": 0.4}}}
    assert apply_time(gdyn.simulate(two_speed(box))) == approx(0.4)


def test_levels_in_bar_are_those_pressures_also_from_a_stored_result(tmp_path):
    hold = {"units": ["N*m", "bar"], "points": [[0, 1], [200, 3]]}
    profile = {"fill": {"level": "6 bar", "time": 0.1}, "hold": {"level": hold, "time": 0.3}}
    box = {"shifts": UP, "timing": {"release": 1, "overlap": 1, "oncoming": {"H": profile}}}
    gdyn.simulate(two_speed(box, H=PISTON)).save(tmp_path / "run.h5")
    again = gdyn.simulate(gdyn.load(tmp_path / "run.h5"))
    assert at(again, "H/pressure", [0.25, 0.5]) == approx([6e5, 2e5])


def test_a_table_may_come_from_a_file(tmp_path):
    file = write(tmp_path, "torque [Nm],apply [ms]\n0,200\n200,1000\n", "apply.csv")
    box = {"shifts": UP, "timing": {"apply": {"file": str(file), "column": "apply"}}}
    assert apply_time(gdyn.simulate(two_speed(box))) == approx(0.6)


def level(value):
    return {"timing": {"oncoming": {"H": {"fill": {"level": value, "time": 0.1}}}}}


@pytest.mark.parametrize(
    ("keys", "parts", "words"),
    [
        ({"timing": {"apply": points((0.1, 0.2), (0.5, 1))}}, {}, "say what the curve is over"),
        ({"timing": {"apply": points((0, 1)) | {"by": "torque"}}}, {}, '"input_torque"'),
        ({"timing": {"apply": points(("5 N*m", -1))}}, {}, "out of range"),
        ({"pairs": {"1-3": {}}}, {}, 'no pair of gears "1-3"'),
        (level(5), {}, "at most 1"),
        (level("5 bar"), {}, '"H" has no piston'),
        (level("11 bar"), {"H": PISTON}, 'above the 10 bar of the piston of "H"'),
        (level("5 bar") | {"line_pressure": 0.5}, {"H": PISTON}, "would scale"),
    ],
)
def test_a_table_that_makes_no_sense_is_refused(keys, parts, words):
    assert words in refusal(lambda: gdyn.simulate(two_speed(keys, ENGINE, **parts)))
