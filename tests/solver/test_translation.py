"""A tape gives the same numbers, to the last bit, as machine code and interpreted."""

import math

import numba
import numpy as np
import pytest

import gdyn
from gdyn.scenario.build import build
from gdyn.solver import translation
from gdyn.solver.kernel import Kernel
from gdyn.system.expression import Op
from gdyn.system.tape import STATE
from tests.support import SCENARIOS

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def both_ways(monkeypatch, model, work):
    found = []
    for threshold in (math.inf, -1):
        monkeypatch.setattr(translation, "WORTHWHILE", threshold)
        translation._translation.cache_clear()
        found.append(work())
        used = translation.translation_of(build(model)[0].arrays).stretches.any()
        assert used == (threshold < 0)
    return found


@pytest.mark.parametrize("name", ["power_on_upshift", "kickdown", "dual_clutch_shift"])
def test_a_whole_run(name, monkeypatch):
    model = gdyn.load(SCENARIOS / f"{name}.yaml")
    plain, translated = both_ways(monkeypatch, model, lambda: gdyn.simulate(model, "compiled"))
    for path in plain:
        np.testing.assert_array_equal(plain[path], translated[path], err_msg=path)


def test_every_operation_also_on_numbers_that_are_not_finite(monkeypatch):
    root = {"type": "torque", "shaft": "engine", "torque": {"formula": "sqrt(time / 1 s) * 1 N*m"}}
    model = gdyn.load(SCENARIOS / "kickdown.yaml", set={"components.drive": root})
    system = build(model)[0]
    assert {Op(op) for op in system.arrays.code[:, 0].tolist()} >= set(translation._ARITHMETIC)
    numbers = 0.0, -0.0, 1 / 3, -7.1, 250.0, 1e-310, 1e308, math.inf, -math.inf, math.nan
    states = np.random.default_rng(0).choice(numbers, (200, len(system.initial_state)))

    def registers():
        kernel, found = Kernel(system, np.ones(1)), []
        for state in states:
            kernel.work.values[STATE : STATE + len(state)] = state
            kernel.evaluate()
            found.append(kernel.work.values.copy())
        return np.array(found)

    np.testing.assert_array_equal(*both_ways(monkeypatch, model, registers))
