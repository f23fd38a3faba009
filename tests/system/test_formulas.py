"""Formulas against closed forms, and what they refuse."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import gdyn
from gdyn import Brake, Clutch, Engine, Gear, Speed, Torque, Vehicle
from gdyn.scenario.build import build_afresh
from tests.support import at, points, refusal, run, scenario, times_of, write

BOTH = pytest.mark.parametrize("method", ["auto", "compiled"])


def driven(text, duration=1.0, speed=0, **sections):
    return scenario(
        {"a": (2, speed)},
        {"drive": Torque(shaft="a", torque={"formula": text})},
        duration,
        **sections,
    )


def braked(text, **parts):
    return {"B": Brake(shaft="a", capacity=100, command={"formula": text}), **parts}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2 + 3 * 4 - 6 / 3 / 2", 13),
        ("-2^2 + 2^-1 + 2^3^2", 508.5),
        ("1 kN*m * 50 %", 500),
        ("10 N·m/s * time", 10),
        ("10 N*m * min(3,2) + 5 N.m-2 Nm", 23),
        ("6 N*m / 2 s * time", 3),
        ("1 / time * 2 N*m*s * (time > 0.5 s)", None),
        ("max(1, 7, 3) + clip(9, 0, 2) + abs(-1)", 10),
        ("where(0.5 s < time <= 2 s and not time > 3 s or time < 0, 4, 5)", 4),
        ("sqrt(time * 4 s) * 1 N*m/s + (time / 1 s)^1.5 * 1 N*m", 3),
        ("1 N*m * (sin(2 * pi * 0.25 Hz * time) + cos(0) + exp(-time / 1 s))", 2 + 1 / math.e),
        ("where(20 °C > 290 K and -10 °C < 270 K, 1, 0) + (30 °C - 20 °C) * 1 N*m/K", 11),
        ("where(0 > 1, 1 / 0, 3)", 3),
        ("lag(8, 0) + integral(integral(6 N*m/s^2))", 11),
    ],
)
def test_what_a_text_means(text, value):
    if value is None:
        with pytest.raises(gdyn.SimulationError, match="no longer finite in drive"):
            gdyn.simulate(driven(text))
    else:
        assert gdyn.simulate(driven(text))["components/drive/torque"][-1] == approx(value)


@BOTH
def test_a_pi_loop_is_critically_damped(method):
    error, gains = (
        "($target - a.speed)",
        {"kp": "8 N*m*s/rad", "ki": "8 N*m/rad", "target": "60 rad/s"},
    )
    result = gdyn.simulate(
        driven(f"$kp * {error} + $ki * integral{error}", 3, parameters=gains), method
    )
    time = result.time
    assert result["shafts/a/speed"] == approx(
        60 * (1 - (1 - 2 * time) * np.exp(-2 * time)), abs=1e-5
    )


@pytest.mark.parametrize("method", ["auto", "compiled", "Radau", "LSODA"])
@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        ("where(abs(time - 7 s) < 0.05 ms, 1, 0)", 1e-4),
        ("max(0, 1 - abs(time - 7 s) / 0.1 ms)", 1e-4),
        ("clip(1 - ((time - 7 s) / 0.3 ms)^2, 0, 2)", 4e-4),
        ("exp(-((time - 7 s) / 0.1 ms)^2)", math.sqrt(math.pi) * 1e-4),
        ("clip(1 - ((time - 7 s) / 1 ms)^2, 0, 2)", 4e-3 / 3),
        ("exp(-((time - 7 s) / 1 ms)^2)", math.sqrt(math.pi) * 1e-3),
    ],
)
def test_no_short_pulse_is_stepped_over(pulse, area, method):
    result = gdyn.simulate(driven(f"2 kN*m * {pulse}", 20), method)
    assert result["shafts/a/speed"][-1] == approx(1000 * area, rel=1e-4)


def test_a_sharp_sigmoid_takes_few_steps():
    result = gdyn.simulate(driven("2 N*m / (1 + exp((0.5 s - time) / 0.01 ms))"), "compiled")
    assert result["shafts/a/speed"][-1] == approx(0.5)
    assert result.attributes["steps"] < 500


@BOTH
def test_a_stuck_brake_follows_a_sine_that_nothing_else_feels(method):
    parts = braked("0.75 + 0.26 * cos(2 * pi * 3 Hz * time)", drive=Torque(shaft="a", torque=50))
    slips = times_of(run({"a": 1}, parts, 10, method=method), "B", "slipping")
    assert slips == approx((math.acos(-0.25 / 0.26) / math.tau + np.arange(30)) / 3, abs=1e-6)


@BOTH
def test_a_lag_of_a_mesh_load_follows_it_inside_a_step(method):
    parts = {
        "drive": Torque(shaft="a", torque=points((0, 0), (1, 30))),
        "G": Gear(between=("a", "b"), ratio=2),
        "copy": Torque(shaft="c", torque={"formula": "lag(G.torque_a, 0.2 s)"}),
    }
    result = run({"a": 0, "b": 1, "c": 1}, parts, method=method)
    assert at(result, "copy/torque", 1) == approx(30 * (1 - 0.2 * (1 - math.exp(-5))))


@BOTH
def test_a_root_that_is_guarded_runs_to_zero(method):
    text = "where(a.speed > 0, -4 N*m * sqrt(a.speed / (1 rad/s)), 0)"
    result = gdyn.simulate(driven(text, 5, speed=9), method)
    assert result["shafts/a/speed"] == approx(np.maximum(3 - result.time, 0) ** 2, abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(1 - time / 0.5 s)",
        "where(sqrt(1 - time / 0.5 s) > 2, 1, 0)",
        "max(0, (time - time) / (time - time))",
    ],
)
def test_a_nan_does_not_pass_for_an_open_brake(text):
    with pytest.raises(gdyn.SimulationError, match="no longer finite in B"):
        run({"a": (1, 100)}, braked(text))


@BOTH
def test_an_imposed_speed_takes_the_torque_of_its_derivative(method):
    text = (
        "10 rad/s * (1 + sin(time * 3 rad/s) * exp(-time / 1 s))"
        " + min(time^2, 1 s^2) * 1 rad/s^3 + lag(5 rad/s, 0.5 s)"
    )
    result = run({"a": 2}, {"dyno": Speed(shaft="a", speed={"formula": text})}, 2, method=method)
    t = result.time[::7]
    speed = 10 * (1 + np.sin(3 * t) * np.exp(-t)) + np.minimum(t**2, 1) + 5 * (1 - np.exp(-2 * t))
    rate = (
        10 * np.exp(-t) * (3 * np.cos(3 * t) - np.sin(3 * t))
        + 2 * t * (t < 1)
        + 10 * np.exp(-2 * t)
    )
    assert at(result, "a", t) == approx(speed, abs=1e-5)
    assert at(result, "dyno/torque", t) == approx(2 * rate, abs=1e-5)


def test_a_jump_in_an_imposed_speed_does_the_work_of_the_energy_gained():
    result = run(
        {"a": 2}, {"dyno": Speed(shaft="a", speed={"formula": "where(time > 0.5 s, 30, 10)"})}
    )
    assert at(result, "a", [0.4, 0.6]) == approx([10, 30])
    assert at(result, "dyno/work", 1) == approx(30**2 - 10**2)


def test_a_formula_that_closes_a_clutch_at_the_start_counts_for_the_speeds():
    clutch = Clutch(
        between=("a", "b"), capacity=10, command={"formula": "where(time > 0, 1 - time / 1 s, 0)"}
    )
    assert run({"a": (1, 50), "b": 1}, {"K": clutch})["shafts/b/speed"] == approx(50)


def test_a_pressure_and_a_test_on_another_parts_torque():
    parts = {
        "drive": Torque(shaft="b", torque=points((0, 0), (1, 100))),
        "hold": Speed(shaft="b", speed=0),
        "B": Brake(
            shaft="a",
            plates={"faces": 2, "inner_radius": 0.05, "outer_radius": 0.15, "friction": 0.1},
            piston={"area": 0.01, "pressure": "10 bar"},
            pressure={"formula": "where(hold.torque < -25 N*m, 4 bar, 0)"},
        ),
    }
    assert at(run({"a": (1, 100), "b": 1}, parts), "a", 1) == approx(100 - 80 * 0.75)


def test_an_engines_torque_can_be_passed_on_as_it_is():
    parts = braked(
        "engine.torque / 100 N*m",
        engine=Engine(shaft="a", full_load=200, friction=20, throttle=0.4),
    )
    result = run({"a": (1, 100)}, parts)
    assert result["components/B/torque"] == approx(68)
    assert result["shafts/a/speed"] == approx(100)


def test_the_driver_follows_a_formula_as_it_follows_points():
    parts = {
        "motor": gdyn.Motor(shaft="a", max_torque=900, max_power=1e5),
        "car": Vehicle(shaft="a", mass=1000, wheel_radius=0.3, brake_torque=2000),
    }
    speeds = points((0, 0), (5, 5)), {"formula": "min(time * 1 m/s^2, 18 km/h)"}
    first, second = (
        run({"a": 1}, parts, 8, driver={"speed": s})["components/car/speed"] for s in speeds
    )
    assert first == approx(second, abs=1e-5)


def test_gears_are_asked_for_and_compared_by_name():
    parts = {
        "drive": Torque(shaft="a", torque={"formula": "where(gearbox.gear == 'low gear', 10, 0)"}),
        "K": Clutch(between=("a", "b"), capacity=50),
        "B": Brake(shaft="b", capacity=5),
    }
    gear = {"formula": "where(lag(a.speed > 4 rad/s, 1 s) > 0, 1, 'low gear')"}
    box = {
        "input": "a",
        "output": "b",
        "gears": {"low gear": ["K"], "N": [], 1: ["B"]},
        "gear": gear,
    }
    (shift,) = run({"a": 1, "b": 1}, parts, 2, gearbox=box).shifts
    assert (shift["to_gear"], shift["start"]) == ("1", approx(0.8, abs=1e-6))
    parts["drive"] = Torque(shaft="a", torque={"formula": "where(gearbox.gear > 1, 10, 0)"})
    assert "names, not numbers" in refusal(run, {"a": 1, "b": 1}, parts, gearbox=box)


def test_a_formula_is_stored_and_swept_by_its_parameters(tmp_path):
    text = """
        parameters: {gain: 4 N*m*s/rad}
        shafts: {my rotor: {inertia: 2, speed: 100}}
        components:
          drive: {type: torque, shaft: my rotor, torque: {formula: "-$gain * 'my rotor'.speed"}}
        run: {duration: 1}
    """
    gdyn.simulate(gdyn.load(write(tmp_path, text))).save(tmp_path / "run.h5")
    runs = gdyn.sweep(tmp_path / "run.h5", {"gain": [0, 1, 2, 6]}, jobs=1)
    assert runs.attributes["method"] == "compiled"
    assert runs.metrics["final_speed_my rotor"] == approx(100 * np.exp([0, -0.5, -1, -3]))


@pytest.mark.parametrize(
    ("text", "words", "under"),
    [
        ("a.speed + 5 N*m", "adds rad/s and N*m", "5 N*m"),
        ("4 * a.speed", "gives rad/s, but must give a torque", "4 *"),
        ("where(time > 5 N*m, 1, 0)", "compares s with N*m", "5 N"),
        ("1 N*m * aa.speed", 'Did you mean "a"?', "aa"),
        ("1 N*m * a.sped", 'Did you mean "speed"?', "a.sped"),
        ("1 N*m * a.angle", "angle: true", "a.angle"),
        ("gain * a.speed", 'Did you mean "$gain"?', "gain"),
        ("2 * $gian", 'Did you mean "gain"?', "$gian"),
        ("2 * lagg(1, 2)", 'Did you mean "lag"?', "lagg"),
        ("lag(1 N*m, 2 m)", "a time constant is a time", "2 m"),
        ("lag(1 N*m, time)", "must be fixed", "time"),
        ("lag(1 N*m, 1 s, 2 rpm)", "starts N*m at rad/s", "2 rpm"),
        ("clip(5, 10, 0)", "low limit is above", "10"),
        ("2 bar / a.speed", "gives Pa*s/rad", "2 bar"),
        ("5 Nmtr", "not a known unit", "Nmtr"),
        ("0,5 N*m", "decimals with a point", ",5"),
        ("max(1, 0,5)", "decimals with a point", ",5"),
        ("2.000 N*m", "can mean 2 or 2000", "2.000"),
        ("where(a.speed, 1, 0)", "a comparison is needed", "a.speed"),
        ("where(a.speed == 0, 1, 0)", "Compare numbers by < or >", "== 0"),
        ("80 °C * 1 N*m/K", "scales a temperature", "80"),
        ("sin(time) * 1 N*m", "takes a plain number", "time"),
        ("1 + 1 / 0", "no finite value", "/ 0"),
        ("at_entry(1)", "state machine", "at_entry"),
        ("drive.torque / 2", "at the same instant", "drive"),
        ("1 if time > 1 else 0", "where(test, a, b)", "if"),
        ("__import__('os').system('ls')", "no function", "__import__"),
        ("a.speed.__class__", "no shaft or part", "a.speed"),
        ("[1][0]", "where a value should", "[1]"),
        ("(lambda: 1)()", "where an operator", ": 1"),
        ("(1 + 2", "ends where", "'"),
        ("(" * 31 + "1" + ")" * 31, "limit of 30 levels", "1)"),
    ],
)
def test_a_fault_is_shown_at_its_place(tmp_path, text, words, under):
    quote = '"' if "'" in text else "'"
    file = write(
        tmp_path,
        f"""
        parameters: {{gain: 2}}
        shafts: {{a: {{inertia: 1}}}}
        components:
          drive:
            {{type: torque, shaft: a, torque: {{formula: {quote}{text}{quote}}}}}
        """,
    )
    head, line, caret = refusal(gdyn.load, file).split("\n")
    assert "case.yaml:5:" in head
    assert "drive" in head
    assert words in head
    assert line[caret.index("^") :].startswith(under)


def test_a_formula_over_several_lines_is_shown_whole(tmp_path):
    text = """
        shafts: {a: {inertia: 1}}
        components:
          drive:
            type: torque
            shaft: a
            torque:
              formula: >
                5 N*m
                + a.speed
    """
    message = refusal(gdyn.load, write(tmp_path, text))
    assert "case.yaml:7:" in message
    assert message.endswith("    5 N*m + a.speed\n            ^")


@pytest.mark.parametrize(
    "text",
    [
        "B.torque / 200 N*m",
        "where(B.torque > 50 N*m, 0.2, 1)",
        "where(B.state == stuck, 0, 1)",
        "C.command",
    ],
)
def test_a_command_that_follows_its_own_effect_is_refused(text):
    other = Brake(shaft="a", capacity=1, command={"formula": "B.command"})
    assert 'law of "B" at the same instant' in refusal(run, {"a": (1, 100)}, braked(text, C=other))


def test_a_test_that_undoes_itself_ends_the_run_with_the_parts_name():
    with pytest.raises(gdyn.SimulationError, match=r"drive chattered.*two phases"):
        gdyn.simulate(driven("where(a.speed < 1 rad/s, 10, -10)"), "compiled")


def test_sizes_have_limits():
    assert "limit of 1000 characters" in refusal(driven, "1+" * 500 + "1")
    chain = {
        f"t{i}": Torque(shaft="a", torque={"formula": f"2 * t{i + 1}.torque"}) for i in range(600)
    }
    chain["t600"] = Torque(shaft="a", torque=0)
    assert "too many formulas" in refusal(run, {"a": 1}, chain)


PIECES = [
    *(
        "a.speed",
        "time",
        "drive.torque",
        "$p",
        "1",
        "0",
        "2.5",
        "1e308",
        "N*m",
        "s",
        "rpm",
        "°C",
        "%",
        "pi",
        "x",
    ),
    *("min(", "where(", "lag(", "integral(", "sqrt(", "exp(", "sin(", "clip(", "at_entry(", "abs("),
    *"+-*/^()<>,.'$ ",
    *("==", ">=", " and ", " or ", "not ", "**"),
]


@settings(derandomize=True, max_examples=1500, deadline=None)
@given(st.one_of(st.text(max_size=30), st.lists(st.sampled_from(PIECES), max_size=14).map("".join)))
def test_any_text_is_a_formula_or_is_refused_with_a_caret(text):
    try:
        build_afresh(driven(text, parameters={"p": "2 N*m"}))
    except gdyn.ScenarioError as error:
        assert str(error).endswith("^")  # noqa: PT017


def _combined(inner):
    forms = ["({} + {})", "({} - {})", "{} * {}", "-{}", "min({}, {})", "max({}, {})", "abs({})"]
    forms += [
        "sin({})",
        "where({} > {} + 0.0123, {}, {})",
        "({}) / (1 + ({})^2)",
        "clip({}, -0.7, 1.3)",
    ]
    return st.builds(lambda form, *parts: form.format(*parts), st.sampled_from(forms), *[inner] * 4)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.recursive(st.sampled_from(["T", "0.31", "1.7", "T * T"]), _combined, max_leaves=12))
def test_a_random_formula_is_what_numpy_makes_of_it(text):
    result = gdyn.simulate(
        driven(f"1 N*m * ({text.replace('T', '(time / 1 s)')})", run={"sample": 0.0713}), "compiled"
    )
    names = {
        "T": result.time,
        "min": np.minimum,
        "max": np.maximum,
        **{n: getattr(np, n) for n in ("sin", "where", "clip")},
    }
    assert result["components/drive/torque"] == approx(
        eval(text.replace("^", "**"), names), abs=1e-9
    )
