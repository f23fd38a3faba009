"""Motors' losses, batteries, regeneration, fuel and restarting."""

import re

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn.scenario.load import IN_SI, as_yaml
from tests.support import SCENARIOS, at, points, refusal, run, scenario, step, times_of, write

METHODS = pytest.mark.parametrize("method", [None, "compiled"])
MOTOR = {"type": "motor", "shaft": "s", "max_torque": 200, "max_power": 1e5}
BATTERY = {"type": "battery", "capacity": "10 Ah", "voltage": "300 V", "charge": 0.5}
ENGINE = {"type": "engine", "shaft": "s", "full_load": 200, "friction": 20}


def dyno(speed, shaft="s"):
    return {f"dyno_{shaft}": {"type": "speed", "shaft": shaft, "speed": speed}}


def grid(law, speeds, torques):
    return {"grid": [["-", *torques], *([w, *(law(w, t) for t in torques)] for w in speeds)]}


def bilinear(speed, torque):
    return 100 + 2 * speed + 3 * torque + 0.05 * speed * torque


LOSSES = grid(bilinear, [0, 70, 200, 450, 600], [0, 30, 110, 200])


def on_battery(throttle, speed=300, motor=None, **battery):
    machine = MOTOR | {"throttle": throttle, "battery": "B"} | (motor or {})
    return {"B": BATTERY | battery, "M": machine} | dyno(speed)


@METHODS
@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1)])
def test_a_loss_map_is_bilinear_and_mirrored(signs, method):
    motor = MOTOR | {"throttle": points((0, 0), (1, 0.9 * signs[1])), "loss_map": LOSSES}
    result = run({"s": 1}, {"M": motor} | dyno(points((0, 0), (1, 500 * signs[0]))), method=method)
    assert result["components/M/loss_power"] == approx(
        bilinear(500 * result.time, 180 * result.time)
    )
    lost = 100 + 500 + 270 + 0.05 * 500 * 180 / 3
    assert at(result, "M/energy_drawn", 1) == approx(np.prod(signs) * 500 * 180 / 3 + lost)
    assert not result.findings


def test_a_map_with_both_torques_keeps_driving_and_generating_apart():
    losses = grid(lambda _, t: 2 * t if t > 0 else -5 * t, [0, 600], [-200, 0, 200])
    for speed, throttle, loss in ((100, 0.5, 200), (100, -0.5, 500), (-100, -0.5, 200)):
        parts = {"M": MOTOR | {"throttle": throttle, "loss_map": losses}} | dyno(speed)
        assert at(run({"s": 1}, parts), "M/loss_power", 1) == approx(loss)


def test_a_map_that_is_left_is_held_and_said_also_in_a_sweep():
    parts = {"M": MOTOR | {"throttle": 0.1, "loss_map": LOSSES}} | dyno(points((0, 500), (2, 700)))
    result = run({"s": 1}, parts, 2)
    assert at(result, "M/loss_power", 2) == approx(bilinear(600, at(result, "M/torque", 2)))
    assert "M is beyond its loss map" in result.findings[0]
    assert "at 1.060 s" in result.findings[0]
    swept = gdyn.sweep(scenario({"s": 1}, parts), {"run.duration": [1, 2]})
    assert swept.metrics["time_off_loss_map_M"] == approx([0, 0.94])


def test_an_engine_and_a_gear_say_so_too():
    losses = grid(lambda *_: 1, [50, 300], [0, 100])
    parts = {
        "E": ENGINE | {"throttle": 1, "full_load": points((100, 50), (400, 90))},
        "G": {"type": "gear", "between": ["s", "out"], "ratio": 2, "loss_map": losses},
    }
    found = run({"s": 1e-3, "out": 1}, parts | dyno(points((0, 50), (1, 250)), "out")).findings
    assert "G is beyond its loss map" in found[0]
    assert "first at 0.506 s" in found[0]
    assert "E turns at up to 4775 rpm, from 0.75" in found[1]
    assert not run({"s": 1e-3, "out": 1}, parts | dyno(100, "out")).findings


def test_the_corner_that_a_measurement_lacks_is_beyond_the_map(tmp_path):
    rows = [(w, t) for w, top in ((0, 200), (200, 200), (400, 100)) for t in range(0, top + 1, 50)]
    lines = "".join(f"{w},{t},{bilinear(w, t) / 1e3}\n" for w, t in rows)
    write(tmp_path, "speed [rad/s],torque [Nm],loss [kW]\n" + lines, "map.csv")
    for throttle, beyond in ((0.45, False), (0.7, True)):
        motor = MOTOR | {"throttle": throttle, "loss_map": {"file": str(tmp_path / "map.csv")}}
        result = run({"s": 1}, {"M": motor} | dyno(400))
        result.save(tmp_path / "run.h5")
        assert bool(result.findings) == beyond
        assert gdyn.simulate(gdyn.load(tmp_path / "run.h5")).findings == result.findings


@METHODS
@pytest.mark.parametrize(("throttle", "power"), [(0.5, 3e4 / 0.9), (-0.5, -3e4 * 0.9)])
def test_a_battery_gives_its_power_through_its_resistance(throttle, power, method):
    parts = on_battery(
        throttle, motor={"efficiency": 0.9}, resistance="200 mΩ", auxiliary_power=500
    )
    result = run({"s": 1}, parts, 10, method=method)
    current = (300 - (300**2 - 0.8 * (power + 500)) ** 0.5) / 0.4
    assert at(result, "B/current", 10) == approx(current)
    assert at(result, "B/charge", 10) == approx(0.5 - current * 10 / 36000)
    assert at(result, "B/lost_to_resistance", 10) == approx(0.2 * current**2 * 10)
    assert at(result, "consumption/electricity", 10) == approx(300 * current * 10)


@METHODS
def test_an_empty_battery_has_given_its_energy_and_gives_no_more(method):
    voltage = points((0, 200), (1, 400))
    parts = on_battery(0.5, voltage=voltage, charge=1, capacity=None, energy="0.05 kWh")
    result = run({"s": 1}, parts, 10, method=method)
    assert at(result, "M/work", 10) == approx(0.05 * 3.6e6, rel=1e-6)
    assert at(result, "M/torque", 10) == approx(0, abs=1e-4)
    assert result["components/B/charge"].min() > -1e-8
    assert result.findings[0].startswith("B is empty")


def test_a_full_battery_takes_no_more():
    result = run({"s": 1}, on_battery(-0.5, charge=0.99), 40)
    assert at(result, "M/work", 40) == approx(-0.01 * 36000 * 300, rel=1e-5)
    assert result.findings[0].startswith("B is full")


def test_a_limit_is_on_the_sum_of_all_motors():
    generator = MOTOR | {"shaft": "g", "throttle": -0.25, "battery": "B"}
    parts = on_battery(1, max_power="20 kW") | {"G": generator} | dyno(300, "g")
    result = run({"s": 1, "g": 1}, parts)
    assert (at(result, "G/power", 1), at(result, "M/power", 1)) == approx((-15e3, 35e3))
    assert "B gives less power" in result.findings[0]


def test_no_load_draws_more_than_a_matched_one():
    result = run({"s": 1}, on_battery(1, resistance=1))
    assert 0.98 < at(result, "M/power", 1) / (300**2 / 4) < 1
    assert "B gives less power" in result.findings[0]


def braking(**battery):
    vehicle = {"type": "vehicle", "shaft": "wheels", "mass": 1500, "wheel_radius": 0.3}
    parts = {
        "M": MOTOR | {"battery": "B"},
        "B": BATTERY | battery,
        "gear": {"type": "gear", "between": ["s", "wheels"], "ratio": -8},
        "car": vehicle | {"speed": 20, "brake_torque": 4000},
    }
    driver = {"speed": points((1, 20), (16, 0)), "regenerates": "M"}
    return run({"s": 0.05, "wheels": 2}, parts, 25, driver=driver)


def test_the_driver_brakes_with_the_motor_and_the_brake_adds_what_it_cannot():
    free, limited = braking(), braking(max_charging_power="10 kW")
    kinetic = free["energy/kinetic"][0]
    # Only below 2 m/s does the service brake come in.
    assert 0 < at(free, "car/lost_to_brakes", 25) < kinetic * (2 / 20) ** 2
    assert at(free, "consumption/electricity", 25) == approx(-kinetic, rel=0.01)
    assert at(free, "consumption/electricity_per_distance", 25) == approx(
        at(free, "B/energy_drawn", 25) / at(free, "car/distance", 25)
    )
    assert limited["components/B/electrical_power"].min() == approx(-1e4)
    assert limited["components/car/speed"] == approx(free["components/car/speed"], abs=1e-5)


def willans(speed, torque):
    return (torque + 20) * speed / 0.4 / 43e6


FUEL = {"map": grid(willans, [50, 200, 600], [0, 100, 200])}


@METHODS
@pytest.mark.parametrize("throttle", [0, 0.05, 0.6])
def test_fuel_follows_its_map_down_to_nothing_in_overrun(throttle, method):
    engine = ENGINE | {"throttle": throttle, "fuel": FUEL}
    result = run({"s": 1}, {"E": engine} | dyno(points((0, 100), (2, 500))), 2, method=method)
    burnt = 2 * willans(300, 220 * throttle - 20)
    assert at(result, "E/fuel_mass", 2) == approx(burnt, abs=1e-10)
    assert at(result, "consumption/fuel", 2) == approx(burnt / 745, abs=1e-12)
    assert at(result, "E/loss_energy", 2) == approx(
        43e6 * burnt - at(result, "E/work", 2), abs=1e-2
    )
    assert not result.findings


def test_fuel_per_work_and_per_distance():
    specific = grid(lambda *_: 250, [100, 600], [20, 200]) | {"units": ["rad/s", "Nm", "g/kWh"]}
    parts = {"E": ENGINE | {"throttle": 0.5, "fuel": {"specific_map": specific}}} | dyno(200)
    parts["car"] = {"type": "vehicle", "shaft": "s", "mass": 1000, "wheel_radius": 0.1}
    result = run({"s": 1}, parts, 10)
    assert at(result, "consumption/fuel_per_distance", 10) == approx(0.25 / 3.6e6 * 90 / 0.1 / 745)
    swept = gdyn.sweep(scenario({"s": 1}, parts), {"components.E.throttle": [0.5, 1]})
    assert swept.metrics["fuel_per_distance"] == approx(np.array([900, 2000]) / 14.4e6 / 745)


@METHODS
def test_an_engine_is_cranked_fires_and_is_switched_off(method):
    engine = ENGINE | {"throttle": 0.5, "stall_speed": 30, "start_speed": 60, "fuel": FUEL}
    parts = {"E": engine | {"ignition": step(1.5, 1, 0)}}
    parts["starter"] = {"type": "torque", "shaft": "s", "torque": step(1, 50, 0)}
    result = run({"s": (0.4, 0)}, parts, 8, method=method)
    fired = 60 * 0.4 / 30
    top = 60 + (90 * (1.5 - fired) + 50 * (1 - fired)) / 0.4
    assert times_of(result, "E", "running") == approx([fired])
    assert times_of(result, "E", "off") == approx([0, 1.5])
    assert at(result, "s", 2.5) == approx(top - 20 / 0.4)
    assert at(result, "s", 8) == approx(0, abs=1e-6)
    assert at(result, "E/fuel_mass", 0.79) == 0
    assert at(result, "E/fuel_flow", 2) == 0
    assert not result.findings


def test_a_stalled_engine_can_be_push_started():
    engine = ENGINE | {"throttle": 0.5, "stall_speed": 30, "start_speed": 60}
    result = run({"s": 1}, {"E": engine} | dyno(points((0, 100), (1, 0), (2, 100))), 2)
    assert times_of(result, "E", "stalled") == approx([0.7])
    assert times_of(result, "E", "running") == approx([0, 1.6])
    assert result.findings == ["E stalled at 0.700 s."]


def test_the_p2_hybrid_hides_its_start_only_with_compensation():
    least = []
    for share in (1, 0):
        loaded = gdyn.load(SCENARIOS / "p2_hybrid.yaml", set={"compensation": share})
        result = gdyn.simulate(loaded, "compiled")
        begun = next(change.at for change in result.phases if change.phase == "crank")
        during = (result.time > begun) & (result.time < times_of(result, "engine", "running")[0])
        torque = result["gearbox/output_torque"]
        least.append(torque[during].min() / np.interp(begun, result.time, torque))
    assert least[0] > 0.75
    assert least[1] < 0.3


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"M": MOTOR | {"battery": "b"}, "B": BATTERY}, 'no battery "b". Did you mean "B"?'),
        ({"B": BATTERY | {"capacity": None}}, '"capacity" or "energy"'),
        ({"B": BATTERY | {"capacity": "10 kWh"}}, "is not an electric charge"),
        ({"B": BATTERY | {"charge": 60}}, "percentage"),
        ({"E": ENGINE | {"start_speed": 50}}, "stall_speed"),
        ({"E": ENGINE | {"ignition": 1}}, "start_speed"),
        ({"E": ENGINE | {"fuel": FUEL | {"heating_value": "4.3 MJ/kg"}}}, "more than its fuel"),
    ],
)
def test_refusals(parts, words):
    assert words in refusal(run, {"s": 1}, parts)


@pytest.mark.parametrize("key", [{"drives": ["moter"]}, {"regenerates": "engine"}])
def test_a_driver_needs_the_parts_that_it_names(key):
    changes = {f"driver.{name}": value for name, value in key.items()}
    assert re.search(
        '(mean "|from: )motor', refusal(gdyn.load, SCENARIOS / "p2_hybrid.yaml", set=changes)
    )


def test_a_and_v_are_still_names_in_a_table_and_a_formula(tmp_path):
    write(tmp_path, "t,v,Torque A,U [V]\n0,1,10,300\n1,2,10,340\n", "log.csv")
    file = str(tmp_path / "log.csv")
    voltage = {"file": file, "column": "U", "over": "t"}
    parts = {
        "A": {"type": "torque", "shaft": "s", "torque": {"file": file, "column": "Torque A"}},
        "B": BATTERY | {"voltage": voltage},
        "V": {"type": "torque", "shaft": "s"}
        | {"torque": {"formula": "2 N*m * A.torque / (1 Nm) * B.voltage / (320 V)"}},
    }
    assert at(run({"s": 1}, parts), "s", 1) == approx(30)


@METHODS
@pytest.mark.parametrize(("charge", "grade"), [(0, 0), (0.03, 0.1)])
def test_a_car_with_a_flat_battery_comes_to_rest(charge, grade, method):
    vehicle = {"type": "vehicle", "shaft": "s", "mass": 1000, "wheel_radius": 0.04, "speed": 0}
    parts = {
        "M": MOTOR | {"battery": "B", "throttle": 1, "efficiency": 0.9},
        "B": BATTERY | {"charge": charge},
        "car": vehicle | {"rolling_resistance": 0.01, "grade": grade},
    }
    result = run({"s": 0.05}, parts, 120, run={"sample": 0.1}, method=method)
    assert abs(at(result, "car/speed", 120)) < 0.05
    assert result["components/B/charge"].min() > -1e-6
    assert result.findings[0].startswith("B is empty")


def test_an_efficiency_map_gives_its_efficiency_at_its_points():
    table = grid(
        lambda w, t: 80 + t / 20 if w and t else 0, [0, 100, 400], [-200, -100, 0, 100, 200]
    )
    motor = MOTOR | {"efficiency_map": table | {"units": ["rad/s", "Nm", "%"]}}
    for throttle, drawn in ((0.5, 4e4 / 0.85), (-0.5, -4e4 * 0.75)):
        result = run({"s": 1}, {"M": motor | {"throttle": throttle}} | dyno(400))
        assert at(result, "M/electrical_power", 1) == approx(drawn)


@pytest.mark.parametrize("heading", ["resistance_mohm", "R in mOhm", "R/mOhm", "R [mΩ]"])
def test_a_resistance_keeps_its_unit_wherever_a_heading_has_it(heading, tmp_path):
    file = write(tmp_path, f"charge [%],{heading}\n0,100\n100,120\n", "r.csv")
    assert gdyn.Battery(**BATTERY, resistance={"file": str(file)}).resistance.y == approx(
        (0.1, 0.12)
    )


def test_regeneration_backs_off_before_its_axle_locks():
    axles = [{"shaft": s, "tyre": {"grip": 0.3, "load_share": 0.5}} for s in ("front", "s")]
    vehicle = {"type": "vehicle", "axles": axles, "mass": 1500, "wheel_radius": 0.3, "speed": 25}
    motor = MOTOR | {"max_torque": 3000, "efficiency": 0.9}
    parts = {"M": motor, "car": vehicle | {"brake_torque": 4000}}
    driver = {"speed": points((1, 25), (13.5, 0)), "regenerates": "M"}
    result = run({"front": 2, "s": 3}, parts, 10, driver=driver, method="compiled")
    slip = abs(result["components/car/wheel_slip_s"]) / result["components/car/speed"]
    assert 0.06 < slip.max() < 0.12
    assert at(result, "M/energy_drawn", 10) < -5 * at(result, "car/lost_to_tyres", 10)


def test_a_tuning_does_not_save_by_missing_the_trace(tmp_path):
    parts = {
        "M": MOTOR | {"efficiency": 0.9, "max_speed": "9000 rpm"},
        "G": {"type": "gear", "between": ["s", "wheels"], "ratio": 8},
        "car": {"type": "vehicle", "shaft": "wheels", "mass": 1200, "wheel_radius": 0.3}
        | {"speed": 0, "drag_area": 0.7, "brake_torque": 4000},
    }
    driver = {"speed": points((0, 0), (20, 25))}
    model = scenario({"s": 0.05, "wheels": 2}, parts, 40, {"sample": 1}, driver=driver)
    vary = {"components.G.ratio": "6:20"}
    runs = gdyn.tune(model, vary, minimize="electricity_per_distance", runs=30, jobs=1)
    ratios = runs["parameters/components.G.ratio"]
    top_speeds = 9000 * np.pi / 30 / ratios * 0.3
    assert (runs.metrics["time_off_trace"][top_speeds < 23] > 0).all()
    assert top_speeds[runs.metrics["electricity_per_distance"].argmin()] < 23
    assert top_speeds[runs["optimal"].astype(bool)] > 23


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"M": MOTOR, "B": BATTERY}, "no motor draws on B"),
        ({"M": MOTOR | {"loss_map": grid(lambda *_: 3, [0, 600], [0, 200])}}, "next to no losses"),
    ],
)
def test_doubts(parts, words):
    with pytest.warns(gdyn.ScenarioWarning, match=words):
        scenario({"s": 1}, parts)


def test_what_gdyn_wrote_in_si_is_not_doubted_but_a_setting_is(tmp_path):
    model = scenario({"s": 1}, {"M": MOTOR | {"max_speed": "14000 rpm"}})
    gdyn.simulate(model).save(tmp_path / "run.h5")
    for file in (tmp_path / "run.h5", write(tmp_path, f"# {IN_SI}\n{as_yaml(model)}")):
        assert gdyn.load(file).components["M"].max_speed == approx(14000 * np.pi / 30)
        with pytest.warns(gdyn.ScenarioWarning, match="a bare 9000"):
            gdyn.load(file, set={"components.M.max_speed": "9000"})
