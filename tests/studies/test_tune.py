import numpy as np
import pytest
from pytest import approx

import gdyn
from tests.support import ENGAGEMENT, SCENARIOS, command, refusal, write

BOUNDS = {"rated": "5 Nm : 60 Nm"}


@pytest.fixture
def file(tmp_path):
    """The clutch slips throughout: the load reaches torque/2, and the peak power is 100·torque."""
    return write(tmp_path, ENGAGEMENT)


def test_the_optimum_lies_on_the_limit(file):
    result = gdyn.tune(
        file, BOUNDS, maximize="final_speed_load", limits=["peak_power <= 3 kW"], runs=300
    )
    assert result.parameters["rated"][result["optimal"] == 1] == approx([30], rel=1e-3)
    assert ((result.metrics["peak_power"] <= 3000) == result["feasible"]).all()


def test_two_goals_give_a_front_that_no_run_beats(file):
    vary = BOUNDS | {"shafts.load.inertia": "2:4"}
    result = gdyn.tune(file, vary, minimize="peak_power", maximize="final_speed_load", runs=800)
    front, power, speed = (
        result["optimal"] == 1,
        result.metrics["peak_power"],
        result.metrics["final_speed_load"],
    )
    assert not ((power[:, None] < power[front]) & (speed[:, None] > speed[front])).any()
    assert np.median(result.parameters["shafts.load.inertia"][front]) < 2.2
    assert np.ptp(power[front]) > 4500


def test_a_gearbox_that_stays_in_its_gear_can_be_tuned():
    model = gdyn.load(SCENARIOS / "8hp_upshift.yaml", {"gearbox.shifts": None})
    vary = {"shafts.output.inertia": "50 : 90"}
    assert gdyn.tune(model, vary, maximize="final_speed_output", runs=20)["feasible"].all()


def test_bad_goals_and_limits_are_refused(file):
    assert 'Did you mean "slip_work"' in refusal(gdyn.tune, file, BOUNDS, minimize="slipwork")
    assert "not a value of slip_work" in refusal(
        gdyn.tune, file, BOUNDS, minimize="slip_work", limits=["slip_work < 3 s"]
    )
    assert "bounds" in refusal(gdyn.tune, file, {"rated": "1,2"}, minimize="slip_work")


def test_the_tuned_scenario_runs_within_its_limits(tmp_path):
    assert (
        command(
            "tune", SCENARIOS / "8hp_tuning.yaml", "--runs", 300, "-o", "best", cwd=tmp_path
        ).returncode
        == 0
    )
    tuned = gdyn.simulate(gdyn.load(tmp_path / "best.yaml"))
    untuned = gdyn.simulate(gdyn.load(SCENARIOS / "8hp_tuning.yaml"))
    assert (tuned.shifts[0]["flare"], tuned["elements/slip_work"].sum() <= 15_000) == (0, True)
    assert tuned.shifts[0]["peak_jerk"] < 0.8 * untuned.shifts[0]["peak_jerk"]


def test_limits_that_no_run_meets_are_a_failure(file, tmp_path):
    options = (
        "--vary",
        "rated=5:60",
        "--minimize",
        "slip_work",
        "--limit",
        "peak_power<1W",
        "--runs",
        20,
    )
    done = command("tune", file, *options, cwd=tmp_path)
    assert (done.returncode, "No run met the limits" in done.stderr) == (1, True)
    assert not list(tmp_path.glob("*_tuned.yaml"))
