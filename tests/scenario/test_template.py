"""A run with varied values is that of a fresh load with those values."""

import math
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn.scenario import template
from gdyn.scenario.build import build_afresh
from gdyn.scenario.load import document, from_tree, reading_of
from gdyn.scenario.template import Template
from gdyn.scenario.tree import Keys
from gdyn.values.arithmetic import Quantity
from tests.support import ENGAGEMENT, SCENARIOS, scenario, write

STARTERS = sorted(SCENARIOS.glob("*.yaml"))
NAMES = {
    "gdyn",
    "title",
    "sweep",
    "tune",
    "gears",
    "start",
    "to",
    "preselect",
    "between",
    "units",
    "names",
}


def numeric_keys(node, context, path=()):
    """Each path with its value, as a sweep would give it."""
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            if key not in NAMES:
                yield from numeric_keys(child, context, (*path, str(key)))
    else:
        try:
            value, dimension, zero, _ = context.quantity(node)
        except gdyn.ScenarioError:
            return
        yield ".".join(path), Quantity(value + zero, dimension) if dimension else value


def moved(value, share):
    if isinstance(value, Quantity):
        return value._replace(value=moved(value.value, share))
    return value * (1 + share) if value else abs(share)


def numbers_of(ready, *arguments):
    """All that a run and its metrics are made from, or why there is none."""
    try:
        made, (system, layout) = ready(*arguments)
    except gdyn.ScenarioError as error:
        return sorted(problem.message.split('"')[0] for problem in error.problems)
    arrays = *system.arrays, system.mass
    train = layout and (layout.rows, layout.meshes, layout.springs, layout.always_closed)
    return (
        [array.tobytes() for array in arrays],
        made.run.duration,
        made.run.interval,
        made.run.rtol,
        train,
    )


def last_of(model, *values):
    """As the kernel gets it: from the first of its group, and the group's stacks."""
    last = len(values) - 1
    group = next(g for g in model.groups([[value] for value in values]) if last in g.rows)
    made, (system, layout) = group.ready(0)
    arrays = system.arrays._replace(**{name: stack[-1] for name, stack in group.stacks.items()})
    return made, (replace(system, arrays=arrays, mass=group.ready(-1)[1][0].mass), layout)


def fresh(tree, settings):
    made = from_tree(tree, settings)
    return made, build_afresh(made, outputs=False)


def worth_trying(file):
    """Of the large models, which several starters share, each kind of key once."""
    tree = gdyn.load(file)._source.tree
    keys = list(numeric_keys(tree, reading_of(tree)))
    if "control" not in tree.get("gearbox", ()) and len(keys) < 200:
        return keys
    kinds = {re.sub(r"\.([A-Z]\w?|\d+)(?=\..)", "", name): (name, value) for name, value in keys}
    # Their parts are those of the kickdown and the turn.
    shared = file.stem in ("calibrated_upshift", "cold_shift", "side_gearbox_upshifts")
    return [key for key in kinds.values() if not (shared and key[0].startswith("components"))]


@pytest.mark.parametrize(
    "file",
    [
        pytest.param(file, marks=() if file.stem == "8hp_upshift" else pytest.mark.exhaustive)
        for file in STARTERS
    ],
    ids=lambda file: file.stem,
)
def test_each_number_of_a_starter_is_varied_without_building_again(file):
    loaded = gdyn.load(file)
    tree = loaded._source.tree
    usual = Keys(document(loaded, True))
    for name, value in worth_trying(file):
        in_table = ".points." in name or ".grid." in name
        model = Template(
            Keys(document(loaded, True, [name])) if in_table else usual, [name], outputs=False
        )
        first, second = moved(value, 1e-6), moved(value, 2e-6)
        if isinstance(numbers_of(last_of, model, first), list):  # a count, or a bound
            first, second = value, value + 1 if type(value) is float else second
            last_of(model, first)
        assert numbers_of(last_of, model, first, second) == numbers_of(
            fresh, tree, {name: second}
        ), name
        # One more tooth may not fit its planets' number, which is another warning.
        assert len(model.structures) == 1 or (type(value) is float and second == value + 1), name


@pytest.mark.filterwarnings("ignore::gdyn.ScenarioWarning")
@pytest.mark.parametrize("file", STARTERS, ids=lambda file: file.stem)
def test_a_sweep_of_many_numbers_gives_the_metrics_of_single_runs(file):
    loaded = gdyn.load(
        file,
        set={"run.duration": min(gdyn.load(file).run.duration, 1.5)},
    )
    tree, random = loaded._source.tree, np.random.default_rng(1)
    keys = dict(numeric_keys(tree, reading_of(tree)))
    free = [
        name
        for name in keys
        if not any(word in name for word in ("run.", "count", "teeth", "faces"))
    ]
    vary = {
        name: [moved(keys[name], share) for share in (0.0, *random.uniform(-0.1, 0.0, 2))]
        for name in random.choice(free, min(len(free), 6), replace=False).tolist()
    }
    runs = gdyn.sweep(loaded, vary, samples=5, jobs=1)
    for row, error in enumerate(runs.errors):
        settings = {"run.duration": loaded.run.duration, **runs.settings(row)}
        if error:
            with pytest.raises(gdyn.GdynError):
                gdyn.simulate(gdyn.load(file, set=settings), "compiled")
            continue
        single = gdyn.simulate(gdyn.load(file, set=settings), "compiled")
        for shaft in loaded.shafts:
            assert runs.metrics[f"final_speed_{shaft}"][row] == approx(
                single[f"shafts/{shaft}/speed"][-1], rel=1e-6, abs=1e-6
            )
        for key in ("flare", "tie_up", "peak_jerk", "slip_work") if len(single.shifts) == 1 else ():
            wanted = (
                single["elements/slip_work"].sum() if key == "slip_work" else single.shifts[0][key]
            )
            assert runs.metrics[key][row] == approx(wanted, rel=1e-6, abs=1e-6)


@pytest.fixture
def builds(monkeypatch):
    made = []
    monkeypatch.setattr(
        template, "build_afresh", lambda *a, **k: made.append(1) or build_afresh(*a, **k)
    )
    return made


def test_a_backlash_that_leaves_zero_gets_a_structure_of_its_own(builds):
    parts = {
        "drive": gdyn.Torque(shaft="a", torque=2),
        "S": gdyn.Spring(between=("a", "ground"), stiffness=100),
    }
    gaps = np.array([0.1, 0, 0.2, 0, 0.3])
    runs = gdyn.sweep(scenario({"a": 1}, parts, 0.3), {"components.S.backlash": gaps}, jobs=1)
    # Within 0.3 s it turns freely through 0.09 rad, so a gap of over 0.18 rad is never crossed.
    assert runs.metrics["final_speed_a"][1:] == approx([0.2 * math.sin(3), 0.6] * 2)
    touches = math.sqrt(0.05)
    swing = 10 * (0.3 - touches)
    assert runs.metrics["final_speed_a"][0] == approx(
        2 * touches * math.cos(swing) + 0.2 * math.sin(swing)
    )
    assert len(builds) == 2


def test_a_varied_ratio_reaches_the_shift_metrics(builds):
    parts = {
        "low": gdyn.Gear(between=("a", "c"), ratio=2),
        "K1": gdyn.Clutch(between=("c", "b"), capacity=100),
        "K2": gdyn.Clutch(between=("a", "b"), capacity=50),
        "dyno": gdyn.Speed(shaft="b", speed=100),
    }
    box = {
        "input": "a",
        "output": "b",
        "gears": {1: ["K1"], 2: ["K2"]},
        "shifts": [{"at": 0.1, "to": 2}],
    }
    ratios = np.linspace(1.5, 3, 4)
    runs = gdyn.sweep(
        scenario({"a": 0.1, "b": 1, "c": 0}, parts, gearbox=box),
        {"components.low.ratio": ratios},
        jobs=1,
    )
    assert runs.metrics["inertia_phase"] == approx(0.1 * 100 * (ratios - 1) / 50, abs=1e-4)
    assert runs.metrics["flare"] == approx(0, abs=1e-6)
    assert len(builds) == 1


def test_a_value_out_of_range_is_refused_after_others_were_not(tmp_path):
    runs = gdyn.sweep(write(tmp_path, ENGAGEMENT), {"rated": [100, -5, 200]}, jobs=1)
    assert ["out of range" in error for error in runs.errors] == [False, True, False]


def test_a_bare_point_of_a_table_means_what_it_would_in_the_file(tmp_path):
    text = """
        shafts: {a: {inertia: 1}}
        components:
          drive: {type: torque, shaft: a, torque: {units: [ms, kN*m], points: [[0, 1], [500, 1]]}}
        run: {duration: 1}
    """
    name, output = "components.drive.torque.points.1.1", tmp_path / "runs.h5"
    runs = gdyn.sweep(write(tmp_path, text), {name: [2, 3]}, output=output, jobs=1)
    assert runs.metrics["final_speed_a"] == approx([1750, 2500])
    assert gdyn.simulate(gdyn.load(output, set=runs.settings(1)))["shafts/a/speed"][-1] == approx(
        2500
    )


def test_a_loaded_scenario_that_is_changed_is_built_again(tmp_path):
    loaded = pickle.loads(pickle.dumps(gdyn.load(write(tmp_path, ENGAGEMENT))))
    assert gdyn.simulate(loaded)["shafts/load/speed"][-1] == approx(100 / 3)
    loaded.shafts["load"] = gdyn.Shaft(inertia=1, speed=0)
    assert gdyn.simulate(loaded)["shafts/load/speed"][-1] == approx(50)
