"""Shifts in logs that are drawn by hand."""

import numpy as np
import pytest
from pytest import approx

from gdyn.analysis.comparison.deviation import Samples
from gdyn.analysis.logs.log import gaps, smoothed
from gdyn.analysis.logs.ratios import Speeds, named_ratios, unnamed_ratios
from gdyn.analysis.logs.shifts import find_shifts
from gdyn.values.functions import Steps

RATIOS = {"1": 4.0, "2": 2.5, "3": 1.5}
TIME = np.arange(0, 24, 1 / 32)
# A flare of 0.3 × 80 rad/s before the second upshift, and a kickdown over two gears.
DRIVE = (3.5, 4), (3.9, 2.5), (8.2, 2.5), (8.4, 2.8), (8.6, 2.5), (9.1, 1.5), (15.4, 1.5), (16, 4)
ORDERS = Steps((0, 3, 8, 15), ("1", "2", "3", "1"))


def speeds(points, output=80.0, coarse=0.0, noise=0.0):
    output = output + 0 * TIME
    input = np.interp(TIME, *zip(*points, strict=True)) * output
    logged = np.round(output / coarse) * coarse if coarse else output
    errors = noise * np.random.default_rng(0).normal(size=len(TIME))
    return Speeds.of(Samples(TIME, input + errors), Samples(TIME[::2], logged[::2]))


@pytest.mark.parametrize("sense", [1, -1])
def test_delay_inertia_phase_and_flare(sense):
    first, second, third = find_shifts(speeds(DRIVE, 80.0 * sense), RATIOS, ORDERS)
    assert (first.at, first.pair, third.pair) == (3, "1-2", "3-1")
    assert (first.start, first.end) == approx((3.52, 3.88), abs=0.005)
    assert (third.start, third.end) == approx((15.43, 15.97), abs=0.005)
    assert (first.change, third.change) == approx((-120 * sense, 200 * sense))
    assert (first.flare, second.flare) == approx((0, 24), abs=1)


@pytest.mark.parametrize("orders", [ORDERS, None])
def test_a_coarse_road_speed_and_noise_change_little(orders):
    seen = speeds(DRIVE, 50 + 3 * TIME, coarse=2, noise=1)
    ratios = named_ratios(seen, orders) if orders else unnamed_ratios(seen)
    assert ratios == approx(RATIOS, rel=0.005)
    shifts = find_shifts(seen, ratios, orders)
    assert [shift.pair for shift in shifts] == ["1-2", "2-3", "3-1"]
    assert [shift.start for shift in shifts] == approx([3.52, 8.625, 15.43], abs=0.03)
    assert [shift.flare > 0 for shift in shifts] == [False, True, False]


def test_orders_may_pile_up_or_come_late():
    piled = find_shifts(speeds(DRIVE), RATIOS, Steps((0, 3, 3.1, 16.2), ORDERS.names))
    assert [shift.start for shift in piled] == approx([3.52, 8.625, 15.43], abs=0.01)


def test_what_the_speeds_do_not_show_has_a_reason():
    def reasons(seen, times, names):
        return [shift.reason for shift in find_shifts(seen, RATIOS, Steps(times, names))]

    steady = speeds([(0, 2.5), (24, 2.5)])
    off, back = reasons(steady, (0, 5, 5.4), ("2", "3", "2"))
    assert "called off" in off
    assert "takes back" in back
    assert "does not go" in reasons(steady, (0, 5), ("2", "3"))[0]
    assert "N has no ratio" in reasons(steady, (0, 5), ("2", "N"))[0]
    assert "no speeds" in reasons(steady, (0, 50), ("2", "3"))[0]
    assert "log ends" in reasons(steady, (0, 23.5), ("2", "3"))[0]
    stopping = speeds([(0, 2.5), (24, 2.5)], np.maximum(80 - 10 * TIME, 0))
    assert "too slowly" in reasons(stopping, (0, 9), ("2", "1"))[0]


def test_smoothing_keeps_a_ramp_and_takes_out_a_wave_of_its_span():
    time = np.sort(np.random.default_rng(0).uniform(0, 2, 4000))
    assert smoothed(Samples(time, 3 * time), 0.25).values == approx(3 * time)
    wave = smoothed(Samples(time, np.sin(8 * np.pi * time)), 0.25).within(0.2, 1.8)
    assert wave.values == approx(0, abs=1e-3)


def test_a_pause_is_a_gap_only_if_the_value_changed():
    time = np.array([*range(20), 100, 101, 200.0])
    assert gaps(Samples(time, 1.0 * (time > 150))).tolist() == [[101, 200]]
