"""Identities that every train obeys."""

import pytest

import gdyn
from tests.random_trains import (
    broken_laws,
    motion_difference,
    random_train,
    scenario_of,
    shuffled,
    speeds,
)

FAMILIES = pytest.mark.parametrize("efficiencies", [None, (0.9, 0.995), (0.4, 0.95)])


@FAMILIES
def test_random_trains_obey_physics_in_any_order(efficiencies):
    for seed in range(100):
        keys = random_train(seed, efficiencies)
        result = gdyn.simulate(scenario_of(keys), "compiled")
        assert list(broken_laws(result, keys)) == [], seed
        other = gdyn.simulate(gdyn.Scenario(**shuffled(keys, seed)), "compiled")
        assert motion_difference(speeds(result, keys), speeds(other, keys)) < 1e-5, seed


@FAMILIES
@pytest.mark.parametrize("method", ["auto", "Radau"])
def test_neither_stepper_nor_sampling_changes_the_motion(efficiencies, method):
    for seed in range(100, 106):
        keys = random_train(seed, efficiencies)
        fine = gdyn.simulate(scenario_of(keys), "compiled")
        coarse = gdyn.simulate(
            gdyn.Scenario(**{**keys, "run": {"duration": 1.2, "sample": 0.1}}), method
        )
        assert motion_difference(speeds(fine, keys, every=50), speeds(coarse, keys)) < 1e-5, seed


@pytest.mark.parametrize("seed", [261, 1314, 3504, 4203, 5068])
def test_trains_that_jam_or_wedge(seed):
    keys = random_train(seed, (0.4, 0.95))
    assert list(broken_laws(gdyn.simulate(scenario_of(keys), "compiled"), keys)) == []


@pytest.mark.parametrize("seed", [1660, 2069, 2738, 2751, 4215])
def test_trains_in_which_rounding_could_decide(seed):
    """They have redundant clutches, self-locking meshes without load, or loads that reverse."""
    keys = random_train(seed, (0.4, 0.95))
    motion = speeds(gdyn.simulate(scenario_of(keys), "compiled"), keys)
    for order in range(20):
        other = gdyn.simulate(gdyn.Scenario(**shuffled(keys, order)), "compiled")
        assert motion_difference(motion, speeds(other, keys)) < 1e-5, order


def test_the_identities_can_fail():
    keys = random_train(1)
    result = gdyn.simulate(scenario_of(keys), "compiled")
    result["energy/dissipated"][-1] *= 1.01
    result["components/K0/torque"][:] = 1e4
    assert len(list(broken_laws(result, keys))) == 2
