"""Variators and hydrostatic drives."""

import numpy as np
import pytest
from pytest import approx

import gdyn
from tests.support import SCENARIOS, at, points, refusal, run, scenario, step

METHODS = pytest.mark.parametrize("method", [None, "compiled"])
SWEPT = 100e-6 / (2 * np.pi)


def variator(ratio, **keys):
    return {"V": {"type": "variator", "between": ["a", "b"], "ratio": ratio, **keys}}


def hydrostatic(swash, unit=None, **keys):
    units = {key: {"displacement": "100 cm^3", **(unit or {})} for key in ("pump", "motor")}
    return {"H": {"type": "hydrostatic", "between": ["a", "b"], "swash": swash, **units, **keys}}


def source(kind, shaft, value):
    return {f"on_{shaft}": {"type": kind, "shaft": shaft, kind: value}}


@METHODS
@pytest.mark.parametrize("scale", [1e-4, 1, 1e3])
def test_a_change_of_ratio_keeps_the_kinetic_energy(scale, method):
    shafts = {"a": (0.3 * scale, 150), "b": 4 * scale}
    result = run(shafts, variator(points((0.1, 3), (1.1, 0.6))), 1.3, method=method)
    ratio = np.interp(result.time, [0.1, 1.1], [3, 0.6])
    slow = 50 * np.sqrt((0.3 * 9 + 4) / (0.3 * ratio**2 + 4))
    assert result["shafts/b/speed"] == approx(slow, rel=1e-3)
    assert result["shafts/a/speed"] == approx(ratio * slow, rel=1e-3)
    assert at(result, "b", 1.3) == approx(slow[-1], rel=1e-5)


def test_it_follows_its_ratio_also_behind_clutches():
    shafts = {"engine": (2, 200), "a": 1e-3, "b": 1e-3, "load": 30}
    parts = variator(points((0.1, 2), (0.6, 1))) | source("torque", "engine", step(0.3, 0, 500))
    for name, pair in (("K1", ["engine", "a"]), ("K2", ["b", "load"])):
        parts[name] = {"type": "clutch", "between": pair, "capacity": 1e4, "command": 1}
    result = run(shafts, parts)
    assert abs(result["components/V/slip"] / result["shafts/a/speed"]).max() < 1e-3


@METHODS
def test_the_belt_slips_at_its_capacity_and_holds_again(method):
    parts = variator(2, capacity=100) | source("speed", "b", 50)
    result = run(
        {"a": 0.5, "b": 1}, parts | source("torque", "a", step(1, 150, 0)), 2, method=method
    )
    assert at(result, "V/slip", 1) == approx(50 / 0.5, rel=1e-3)
    assert at(result, "on_b/torque", 1.2) == approx(-200)
    assert at(result, "V/slip", 2) == approx(0, abs=1e-6)
    assert at(result, "V/loss_energy", 2) == approx(100 * 100 * 1.5 / 2, rel=2e-3)
    assert result.findings[0].startswith("V slips for 1.5 s")


@METHODS
def test_a_motor_turns_by_what_does_not_leak(method):
    parts = hydrostatic(-0.8, {"efficiency": 0.9}, leakage="0.05 l/min/bar", motor_swash=0.5)
    parts |= source("speed", "a", 200) | source("torque", "b", 90)
    result = run({"a": 0.1, "b": 0.02}, parts, 12, method=method)
    pressure = -90 / 0.9 / (0.5 * SWEPT)
    leak = 0.05e-3 / 60 / 1e5 * pressure
    assert at(result, "H/line_pressure", 12) == approx(pressure, rel=1e-5)
    assert at(result, "H/bypass_flow", 12) == approx(leak, rel=1e-5)
    assert at(result, "b", 12) == approx((-0.8 * SWEPT * 200 - leak) / (0.5 * SWEPT), rel=1e-6)
    assert at(result, "on_a/torque", 12) == approx(-0.8 * SWEPT * pressure / 0.9, rel=1e-5)


@METHODS
def test_the_relief_valve_limits_the_acceleration(method):
    parts = hydrostatic(step(0.1), relief_pressure="300 bar") | source("speed", "a", 200)
    result = run({"a": 0.1, "b": 5}, parts, method=method)
    assert at(result, "b", 1) - at(result, "b", 0.5) == approx(0.5 * 300e5 * SWEPT / 5)
    assert result["components/H/line_pressure"].max() == approx(300e5)
    assert "H opens its relief valve" in result.findings[0]


def test_the_oil_is_a_spring():
    model = scenario({"a": 1, "b": 0.5}, hydrostatic(0, volume="2 l", bulk_modulus="1.2 GPa"))
    (mode,) = gdyn.modes(model)["gears"]["fixed"]["modes"]
    assert mode["angular_frequency"] == approx((1.2e9 / 2e-3 * SWEPT**2 / 0.5) ** 0.5)


def test_a_displacement_is_per_revolution_however_it_is_written():
    ways = "100 cm^3", "100 cm^3/rev", "0.1 l/U", f"{SWEPT} m^3/rad", 1e-4
    parts = [gdyn.Hydrostatic(**hydrostatic(0, {"displacement": way})["H"]) for way in ways]
    assert [part.pump.displacement for part in parts] == approx([1e-4] * 5)


def split(drive, **keys):
    """Input-coupled: the input turns the sun and the drive, and that the ring."""
    summing = {"type": "planetary", "sun": "a", "ring": "b", "carrier": "out", "basic_ratio": -2}
    gearbox = {"input": "a", "output": "out"}
    parts = drive | {"P": summing | keys}
    return {"a": 0.2, "b": 0.05, "out": 0.3}, parts, gearbox


@pytest.mark.parametrize(
    ("drive", "ring"),
    [
        (variator(-3, min_ratio=-9, max_ratio=-2.2), lambda ratio: 1 / ratio),
        (hydrostatic(0), lambda swash: swash),
    ],
)
def test_a_power_split_circulates_as_its_closed_form(drive, ring):
    shafts, parts, gearbox = split(drive)
    (found,) = gdyn.steady(scenario(shafts, parts, gearbox=gearbox))["stepless"].values()
    rows = [row for row in found["gears"]["fixed"] if row["status"] == "drives"]
    assert len(rows) >= 40
    for row in rows:
        # The sun's share of the input power is the output's speed with the ring held, over its own.
        sun = 1 / (1 + 2 * ring(row["setting"]))
        assert row["ratio"] == approx(3 * sun)
        assert row["share"] == approx(1 - sun, abs=1e-9)
        assert row["circulating_power"] == approx(max(sun - 1, -sun, 0), abs=1e-9)
        assert row["efficiency"] == approx(1)


def test_what_circulates_is_lost_from():
    shafts, parts, gearbox = split(variator(-2.5, efficiency=0.9))
    gear = gdyn.steady(scenario(shafts, parts, gearbox=gearbox))["gears"]["fixed"]
    # Per output power the sun takes 5, and the ring sends 4 back through the belt.
    assert gear["efficiency"] == approx(1 / (5 - 0.9 * 4))
    assert gear["reverse_efficiency"] == approx(5 - 4 / 0.9)


LEAKY = {"unit": {"efficiency": 0.94, "spin_loss": 2}, "leakage": "0.05 l/min/bar"}


@pytest.mark.parametrize(
    "drive",
    [
        variator(-4, efficiency=0.92, spin_loss=1),
        variator(1.5, efficiency=0.92),
        *(hydrostatic(swash, **LEAKY) for swash in (-0.9, -0.3, 0.1, 0.8)),
    ],
)
def test_a_settled_run_is_the_steady_state(drive):
    shafts, parts, gearbox = split(drive, efficiency=0.97)
    gear = gdyn.steady(scenario(shafts, parts, gearbox=gearbox), speed=200)["gears"]["fixed"]
    parts |= source("speed", "a", 200) | source("torque", "out", -gear["output_torque"])
    result = run(shafts, parts, 25, run={"sample": 1}, method="compiled")
    assert at(result, "on_a/torque", 25) == approx(100, rel=1e-6)
    assert at(result, "out", 25) == approx(gear["speeds"]["out"], rel=1e-6)
    efficiency = -at(result, "on_out/power", 25) / at(result, "on_a/power", 25)
    assert efficiency == approx(gear["efficiency"], abs=1e-6)


def test_steady_says_where_a_limit_is_passed():
    file = SCENARIOS / "power_split_tractor.yaml"
    rows = gdyn.steady(file, torque=300)["stepless"]["oil"]["gears"]["fixed"]
    over = [row["setting"] for row in rows if row["limits"]]
    assert over
    assert max(over) < -0.8
    near_neutral = gdyn.steady(file, torque=300)["gears"]["fixed"]["sets"]["oil"]
    assert near_neutral["bypass_flow"] == approx(near_neutral["line_pressure"] * 0.04e-8 / 60)
    # A capacity that follows the throttle is not known on a rig.
    assert not gdyn.steady(SCENARIOS / "cvt_car.yaml")["gears"]["fixed"]["limits"]
    fixed = gdyn.load(SCENARIOS / "cvt_car.yaml", set={"components.belt.capacity": 400})
    slipping = gdyn.steady(fixed, torque=900)["gears"]["fixed"]["limits"]
    assert [limit["limit"] for limit in slipping] == ["slipping"]


def test_a_formula_that_leads_through_zero_is_a_finding_and_end_stops_prevent_it():
    ratio, rig = {"formula": "1 - time / (0.5 s)"}, source("speed", "b", 10)
    result = run({"a": 1, "b": 1}, variator(ratio) | rig)
    assert any("through zero" in text and "for 0.5" in text for text in result.findings)
    box = scenario({"a": 1, "b": 1}, variator(ratio), gearbox={"input": "a", "output": "b"})
    assert gdyn.steady(box)["gears"]["fixed"]["ratio"] == approx(1)
    result = run({"a": 1, "b": 1}, variator(ratio, min_ratio=0.4, max_ratio=2) | rig)
    assert at(result, "a", 1) == approx(4)
    assert not result.findings


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        (variator(0), "pass through"),
        (variator(points((0, 1), (1, -1))), "pass through"),
        (variator({"sine": {"amplitude": 2, "offset": 1, "frequency": 1}}), "pass through"),
        (variator(1, min_ratio=-1, max_ratio=2), "pass through"),
        (variator(1, min_ratio=1), "both"),
        (variator(1, min_ratio=1, max_ratio=2, initial_ratio=3), "end stops"),
        (variator(None), '"ratio"'),
        (variator({"formula": "200 rad/s / b.speed"}), "initial_ratio"),
        (hydrostatic({"formula": "b.speed / (200 rad/s)"}), "initial_swash"),
        (hydrostatic(0, {"displacement": 100}), "cm^3"),
    ],
)
def test_refusals(parts, words):
    assert words in refusal(run, {"a": 1, "b": 1}, parts)


def test_a_controller_that_needs_fixed_ratios_is_refused():
    message = refusal(
        gdyn.load, SCENARIOS / "cvt_car.yaml", set={"gearbox.control": {"torque_time": 0.2}}
    )
    assert "needs gears with fixed ratios, and belt" in message


@pytest.mark.parametrize("light", [1e-3, 1e-6])
def test_a_light_pulley_before_a_spring_does_not_soften_the_belt(light):
    rest = source("torque", "a", 100)
    rest["S"] = {"type": "spring", "between": ["b", "w"], "stiffness": 1e4, "damping": 50}
    shafts, gear = {"a": (0.2, 100), "b": light, "w": 50}, variator(2, type="gear")
    belt, rigid = (run(shafts, parts | rest, method="compiled") for parts in (variator(2), gear))
    assert belt["shafts/a/speed"] == approx(rigid["shafts/a/speed"], rel=1e-3)
    assert not belt.findings
    soft = run(shafts, variator(2, stiffness=100) | rest, method="compiled")
    assert "V is over 1 % off its ratio" in soft.findings[0]


@pytest.mark.parametrize(
    ("parts", "key"),
    [(variator(None, initial_ratio=2, lag=0.1), "V.ratio"), (hydrostatic(0.5), "H.motor_swash")],
)
def test_a_setting_stays_until_a_controller_gives_one(parts, key):
    idle = gdyn.Controller(function=lambda *_: {}, period=0.1, sets=[key])
    result = run({"a": 1, "b": 1}, parts | source("speed", "a", 100), controllers=[idle])
    assert result["shafts/b/speed"] == approx(50)


def test_a_shift_with_a_stepless_drive_inside_has_no_flare_to_give():
    parts = variator(2) | source("torque", "a", 50)
    for name, ratio in (("low", 2), ("high", 1)):
        parts[f"{name}_gear"] = {"type": "gear", "between": ["b", name], "ratio": ratio}
        parts[name] = {"type": "clutch", "between": [name, "out"], "capacity": 500}
    shift = {"at": 0.1, "to": 2, "release": 0.1, "apply": 0.3, "overlap": -0.1}
    gearbox = {"input": "a", "output": "out", "gears": {1: ["low"], 2: ["high"]}, "shifts": [shift]}
    shafts = {"a": (0.2, 200), "b": 0.05, "low": 0.01, "high": 0.01, "out": 20}
    (whole,) = run(shafts, parts, 2, gearbox=gearbox, method="compiled").shifts
    (behind,) = run(shafts, parts, 2, gearbox=gearbox | {"input": "b"}, method="compiled").shifts
    assert np.isnan([whole["flare"], whole["tie_up"]]).all()
    assert behind["flare"] > 1
    assert whole["slip_work"] == approx(behind["slip_work"])


def test_a_driver_reverses_with_the_swash():
    engine = {"type": "engine", "shaft": "a", "full_load": 400, "friction": 20}
    vehicle = {"type": "vehicle", "shaft": "b", "mass": 500, "wheel_radius": 0.05}
    parts = hydrostatic(points((0, 0.01), (1, 0), (3, -0.5)), leakage="0.05 l/min/bar")
    parts |= {"E": engine | {"idle": {"speed": 80}}, "car": vehicle | {"brake_torque": 100}}
    driver = {"speed": points((1, 0), (6, -5))}
    result = run({"a": (1, 80), "b": 0.1}, parts, 30, driver=driver, method="compiled")
    assert at(result, "car/speed", 30) == approx(-5, abs=0.05)


@METHODS
@pytest.mark.parametrize("bare", ["a", "b"])
def test_one_side_needs_no_inertia(bare, method):
    shafts = {"a": 0, "b": (8, 50)} if bare == "a" else {"a": (2, 100), "b": 0}
    parts = variator(2, efficiency=0.9) | source("torque", "a", 100) | source("torque", "b", -90)
    result = run(shafts, parts, run={"start": "settled"}, method=method)
    gain = (180 - 90) / 8 * 2 if bare == "a" else (100 - 50) / 2
    assert at(result, "a", 1) == approx(100 + gain, rel=1e-5)
