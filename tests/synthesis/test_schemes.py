"""Synthesis as it is used: from ratios to a ranked list, a scenario and a run."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

import gdyn
from gdyn.cli.app import main

EXAMPLE = [3.2, 1.74, 1, -2.6, -0.86]


@pytest.fixture(scope="module")
def example():
    return gdyn.synthesize(EXAMPLE)


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["gdyn", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_every_buildable_scheme_of_the_example_is_ranked(example):
    assert example.counts.without_rows == 49
    assert len(example.schemes) == example.counts.buildable < example.counts.independent
    scores = [scheme.score for scheme in example.schemes]
    assert scores == sorted(scores)
    for scheme in example.schemes:
        assert list(scheme.ratios.values()) == pytest.approx(EXAMPLE, rel=0.02)
        assert scheme.merit.planet_speed <= 5


@pytest.mark.parametrize(
    ("published", "compact_set", "kind", "efficiency"),
    [("10.7.1.2", "1+2", "two suns", 0.91), ("11.1.3.16", "3+16", "two rings", 0.95)],
)
def test_the_papers_compact_schemes_are_found(example, published, compact_set, kind, efficiency):
    scheme = example.scheme(published)
    kinds = {each["name"]: each["kind"] for each in scheme.sets}
    assert kinds.pop(compact_set) == kind
    assert list(kinds.values()) == ["simple", "simple"]
    row = scheme.scenario().components["P" + compact_set.split("+")[1]]
    assert row.efficiency.forward(0) == efficiency


def test_efficiencies_of_single_sets_follow_the_closed_formulas(example):
    scheme = example.scheme("1+2.3.10")
    gears, (first, third, _) = scheme.gears, scheme.sets
    k, row = first["k"], 1 / first["row_k"]
    assert gears["1"]["efficiency"] == pytest.approx((1 + 0.96 * k) / (1 + k))
    assert gears["2"]["efficiency"] == pytest.approx((1 + 0.91 * row) / (1 + row))
    assert gears["R1"]["efficiency"] == pytest.approx(0.96)
    assert gears["R1"]["element_torque"] == pytest.approx(1 + 0.96 * third["k"])


def test_the_figures_are_those_of_the_written_file(example, tmp_path):
    scheme = example.scheme("10.7.1.2")
    scheme.write(tmp_path / "box.yaml", torque="800 N*m", reserve=1.3)
    scenario = gdyn.load(tmp_path / "box.yaml")
    steady = gdyn.steady(scenario, torque=800)["gears"]
    for name, gear in scheme.gears.items():
        for key in ("ratio", "efficiency", "circulating_power"):
            assert steady[name][key] == pytest.approx(gear[key])
        held = abs(steady[name]["elements"][gear["element"]]["torque"])
        assert 1.3 <= scenario.components[gear["element"]].capacity / held < 1.305
    assert scheme.merit.circulating_power > 1
    assert "inertias are assumed" in (tmp_path / "box.yaml").read_text("utf-8")


def assert_runs_through(result, gears):
    """Just before each shift, and at the end, one element holds and the ratio is its gear's."""
    shifts = result.shifts
    assert np.isfinite([shift["duration"] for shift in shifts]).all()
    ends = {shift["from_gear"]: shift["start"] - 0.01 for shift in shifts}
    ends[shifts[-1]["to_gear"]] = result.time[-1]
    for gear, asked in gears.items():
        speeds = [result[f"shafts/{shaft}/speed"] for shaft in ("input", "output")]
        driving, driven = (np.interp(ends[gear], result.time, speed) for speed in speeds)
        assert driving > 100
        assert driving / driven == pytest.approx(asked, rel=0.02)


@pytest.mark.parametrize(
    "gears",
    [
        {"1": 3.2, "2": 1.74, "3": 1, "R1": -2.6, "R2": -0.86},
        {"1": 4.64, "2": 2.6, "3": 1.667, "4": 1},
    ],
)
def test_two_commands_lead_from_ratios_to_a_run_through_every_gear(command, gears):
    ratios = ",".join(map(str, gears.values()))
    status, printed, _ = command(f"synth --ratios {ratios} --keep 10 --torque 450Nm -o box.yaml")
    assert status == 0
    assert "gdyn run box.yaml" in printed
    assert command("run box.yaml -o box.h5")[0] == 0
    assert_runs_through(gdyn.read("box.h5"), gears)


def test_stepped_planets_an_overdrive_and_no_direct_gear_run_too():
    found = gdyn.synthesize([7.5, 0.7, -5], stepped=True, keep=3)
    assert "stepped" in [each["kind"] for each in found.best.sets]
    assert found.best.facts()["clutch"] is None
    result = gdyn.simulate(found.best.scenario(torque="2 kN*m", reserve=1.2))
    assert_runs_through(result, {"1": 7.5, "2": 0.7, "R": -5})


@pytest.mark.parametrize(
    ("key", "best"),
    [
        ("efficiency", max),
        ("circulating_power", min),
        ("planet_speed", min),
        ("element_torque", min),
        ("parts", min),
    ],
)
def test_each_weight_alone_ranks_by_its_figure(key, best):
    weights = dict.fromkeys(
        ("efficiency", "circulating_power", "planet_speed", "element_torque", "parts"), 0
    )
    found = gdyn.synthesize([4.64, 2.6, 1.667, 1], weights=weights | {key: 1})
    figures = [getattr(scheme.merit, key) for scheme in found.schemes]
    assert figures[0] == pytest.approx(best(figures))
    assert figures[0] != pytest.approx(figures[-1])


def test_time_shares_follow_the_order_in_which_the_ratios_were_given():
    best = gdyn.synthesize([-2.6, 1, 3.2], time_shares=[30, 0, 10]).best
    gears = best.gears
    expected = 0.75 * gears["R"]["efficiency"] + 0.25 * gears["1"]["efficiency"]
    assert best.merit.efficiency == pytest.approx(expected)


def test_json_holds_the_mechanisms_and_schemes(command):
    status, printed, _ = command("synth --ratios 3.2,1.74,1,-2.6,-0.86 --keep 4 --json -o a.yaml")
    facts = json.loads(printed)
    assert status == 0
    assert len(facts["mechanisms"]) == 20
    third = {"sun": "in", "ring": "out", "carrier": "R1", "verdict": "fit"}
    assert third.items() <= facts["mechanisms"][2].items()
    assert [scheme["rank"] for scheme in facts["schemes"]] == [1, 2, 3, 4]
    assert facts["schemes"][0]["name"] in gdyn.load("a.yaml").title


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--ratios 3,2,3,1", "3 is repeated"),
        ("--ratios 3,0,1", "zero"),
        ("--ratios 9,7,5,4,3,2,1.5,1,-3", "9 gears are too many"),
        ("--ratios 1", "other than 1"),
        ("--ratios 3,1.0001", "Write 1"),
        ("--ratios 3,two", "two"),
        ("--ratios 3,1 --simple-k 4:2", "swap"),
        ("--ratios 3,1 --simple-k 4", "lower and an upper"),
        ("--ratios 3,1 --max-speed 9000Nm", "max speed"),
        ("--ratios 3,1 --simple-efficiency 96", "percentage"),
        ("--ratios 3,1 --time-shares 1,2,3", "as many time shares"),
        ("--ratios 3,1 --weight part=1", '"parts"'),
        ("--ratios 3,1 --reserve 0.8", "could not hold"),
        ("--ratios 3,1 --scheme 7", 'no scheme "7"'),
        ("--ratios 3,1 -o box.h5", ".yaml"),
        ("--ratios 7,1 -o box.yaml", "--stepped"),
    ],
)
def test_bad_input_is_refused(command, tmp_path, arguments, words):
    status, _, complaint = command(f"synth {arguments}")
    assert status == 2
    assert words in complaint
    assert not list(tmp_path.iterdir())


def test_a_misspelt_option_is_refused_in_python():
    with pytest.raises(gdyn.ScenarioError, match='Did you mean "stepped"'):
        gdyn.synthesize([3, 1], steped=True)


@pytest.mark.parametrize(
    ("ratios", "options", "hint", "relaxed"),
    [
        ([7, 1], {}, "--stepped", lambda _: {"stepped": True}),
        ([7, 1], {}, r"--simple-k to ([\d.]+)\.", lambda k: {"simple_k": (1.5, k)}),
        ([2.3, 1], {}, r"--simple-k to ([\d.]+)\.", lambda k: {"simple_k": (k, 4)}),
        ([3, 1], {"max_speed": "2000rpm"}, r"--max-speed to (\w+)", lambda s: {"max_speed": s}),
        ([3, 1], {"teeth": "17:40"}, r"--teeth to ([\d:]+)", lambda ends: {"teeth": ends}),
        ([3.1416], {"tolerance": 1e-7}, r"--tolerance to (\S+%)", lambda t: {"tolerance": t}),
    ],
)
def test_without_a_scheme_the_advice_names_a_limit_that_helps(ratios, options, hint, relaxed):
    found = gdyn.synthesize(ratios, **options)
    assert not found.schemes
    value = re.search(hint, "\n".join(found.advice))
    assert gdyn.synthesize(ratios, **options | relaxed(value[value.lastindex or 0])).schemes


def test_progress_is_told_stage_by_stage():
    told = []
    gdyn.synthesize([4.64, 2.6, 1.667, 1], progress=lambda *report: told.append(report))
    assert list(dict(told)) == ["Combining", "Rating", "Working out"]
    for stage in dict(told):
        shares = [done for name, done in told if name == stage]
        assert shares == sorted(shares)
        assert 0 <= shares[0] < shares[-1] <= 1


def test_other_commands_do_not_wait_for_the_search_to_be_imported():
    script = "import sys, gdyn.cli.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "gdyn.cli.synth" in loaded.split()
    assert {"networkx", "gdyn.synthesis.search"}.isdisjoint(loaded.split())
