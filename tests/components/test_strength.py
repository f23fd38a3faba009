"""The load capacity of a K-H-V reducer."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_bvp
from scipy.spatial import KDTree

import gdyn
from gdyn.components.gears import roller
from gdyn.components.gears.tooth_pairs import CUTTER, PLACES, InternalMesh
from tests.support import SCENARIOS, refusal

FILE = SCENARIOS / "khv_reducer.yaml"


def reducer(**changes):
    return gdyn.load(FILE, set={f"components.reducer.{k}": v for k, v in changes.items()})


def rating(torque=6, **changes):
    gear = gdyn.steady(reducer(**changes), torque=torque)["gears"]["fixed"]
    return gear["sets"]["reducer"]["rating"]


@pytest.mark.parametrize(("ring", "angle"), [(101, 56), (102, 50), (103, 35)])
def test_gaps_are_the_distances_between_flanks_drawn_point_by_point(ring, angle):
    mesh = InternalMesh(100, ring, np.radians(angle), 0.75)
    gaps, pitch = mesh.gaps()[PLACES // 4], np.pi * np.cos(CUTTER)

    def flank(gear, along, radii):
        """As the end of a string that unwinds from the base circle."""
        base, centre = mesh.bases[gear], 1j * mesh.eccentricity * (gear == 0)
        roll = np.sqrt((np.linspace(*radii, 60001) / base) ** 2 - 1)
        begins = np.tan(mesh.pressure_angle) - mesh.pressure_angle + along / base
        place = centre + 1j * base * np.exp(-1j * (begins - roll)) * (1 - 1j * roll)
        return np.column_stack([place.real, place.imag])

    for pair in (-5, -3, -1, 1, 2, 4):
        along = mesh.path[1] + (pair + 0.25) * pitch
        planet = flank(0, along, (mesh.tips[0] - 2, mesh.tips[0]))
        outer = flank(1, along, (mesh.tips[1], mesh.tips[1] + 2))
        nearest = KDTree(outer).query(planet[::20], distance_upper_bound=0.2)[0].min()
        nearest = min(nearest, KDTree(planet).query(outer[0])[0])
        assert gaps[len(gaps) // 2 + pair] == approx(nearest, abs=2e-5)


def test_the_pairs_carry_the_torque_and_more_of_them_as_it_grows():
    light, heavy = rating(0.5), rating(25)
    base = 100 * 1.5e-3 * np.cos(np.radians(20)) / 2
    for found in (light, heavy):
        assert 2 * base * sum(found["pair_loads"]) == approx(found["torque"])
    assert light["pairs"] < heavy["pairs"]
    at_limit = reducer().components["reducer"].rating(heavy["capacity"])
    assert at_limit["root_stress"] == approx(300e6)


def test_rigid_teeth_carry_on_one_pair():
    found = rating(**{"strength.material": {"elastic_modulus": 1e15, "bending_strength": 1e6}})
    assert found["capacity"] == approx(2 * 0.075 * np.cos(CUTTER) * 1e6 / 3.5 * 22.5e-3 * 1.5e-3)


@pytest.mark.parametrize("angles", [(56, 56, 56), (56, 50, 50), (56, 41, 33)])
def test_the_capacity_rises_with_the_teeth_and_falls_with_their_difference(angles):
    def capacity(planet, difference):
        teeth = {"planet": planet, "ring": planet + difference}
        changes = {"teeth": teeth, "strength.pressure_angle": f"{angles[difference - 1]} deg"}
        return reducer(**changes).components["reducer"].rating(1.0)["capacity"]

    table = np.array([[capacity(z, more) for more in (1, 2, 3)] for z in (40, 60, 100, 150)])
    assert (np.diff(table, axis=0) > 0).all()
    assert (np.diff(table[1:], axis=1) < 0).all()
    # With few teeth, just two pairs may carry in full whatever the difference.
    assert (np.diff(table[0]) < 1e-9).all()


def test_the_roller_solves_its_equation_and_passes_one_and_a_half_at_three_diameters():
    kappa, bed = 1.11 * 0.25 * 2.6 * 4 / np.pi, 0.25 * 64 / np.pi

    def slopes(_, w):
        return np.vstack([w[1], w[2], w[3], kappa * w[2] - bed * w[0]])

    def ends(free, held):
        moment, force = free[2] - kappa * free[0], free[3] - kappa * free[1]
        return [moment, force, held[1] - kappa * 1.2, held[3] - kappa * held[1] + bed * 1.2]

    x = np.linspace(0, 1.2, roller.POINTS + 1)
    loads = solve_bvp(slopes, ends, x, np.ones((4, len(x))), tol=1e-8).sol(x)[0]
    assert roller.cheek_loads(1.2) == approx(loads, abs=1e-6)
    assert np.mean(loads[1:] + loads[:-1]) / 2 == approx(1, abs=1e-4)
    assert 1 < roller.unevenness(0.3) < 1.01
    assert roller.unevenness(2.7) < 1.5 < roller.unevenness(3.3)
    with pytest.warns(gdyn.ScenarioWarning, match="three diameters"):
        reducer(**{"strength.rollers.length": "60 mm"})


def test_a_run_and_the_steady_state_say_when_it_is_exceeded():
    narrow = {"strength.face_width": "4 mm"}
    capacity = rating(**narrow)["capacity"]
    (finding,) = gdyn.simulate(reducer(**narrow)).findings
    assert f"first at {capacity / 100:.3f} s, with up to 300 N·m" in finding
    assert gdyn.steady(reducer(**narrow), torque=7)["gears"]["fixed"]["limits"]
    assert not gdyn.steady(reducer(**narrow), torque=3)["gears"]["fixed"]["limits"]
    assert not gdyn.simulate(reducer()).findings


def test_teeth_that_would_collide_are_refused():
    assert "tips would collide" in refusal(reducer, **{"strength.pressure_angle": "25 deg"})
