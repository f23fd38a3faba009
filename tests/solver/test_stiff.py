"""The compiled stepper for stiff models, against closed forms and SciPy's Radau."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import gdyn
from gdyn import Drag, Spring, Torque
from gdyn.solver import radau
from gdyn.solver.loop import Integration
from tests.random_trains import (
    broken_laws,
    motion_difference,
    random_train,
    scenario_of,
    speeds,
    stiffened,
)
from tests.support import ROOT, run, step

CHANGED = "compiled compiled-Radau"


def stiff_run(*arguments, **keys):
    result = run(*arguments, method="compiled", **keys)
    assert result.attributes["methods_used"] == CHANGED
    return result


def test_its_stages_integrate_polynomials_up_to_the_eighth_degree():
    weights = np.linalg.inv(radau.SLOPES)[-1]
    errors = [abs(weights @ radau.TIMES**degree - 1 / (degree + 1)) for degree in range(10)]
    assert max(errors[:9]) < 1e-12 < 1e-7 < errors[9]


def test_a_stiff_linear_train_follows_its_matrix_exponential():
    parts = {
        "teeth": Spring(between=("a", "b"), stiffness=1e8, damping=3000),
        "axle": Spring(between=("b", "c"), stiffness=2000, damping=1),
        "T": Torque(shaft="a", torque=step(0.5, 100, -50)),
    }
    inertias = np.array([0.3, 1e-3, 2])
    result = stiff_run(dict(zip("abc", inertias, strict=True)), parts, run={"sample": 0.01})
    twist, matrix = np.array([[1.0, -1, 0], [0, 1, -1]]), np.zeros((6, 6))
    matrix[:3, :3] = -twist.T @ np.diag([3000, 1]) @ twist / inertias[:, None]
    matrix[:3, 3:5], matrix[3:5, :3] = -twist.T * [1e8, 2000] / inertias[:, None], twist
    matrix[0, 5] = 1 / inertias[0]
    exact = [
        100 * expm(matrix * t)[:, 5] - 150 * (t > 0.5) * expm(matrix * max(t - 0.5, 0))[:, 5]
        for t in result.time
    ]
    found = np.column_stack([result[f"shafts/{name}/speed"] for name in "abc"])
    assert found == approx(np.array(exact)[:, :3], abs=2e-6)
    assert result["components/axle/twist"] == approx(np.array(exact)[:, 4], abs=1e-8)


@pytest.mark.parametrize("inertia", [1e-6, 1e-9, 1e-12])
def test_a_stiff_state_follows_its_input_between_the_steps_too(inertia):
    wave = {"sine": {"amplitude": 10, "frequency": 1}}
    parts = {"T": Torque(shaft="a", torque=wave), "oil": Drag(shaft="a", viscous=2)}
    result = stiff_run({"a": inertia}, parts, 5)
    gain, time = 10 / (2 + 2j * np.pi * inertia), result.time[1:]
    exact = (gain * np.exp(2j * np.pi * time)).imag
    assert result["shafts/a/speed"][1:] == approx(exact, abs=1e-6)
    assert result.attributes["steps"] < 1000


def test_a_nonlinear_model_agrees_with_scipys_radau_on_equations_written_apart():
    parts = {
        "T": Torque(shaft="a", torque={"sine": {"amplitude": 80, "frequency": 2}}),
        "churning": Drag(shaft="a", viscous=1, quadratic=0.5),
        "S": Spring(between=("a", "b"), stiffness=300, damping=0.5),
    }
    result = stiff_run({"a": 1e-7, "b": 0.2}, parts, 2)

    def rates(time, state):
        a, b, twist = state
        spring = 300 * twist + 0.5 * (a - b)
        drive = 80 * np.sin(4 * np.pi * time) - a - 0.5 * a * abs(a)
        return (drive - spring) / 1e-7, spring / 0.2, a - b

    exact = solve_ivp(rates, (0, 2), [0, 0, 0], "Radau", result.time, rtol=1e-10, atol=1e-11).y
    assert result["shafts/a/speed"] == approx(exact[0], abs=2e-6)
    assert result["shafts/b/speed"] == approx(exact[1], abs=2e-6)


@pytest.mark.parametrize("efficiencies", [None, (0.9, 0.995), (0.4, 0.95)])
def test_random_trains_with_a_hard_contact_obey_physics(efficiencies):
    changed = 0
    for seed in range(40):
        keys = stiffened(random_train(seed, efficiencies), seed)
        result = gdyn.simulate(scenario_of(keys), "compiled")
        assert list(broken_laws(result, keys)) == [], seed
        changed += result.attributes["methods_used"] == CHANGED
    assert changed > 15


@pytest.mark.parametrize("seed", [0, 3, 9, 15])
def test_they_move_as_on_scipys_radau(seed):
    keys = stiffened(random_train(seed), seed)
    own, other = (gdyn.simulate(scenario_of(keys), method) for method in ("compiled", "Radau"))
    assert own.attributes["methods_used"] == CHANGED
    assert motion_difference(speeds(own, keys), speeds(other, keys)) < 1e-6


def test_a_sweep_through_a_contact_stays_compiled_and_marks_its_stiff_runs():
    file = ROOT / "benchmarks" / "stiff.yaml"
    result = gdyn.sweep(file, {"overlap": "100 ms : 200 ms : 1000"}, jobs=1)
    assert (set(result.errors), set(result["stiff"])) == ({""}, {1})
    exact = gdyn.simulate(gdyn.load(file, set=result.settings(999) | {"run.rtol": 1e-8}), "Radau")
    assert result.metrics["slip_work"][-1] == approx(exact["elements/slip_work"].sum(), rel=1e-5)


def test_it_hands_back_where_explicit_steps_are_cheaper_and_returns_when_they_are_not(monkeypatch):
    """A damper that is stiff only in the first and the last second, beside a fast swing."""
    damping = "where(time < 1 s or time > 41 s, 1e4, 0) * 1 N*m*s/rad"
    parts = {
        "oil": {
            "type": "torque",
            "shaft": "a",
            "torque": {"formula": f"{damping} * (sin(time / 1 s) * 1 rad/s - a.speed)"},
        },
        "S": Spring(between=("b", "ground"), stiffness=1e4),
    }
    took, take_turn = [], Integration._take_turn

    def noted(self):
        took.append((self.kernel.progress["time"], self.kernel.progress["explicit"]))
        return take_turn(self)

    monkeypatch.setattr(Integration, "_take_turn", noted)
    result = stiff_run({"a": 1e-4, "b": (1, 1)}, parts, 42, {"sample": 0.25, "rtol": 1e-10})
    assert np.mean([explicit for time, explicit in took if 1 < time < 41]) > 0.6
    assert result.attributes["steps"] < 40_000  # explicit steps alone would be 4e7
    held = np.where((result.time > 1) & (result.time <= 41), 1, result.time)
    assert result["shafts/a/speed"] == approx(np.sin(held), abs=1e-6)
    assert result["shafts/b/speed"] == approx(np.cos(100 * result.time), abs=1e-6)


@pytest.mark.parametrize("start", [60, 66.5, 500])
def test_a_pressure_that_leaves_zero_late_in_a_run_is_one_event_under_lsoda(start):
    """LSODA's polynomial need not pass through the start of its step, where the guard is zero."""
    command = {"points": [[start, 0], [start, 0.3]]}
    brake = {"type": "brake", "shaft": "a", "capacity": 2e4, "actuator": {"lag": 0.025}}
    result = run({"a": (1e6, 100)}, {"B": brake | {"command": command}}, start + 1, method="LSODA")
    assert [e.at for e in result.events if e.state == "slipping"] == approx([start])
