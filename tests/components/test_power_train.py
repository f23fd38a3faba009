"""Springs, engines, converters and vehicles, against closed forms."""

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn import (
    Brake,
    CustomTorque,
    Damper,
    Engine,
    Motor,
    Speed,
    Spring,
    Torque,
    TorqueConverter,
    Vehicle,
)
from gdyn.analysis.energy import energy_flows
from tests.support import RPM, at, points, refusal, run, step, times_of

G = 9.80665


def test_backlash_is_crossed_freely_and_the_bounce_takes_half_a_period():
    result = run(
        {"a": (1, 2)}, {"S": Spring(between=("a", "ground"), stiffness=400, backlash=0.4)}, 0.5
    )
    assert times_of(result, "S", "contact") == approx([0.1, 0.3 + np.pi / 20])
    assert at(result, "a", 0.35) == approx(-2)


def test_a_damped_contact_never_pulls():
    result = run(
        {"a": (1, 2)},
        {"S": Spring(between=("a", "ground"), stiffness=400, damping=20, backlash=0.4)},
        0.6,
    )
    assert result["components/S/torque"].min() > -1e-9
    # The torque ends at twice the phase of the damping angle, here 60°.
    assert at(result, "a", 0.3) == approx(-2 * np.exp(-2 * np.pi / 3 / np.sqrt(3)))


@pytest.mark.parametrize("torque", [60, -60])
def test_a_settled_start_does_not_ring(torque):
    stages = [{"stiffness": 100, "until": 0.1}, {"stiffness": 400}]
    parts = {
        "T": Torque(shaft="a", torque=torque),
        "D": Damper(between=("a", "b"), stages=stages),
        "S": Spring(between=("b", "c"), stiffness=1000, backlash=0.1),
    }
    result = run({"a": (1, 10), "b": 2, "c": 3}, parts, run={"start": "settled"})
    assert result["components/D/twist"] == approx(np.sign(torque) * (0.1 + 40 / 400))
    assert result["components/S/twist"] == approx(np.sign(torque) * (0.05 + 30 / 1000))


@pytest.mark.parametrize(("speed", "torque"), [(2999.9, 80), (3002, 80), (2990, 1000)])
def test_a_settled_start_locks_a_closed_clutch_whose_speeds_differ_by_rounding(speed, torque):
    """Locked, the shaft passes the load's share of 100 N·m; slipping, the clutch's capacity."""
    parts = {
        "T": Torque(shaft="motor", torque=100),
        "K": gdyn.Clutch(between=("motor", "box"), capacity=1000, command=1),
        "S": Spring(between=("box", "load"), stiffness=500),
    }
    shafts = {"motor": (1.9, 3000 * RPM), "box": 0.1, "load": (8, speed * RPM)}
    result = run(shafts, parts, 1e-4, {"start": "settled"})
    assert at(result, "S/torque", 0) == approx(torque, rel=0.02 * (torque > 100) + 1e-6)


def test_a_damper_loses_its_hysteresis_loop():
    damper = Damper(
        between=("a", "ground"),
        stages=[{"stiffness": 100, "until": 0.1}, {"stiffness": 300}],
        hysteresis=4,
    )
    dyno = Speed(
        shaft="a",
        speed={"sine": {"amplitude": 0.2 * 2 * np.pi, "frequency": 1, "phase": np.pi / 2}},
    )
    result = run({"a": 0.1}, {"dyno": dyno, "D": damper})
    assert at(result, "D/loss_energy", 1) == approx(4 * 4 * 0.2)
    assert result["components/D/torque"].max() == approx(10 + 30 + 4, rel=1e-4)


def test_a_python_law_between_two_shafts():
    spring = CustomTorque(between=("a", "ground"), law=lambda time, slip, twist: 9 * twist)
    result = run({"a": (1, 5)}, {"S": spring})
    assert result["shafts/a/speed"] == approx(5 * np.cos(3 * result.time), abs=1e-6)


def test_an_engine_blends_full_load_and_friction_with_a_lag():
    engine = Engine(shaft="a", full_load=300, friction=100, throttle=step(0.2, 0.25, 0.75), lag=0.1)
    result = run({"a": (1, 100)}, {"E": engine})
    assert at(result, "E/torque", [0.1, 0.3]) == approx([0, 200 * (1 - np.exp(-1))])


def test_an_engine_map_is_bilinear():
    lines = [(0, -20), (0.4, points((0, 100), (200, 60))), (1, 200)]
    engine = Engine(
        shaft="a",
        map=[{"throttle": p, "torque": t} for p, t in lines],
        throttle=points((0, 0), (1, 1)),
    )
    result = run({"a": 1}, {"E": engine, "dyno": Speed(shaft="a", speed=100)})
    assert at(result, "E/torque", [0.2, 0.7]) == approx([30, 140])


def test_governors_keep_idle_and_top_speed():
    governors = {"idle": {"speed": 80, "droop": 10}, "governor": {"speed": 300, "droop": 20}}
    engine = Engine(shaft="a", full_load=150, friction=50, throttle=step(3), **governors)
    assert at(run({"a": (0.2, 200)}, {"E": engine}, 6), "a", [2.9, 6]) == approx([80, 315])


def test_an_engine_pushed_to_zero_stalls_and_stays_dead():
    engine = Engine(
        shaft="a", full_load=100, friction=20, throttle=1, stall_speed=30, idle={"speed": 80}
    )
    result = run(
        {"a": (1, 90)}, {"E": engine, "B": Brake(shaft="a", capacity=160, command=step(2, 1, 0))}, 3
    )
    assert times_of(result, "E", "stalled") == approx([1])
    assert not result["shafts/a/speed"][result.time > 1 + 30 / 180].any()
    assert "E stalled" in result.findings[0]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("as_map", [False, True])
def test_engine_friction_opposes_motion_and_holds_at_rest(sign, as_map):
    """20 N·m stop it after 1 s. From 2 s it is pushed with 15, and from 3 s with 30."""
    keys = {"full_load": 200, "friction": 20}
    if as_map:
        keys = {"map": [{"throttle": 0, "torque": -20}, {"throttle": 1, "torque": 200}]}
    push = points((2, 0), (2, -15 * sign), (3, -15 * sign), (3, -30 * sign))
    parts = {"E": Engine(shaft="a", **keys), "push": Torque(shaft="a", torque=push)}
    result = run({"a": (1, 20 * sign)}, parts, 4)
    assert at(result, "a", [0.5, 1.5, 2.9, 4]) == approx(sign * np.array([10, 0, 0, -10]))
    assert at(result, "E/torque", [0.5, 1.5, 2.5, 3.5]) == approx(sign * np.array([-20, 0, 15, 20]))


def test_firing_ripple_has_the_engine_order():
    engine = Engine(shaft="a", full_load=100, throttle=1, ripple={"cylinders": 6, "amplitude": 0.5})
    result = run({"a": 1}, {"E": engine, "dyno": Speed(shaft="a", speed=50)})
    assert result["components/E/torque"] == approx(100 + 50 * np.sin(150 * result.time), abs=1e-4)


def test_a_motor_has_constant_torque_and_then_constant_power():
    result = run(
        {"a": 1}, {"M": Motor(shaft="a", max_torque=100, max_power="10 kW", throttle=1)}, 3
    )
    assert at(result, "a", [1, 3]) == approx([100, np.sqrt(100**2 + 2 * 10_000 * 2)])


CURVES = {
    "pump_torque": points((0, 80), (0.6, 60), (1, 0)),
    "torque_ratio": points((0, 2.2), (0.85, 1)),
    "reference_speed": 100,
}
PAST_ONE = CURVES | {"pump_torque": points((0, 80), (0.6, 60), (1, 0), (2, -150))}


def test_a_converters_slip_gives_the_pump_its_initial_speed():
    converter = TorqueConverter(between=("p", "t"), slip="12 rad/s", **CURVES)
    assert at(run({"p": 1, "t": (1, 90)}, {"TC": converter}, 0.01), "p", 0) == approx(102)


def converter_between(pump, turbine, duration=0.01, **curves):
    parts = {
        "TC": TorqueConverter(between=("p", "t"), **curves),
        "P": Speed(shaft="p", speed=pump),
        "T": Speed(shaft="t", speed=turbine),
    }
    return run({"p": 1, "t": 1}, parts, duration)


@pytest.mark.parametrize(
    ("curves", "speeds", "torques"),
    [
        (CURVES, (200, 0), (320, -704)),
        (CURVES, (100, 90), (15, -15)),
        (CURVES, (120, 200), (-240, 240)),
        (PAST_ONE, (100, 150), (-75, 75)),
    ],
)
def test_converter_stall_coupling_and_overrun(curves, speeds, torques):
    result = converter_between(*speeds, **curves)
    assert (at(result, "TC/torque_pump", 0), at(result, "TC/torque_turbine", 0)) == approx(torques)


@pytest.mark.parametrize("curves", [CURVES, PAST_ONE])
def test_a_converter_is_continuous_and_dissipative_all_the_way_round(curves):
    pump, turbine = (
        {"sine": {"amplitude": 100, "frequency": 0.1, "phase": p}} for p in (0, np.pi / 2)
    )
    result = converter_between(pump, turbine, 10, **curves)
    assert result["components/TC/loss_power"].min() > -1e-9
    for member in ("pump", "turbine"):
        assert abs(np.diff(result[f"components/TC/torque_{member}"])).max() < 0.5


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        ("rpm/sqrt(Nm)", 1 / RPM),
        ("rpm/sqrt(lb-ft)", 1.3558179483**0.5 / RPM),
        ("rad/s/sqrt(Nm)", 1),
    ],
)
def test_k_factors_in_each_unit(unit, factor):
    result = converter_between(
        200, 0, k_factor=points((0, 20 * factor), (0.9, 30 * factor)), k_unit=unit
    )
    assert at(result, "TC/torque_pump", 0) == approx(100)


def test_curves_that_create_energy_between_their_points_are_refused():
    curves = CURVES | {"torque_ratio": points((0, 3), (1, 1))}
    assert "create energy" in refusal(TorqueConverter, between=("p", "t"), **curves)


def car(**keys):
    return Vehicle(shaft="w", mass=1000, wheel_radius=0.25, **keys)


def test_a_vehicle_coasts_to_rest_and_stays():
    result = run(
        {"w": 0}, {"car": car(speed=20, rolling_resistance=0.02, drag_area=1)}, 120, {"sample": 1}
    )
    rolling, air = 0.02 * G, 0.6 / 1000
    stop = np.arctan(20 * np.sqrt(air / rolling)) / np.sqrt(air * rolling)
    assert times_of(result, "car", "stuck") == approx([stop])
    assert at(result, "car/speed", 120) == 0


def test_a_vehicles_loss_is_split_by_its_causes():
    keys = {"mass": 1000, "wheel_radius": 0.3, "speed": 30, "rolling_resistance": 0.01}
    car = Vehicle(shaft="w", drag_area=0.8, brake_torque=600, brake=0.5, **keys)
    result = run({"w": 0}, {"car": car}, 40)
    way, start = at(result, "car/distance", 40), 0.5 * 1000 * 30**2
    rolling, brakes = 0.01 * 1000 * G * way, 1000 * way
    assert energy_flows(result)[2] == approx(
        {
            "car to rolling": rolling,
            "car to brakes": brakes,
            "car to air drag": start - rolling - brakes,
        }
    )


def test_a_vehicle_rolls_back_once_its_brake_is_too_weak():
    vehicle = car(
        grade=0.75, rolling_resistance=0.05, brake_torque=2000, brake=points((0, 1), (1, 0))
    )
    result = run({"w": 0}, {"car": vehicle}, 2)
    pull = 1000 * G * (0.6 - 0.05 * 0.8)
    assert times_of(result, "car", "rolling") == approx([1 - pull * 0.25 / 2000])
    assert at(result, "car/acceleration", 2) == approx(-pull / 1000)


def test_a_short_bump_in_the_road_is_not_stepped_over():
    result = run(
        {"w": 0},
        {"car": car(speed=20, grade_by_distance=points((900, 0), (901, 0.01), (902, 0)))},
        100,
    )
    assert at(result, "car/height", 100) == approx(0.01, rel=1e-4)


def test_tyres_hold_exactly_up_to_their_grip():
    parts = {
        "car": car(tyre={"grip": 0.8, "load_share": 0.5}),
        "T": Torque(shaft="w", torque=step(1, 500, 2000)),
    }
    result = run({"w": 2}, parts, 2)
    assert at(result, "car/wheel_slip", 0.9) == approx(0, abs=1e-12)
    assert at(result, "car/acceleration", 1.5) == approx(0.4 * G)


def test_tyre_creep_is_force_over_stiffness_and_quiet_at_rest():
    tyre = {"grip": 1, "slip_stiffness": 20}
    driven = run(
        {"w": 2}, {"car": car(tyre=tyre, grade=0.1), "dyno": Speed(shaft="w", speed=80)}, 5
    )
    assert at(driven, "car/wheel_slip", 5) / at(driven, "car/speed", 5) == approx(
        0.1 / np.hypot(1, 0.1) / 20, rel=1e-5
    )
    parked = run(
        {"w": 2},
        {"car": car(tyre=tyre, grade=0.1, brake_torque=5000, brake=1)},
        5,
        {"start": "settled"},
    )
    assert abs(parked["components/car/distance"]).max() < 1e-8  # the absolute tolerance


@pytest.mark.parametrize("method", ["auto", "compiled"])
def test_a_dip_in_the_torque_curve_costs_its_time(method):
    engine = Engine(shaft="a", full_load=points((500, 100), (505, 50), (510, 100)), throttle=1)
    result = run({"a": (1, 0)}, {"E": engine}, 10, method=method)
    assert at(result, "a", 10) == approx(1000 - 100 * (0.2 * np.log(2) - 0.1))


def test_a_settled_start_refuses_backlash_beside_another_spring():
    parts = {
        name: Spring(between=("a", "b"), stiffness=100, backlash=lash)
        for name, lash in (("S", 0), ("L", 0.1))
    }
    assert "cannot share the load" in refusal(
        run, {"a": 1, "b": 1}, parts, run={"start": "settled"}
    )


def published(torque_ratio_at_one):
    """Past speed ratio 1 the pump torque is negative while the torque ratio is still below 1."""
    pump = points((0, 400), (0.9, 200), (1, 0), (1.1, -40), (2, -400))
    ratio = points((0, 1.8), (0.9, 0.95), (1, torque_ratio_at_one), (1.1, 0.9999), (2, 0.9995))
    keys = {"pump_torque": pump, "torque_ratio": ratio, "reference_speed": 100}
    return TorqueConverter(between=("p", "t"), **keys)


def test_a_slight_gain_past_speed_ratio_one_is_made_dissipative():
    with pytest.warns(gdyn.ScenarioWarning, match=r"1.00\d to 1.03\d.* made dissipative"):
        parts = {"TC": published(0.95), "P": Speed(shaft="p", speed=100)}
    result = run({"p": 0, "t": 0}, parts | {"T": Speed(shaft="t", speed=points((0, 90), (1, 110)))})
    assert result["components/TC/loss_power"].min() > -1e-9
    # At speed ratio 1.02 the turbine takes just the pump's power; at 1.1 the curves hold again.
    assert at(result, "TC/torque_turbine", [0.6, 1]) == approx([8 / 1.02, 40 * 0.9999])
    assert "create energy" in refusal(published, 0.3)
