"""Forced response against closed forms and time runs; spectra and orders of known signals."""

import json

import numpy as np
import pytest
from pytest import approx

import gdyn
from benchmarks.vibration import CASES, RIPPLE, STAGES, STARTER, bench, compared
from gdyn.analysis.vibration.orders import order_map
from gdyn.analysis.vibration.sampling import Samples
from gdyn.analysis.vibration.spectrum import smearing, spectrum
from gdyn.results.store import Dataset
from tests.support import RPM, refusal, scenario

J1, J2, K, C, TORQUE = 0.2, 0.05, 1500.0, 0.8, 200.0
NATURAL = np.sqrt(K * (J1 + J2) / (J1 * J2))
RANGE = 40.0, 400.0


def pair(link=None, engine=None, **parts):
    """An engine and one more inertia, free to accelerate."""
    link = link or {"type": "spring", "stiffness": K, "damping": C}
    keys = {"shaft": "a", "full_load": TORQUE, "ripple": RIPPLE} | (engine or {})
    parts = {"engine": {"type": "engine", **keys}, "S": {"between": ["a", "b"], **link}, **parts}
    return scenario({"a": J1, "b": J2}, parts)


def response(model, speed=RANGE, **keys):
    return gdyn.vibration(model, speed=speed, **keys)["gears"]["fixed"]


def transmitted(frequency, link):
    """Of the engine's torque, by a link of this dynamic stiffness."""
    return link * J2 / (link * (J1 + J2) - frequency**2 * J1 * J2)


def spans(gear, kind):
    return [caution["speeds"] for caution in gear["cautions"] if caution["kind"] == kind]


def test_two_inertias_pass_on_each_order_and_their_sum():
    gear, angles = response(pair(), throttle="50 %"), np.linspace(0, 2 * np.pi, 4000)
    speeds, summed = np.array(gear["speeds"]), 0
    for place, size in enumerate((0.8, 0.3)):
        frequency = 2 * (place + 1) * speeds
        torque = 0.5 * TORQUE * size * transmitted(frequency, K + 1j * frequency * C)
        assert gear["springs"]["S"]["orders"][place] == approx(abs(torque), rel=1e-9)
        assert gear["shafts"]["b"]["orders"][place] == approx(abs(torque) / (frequency * J2))
        summed += np.outer(torque, np.exp(1j * (place + 1) * angles)).imag
    assert gear["springs"]["S"]["sum"] == approx(np.ptp(summed, axis=1) / 2, rel=3e-4)  # 256 angles
    assert gear["springs"]["S"]["mean"] == approx([0.5 * TORQUE * J2 / (J1 + J2)] * len(speeds))


@pytest.mark.parametrize(("cylinders", "strokes", "order"), [(4, 4, 2), (3, 4, 1.5), (2, 2, 2)])
def test_resonance_is_where_an_order_meets_the_mode(cylinders, strokes, order):
    ripple = RIPPLE | {"cylinders": cylinders, "strokes": strokes}
    second, first = response(pair(engine={"ripple": ripple}))["resonances"]
    assert (first["order"], second["order"]) == (order, 2 * order)
    assert (first["speed"], second["speed"]) == approx((NATURAL / order, NATURAL / order / 2))
    assert first["frequency"] == approx(NATURAL / (2 * np.pi))
    assert first["damping_ratio"] == approx(C * NATURAL / (2 * K))


def test_a_narrow_peak_does_not_fall_between_the_speeds():
    link = {"type": "spring", "stiffness": K, "damping": 0.002}
    spring = response(pair(link, {"ripple": {"cylinders": 4, "amplitude": 1}}))["springs"]["S"]
    peak = TORQUE * abs(transmitted(NATURAL, K + 0.002j * NATURAL))
    assert (spring["peak"], spring["peak_speed"]) == approx((peak, NATURAL / 2), rel=1e-3)


def test_an_undamped_resonance_has_no_amplitude():
    facts = gdyn.vibration(pair({"type": "spring", "stiffness": K}), speed=RANGE)
    gear = json.loads(json.dumps(facts, allow_nan=False))["gears"]["fixed"]
    assert np.array(spans(gear, "undamped"))[:, 0] == approx([NATURAL / 4, NATURAL / 2])
    assert gear["springs"]["S"]["peak"] is gear["resonances"][0]["springs"]["S"] is None
    assert 'Nothing bounds the resonance of "S"' in facts["notes"][0]


def test_the_mean_torque_chooses_the_stage():
    """The knee is at 30 N·m, and the second inertia takes a fifth of the engine's torque."""
    model = pair({"type": "damper", "stages": STAGES, "damping": C})
    for throttle, stiffness in ((0.7, 600), (0.8, 1500)):
        gear = response(model, throttle=throttle)
        assert gear["resonances"][-1]["speed"] == approx(NATURAL * np.sqrt(stiffness / K) / 2)


def test_springs_side_by_side_share_the_mean_torque_by_their_twist():
    """200 = 30 + 1500·(x − 0.05) + 1000·x"""
    beside = {"type": "spring", "between": ["engine", "input"], "stiffness": 1000}
    model = bench(100, {"stages": STAGES}, beside=beside).model_copy(update={"run": gdyn.Run()})
    springs = response(model)["springs"]
    assert [springs[name]["mean"][0] for name in ("flywheel", "beside")] == approx([102, 98])


@pytest.mark.parametrize("kind", ["rattle", "knee", "slips"])
def test_a_caution_covers_the_speeds_at_which_the_torque_swings_too_far(kind):
    """The mean is 40 N·m, and each limit is 40 N·m from it."""
    stages = [{"stiffness": K, "until": 80 / K}, {"stiffness": 2 * K}]
    link = {"type": "spring", "stiffness": K, "damping": C, "backlash": 0.01 * (kind == "rattle")}
    link = {"type": "damper", "stages": stages, "damping": C} if kind == "knee" else link
    ripple = {"cylinders": 4, "amplitude": 0.5}
    parts = {
        "engine": {"type": "engine", "shaft": "a", "full_load": TORQUE, "ripple": ripple},
        "S": {"between": ["a", "plate"], **link},
        "K": {
            "type": "clutch",
            "between": ["plate", "b"],
            "capacity": 80 if kind == "slips" else 1e4,
        },
    }
    gear = response(scenario({"a": J1, "plate": 1e-9, "b": J2}, parts), closed=["K"])
    speeds = np.array(gear["speeds"])
    dynamic = K + 2j * speeds * C
    swing = (
        0.5
        * TORQUE
        * abs(transmitted(2 * speeds, dynamic) * (K / dynamic if kind == "knee" else 1))
    )
    assert spans(gear, kind) == [speeds[swing > 40][[0, -1]].tolist()]


def test_friction_that_is_never_overcome_makes_one_body():
    link = {"type": "damper", "stages": [{"stiffness": K}], "hysteresis": 60}
    gear = response(pair(link))
    rigid = 0.8 * TORQUE / ((J1 + J2) * 2 * np.array(gear["speeds"]))
    assert gear["shafts"]["b"]["orders"][0] == approx(rigid, rel=1e-3)


@pytest.mark.parametrize(("friction", "bounded"), [(0.95, False), (1.05, True)])
def test_dry_friction_alone_bounds_a_resonance_from_a_quarter_of_pi(friction, bounded):
    """Den Hartog's limit, as a share of the torque that the damper would carry if it stuck."""
    stuck = TORQUE * J2 / (J1 + J2)
    link = {
        "type": "damper",
        "stages": [{"stiffness": K}],
        "hysteresis": friction * np.pi / 4 * stuck,
    }
    gear = response(pair(link, {"ripple": {"cylinders": 4, "amplitude": 1}}))
    assert (gear["springs"]["S"]["peak"] is not None) == bounded


def test_a_torque_that_rises_with_speed_undamps():
    """The engine's share of the mode is J2/(J1 + J2), so a slope of 25·C cancels the damping."""
    curve = {"points": [[100, 100], [110, 100 + 240 * C], [120, 100 + 500 * C]]}
    ((first, last),) = spans(response(pair(engine={"full_load": curve})), "unstable")
    assert (first, last) == approx((110, 120), rel=0.01)  # the step between speeds


def test_a_massless_shaft_between_springs_adds_no_mode():
    parts = {
        "engine": pair().components["engine"],
        "S": {"type": "spring", "between": ["a", "middle"], "stiffness": 3 * K, "damping": 3 * C},
        "T": {
            "type": "spring",
            "between": ["middle", "b"],
            "stiffness": 1.5 * K,
            "damping": 1.5 * C,
        },
    }
    model = scenario({"a": J1, "middle": 0, "b": J2}, parts)
    (mode,), gear = gdyn.modes(model)["gears"]["fixed"]["modes"], response(model)
    assert mode["angular_frequency"] == approx(NATURAL)
    frequency = 2 * np.array(gear["speeds"])
    torque = 0.8 * TORQUE * abs(transmitted(frequency, K + 1j * frequency * C))
    assert [gear["springs"][name]["orders"][0] for name in "ST"] == [approx(torque)] * 2


UNIT = {"displacement": 1e-4}


@pytest.mark.parametrize(
    "drive",
    [
        {"type": "variator", "ratio": 1, "efficiency": 0.95},
        {"type": "hydrostatic", "swash": 1, "pump": UNIT, "motor": UNIT, "leakage": 1e-12},
    ],
)
def test_a_stepless_drive_passes_it_on_as_in_a_time_run(drive):
    shaft = {"type": "spring", "between": ["behind", "load"], "stiffness": 2000, "damping": 4}
    leaking = drive.get("leakage", 0) * 200 / (1e-4 / (2 * np.pi)) ** 2  # so the engine does 150
    model = bench(150 - leaking, shaft=shaft, drive=drive | {"between": ["input", "behind"]})
    shafts = model.shafts | {"behind": gdyn.Shaft(inertia=0.03)}
    errors, cautions = compared(model.model_copy(update={"shafts": shafts}), 150)
    assert not cautions
    assert abs(np.array(list(errors.values()))[:, 0]).max() < 0.02


@pytest.mark.parametrize(
    ("case", "gear", "rpm"),
    [
        *((case, "fixed", rpm) for case in ("linear", "stages", "drag") for rpm in (1050, 3000)),
        *((case, "fixed", rpm) for case in ("hysteresis", "stick-slip") for rpm in (1200, 2000)),
        *(("starter", gear, rpm) for gear, rpm in (("1", 1350), ("2", 1200), ("5", 1050))),
        *(("8hp", gear, rpm) for gear, rpm in (("3", 1200), ("8", 2000))),
    ],
)
def test_the_response_agrees_with_a_time_run(case, gear, rpm):
    errors, cautions = compared(dict(CASES[case])[gear](gear, rpm * RPM), rpm * RPM, gear)
    assert not cautions
    assert abs(np.array(list(errors.values()))[:, [0, -1]]).max() < 0.02  # order 2, and the sum


def test_two_dampers_with_friction_alone_agree_with_a_time_run():
    """The second sticks and slips. All is a hundredth, so the crank's swing has no say."""
    ripple = {"cylinders": 4, "amplitude": 0.008, "harmonics": [0.003]}
    engine = {
        "type": "engine",
        "shaft": "engine",
        "throttle": 1,
        "full_load": 200,
        "ripple": ripple,
    }
    second = {"type": "damper", "between": ["input", "load"], "stages": [{"stiffness": 2000}]}
    first, second = {"hysteresis": 0.1, "damping": 0}, second | {"hysteresis": 0.25}
    errors, cautions = compared(bench(105, first, engine=engine, shaft=second), 105)
    assert not cautions
    assert abs(np.array(list(errors.values()))[:, 0]).max() < 0.02


def test_with_a_small_ripple_every_order_agrees():
    """What is left at a large one is the crank's own swing, which shifts the firing."""
    ripple = {"cylinders": 4, "amplitude": 0.008, "harmonics": [0.003]}
    engine = {"type": "engine", "shaft": "engine", "throttle": 1, "ripple": ripple}
    model = bench(110, engine=engine | {"full_load": {"points": [[0, 100], [400, 260]]}})
    assert abs(np.array(list(compared(model, 110)[0].values()))).max() < 1e-3


def test_the_starters_run_up_follows_the_response():
    result = gdyn.simulate(gdyn.load(STARTER), "compiled")
    found = order_map(Samples(result, None, 0.5, 4), "shafts/input/speed", "engine")
    gear = gdyn.vibration(STARTER, speed="800rpm:2500rpm", gears=[2])["gears"]["2"]
    predicted = np.array(gear["shafts"]["input"]["orders"][0])
    assert found.is_sweep
    assert found.tracks[2].max() == approx(predicted.max(), rel=0.05)
    assert found.speeds[found.tracks[2].argmax()] == approx(
        gear["speeds"][predicted.argmax()], rel=0.03
    )


def test_only_the_clutches_on_the_way_to_the_gearbox_are_closed():
    changes = {"components.engine.ripple": RIPPLE, "shafts.pump": {"inertia": 0.01}}
    changes["components.pto"] = {"type": "clutch", "between": ["input", "pump"], "capacity": 50}
    model = gdyn.load("library:car_automatic", set=changes)
    facts = gdyn.vibration(model, gears=[6])
    assert facts["gears"]["6"]["closed"] == ["C", "D", "E", "lockup"]
    assert 'closed in every gear: "lockup"' in facts["notes"][0]
    assert 'open in every gear: "pto"' in facts["notes"][1]
    assert np.array(facts["gears"]["6"]["speeds"])[[0, -1]] / RPM == approx([750, 6300])
    opened = gdyn.vibration(model, gears=[6], closed=[])
    assert any('"converter" is open' in note for note in opened["notes"])


@pytest.mark.parametrize(
    ("model", "keys", "words"),
    [
        (pair(engine={"ripple": None}), {}, 'Give "engine" the key "ripple: {cylinders: 4'),
        (scenario({"a": 1}, {}), {}, "It needs an engine"),
        (
            pair(two={"type": "engine", "shaft": "b", "full_load": 9, "ripple": RIPPLE}),
            {},
            "one at a",
        ),
        (pair(), {"speed": None}, "--speed 800rpm:6000rpm"),
        (pair(), {"speed": "2000rpm"}, "must rise from above zero"),
        (pair(), {"speed": (300, 100)}, "must rise from above zero"),
        (pair(), {"throttle": 0}, "Open the throttle"),
        (pair(), {"gears": ["3"]}, 'no gear "3"'),
        (pair(), {"closed": ["K"]}, 'no shift element "K"'),
        (
            pair(dyno={"type": "speed", "shaft": "a", "speed": 9}),
            {},
            "imposed speed holds the engine",
        ),
        (pair(B={"type": "brake", "shaft": "b", "capacity": 9}), {"closed": ["B"]}, "cannot turn"),
    ],
)
def test_what_has_no_response_is_refused(model, keys, words):
    assert words in refusal(gdyn.vibration, model, **{"speed": RANGE} | keys)


def sampled(time, signal, speed=100.0, model=None, span=None):
    arrays = {"time": time, "x": signal, "shafts/a/speed": speed + 0 * time}
    result = gdyn.Result({}, {path: Dataset(values, "1") for path, values in arrays.items()})
    return Samples(result, model, *(span or (0, time[-1])))


TIME = np.arange(4001) / 1000


def test_a_sine_reads_its_amplitude_whatever_the_trend_and_the_last_interval():
    time = np.append(TIME, 4.0002)
    waves = 3 * np.sin(2 * np.pi * 37.31 * time + 1) + 0.4 * np.cos(2 * np.pi * 211.17 * time)
    samples = sampled(time, 500 + 80 * time + waves)
    found = spectrum(samples, "x")
    assert samples.time[-1] == 4
    assert found.peaks[0] == approx([37.31, 211.17], abs=1e-3)
    assert found.peaks[1] == approx([3, 0.4], rel=1e-4)
    assert not samples.aliasing(["x"])


def test_a_span_holds_only_its_own_sine_and_a_ramp_none():
    signal = np.where(TIME < 2, 5 * np.sin(100 * TIME), np.sin(300 * TIME))
    found = spectrum(sampled(TIME, signal, span=(2, 4)), "x")
    assert found.peaks[1] == approx([1], rel=1e-4)
    assert not spectrum(sampled(TIME, 7 + TIME), "x").peaks.size


@pytest.mark.parametrize(("first", "rate"), [(80, 60), (320, -60), (-80, -60)])
def test_the_orders_of_a_chirp_are_followed(first, rate):
    speed, angle = first + rate * TIME, first * TIME + rate * TIME**2 / 2
    signal = 40 * TIME + abs(speed) / 50 * np.sin(2 * angle) + 0.7 * np.sin(4.5 * angle + 1)
    found = order_map(sampled(TIME, signal, speed), "x", "a")
    assert found.is_sweep
    assert list(found.tracks) == [2, 4.5]
    assert found.tracks[2] == approx(found.speeds / 50, rel=3e-3)
    assert found.tracks[4.5] == approx(0.7, rel=3e-3)
    assert found.speeds == approx(abs(first + rate * found.times), rel=1e-9)
    # Nothing is claimed above half the rate of sampling.
    known = np.isfinite(found.amplitudes).sum(axis=1)
    assert found.orders[known - 1] * found.speeds == approx(np.pi * 1000, rel=0.02)


@pytest.mark.parametrize("speed", [100 + 0.1 * TIME, 100 + 30 * np.sin(2 * TIME)])
def test_a_steady_or_wandering_speed_is_no_sweep(speed):
    assert not order_map(sampled(TIME, np.sin(200 * TIME), speed), "x", "a").is_sweep


def test_aliasing_is_told_with_an_interval_that_would_do():
    """Order 4 at 1000 rad/s is 637 Hz, and four samples a cycle need 0.39 ms."""
    (warning,) = sampled(TIME, 0 * TIME, 1000.0, pair()).aliasing(["x"])
    assert "637 Hz" in warning
    assert "run.sample=0.2ms" in warning
    assert not sampled(TIME, 0 * TIME, 700.0, pair()).aliasing(["x"])
    assert "near the 500 Hz" in sampled(TIME, np.sin(2 * np.pi * 560 * TIME)).aliasing(["x"])[0]


def test_a_drifting_engine_is_told_and_a_rippling_one_is_not():
    assert "--orders a" in next(smearing(sampled(TIME, TIME, 100 + 5 * TIME, pair())))
    assert not list(smearing(sampled(TIME, TIME, 100 + 9 * np.sin(200 * TIME), pair())))


@pytest.mark.parametrize(
    ("signal", "speed", "words"),
    [
        (TIME.astype(int), 100.0, "states or counts"),
        (np.where(TIME < 3, 1.0, np.nan), 100.0, "no value at 3 s"),
        (TIME, 4000.0, "fewer than 2 samples a revolution"),
        (TIME, 0.0, "hardly turns: 0 revolutions"),
        (TIME, 5.0, "hardly turns: 3.2 revolutions"),
        (TIME, 100 * (TIME - 1), "reverses, and orders need it to turn one way"),
        (TIME, 100 * (TIME - 1.0005).clip(0), "It does with --from 1.061s --to 4s"),
    ],
)
def test_what_has_no_orders_is_refused(signal, speed, words):
    assert words in refusal(order_map, sampled(TIME, signal, speed), "x", "a")
