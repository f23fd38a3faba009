"""Every shipped gearbox and scenario."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn.scenario.merge import library_models
from tests.support import GEARBOXES, SCENARIOS, at

RATIOS = {
    "8hp": [4.714, 3.143, 2.106, 1.667, 1.285, 1, 0.839, 0.667, -3.295],
    "10r80": [4.696, 2.985, 2.146, 1.769, 1.520, 1.275, 1, 0.854, 0.689, 0.636, -4.866],
    "6hp": [4.171, 2.340, 1.521, 1.143, 0.867, 0.691, -3.403],
    "6l80": [4.027, 2.364, 1.532, 1.152, 0.852, 0.667, -3.064, 4.027],
    "simpson": [2.479, 1.479, 1, -2.086, 2.479],
    "9hp": [4.713, 2.842, 1.909, 1.382, 1, 0.808, 0.699, 0.580, 0.480, -3.831],
    "4hp250": [4.64, 2.6, 1.667, 1, -4.64, -2.6],
    "dual_clutch": [3.5, 2.15, 1.45, 1.08, 0.85, 0.7, -3.3],
    "manual": [3.6, 2.05, 1.35, 1, 0.8, -3.4],
}


def on_rig(box, changes):
    """The box between a torque and a dynamometer, without its converter."""
    if box == "4hp250":
        changes |= dict.fromkeys(("shafts.engine", "components.converter", "components.lockup"))
    return gdyn.load(f"library:{box}", set=changes)


def driving_gears(box):
    return {
        name: gear for name, gear in gdyn.steady(f"library:{box}")["gears"].items() if name != "N"
    }


@pytest.mark.parametrize("box", RATIOS)
def test_ratios(box):
    assert [gear["ratio"] for gear in driving_gears(box).values()] == approx(RATIOS[box], abs=6e-4)


@pytest.mark.parametrize("box", GEARBOXES)
def test_steady_efficiency_is_that_of_a_settled_run(box):
    for name, gear in driving_gears(box).items():
        rig = {
            "components.drive": {"type": "torque", "shaft": "input", "torque": 100},
            "components.dyno": {
                "type": "speed",
                "shaft": "output",
                "speed": gear["speeds"]["output"],
            },
        }
        result = gdyn.simulate(
            on_rig(box, rig | {"gearbox.start": name, "run.duration": 60, "run.sample": 1}),
            "compiled",
        )
        assert -at(result, "dyno/power", 60) / at(result, "drive/power", 60) == approx(
            gear["efficiency"], abs=1e-6
        )


@pytest.mark.parametrize("box", GEARBOXES)
def test_every_shift_between_neighbours_completes(box):
    gears = driving_gears(box)
    forward = [name for name in gears if name.isdigit()]
    heavy = 10 if box == "4hp250" else 1
    for pair in [*pairwise(forward), *([("R1", "R2")] if "R1" in gears else [])]:
        for old, new in (pair, pair[::-1]):
            changes = {
                "shafts.input.inertia": 0.25 * heavy,
                "components.drive": {"type": "torque", "shaft": "input", "torque": 100 * heavy},
                "components.dyno": {
                    "type": "speed",
                    "shaft": "output",
                    "speed": 200 / gears[pair[0]]["ratio"],
                },
                "gearbox.start": old,
                "gearbox.shifts": [
                    {"at": 0.1, "to": new, "release": 0.2, "apply": 0.4, "overlap": 0.1}
                ],
                "run.duration": 2,
            }
            result = gdyn.simulate(on_rig(box, changes), "compiled")
            assert result.shifts[0]["duration"] < 1.2, (old, new)
            assert at(result, "input", 2) / at(result, "output", 2) == approx(gears[new]["ratio"])


@pytest.mark.parametrize("file", sorted(SCENARIOS.glob("*.yaml")), ids=lambda file: file.stem)
def test_a_scenario_balances_and_both_steppers_agree(file):
    changes = {"run.duration": 140} if file.stem == "drive_cycle" else {}
    scipy, compiled = (gdyn.simulate(gdyn.load(file, set=changes), m) for m in (None, "compiled"))
    gearbox = gdyn.load(file).gearbox
    assert max(scipy.energy_error, compiled.energy_error) < 1e-6
    speeds = [
        np.array([run[path] for path in run if path.startswith("shafts/")])
        for run in (scipy, compiled)
    ]
    assert abs(speeds[0] - speeds[1]).max() < 1e-5 * abs(speeds[0]).max()
    assert scipy["shifts/duration"] == approx(compiled["shifts/duration"], abs=1e-4)
    # The controller's take longer in cold oil, and no time at all behind an open clutch.
    least, most = (0, 1.3) if gearbox and gearbox.control else (0.3, 1)
    assert all(least <= duration <= most for duration in compiled["shifts/duration"])


def test_every_model_says_what_is_assumed():
    assert all("Assumed" in file.read_text("utf-8") for file in library_models().values())
