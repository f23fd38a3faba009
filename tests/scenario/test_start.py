"""The speeds at time zero."""

from pytest import approx

import gdyn
from gdyn import Clutch, Gear, OneWayClutch, Planetary, Spring
from tests.support import refusal, scenario


def start(shafts, parts):
    result = gdyn.simulate(scenario(shafts, parts, 1e-6))
    return [result[f"shafts/{name}/speed"][0] for name in shafts]


def test_rounded_speeds_are_accepted_and_others_refused():
    gear = {"G": Gear(between=("a", "b"), ratio=3)}
    assert start({"a": (1, 100), "b": (1, 33.35)}, gear) == approx([100, 100 / 3])
    assert 'the speed of "a"' in refusal(start, {"a": (1, 100), "b": (1, 33.4)}, gear)


def test_springs_come_before_closed_clutches():
    parts = {
        "S": Spring(between=("a", "b"), stiffness=1),
        "K": Clutch(between=("b", "c"), capacity=1, command=1),
    }
    parts["L"] = Clutch(between=("c", "d"), capacity=1, command=1)
    parts["open"] = Clutch(between=("d", "e"), capacity=1)
    assert start({"a": (1, 10), "b": 1, "c": (1, 4), "d": 1, "e": 1}, parts) == approx(
        [10, 10, 4, 4, 0]
    )


def test_what_is_left_takes_the_least_kinetic_energy():
    parts = {"P": Planetary(sun="s", carrier="c", ring="r", basic_ratio=-2)}
    # Minimizing s² + 4·r² under s + 2·r = 30 gives s = 2·r.
    assert start({"s": 1, "c": (1, 10), "r": 4}, parts) == approx([15, 10, 7.5])


def test_a_freewheel_takes_its_other_side_along():
    parts = {"F": OneWayClutch(between=("a", "b"))}
    assert start({"a": (1, 10), "b": 1}, parts) == approx([10, 10])
    assert "one-way clutch" in refusal(start, {"a": (1, 10), "b": (1, 5)}, parts)
