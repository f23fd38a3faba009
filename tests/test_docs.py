"""The manual's commands and examples run, and what it states of the code is so."""

import re
import shlex
import shutil
import sys
import tomllib

import pytest
from pytest import approx

import gdyn
from docs import reference
from gdyn.cli.app import main
from gdyn.errors import EXTRAS
from tests.support import ROOT, RPM, SCENARIOS, write

DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize(
    "page", ["tutorial", "steady", "sweeps", "tables", "controller", "parts", "hybrids"]
)
def test_the_commands_of_a_page_run_in_an_empty_folder(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if page == "tutorial":
        write(tmp_path, blocks(DOCS / "tutorial.md", "yaml")[0], "first.yaml")
    for line in "".join(blocks(DOCS / f"{page}.md", "sh")).splitlines():
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit) as stop:
            main()
        assert stop.value.code == 0, line
    assert page != "tutorial" or "8.77" in capsys.readouterr().out


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(SCENARIOS, tmp_path / "scenarios")
    names = {}
    exec("".join(blocks(DOCS / "python.md", "python")), names)
    assert names["runs"].table("flare").shape == (9, 2)


def test_the_examples_of_the_loop_run(tmp_path, monkeypatch):
    test_the_commands_of_a_page_run_in_an_empty_folder("loop", tmp_path, monkeypatch, None)
    names = {}
    exec("".join(blocks(DOCS / "loop.md", "python")), names)
    assert (names["shift"]["to_gear"], names["outputs"]["components/E/slip"]) == ("2", approx(0))


def test_a_missing_extra_is_named_as_the_project_lists_it():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    assert {name: tuple(listed[name]) for name in EXTRAS} == EXTRAS


def test_the_scenarios_of_the_formula_page_do_what_it_says(tmp_path):
    governor, limiter = (
        gdyn.simulate(gdyn.load(write(tmp_path, text)))
        for text in blocks(DOCS / "formulas.md", "yaml")
    )
    assert governor["shafts/rotor/speed"][-1] / RPM == pytest.approx(1000, abs=0.1)
    assert [change.phase for change in limiter.phases][:3] == ["free", "braking", "free"]
    assert limiter["shafts/rotor/speed"][-1] == pytest.approx(0, abs=1e-6)


def test_the_controllers_example_shifts(tmp_path):
    first = write(tmp_path, blocks(DOCS / "controller.md", "yaml")[0])
    assert gdyn.simulate(gdyn.load(first)).shifts[0]["duration"] < 1.2


def test_the_examples_of_axles_and_of_an_electric_car_do_what_they_say(tmp_path):
    axles, electric = (
        gdyn.simulate(gdyn.load(write(tmp_path, blocks(DOCS / f"{page}.md", "yaml")[0])))
        for page in ("parts", "hybrids")
    )
    front, rear = (-axles[f"components/centre/torque_{side}"][-1] for side in ("left", "right"))
    assert rear - front == pytest.approx(50 + 0.4 * (front + rear))
    used = electric["consumption/electricity"]
    assert 0 < used[-1] < 0.7 * used.max()
    assert not electric.findings


def test_the_reference_is_current():
    assert reference.PAGE.read_text("utf-8") == reference.page(), "run make docs"
    assert reference.STUB.read_text("utf-8") == reference.stub(), "run make docs"


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *DOCS.glob("*.md")]:
        for target, anchor in re.findall(
            r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")
        ):
            file = page.parent / target if target else page
            assert file.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
                ], (page.name, anchor)
