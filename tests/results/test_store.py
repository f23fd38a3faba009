import errno
import json
import os
import pickle

import h5py
import numpy as np
import pytest
import xarray
from pytest import approx

import gdyn
from gdyn.results import store
from tests.support import ENGAGEMENT, ENGAGEMENT_WORK, ROOT, SCENARIOS, refusal, run, write


@pytest.fixture
def saved(tmp_path):
    result = gdyn.simulate(gdyn.load(write(tmp_path, ENGAGEMENT)))
    result.save(tmp_path / "run.h5")
    return result, tmp_path / "run.h5"


def assert_same(a, b):
    assert set(a) == set(b)
    for path in a:
        np.testing.assert_array_equal(a[path], b[path], err_msg=path)
        assert a.unit(path) == b.unit(path)


@pytest.mark.parametrize("name", ["dual_clutch_shift", "ivanov_open", "power_on_upshift"])
def test_a_result_reads_back_repeats_and_opens_in_xarray(tmp_path, name):
    result = gdyn.simulate(gdyn.load(SCENARIOS / f"{name}.yaml"))
    result.save(tmp_path / "run.h5")
    again = gdyn.read(tmp_path / "run.h5")
    assert_same(result, again)
    assert again.attributes == result.attributes
    assert_same(result, gdyn.simulate(gdyn.load(tmp_path / "run.h5")))
    with xarray.open_datatree(tmp_path / "run.h5") as tree:
        speed = tree["shafts/input/speed"]
        assert (speed.dims, speed.attrs["units"], float(speed.time[-1])) == (
            ("time",),
            "rad/s",
            result.time[-1],
        )
        assert tree["events/at"].dims == ("event",)


def test_more_signals_than_a_small_attribute_can_list_are_saved(tmp_path):
    parts = {f"T{n}": gdyn.Torque(shaft="a", torque=n) for n in range(1400)}
    result = run({"a": 1}, parts, 0.002)
    result.save(file := tmp_path / "run.h5")
    assert sum(result._dataset(path).axes == ("time",) for path in result) > 4200
    assert_same(result, gdyn.read(file))
    with h5py.File(file) as stored:
        last = stored["components/T1399/work"]
        assert h5py.h5ds.is_attached(last.id, stored["time"].id, 0)


def test_what_is_named_like_a_dimension_keeps_its_path_and_opens_in_xarray(tmp_path):
    text = ENGAGEMENT.replace("rated", "run").replace("load", "run")
    vary, file = {"run": [20, 40]}, tmp_path / "sweep.h5"
    result = gdyn.sweep(write(tmp_path, text), vary, traces=["shafts/run/speed"], output=file)
    assert (result.parameters["run"].tolist(), result["run"].tolist()) == ([20, 40], [0, 1])
    assert "run_" not in result
    result.save(file)
    with xarray.open_datatree(file) as tree:
        assert tree["parameters/run"].values.tolist() == [20, 40]
        assert tree["traces/shafts/run/speed"][:, -1].values == approx([10, 20])


def test_an_element_named_like_the_dimension_of_shifts_opens_in_xarray(tmp_path):
    gearbox = {"input": "a", "output": "b", "gears": {"N": [], "D": ["shift"]}}
    gearbox |= {"start": "N", "shifts": [{"at": 0.1, "to": "D"}]}
    parts = {"shift": gdyn.Clutch(between=("a", "b"), capacity=500)}
    run({"a": (1, 100), "b": (2, 0)}, parts, gearbox=gearbox).save(tmp_path / "run.h5")
    with xarray.open_datatree(tmp_path / "run.h5") as tree:
        assert tree["shifts/elements/shift/slip_work"].values == approx([ENGAGEMENT_WORK])


def test_a_title_that_hdf5_cannot_hold_is_saved_and_reported_all_the_same(tmp_path):
    file = write(tmp_path, ENGAGEMENT + '    title: "a\\0b"')
    result = gdyn.simulate(gdyn.load(file))
    result.attributes["sources"] = '["\udcff.yaml"]'  # a file's name that is not UTF-8
    result.save(tmp_path / "run.h5")
    assert gdyn.read(tmp_path / "run.h5").title == "a\ufffdb"
    assert gdyn.load(tmp_path / "run.h5").title == "a\0b"
    gdyn.sweep(file, {"rated": [1, 2]}, output=tmp_path / "sweep.h5")
    assert gdyn.read(tmp_path / "sweep.h5").title == "a\ufffdb"


def test_a_stored_scenario_keeps_its_tables_and_parameters(tmp_path):
    write(tmp_path, "time,command\n0,0\n1,1\n", "ramp.csv")
    file = write(tmp_path, ENGAGEMENT.replace("command: 1", "command: {csv: ramp.csv}"))
    gdyn.simulate(gdyn.load(file)).save(tmp_path / "run.h5")
    (tmp_path / "ramp.csv").unlink()
    result = gdyn.simulate(gdyn.load(tmp_path / "run.h5", set={"rated": 40}))
    assert result["shafts/load/speed"][-1] == approx(10)


def test_samples_are_multiples_of_the_interval_and_end_at_the_duration(tmp_path):
    scenario = gdyn.load(write(tmp_path, ENGAGEMENT), set={"run.sample": 0.3})
    assert gdyn.simulate(scenario).time == approx([0, 0.3, 0.6, 0.9, 1])


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "full"), KeyboardInterrupt()])
def test_a_fault_in_mid_write_leaves_the_old_file(saved, monkeypatch, fault):
    (result, path), add = saved, store.Writer.add
    before = path.read_bytes()

    def failing(file, name, *rest):
        if name.startswith("energy"):
            raise fault
        return add(file, name, *rest)

    monkeypatch.setattr(store.Writer, "add", failing)
    with pytest.raises((gdyn.ResultError, KeyboardInterrupt)):
        result.save(path)
    assert path.read_bytes() == before
    assert sorted(file.name for file in path.parent.iterdir()) == ["case.yaml", "run.h5"]


def test_a_file_that_windows_keeps_locked_is_left_alone(saved, monkeypatch):
    def locked(*_):
        raise PermissionError(errno.EACCES, "in use")

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(gdyn.ResultError, match="open in another program"):
        saved[0].save(saved[1])
    assert gdyn.read(saved[1]).complete


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot replace an open file")
def test_a_reader_keeps_the_old_file_while_it_is_replaced(saved):
    with h5py.File(saved[1]) as reader:
        saved[0].save(saved[1])
        assert reader["components/K/slip_work"][-1] == approx(ENGAGEMENT_WORK)


def test_an_input_is_never_overwritten(saved):
    assert "is an input" in refusal(saved[0].save, saved[1].with_name("case.yaml"))


def test_damaged_foreign_and_newer_files_get_a_clear_message(saved, tmp_path):
    path = saved[1]
    (tmp_path / "short.h5").write_bytes(path.read_bytes()[:5000])
    h5py.File(tmp_path / "foreign.h5", "w").close()
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2
    for name, words in {
        "short.h5": "cut short",
        "foreign.h5": "not one that gdyn wrote",
        "run.h5": "newer",
        "case.yaml": "is a scenario",
    }.items():
        with pytest.raises(gdyn.ResultError, match=words):
            gdyn.read(tmp_path / name)


def test_files_of_format_1_still_open_and_run():
    """These two files are never made again: they stand for what users have stored."""
    run, sweep = (
        gdyn.read(ROOT / "tests" / "fixtures" / f"{n}_format_1.h5") for n in ("run", "sweep")
    )
    assert (run.complete, run.shifts[0]["to_gear"], run.energy_error < 1e-6) == (True, "2", True)
    repeated = gdyn.simulate(gdyn.load(ROOT / "tests" / "fixtures" / "run_format_1.h5"))
    assert set(run) <= set(repeated)
    assert repeated["shafts/input/speed"] == approx(run["shafts/input/speed"], rel=1e-5)
    assert sweep.table("flare").shape == (3, 2)
    row = gdyn.load(ROOT / "tests" / "fixtures" / "sweep_format_1.h5", set=sweep.settings(1))
    assert gdyn.simulate(row).shifts[0]["flare"] == approx(sweep.metrics["flare"][1], rel=1e-4)


def test_a_stored_replay_of_format_1_still_repeats():
    """It holds a log with parameters, a gear signal, an initial speed from the log and a map."""
    file = ROOT / "tests" / "fixtures" / "replay_format_1.h5"
    (shift,) = gdyn.simulate(gdyn.load(file, set={"start": "91.1 s"})).shifts
    # 300 − 2·50 N·m take 100 rad/s off 1 kg·m².
    assert (shift["start"], shift["duration"]) == approx((0.3, 0.5))


def test_a_result_keeps_the_scenario_as_it_was_when_it_ran(tmp_path):
    model = gdyn.load(SCENARIOS / "8hp_upshift.yaml")
    early, late = (gdyn.simulate(model, "compiled") for _ in range(2))
    text = early.attributes["scenario"]
    del model.components["E"], model.shafts["input"], model.gearbox.gears["2"]
    model.parameters.clear()
    assert pickle.loads(pickle.dumps(late)).attributes["scenario"] == text
    assert {"E", "A"} <= set(json.loads(text)["components"])
