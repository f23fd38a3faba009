"""The steady analysis against published figures."""

from itertools import permutations, product

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn import Clutch, Planetary, Speed, Spring, Torque
from gdyn.analysis.circulation import rolling_circulation
from tests.support import SCENARIOS, at, run, scenario


def closed_train(p1, p2):
    return {
        name: Planetary(sun="suns", carrier="carriers", ring=ring, basic_ratio=-p, efficiency=0.985)
        for name, ring, p in (("P1", "ring", p1), ("P2", "ground", p2))
    }


SHAFTS = dict.fromkeys(("suns", "carriers", "ring"), 0.01)


def steady(parts, driving, driven, shafts=SHAFTS):
    return gdyn.steady(scenario(shafts, parts, gearbox={"input": driving, "output": driven}))[
        "gears"
    ]["fixed"]


@pytest.mark.parametrize(
    ("p1", "p2", "driving", "driven", "ratio", "efficiency"),
    [  # Filipenkov (2014)
        (2.55, 2.2, "carriers", "ring", 7.2857, 0.84235),
        (2.55, 2.2, "suns", "ring", 23.314, 0.83366),
        (2.55, 2.2, "ring", "carriers", 0.13725, 0.80710),
        (2.2, 2.55, "carriers", "ring", -6.2857, 0.81727),
        (2.2, 2.55, "suns", "ring", -22.314, 0.82621),
        (2.55, 2.5, "carriers", "ring", 51, 0.40181),
    ],
)
def test_the_closed_train_table_in_both_analyses(p1, p2, driving, driven, ratio, efficiency):
    gear = steady(closed_train(p1, p2), driving, driven)
    assert gear["ratio"] == approx(ratio, rel=5e-5)
    assert gear["efficiency"] == approx(efficiency, abs=5e-6)
    assert gear["self_locking"] == (ratio == 51)
    rig = {"motor": Speed(shaft=driving, speed=100), "load": Torque(shaft=driven, torque=-ratio)}
    result = run(SHAFTS, closed_train(p1, p2) | rig, 0.01)
    assert -at(result, "load/power", 0) / at(result, "motor/power", 0) == approx(
        efficiency, abs=5e-6
    )


def test_the_branches_carry_ten_and_minus_nine_times_the_input():
    gear = gdyn.steady(SCENARIOS / "closed_train.yaml")["gears"]["fixed"]
    shares = [gear["sets"][name]["members"]["carrier"]["lossless_share"] for name in ("P1", "P2")]
    assert shares == approx([10.143, -9.143], abs=5e-4)
    assert gear["circulating_power"] == approx(9.143, abs=5e-4)
    assert gear["reverse_efficiency"] == approx(0.80710, abs=5e-6)
    losses = sum(loss for part in gear["sets"].values() for loss in part["mesh_losses"].values())
    assert losses == approx((1 - gear["efficiency"]) * 100 * 2000 * np.pi / 30)


def test_a_run_reports_the_circulating_power_and_its_loop():
    result = gdyn.simulate(
        gdyn.load(
            SCENARIOS / "closed_train.yaml",
            set={f"components.{n}.efficiency": 1 for n in ("P1", "P2")},
        )
    )
    assert result["circulation/power"] == approx(
        result["components/motor/power"] * 64 / 7, abs=1e-6
    )
    assert result["circulation/loops/path"][result["circulation/loop"][[0, -1]]].tolist() == [
        "",
        "suns → P2 → carriers → P1 → suns",
    ]


def test_circulating_power_counts_only_as_far_as_meshes_roll():
    """A set about to lock: its sun turns at 103 rad/s, and 50 N·m pull it back to the carrier."""
    parts = {
        "P": Planetary(sun="s", carrier="c", ring="r", basic_ratio=-2, efficiency=0.9),
        "K": Clutch(between=("s", "c"), capacity=50, command=1),
        "drive": Speed(shaft="c", speed=101),
        "load": Speed(shaft="r", speed=100),
    }
    result = run({"s": 0.1, "c": 0.1, "r": 0.1}, parts, 0.1)
    assert result["circulation/power"] == approx(50 * 101)
    assert rolling_circulation(result) == approx(50 * 2, rel=0.12)  # before or after its loss
    assert result["circulation/loss_power"] == approx(50 * 2 * (1 / 0.9 - 1))
    assert result.findings == []


def test_the_helicopter_reducer_splits_power_without_circulation():
    gear = gdyn.steady(SCENARIOS / "helicopter_reducer.yaml")["gears"]["fixed"]
    assert (gear["ratio"], gear["efficiency"], gear["circulating_power"]) == approx(
        (8.81, 0.97729, 0), abs=5e-6
    )


def test_twenty_of_the_thirty_six_closed_schemes_circulate():
    members, circulating = ("sun", "carrier", "ring"), []
    for first, second in product(permutations(members), repeat=2):
        parts = {
            "P1": Planetary(
                **dict(zip(first, ("common", "link", "single"), strict=True)), basic_ratio=-2.55
            ),
            "P2": Planetary(
                **dict(zip(second, ("common", "link", "ground"), strict=True)), basic_ratio=-2.2
            ),
        }
        gear = steady(parts, "common", "single", dict.fromkeys(("common", "link", "single"), 1))
        circulating.append(gear["circulating_power"] > 0)
    assert (len(circulating), sum(circulating)) == (36, 20)


def test_ivanovs_train_has_no_steady_state_until_its_loop_is_closed():
    point = {"speed": 100, "torque": 100, "speeds": {"output": 50}, "load": 200}
    gear = gdyn.steady(SCENARIOS / "ivanov_open.yaml", **point)["gears"]["fixed"]
    assert (gear["speeds"]["suns"], gear["speeds"]["rings"]) == approx((200, 100 / 3))
    assert gear["unbalanced"] == {
        "suns": approx({"torque": 20, "power": 4000}),
        "rings": approx({"torque": -120, "power": -4000}),
    }
    assert gdyn.steady(SCENARIOS / "ivanov_open.yaml")["gears"]["fixed"]["status"] == "neutral"
    opened, closed = (
        gdyn.simulate(gdyn.load(SCENARIOS / f"ivanov_{n}.yaml")) for n in ("open", "converter")
    )
    assert at(opened, "suns", 1) - at(opened, "suns", 0.5) == approx(at(opened, "suns", 0.5) - 200)
    assert at(opened, "suns", 1) > 400
    assert at(closed, "output", 14) == approx(at(closed, "output", 13), rel=1e-3)


def test_tied_up_and_neutral_gears_are_named():
    gears = {"gearbox.gears.tied": ["A", "B", "C", "D"]}
    found = gdyn.steady(gdyn.load("library:8hp", set=gears))["gears"]
    assert (found["tied"]["status"], found["N"]["status"]) == ("tied up", "neutral")
    assert found["2"]["step"] == approx(1.5)


def test_the_two_natural_frequencies():
    parts = {
        "K": Clutch(between=("a", "b"), capacity=1),
        "S": Spring(between=("b", "c"), stiffness=1000),
    }
    model = scenario({"a": 1, "b": 1, "c": 10}, parts)
    (loose,), (locked,) = (
        gdyn.modes(model, closed=c)["gears"]["fixed"]["modes"] for c in ([], ["K"])
    )
    assert (loose["angular_frequency"], locked["angular_frequency"]) == approx(
        (33.17, 24.49), abs=5e-3
    )
    assert locked["shape"] == approx({"a": 1, "b": 1, "c": -0.2})
