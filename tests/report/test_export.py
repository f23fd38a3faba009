import csv
import os
import shutil
import subprocess

import numpy as np
import pytest
from scipy.io import loadmat

import gdyn
from gdyn.analysis.comparison.measurement import Measurement
from gdyn.report.compare.measured import Validation
from gdyn.report.export.files import _field_names, columns, write_csv, write_mat
from gdyn.studies.sweep import sweep
from tests.support import run


def read(file, **dialect) -> dict[str, tuple[str, ...]]:
    with file.open(encoding="utf-8-sig", newline="") as stream:
        return {head: cells for head, *cells in zip(*csv.reader(stream, **dialect), strict=True)}


def test_csv_has_engineers_units_in_the_header_or_else_si(upshift, tmp_path):
    write_csv(upshift, file := tmp_path / "run.csv")
    table = read(file)
    assert table["shafts/input/speed [rpm]"][0] == "3000"
    assert table["components/K/temperature [°C]"][0] == "80"
    assert table["components/K/state"][:: len(upshift.time) - 1] == ["open", "stuck"]
    write_csv(upshift, file, si=True)
    speeds = np.array(read(file)["shafts/input/speed [rad/s]"], float)
    assert speeds == pytest.approx(upshift["shafts/input/speed"], rel=1e-11)


@pytest.mark.parametrize("comma", [False, True])
def test_an_export_reads_back_as_a_measurement_without_error(upshift, tmp_path, comma):
    write_csv(upshift, file := tmp_path / "run.csv", decimal_comma=comma)
    found = Validation(upshift, Measurement(upshift, file, {}, {}), 0.0).deviations
    assert len(found) > 25
    assert max(abs(deviation.largest) for deviation in found.values()) < 1e-7


def test_no_cell_is_a_formula(oddly_named, tmp_path):
    write_csv(oddly_named, file := tmp_path / "out.csv", columns(oddly_named, table="events"))
    assert set(read(file)["component"]) == {"<b>$a_{$", "'=Фрикцион [red]"}
    write_csv(oddly_named, file, columns(oddly_named, ["gear"]))
    assert read(file)["gearbox/gear"][0] == "'=1+1"


def test_a_sweep_is_a_row_for_each_run_with_its_error(two_speed, tmp_path):
    result = sweep(two_speed, {"apply": "-100 ms, 200 ms"}, jobs=1)
    write_csv(result, file := tmp_path / "sweep.csv")
    table = read(file)
    assert table["apply [s]"] == ["-0.1", "0.2"]
    assert table["error"] == [result.errors[0], ""]
    assert table["slip_work [kJ]"][0] == ""
    assert float(table["slip_work [kJ]"][1]) == pytest.approx(result.metrics["slip_work"][1] / 1e3)


def test_a_mat_file_holds_structs_in_si_and_the_true_names(oddly_named, tmp_path):
    write_mat(oddly_named, file := tmp_path / "run.mat")
    content = loadmat(file, simplify_cells=True)
    assert (content["shafts"]["output"]["speed"] == oddly_named["shafts/output/speed"]).all()
    assert content["units"]["shafts"]["output"]["speed"] == "rad/s"
    assert content["about"]["title"] == oddly_named.title
    fields = {path: field for field, path, _ in content["about"]["names"]}
    _, part, _ = fields["components/=Фрикцион [red]/torque"].split(".")
    torque = content["components"][part]["torque"]
    assert (torque == oddly_named["components/=Фрикцион [red]/torque"]).all()


@pytest.mark.skipif(
    not (shutil.which("octave-cli") or os.environ.get("GDYN_REQUIRE_OCTAVE")), reason="no Octave"
)
@pytest.mark.parametrize("title", ["Коробка 变速箱 80 °C", "ü", "🚜 tractor", ""])
def test_octave_reads_a_mat_file_with_its_texts_whole(tmp_path, title):
    parts = {"Фрикцион": gdyn.Clutch(between=("a", "b"), capacity=100, command=1)}
    write_mat(run({"a": (1, 90), "b": (2, 0)}, parts, title=title), tmp_path / "run.mat")
    script = """load run.mat
        printf("%s|%s|%.6f", about.title, events.component{1}, shafts.b.speed(end))"""
    done = subprocess.run(["octave-cli", "--eval", script], cwd=tmp_path, capture_output=True)
    assert done.stdout.decode() == f"{title}|Фрикцион|30.000000"
    assert "".join(loadmat(tmp_path / "run.mat")["about"]["title"][0, 0]) == title


def test_names_that_matlab_cannot_take_become_distinct_ones_that_it_can():
    paths = ["c/Ф/x", "c/Т/x", "c/x_/x", "c/1st/x", f"c/{'a' * 70}/x", f"c/{'a' * 71}/x"]
    names = [fields[1] for fields in _field_names(paths)]
    assert names == ["x__2", "x__3", "x_", "x1st", "a" * 63, "a" * 58 + "_2"]
