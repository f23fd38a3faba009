"""Every gear type and the loss law, against closed forms."""

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn import Clutch, Gear, Planetary, Speed, Torque
from tests.support import at, points, refusal, run, scenario


def steady(part, driving, driven, shafts, **options):
    model = scenario(
        dict.fromkeys(shafts, 1), {"G": part}, gearbox={"input": driving, "output": driven}
    )
    return gdyn.steady(model, **options)["gears"]["fixed"]


@pytest.mark.parametrize(
    ("held", "driving", "driven", "ratio"),
    [
        ("carrier", "sun", "ring", -2.5),
        ("carrier", "ring", "sun", -1 / 2.5),
        ("ring", "sun", "carrier", 3.5),
        ("ring", "carrier", "sun", 1 / 3.5),
        ("sun", "ring", "carrier", 1.4),
        ("sun", "carrier", "ring", 1 / 1.4),
    ],
)
def test_the_six_ratios_of_a_set(held, driving, driven, ratio):
    members = {held: "ground", driving: driving, driven: driven}
    gears = Planetary(**members, teeth={"sun": 32, "ring": 80})
    assert steady(gears, driving, driven, [driving, driven])["ratio"] == approx(ratio)


TYPES = {
    "stepped, sun and ring": (
        gdyn.SteppedPlanetary(
            sun="a",
            ring="b",
            carrier="ground",
            teeth={"sun": 20, "planet": 40, "second_planet": 18, "ring": 78},
        ),
        -(78 * 40) / (20 * 18),
        {"planet": -20 / 40},
    ),
    "stepped, two rings": (
        gdyn.SteppedPlanetary(
            ring="a",
            second_ring="b",
            carrier="ground",
            teeth={"ring": 80, "planet": 30, "second_planet": 27, "second_ring": 77},
        ),
        (77 * 30) / (80 * 27),
        {"planet": 80 / 30},
    ),
    "stepped, two suns": (
        gdyn.SteppedPlanetary(
            sun="a",
            second_sun="b",
            carrier="ground",
            teeth={"sun": 30, "planet": 20, "second_planet": 15, "second_sun": 35},
        ),
        (35 * 20) / (30 * 15),
        {"planet": -30 / 20},
    ),
    "double pinion": (
        gdyn.DoublePinion(
            sun="a",
            ring="b",
            carrier="ground",
            teeth={"sun": 30, "ring": 78, "planet": 18, "second_planet": 20},
        ),
        78 / 30,
        {"planet": -30 / 18, "second_planet": 30 / 20},
    ),
    "wolfrom": (
        gdyn.Wolfrom(
            sun="a",
            ring="ground",
            second_ring="b",
            teeth={"sun": 18, "planet": 27, "ring": 72, "second_ring": 75},
        ),
        (1 + 72 / 18) / (1 - 72 / 75),
        {"planet": -(1 - 1 / 5) * 18 / 27},
    ),
    "khv": (
        gdyn.KHV(carrier="a", ring="ground", output="b", teeth={"planet": 100, "ring": 102}),
        -50,
        {"planet": -1 / 50 - 1},
    ),
    "differential": (
        gdyn.Differential(carrier="a", left="ground", right="b", teeth={"side": 16, "planet": 10}),
        0.5,
        {"planet": 16 / 10},
    ),
    "ravigneaux": (
        gdyn.Ravigneaux(
            small_sun="a",
            ring="b",
            carrier="ground",
            large_sun="c",
            teeth={"large_sun": 38, "small_sun": 31, "ring": 86, "planet": 24, "second_planet": 18},
        ),
        86 / 31,
        {"planet": 31 / 24, "second_planet": -31 / 18},
    ),
}


@pytest.mark.parametrize("name", TYPES)
def test_ratio_planet_speed_and_member_power_of_each_type(name):
    part, ratio, planets = TYPES[name]
    parts = {"G": part, "motor": Speed(shaft="a", speed=100), "load": Torque(shaft="b", torque=-7)}
    result = run(dict.fromkeys("abc", 0.1), parts, 0.01)
    assert at(result, "b", 0) == approx(100 / ratio)
    for planet, speed in planets.items():
        assert at(result, f"G/{planet}_speed", 0) == approx(100 * speed)
    powers = [result[path][0] for path in result if path.startswith("components/G/power_")]
    assert (sum(powers), max(powers)) == approx((0, abs(700 / ratio)), abs=1e-9)


def test_a_wolfrom_set_loses_as_its_rolling_powers_say():
    teeth = {"sun": 18, "planet": 27, "ring": 72, "second_ring": 75}
    meshes = {"external": 0.98, "internal": 0.99}
    part = gdyn.Wolfrom(
        sun="a", ring="ground", second_ring="b", teeth=teeth, mesh_efficiency=meshes
    )
    # Seen from the carrier, the sun and the second ring drive the planet, and it drives the ring.
    sun_to_ring, ring_to_ring = 72 / 18 * 0.98 * 0.99, 72 / 75 * 0.99**2
    assert steady(part, "a", "b", "ab")["efficiency"] == approx(
        (1 + sun_to_ring) / (1 - ring_to_ring) / 125
    )


def test_spinning_planets_add_inertia():
    gears = Planetary(
        sun="s",
        carrier="c",
        ring="ground",
        teeth={"sun": 30, "ring": 90},
        planets={"count": 3, "inertia": 0.2},
    )
    result = run({"s": 0.5, "c": 8}, {"P": gears, "T": Torque(shaft="s", torque=10)})
    acceleration = 10 / (0.5 + 8 / 16 + 3 * 0.2 * 0.5**2)
    assert at(result, "s", 1) == approx(acceleration)
    assert at(result, "P/torque_sun", 1) == approx(10 - 0.5 * acceleration)


@pytest.mark.parametrize(
    ("torque", "acceleration"),
    [
        (30, (30 * 5 * 0.9 - 100) / (2 + 0.1 * 25 * 0.9)),
        (21, 0),
        (10, (10 * 5 / 0.7 - 100) / (2 + 0.1 * 25 / 0.7)),
    ],
)
def test_a_hoist_lifts_sticks_or_drops(torque, acceleration):
    gear = Gear(between=("m", "drum"), ratio=5, efficiency={"forward": 0.9, "reverse": 0.7})
    parts = {
        "G": gear,
        "motor": Torque(shaft="m", torque=torque),
        "load": Torque(shaft="drum", torque=-100),
    }
    result = run({"m": 0.1, "drum": 2}, parts)
    assert at(result, "drum", 1) == approx(acceleration)
    assert any("G is stuck" in note for note in result.findings) == (acceleration == 0)


def test_a_set_that_turns_as_a_block_loses_nothing():
    parts = {
        "P": Planetary(sun="s", carrier="c", ring="r", basic_ratio=-2, efficiency=0.9, spin_loss=3),
        "K": Clutch(between=("s", "r"), capacity=500, command=1),
        "T": Torque(shaft="s", torque=30),
    }
    result = run({"s": (1, 50), "c": 1, "r": 1}, parts)
    assert (at(result, "c", 1), at(result, "P/loss_energy", 1)) == approx((60, 0))
    assert result.findings == []


def test_efficiency_follows_the_load_and_spin_loss_the_speed():
    gear = Gear(
        between=("a", "b"),
        ratio=4,
        efficiency=points((40, 0.8), (100, 0.95)),
        spin_loss=points((0, 0), (200, 2)),
    )
    parts = {
        "G": gear,
        "motor": Speed(shaft="a", speed=50),
        "load": Torque(shaft="b", torque=points((0, 0), (2, -200))),
    }
    result = run({"a": 1, "b": 1}, parts, 2)
    assert at(result, "motor/torque", [0.4, 1, 2]) == approx(
        np.array([10 / 0.8, 25 / 0.95, 50 / 0.95]) + 0.5
    )


def test_a_moving_train_that_self_locks_jams_and_says_so():
    def closed(ring, ratio):
        return Planetary(
            sun="suns", carrier="carriers", ring=ring, basic_ratio=ratio, efficiency=0.985
        )

    parts = {"P1": closed("ring", -2.55), "P2": closed("ground", -2.5)}
    parts["brake"] = Torque(shaft="carriers", torque=points((0.5, 0), (0.5, -20)))
    result = run({"suns": 1e-5, "carriers": (1e-5, 100), "ring": 50}, parts)
    assert at(result, "carriers", [0.499, 0.5]) == approx([100, 0])
    assert at(result, "energy/dissipated", 0.5) == approx(result["energy/kinetic"][0])
    assert any("jammed" in note for note in result.findings)


@pytest.mark.parametrize(
    ("teeth", "words"),
    [
        ({"sun": 60, "ring": 40}, "no room"),
        ({"sun": 30, "ring": 70, "planet": 45}, "cannot mesh"),
        ({"sun": 30.5, "ring": 70}, "whole"),
    ],
)
def test_impossible_teeth_are_refused(teeth, words):
    assert words in refusal(Planetary, sun="a", carrier="b", ring="c", teeth=teeth)


def test_failed_assembly_and_neighbour_conditions_only_warn():
    def simple(sun, ring, count, **more):
        return Planetary(
            sun="a",
            carrier="b",
            ring="c",
            teeth={"sun": sun, "ring": ring, **more},
            planets={"count": count},
        )

    simple(30, 78, 4, planet=23)  # shifted profiles
    with pytest.warns(gdyn.ScenarioWarning, match="assembled"):
        simple(30, 70, 3)
    with pytest.warns(gdyn.ScenarioWarning, match="touch"):
        simple(20, 100, 6)
