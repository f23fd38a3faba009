import json
import os
import subprocess
import sys

import pytest
from pytest import approx

import gdyn
from tests.support import ENGAGEMENT, SCENARIOS, command, write


def test_run_prints_the_summary_and_repeats_from_its_result(tmp_path):
    done = command(
        "run",
        SCENARIOS / "8hp_upshift.yaml",
        "-o",
        "a.h5",
        "--set",
        "overlap=50ms",
        "--method",
        "radau",
        cwd=tmp_path,
    )
    assert done.returncode == 0
    assert all(
        words in done.stdout for words in ("Flare of", "1 → 2", "jerk", "slip", "balance closes")
    )
    assert command("run", "a.h5", cwd=tmp_path).returncode == 0
    first, again = gdyn.read(tmp_path / "a.h5"), gdyn.read(tmp_path / "a_rerun.h5")
    assert (again.attributes["method"], again.shifts[0]["flare"]) == (
        "Radau",
        first.shifts[0]["flare"],
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "none.yaml"], "no such file"),
        (["run", "case.yaml", "--set", "rated=3 kW"], "not a torque"),
        (["run", "case.yaml", "-o", "case.yaml"], "is an input"),
        (["run", "case.yaml", "--method", "euler"], "no method"),
        (["steady", "case.yaml"], "gearbox section"),
        (["new", "kickdown", "-o", "case.yaml"], "exists already"),
    ],
)
def test_bad_input_has_exit_status_2(tmp_path, arguments, words):
    before = write(tmp_path, ENGAGEMENT).read_bytes()
    done = command(*arguments, cwd=tmp_path)
    assert (done.returncode, words in done.stderr) == (2, True)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def test_check_steady_and_modes(tmp_path):
    assert "4.7143" in command("check", "library:8hp", cwd=tmp_path).stdout
    gears = json.loads(
        command("steady", SCENARIOS / "self_locking.yaml", "--json", cwd=tmp_path).stdout
    )["gears"]
    assert (gears["fixed"]["ratio"], gears["fixed"]["self_locking"]) == (approx(51), True)
    assert "half_shafts" in command("modes", SCENARIOS / "8hp_upshift.yaml", cwd=tmp_path).stdout


def test_check_doubts_an_engine_joined_to_nothing_and_a_bare_power(tmp_path):
    more = """
        engine: {type: engine, shaft: crank, full_load: 200}
        assist: {type: motor, shaft: load, max_torque: 100, max_power: 150}"""
    text = ENGAGEMENT.replace("components:", "components:" + more.replace("        ", "      "))
    write(tmp_path, text.replace("shafts:", "shafts:\n      crank: {inertia: 0.2}"))
    complaints = command("check", "case.yaml", cwd=tmp_path).stderr
    assert ("engine drives nothing" in complaints, '"150 kW"' in complaints) == (True, True)
    assert "assist drives nothing" not in complaints


def test_new_copies_a_scenario_with_its_table(tmp_path):
    assert "library:8hp" in command("new", cwd=tmp_path).stdout
    command("new", "drive_cycle", cwd=tmp_path)
    assert gdyn.load(tmp_path / "drive_cycle.yaml").driver.speed.x[-1] == 1260


def test_names_stay_text_on_a_terminal_that_lacks_their_letters(tmp_path):
    write(tmp_path, ENGAGEMENT.replace("  K:", '  "[red]Ж":'))
    done = command(
        "run", "case.yaml", cwd=tmp_path, env={**os.environ, "PYTHONIOENCODING": "ascii"}
    )
    assert (done.returncode, "[red]?" in done.stdout) == (0, True)


def test_a_full_disk_leaves_the_old_result(tmp_path):
    resource = pytest.importorskip("resource")
    write(tmp_path, ENGAGEMENT)
    command("run", "case.yaml", cwd=tmp_path)
    before = (tmp_path / "case.h5").read_bytes()

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    done = command("run", "case.yaml", cwd=tmp_path, preexec_fn=fill_disk)
    assert (done.returncode, "cannot be written" in done.stderr) == (1, True)
    assert (tmp_path / "case.h5").read_bytes() == before


def test_no_command_overwrites_what_the_user_made(tmp_path):
    table = write(tmp_path, "time,command\n0,1\n1,1\n", "case.csv")
    write(tmp_path, ENGAGEMENT.replace("command: 1", "command: {csv: case.csv}"))
    mine = write(tmp_path, "# mine", "mine.yaml")
    before = table.read_bytes(), mine.read_bytes()
    command("sweep", "case.yaml", "--vary", "rated=1,2", "-o", "case.h5", cwd=tmp_path)
    assert "case_run.h5" in command("run", "case.yaml", cwd=tmp_path).stdout
    assert command("export", "case.h5", cwd=tmp_path).returncode == 2
    assert command("synth", "--ratios", "3,1", "-o", "mine.yaml", cwd=tmp_path).returncode == 2
    assert (table.read_bytes(), mine.read_bytes()) == before


def test_arguments_are_not_expanded_on_windows(tmp_path):
    """Click would turn `*` into file names and `$rated` into an environment variable."""
    write(tmp_path, ENGAGEMENT)
    script = """if True:
        import os, sys, types
        from gdyn.cli import app
        for name, module in list(sys.modules.items()):
            if name.startswith(("typer.", "click.")) and hasattr(module, "_expand_args"):
                module.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
        app.main()"""
    words = "run", "case.yaml", "--set", "components.K.capacity=$rated/5"
    environment = {**os.environ, "rated": "1"}
    subprocess.run(
        [sys.executable, "-c", script, *words], cwd=tmp_path, env=environment, check=True
    )
    assert gdyn.read(tmp_path / "case.h5")["shafts/load/speed"][-1] == approx(10)


@pytest.mark.parametrize("name", ["run", "synth"])
def test_a_command_without_what_it_needs_says_what_is_missing(tmp_path, name):
    done = command(name, cwd=tmp_path)
    assert (done.returncode, "Missing" in done.stderr) == (2, True)
