"""Pistons that fill through an orifice, against closed forms."""

import math

import pytest
from pytest import approx

import gdyn
from tests.support import SCENARIOS, at, points, refusal, run, scenario, times_of

# The kiss pressure is 1.5 bar. The stroke takes 12 cm³, and 1 bar over the kiss gives 60 cm³/s.
PISTON = {"area": "80 cm^2", "pressure": "12 bar", "return_force": 1200}
STROKE = {"stroke": "1.5 mm", "flow": "3.6 l/min"}
PLATES = {"faces": 6, "inner_radius": 0.07, "outer_radius": 0.09, "friction": 0.125}
PER_BAR = 6 * 0.08 * 0.125 * 800  # N·m


def rig(bars, piston=STROKE, speed=300, **keys):
    pressure = points(*((time, 1e5 * bar) for time, bar in bars))
    brake = {"type": "brake", "shaft": "drum", "plates": PLATES, "piston": PISTON | piston}
    dyno = {"type": "speed", "shaft": "drum", "speed": speed}
    return {"drum": ()}, {"dyno": dyno, "B": brake | {"pressure": pressure} | keys}


@pytest.mark.parametrize("method", [None, "compiled"])
@pytest.mark.parametrize("over_kiss", [0.25, 1, 9])
def test_the_fill_time_falls_with_the_root_of_the_pressure(over_kiss, method):
    result = run(*rig([(0.1, 0), (0.1, 1.5 + over_kiss)]), method=method)
    fill = 0.2 / math.sqrt(over_kiss)
    assert times_of(result, "B", "slipping") == approx([0.1 + fill], abs=1e-6)
    assert at(result, "B/position", 0.1 + fill / 2) == approx(0.75e-3)
    assert at(result, "B/torque", 0.1 + 0.9 * fill) == 0
    assert at(result, "B/torque", 0.9) == approx(PER_BAR * over_kiss)


def test_a_rising_pressure_fills_from_the_moment_that_it_passes_the_kiss():
    """At 10 bar/s the stroke is 5·√10·(2/3)·t^1.5, with an infinite slope of the flow at first."""
    result = run(*rig([(0, 0), (1, 10)]))
    fill = (1 / (5 * math.sqrt(10) * 2 / 3)) ** (2 / 3)
    assert times_of(result, "B", "slipping") == approx([0.15 + fill], abs=1e-6)


def test_a_piston_that_has_partly_drained_fills_sooner():
    result = run(*rig([(0.1, 5.5), (0.1, 1.25), (0.3, 1.25), (0.3, 2.5)]))
    assert times_of(result, "B", "open") == approx([0.1])
    assert at(result, "B/position", 0.3) == approx(0.75e-3)
    assert times_of(result, "B", "slipping") == approx([0, 0.4], abs=1e-6)


def test_it_drains_no_further_than_its_rest():
    result = run(*rig([(0.1, 5.5), (0.1, 0), (0.6, 0), (0.6, 2.5)]))
    assert result["components/B/position"].min() == approx(0, abs=1e-12)
    assert times_of(result, "B", "slipping") == approx([0, 0.8], abs=1e-6)


def test_a_step_at_time_zero_finds_the_piston_at_rest():
    assert times_of(run(*rig([(0, 0), (0, 2.5)])), "B", "slipping") == approx([0.2], abs=1e-6)


CUSHION = STROKE | {"cushion": {"travel": "0.75 mm", "force": 1600}}  # 6 cm³ and 2 bar


def squeezing_time(first, last):
    """For the drop to go from the first to the last bar: ∫ √(D + 0.05)/D dD · 6 cm³/(2 bar·Q)."""

    def integral(drop):
        whole, laminar = math.sqrt(drop + 0.05), math.sqrt(0.05)
        return 2 * whole + laminar * math.log((whole - laminar) / (whole + laminar))

    return 6 / (2 * 60) * (integral(first) - integral(last))


@pytest.mark.parametrize("method", [None, "compiled"])
def test_a_cushion_lets_the_torque_build_up_with_the_oil(method):
    result = run(*rig([(0.1, 0), (0.1, 2.5)], CUSHION), 1.5, {"sample": 1e-4}, method=method)
    touch = 0.1 + 0.2 * math.sqrt(1.05)
    assert times_of(result, "B", "slipping") == approx([touch], abs=1e-6)
    for bar in (0.3, 0.9):
        time = touch + squeezing_time(1, 1 - bar)
        assert at(result, "B/torque", time) == approx(PER_BAR * bar, rel=1e-5)
    assert at(result, "B/torque", 1.5) == approx(PER_BAR)
    assert at(result, "B/position", 1.5) == approx(1.5e-3 + 0.75e-3 / 2)


def test_a_flat_cushion_passes_all_and_holds_on_while_it_drains():
    result = run(*rig([(0.1, 6.5), (0.1, 0)], CUSHION), run={"sample": 1e-4})
    assert at(result, "B/torque", 0.05) == approx(5 * PER_BAR)
    assert at(result, "B/torque", 0.1 + squeezing_time(3.5, 2.5)) == approx(PER_BAR, rel=1e-5)
    assert times_of(result, "B", "open") == approx([0.1 + squeezing_time(3.5, 1.5)], abs=1e-6)


def test_a_cushion_starts_as_far_squeezed_as_its_pressure_holds_it():
    result = run(*rig([(0, 2.5), (1, 2.5)], CUSHION))
    assert result["components/B/torque"] == approx(PER_BAR)
    assert "stroke" in refusal(scenario, *rig([(0, 1)], {"cushion": CUSHION["cushion"]}))


@pytest.mark.parametrize("piston", [STROKE, CUSHION])
def test_a_flow_limit_slows_the_fill_and_not_the_drain(piston):
    """20 cm³/s fill a third of the stroke, and 40 the rest, whatever the pressure."""
    bars = [(0.1, 0), (0.1, 9), (1, 9), (1, 0)]
    limit = {"flow_limit": points((0.3, "1.2 l/min"), (0.3, "2.4 l/min"))}
    limited, plain = (run(*rig(bars, piston | more), 1.2) for more in (limit, {}))
    assert times_of(limited, "B", "slipping") == approx([0.5], abs=1e-6)
    assert 0 < at(limited, "B/position", 1.1) == approx(at(plain, "B/position", 1.1))
    if "cushion" in piston:  # 40 cm³/s into 3 cm³/bar
        assert at(limited, "B/torque", 0.59) == approx(1.2 * PER_BAR)


def test_cold_oil_fills_slowly_and_drags_and_cools():
    flow = {"units": ["°C", "l/min"], "points": [[-20, 0.9], [60, 4.5]]}
    viscous = {"units": ["°C", "N*m*s/rad"], "points": [[-20, 0.05], [20, 0.01]]}
    keys = {"drag": {"viscous": viscous}, "thermal": {"heat_capacity": 500}}
    shafts, parts = rig([(0.1, 0), (0.1, 2.5)], STROKE | {"flow": flow}, **keys)
    parts["churning"] = {"type": "drag", "shaft": "drum", "viscous": viscous}
    result = run(shafts, parts, oil={"temperature": "0 °C"})
    assert times_of(result, "B", "slipping") == approx([0.5], abs=1e-6)
    assert at(result, "B/torque", 0.05) == approx(9) == -at(result, "churning/torque", 0.05)
    assert at(result, "B/temperature", 0) == approx(273.15)


@pytest.mark.parametrize("piston", [STROKE, {}], ids=["with a stroke", "without"])
def test_the_centrifugal_head_presses_with_the_square_of_the_speed(piston):
    spin = {"shaft": "drum", "inner_radius": 0.03, "outer_radius": 0.06, "balance": 0.25}
    parts = rig([(0, 0)], piston | {"centrifugal": spin}, speed=700)
    head = 0.75 * math.pi * 900 * 700**2 * (0.06**2 - 0.03**2) ** 2 / 4
    result = run(*parts, oil={"density": 900})
    assert at(result, "B/torque", 0.5) == approx((head - 1200) * PER_BAR / 800)


@pytest.mark.parametrize(
    ("piston", "keys", "words"),
    [
        ({"stroke": "2 mm"}, {}, '"flow"'),
        ({"flow": "2 l/min"}, {}, '"stroke"'),
        (STROKE | {"flow": 3}, {}, "l/min"),
        (STROKE | {"stroke": 2}, {}, "mm"),
        (STROKE | {"return_force": 0}, {}, "never drain"),
        (STROKE, {"actuator": {"fill_time": 0.1}}, "fill_time"),
    ],
)
def test_a_piston_that_makes_no_sense_is_refused(piston, keys, words):
    assert words in refusal(scenario, *rig([(0, 2)], piston, **keys))


def test_underfill_flares_and_overfill_bumps():
    def shift(pulse, time):
        settings = {"pulse": pulse, "pulse_time": time}
        loaded = gdyn.load(SCENARIOS / "fill_pulse_sweep.yaml", set=settings)
        return gdyn.simulate(loaded, "compiled").shifts[0]

    under, right, over = shift("2 bar", "10 ms"), shift("4 bar", "65 ms"), shift("7 bar", "85 ms")
    assert under["flare"] > 5
    assert right["flare"] == 0
    assert over["peak_jerk"] > 2 * right["peak_jerk"]
    assert over["tie_up"] > 3 * right["tie_up"]


def test_a_pressure_above_the_pistons_is_clipped_and_reported_by_name():
    with pytest.warns(gdyn.ScenarioWarning, match="B: a pressure of up to 15 bar .* 12 bar"):
        result = run(*rig([(0, 15)]))
    assert at(result, "B/torque", 0.5) == approx(PER_BAR * 10.5)
