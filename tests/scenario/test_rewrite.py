"""A scenario's file with other values in it."""

import pytest

import gdyn
from gdyn.scenario.rewrite import changed, rewritten
from gdyn.values.model import plain
from tests.support import SCENARIOS, write


def saved(scenario, file):
    file.parent.mkdir(exist_ok=True)
    file.write_text(rewritten(scenario, file), "utf-8")
    return file


@pytest.mark.parametrize("file", sorted(SCENARIOS.glob("*.yaml")), ids=lambda file: file.stem)
def test_every_starter_keeps_its_comments_and_tables_in_another_folder(file, tmp_path):
    text = rewritten(gdyn.load(file, {"run.rtol": "1e-7"}), tmp_path / "moved.yaml")
    assert text.startswith(file.read_text("utf-8").partition("\n")[0])
    assert gdyn.load(write(tmp_path, text, "moved.yaml")).run.rtol == 1e-7


def test_values_go_in_where_they_stood_and_over_what_is_included(tmp_path):
    write(
        tmp_path,
        "include: [library:converter]\nshafts: {engine: {inertia: 1}, input: {inertia: 1}}",
        "base.yaml",
    )
    text = "include: base.yaml\nparameters:\n  load: 5 N*m  # measured\n"
    text += "components:\n  drive: {type: torque, shaft: engine, torque: $load}\n"
    settings = {
        "load": "7 N*m",
        "components.converter.k_factor.points.1.1": "139",
        "components.lockup_damper.damping": "null",
    }
    scenario = gdyn.load(write(tmp_path, text), settings)
    file = saved(scenario, tmp_path / "deep" / "new.yaml")
    assert "load: 7 N*m  # measured" in file.read_text()
    assert "../base.yaml" in file.read_text()
    assert plain(gdyn.load(file)) == plain(scenario)


def test_a_change_made_in_python_is_kept(tmp_path):
    scenario = gdyn.load(SCENARIOS / "8hp_upshift.yaml").model_copy(update={"title": "Mine"})
    again = gdyn.load(saved(changed(scenario, {"overlap": "77 ms"}), tmp_path / "new.yaml"))
    assert (again.title, again.parameters["overlap"]) == ("Mine", "77 ms")
