"""The steps of the method, against Sharipov and Marinkin's example and against brute force."""

import math
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from gdyn.synthesis import search as searching
from gdyn.synthesis.brief import read_brief
from gdyn.synthesis.coaxial import direct_clutch, is_buildable
from gdyn.synthesis.combine import combine, equation
from gdyn.synthesis.search import Search
from gdyn.synthesis.sets import scheme_name
from gdyn.synthesis.teeth import real_ks

EXAMPLE = "3.2,1.74,1,-2.6,-0.86"
# sun, ring, carrier, k, planet speed, and the verdict or the cause of rejection. The paper prints
# 5.5, 3.54 and 3.67 for the speeds of rows 8, 11 and 15; its own formula gives those below.
PUBLISHED = [
    ("in", "1", "out", 2.2, 3.60, "conditional"),
    ("2", "in", "out", 1.351, None, "k"),
    ("in", "out", "R1", 2.6, 1.95, "fit"),
    ("out", "in", "R2", 1.163, None, "k"),
    ("in", "2", "1", 1.622, 10.12, "planet speed"),
    ("1", "in", "R1", 1.014, None, "k"),
    ("1", "in", "R2", 2.146, 3.75, "conditional"),
    ("2", "in", "R1", 2.256, 5.61, "planet speed"),
    ("2", "in", "R2", 4.085, None, "k"),
    ("in", "R1", "R2", 1.779, 2.57, "fit"),
    ("2", "out", "1", 1.973, 3.99, "conditional"),
    ("1", "R1", "out", 1.636, 3.09, "conditional"),
    ("R2", "1", "out", 1.183, None, "k"),
    ("2", "R1", "out", 4.865, None, "k"),
    ("2", "R2", "out", 2.514, 3.86, "conditional"),
    ("out", "R2", "R1", 1.069, None, "k"),
    ("2", "R1", "1", 1.225, None, "k"),
    ("R2", "2", "1", 1.106, None, "k"),
    ("1", "R2", "R1", 2.818, 1.74, "fit"),
    ("2", "R2", "R1", 6.269, None, "k"),
]


def search_for(ratios=EXAMPLE, **options):
    return Search(read_brief({"ratios": ratios, **options}))


@pytest.fixture(scope="module")
def example():
    return search_for()


@pytest.fixture(scope="module")
def with_steps():
    return search_for(stepped=True)


def test_all_twenty_rows_of_the_example(example):
    for found, (*links, k, speed, verdict) in zip(example.mechanisms, PUBLISHED, strict=True):
        assert [found.sun, found.ring, found.carrier] == links
        assert found.k == pytest.approx(k, abs=5e-4)
        if speed:
            assert found.planet_speed == pytest.approx(speed, abs=5e-3)
        if verdict in ("fit", "conditional"):
            assert found.verdict == verdict
        else:
            assert found.verdict == "rejected"
            assert found.reason.startswith(f"{verdict} ")


def test_the_order_of_the_ratios_does_not_matter(example):
    assert search_for([-0.86, 1, 3.2, -2.6, 1.74]).mechanisms == example.mechanisms


@pytest.mark.parametrize(
    ("options", "changed"),
    [
        ({"stepped": True}, {14: "conditional", 20: "fit"}),
        ({"stepped": True, "stepped_k": "5:7"}, {20: "fit"}),
        ({"simple_k": (1.7, 4.1)}, {9: "fit", 12: "rejected"}),
        ({"max_speed": "11500 rpm"}, {8: "conditional"}),
        ({"fit_speed": "7300 rpm"}, {1: "fit", 12: "fit"}),
        ({"input_speed": "2600 rpm"}, {10: "conditional", 11: "rejected", 15: "rejected"}),
    ],
)
def test_limits_move_the_verdicts(example, options, changed):
    pairs = zip(search_for(**options).mechanisms, example.mechanisms, strict=True)
    assert {new.number: new.verdict for new, old in pairs if new.verdict != old.verdict} == changed


def test_a_k_of_one_has_no_planet_speed():
    (mechanism,) = search_for([2]).mechanisms
    assert (mechanism.k, mechanism.planet_speed, mechanism.verdict) == (1, None, "rejected")


def test_the_example_has_49_schemes_of_simple_sets():
    simple = search_for(compact=False)
    assert scheme_name(simple.sets) == "1.3.7.10.11.12.15.19"
    assert len(list(combine(simple.sets, simple.lever))) == 49


def test_combining_finds_exactly_the_sets_of_full_rank(with_steps):
    sets, lever = with_steps.sets, with_steps.lever
    expected = set()
    for size in (2, 3, 4):
        for chosen in combinations(sets, size):
            if sum(len(gear_set.mechanisms) for gear_set in chosen) == 4:
                rows = [equation(m, lever) for gear_set in chosen for m in gear_set.mechanisms]
                if np.linalg.matrix_rank(rows, tol=1e-9) == 4:
                    expected.add(chosen)
    found = list(combine(sets, lever))
    assert len(found) == len(expected)
    assert set(found) == expected


def interleave(first, second):
    """Whether two groups of places on a circle cannot be parted by a straight line."""
    return any(
        a < c < b < d or c < a < d < b
        for a, b in combinations(sorted(first), 2)
        for c, d in combinations(sorted(second), 2)
    )


def can_be_drawn(sets, lever, clutch=None):
    """Try every order of the brakes along the housing, with the gears as chords below them."""
    chords = [(s.main.carrier, link) for s in sets for link in s.central] + [clutch] * bool(clutch)
    groups = list(combinations(chords, 2))
    groups += [
        (a.central, b.central) for a, b in combinations(sets, 2) if a.main.carrier == b.main.carrier
    ]
    for order in permutations(lever.braked):
        place = ("in", *order, "out").index
        if not any(interleave(map(place, a), [*map(place, b)]) for a, b in groups):
            return True
    return False


def test_the_planarity_test_agrees_with_trying_every_order_of_brakes(with_steps):
    lever, verdicts = with_steps.lever, []
    for sets in combine(with_steps.sets, lever):
        verdicts.append(is_buildable(sets))
        assert verdicts[-1] == can_be_drawn(sets, lever), scheme_name(sets)
    assert 50 < sum(verdicts) < len(verdicts) - 50
    assert len(list(with_steps.buildable())) == sum(verdicts)


def test_the_clutch_joins_the_furthest_links_that_it_can_reach(example):
    lever, blocked = example.lever, 0
    for sets in list(example.buildable())[::5]:
        clutch = direct_clutch(sets, lever)
        assert can_be_drawn(sets, lever, clutch)
        for pair in combinations(lever.links, 2):
            if lever.span(*pair) > lever.span(*clutch):
                blocked += 1
                assert not can_be_drawn(sets, lever, pair)
    assert blocked


def centres(orbit, count, turned=0.0):
    return orbit / 2 * np.exp(1j * (turned + math.tau * np.arange(count) / count))


def gaps(first, second):
    return np.sort(abs(first[0] - second))


def test_teeth_meet_the_coaxial_assembly_and_neighbour_conditions(with_steps):
    assert {s.kind for s in with_steps.sets} == {"simple", "stepped", "two suns", "two rings"}
    for gear_set in with_steps.sets:
        for z in with_steps.stock.options(gear_set):
            step = z.second_planet if gear_set.kind == "stepped" else z.planet
            assert z.sun + z.planet == z.ring - step
            assert (z.sun * step + z.ring * z.planet) % (z.planets * math.gcd(step, z.planet)) == 0
            first = centres(z.sun + z.planet, z.planets)
            assert gaps(first, first)[1] > z.planet + 2
            assert min(z.sun, z.planet, step) >= 17
            assert max(z.ring, z.second_central) <= 150
            if gear_set.row:
                check_attached_row(gear_set.kind == "two suns", z, first)
        exact = [mechanism.k for mechanism in gear_set.mechanisms]
        assert real_ks(gear_set, z) == pytest.approx(exact, rel=0.02)


def check_attached_row(two_suns, z, first):
    assert (z.second_central - (z.ring if two_suns else z.sun)) % z.planets == 0
    orbit = z.second_central + (z.second_planet if two_suns else -z.second_planet)
    meshing = (z.planet + z.second_planet) / 2
    # Roll the second planets round their orbit until they meet the first.
    angles = np.linspace(0, math.pi / z.planets, 4000)
    misses = abs(abs(orbit / 2 * np.exp(1j * angles) - first[0]) - meshing)
    assert misses.min() < 0.05
    second = centres(orbit, z.planets, angles[misses.argmin()])
    assert gaps(first, second)[1] > meshing + 1.95
    assert gaps(second, second)[1] > z.second_planet + 2


def names(drafts):
    return [scheme_name(draft.sets) for draft in drafts]


def test_a_short_list_is_the_head_of_the_whole_and_takes_fewer_analyses(example):
    _, whole = example.shortlist()
    short = search_for(keep=5)
    assert names(short.shortlist()[1]) == names(whole)[: short.wanted]
    assert len(short.screen.duties) < len(example.screen.duties)
    scores = [example.screen.score(example.screen.candidate(d.sets), 0.0) for d in whole]
    assert all(a <= b + 1e-12 for a, b in pairwise(scores))


def test_the_guided_search_climbs_from_a_few_schemes_to_the_best(example, monkeypatch):
    best = names(example.shortlist()[1])[:3]
    for name, value in (("FEW", 2), ("MOST_COUNTED", 2), ("LEADERS", 10)):
        monkeypatch.setattr(searching, name, value)
    counts, drafts = search_for(keep=3).shortlist()
    assert counts == (None, None, None)
    assert names(drafts)[:3] == best
