"""From the starter's log to a tuned shift, on the command line."""

import json
import re
import shutil
import signal
import sys

import numpy as np
import pytest
from pytest import approx

import gdyn
from docs import simulated_road_log
from tests import known_logs as logs
from tests.support import SCENARIOS, command, started, write

COLUMNS = "--input", "turbine_rpm", "--speed", "vehicle_speed"


@pytest.mark.parametrize("gear", [("--gear", "trans_gear_actual"), ()])
def test_the_shifts_of_the_starters_log_are_listed_without_a_model(gear, tmp_path):
    log = SCENARIOS / "road_log_fit.csv"
    done = command(
        "log", log, *COLUMNS, *gear, "--unit", "vehicle_speed=mph", "--json", "--plot", cwd=tmp_path
    )
    found = json.loads(done.stdout)
    assert [s["from_gear"] + s["to_gear"] for s in found["shifts"][:6]] == [
        "12",
        "23",
        "34",
        "43",
        "32",
        "21",
    ]
    assert found["ratios"]["3"] * 0.409 / 3.08 == approx(1.532, rel=0.01)
    assert (tmp_path / "road_log_fit_shifts.png").read_bytes().startswith(b"\x89PNG")


def test_a_speed_without_a_unit_is_refused(tmp_path):
    done = command(
        "log",
        write(tmp_path, "t,a,b\n0,1,1\n1,2,2\n", "l.csv"),
        "--input",
        "a",
        "--speed",
        "b",
        cwd=tmp_path,
    )
    assert done.returncode == 2
    assert '--unit "a=rpm"' in done.stderr


def test_the_starter_is_fitted_to_its_log_and_then_tuned(tmp_path):
    """Three of its values are free here, and the rest are set to the truth."""
    command("new", "road_log_fit", cwd=tmp_path)
    true, free = simulated_road_log.truth(), simulated_road_log.FREE
    bounds = {
        name: gdyn.load(SCENARIOS / "road_log_fit.yaml").fit.vary[name]
        for name in ("friction_C", "kiss_C", "give_C")
    }
    known = [
        f"--set={n}={free.text(i, v, 6)}"
        for i, (n, v) in enumerate(true.items())
        if n not in bounds
    ]
    vary = [f"--vary={name}={given}" for name, given in bounds.items()]
    done = command(
        "fit", "road_log_fit.yaml", *known, *vary, "--starts=1", "--folds=2", cwd=tmp_path
    )
    unseen = re.search(r"Median error: (\S+) % on 18 shifts when left out", done.stdout)
    assert float(unseen[1]) < 3, done.stdout
    text = (tmp_path / "road_log_fit_fitted.yaml").read_text("utf-8")
    assert "# with the converter's pump and oil" in text
    assert float(re.search(r"^  kiss_C: (\S+) psi", text, re.MULTILINE)[1]) == approx(
        13 / 0.7, rel=0.03
    )
    assert (tmp_path / "road_log_fit_fitted.html").read_text("utf-8").count('id="window-') == 18
    assert command("tune", "road_log_fit_fitted.yaml", "--runs=150", cwd=tmp_path).returncode == 0
    before = gdyn.simulate(gdyn.load(tmp_path / "road_log_fit_fitted.yaml")).shifts[0]["peak_jerk"]
    tuned = gdyn.read(tmp_path / "road_log_fit_fitted_tuned.h5")
    assert tuned["metrics/peak_jerk"][tuned["optimal"].astype(bool)] < before


def test_json_has_the_predicted_shifts_and_writes_nothing(tmp_path):
    logs.two_speed_log(tmp_path / "a.csv", cycles=2)
    logs.two_speed_log(tmp_path / "b.csv", seed=1, cycles=1)
    file = write(tmp_path, logs.TWO_SPEED)
    done = command(
        "fit", file, "--log=a.csv", "--predict=b.csv", "--starts=1", "--json", cwd=tmp_path
    )
    found = json.loads(done.stdout)
    assert found["values"].keys() == logs.TWO_SPEED_TRUTH.keys()
    up, _ = found["shifts"]
    assert (up["log"], up["from_gear"], up["to_gear"]) == ("b.csv", "1", "2")
    assert np.interp(up["at"] - 0.5, up["time"], up["simulated"]["n_in"]) == approx(
        300 * logs.RPM, abs=3
    )
    assert len(found["fitted_shifts"]) == 4
    assert len(list(tmp_path.iterdir())) == 3


def test_the_log_is_never_written_over(tmp_path):
    shutil.copy(logs.coast_down(tmp_path / "coast.csv"), tmp_path / "log.html")
    done = command(
        "fit", write(tmp_path, logs.ROTOR), "--log=log.html", "--report=log.html", cwd=tmp_path
    )
    assert done.returncode == 2
    assert "Fitting" not in done.stderr


@pytest.mark.skipif(
    sys.platform == "win32", reason="a console's Ctrl-C cannot be sent to one process"
)
def test_ctrl_c_saves_the_best_so_far_beside_a_finished_fit(tmp_path):
    finished = write(tmp_path, "# Written by gdyn\n", "road_log_fit_fitted.yaml")
    process = started("fit", SCENARIOS / "road_log_fit.yaml", "--starts=100", cwd=tmp_path)
    while "Fitting" not in (line := process.stderr.readline()):
        assert line
    process.send_signal(signal.SIGINT)
    _, errors = process.communicate(timeout=300)
    assert process.returncode
    assert "best values so far" in errors
    assert "Traceback" not in errors
    assert finished.read_text() == "# Written by gdyn\n"
    saved = tmp_path / "road_log_fit_fitted.incomplete.yaml"
    assert "interrupted" in saved.read_text("utf-8")
    assert gdyn.load(saved).fit
