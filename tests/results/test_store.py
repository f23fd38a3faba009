import errno
import os

import h5py
import numpy as np
import pytest
import xarray
from pytest import approx

import gdyn
from gdyn.results import store
from tests.support import ENGAGEMENT, ENGAGEMENT_WORK, ROOT, SCENARIOS, refusal, write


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
    (result, path), add = saved, store.add
    before = path.read_bytes()

    def failing(file, name, *rest):
        if name.startswith("energy"):
            raise fault
        return add(file, name, *rest)

    monkeypatch.setattr(store, "add", failing)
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
