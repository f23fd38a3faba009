"""No result is lost to a second process, a failure or an interruption."""

import errno
import os
import signal
import stat

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn.studies.job import Job
from tests.support import (
    ENGAGEMENT,
    ENGAGEMENT_WORK,
    command,
    has_journal,
    started,
    wait_until,
    write,
)

posix = pytest.mark.skipif(os.name == "nt", reason="it sends signals")
# From 1 s on the dynamometer turns backwards, which the freewheel forbids.
FREEWHEEL = """
    parameters: {until: 2 s}
    shafts: {a: {inertia: 1}}
    components:
      dyno: {type: speed, shaft: a, speed: {points: [[0, 1], [2, -1]]}}
      F: {type: one_way_clutch, between: [ground, a]}
    run: {duration: $until}
"""
TUNING = "tune", "case.yaml", "--vary", "rated=5:60", "--maximize", "final_speed_load"


def names_in(folder):
    return sorted(file.name for file in folder.iterdir())


def test_a_failed_run_replaces_a_failed_one_but_goes_beside_a_good_one(tmp_path):
    write(tmp_path, FREEWHEEL)
    for _ in range(2):
        done = command("run", "case.yaml", cwd=tmp_path)
        assert (done.returncode, "The run stopped at 1" in done.stderr) == (1, True)
    assert names_in(tmp_path) == ["case.h5", "case.yaml"]
    assert not gdyn.read(tmp_path / "case.h5").complete
    command("run", "case.yaml", "--set", "until=0.5s", cwd=tmp_path)
    done = command("run", "case.yaml", cwd=tmp_path)
    assert (done.returncode, "case.incomplete.h5" in done.stderr) == (1, True)
    assert gdyn.read(tmp_path / "case.h5").complete
    assert gdyn.read(tmp_path / "case.incomplete.h5").time[-1] == approx(1, abs=0.01)
    command("run", "case.incomplete.h5", "-o", "case.h5", cwd=tmp_path)  # now an input
    assert "case.incomplete2.h5" in names_in(tmp_path)


@pytest.mark.parametrize(
    ("arguments", "good", "bad"),
    [
        (["sweep"], "until=0.4s,0.5s", "until=2s,3s"),
        (["tune", "--minimize", "slip_work", "--runs", 20], "until=0.4s:0.5s", "until=2s:3s"),
    ],
)
def test_a_failed_study_goes_beside_a_good_one(tmp_path, arguments, good, bad):
    arguments = *arguments, write(tmp_path, FREEWHEEL), "-o", "s.h5", "--vary"
    assert command(*arguments, good, cwd=tmp_path).returncode == 0
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    done = command(*arguments, bad, cwd=tmp_path)
    assert (done.returncode, "are in s.incomplete.h5" in done.stderr) == (1, True)
    assert all(file.read_bytes() == content for file, content in before.items())
    assert set(tmp_path.iterdir()) == {*before, tmp_path / "s.incomplete.h5"}
    assert all("stopped at 1" in e for e in gdyn.read(tmp_path / "s.incomplete.h5").errors)


def test_a_read_only_file_is_kept_and_a_replaced_one_keeps_its_mode(tmp_path):
    result = gdyn.simulate(gdyn.load(write(tmp_path, ENGAGEMENT)))
    (file := write(tmp_path, "signed off", "case.h5")).chmod(0o444)
    with pytest.raises(gdyn.ResultError, match="read-only"):
        result.save(file)
    with pytest.raises(gdyn.ResultError, match="read-only"):
        gdyn.sweep(tmp_path / "case.yaml", {"rated": [1, 2]}, output=file, progress=pytest.fail)
    done = command("run", "case.yaml", cwd=tmp_path)
    assert (done.returncode, "read-only" in done.stderr) == (1, True)
    assert file.read_text() == "signed off"
    file.chmod(0o600)
    mode = stat.S_IMODE(file.stat().st_mode)
    result.save(file)
    assert stat.S_IMODE(file.stat().st_mode) == mode


@posix
def test_a_second_sweep_to_the_same_output_is_refused_and_the_first_is_right(tmp_path):
    write(tmp_path, ENGAGEMENT)
    arguments = "sweep", "case.yaml", "--vary", "rated=100:200:3000", "--jobs", 1, "-o"
    (tmp_path / "link.h5").symlink_to("s.h5")
    with started(*arguments, "s.h5", cwd=tmp_path) as first:
        wait_until(has_journal(tmp_path), first)
        first.send_signal(signal.SIGSTOP)
        try:
            seconds = [command(*arguments, name, cwd=tmp_path) for name in ("s.h5", "link.h5")]
            seconds.append(command(*TUNING, "-o", "s", cwd=tmp_path))
        finally:
            first.send_signal(signal.SIGCONT)
        first.communicate()
    assert {(done.returncode, "by another sweep" in done.stderr) for done in seconds} == {(1, True)}
    assert first.returncode == 0
    assert gdyn.read(tmp_path / "s.h5").metrics["slip_work"] == approx(ENGAGEMENT_WORK)
    assert names_in(tmp_path) == ["case.yaml", "link.h5", "s.h5"]


def test_an_output_is_locked_also_on_a_disk_that_has_no_locks(tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    def start_another(done, total):
        with pytest.raises(gdyn.ResultError, match="by another sweep"):
            gdyn.sweep(file, {"rated": [1]}, output=tmp_path / "s.h5")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    file = write(tmp_path, ENGAGEMENT)
    gdyn.sweep(file, {"rated": [1]}, output=tmp_path / "s.h5", progress=start_another)
    assert names_in(tmp_path) == ["case.yaml", "s.h5"]


@posix
def test_ctrl_c_saves_a_tuning_so_far_and_the_same_command_resumes(tmp_path):
    write(tmp_path, ENGAGEMENT)
    arguments = *TUNING, "--limit", "peak_power<=3kW", "--runs", 1000, "--jobs", 1
    with started(*arguments, cwd=tmp_path) as process:
        wait_until(has_journal(tmp_path, 5000), process)
        process.send_signal(signal.SIGINT)
        printed, complaints = process.communicate()
    assert (process.returncode, "Traceback" in complaints) == (130, False)
    assert ("INCOMPLETE" in printed, "The best run" in printed) == (True, True)
    assert "case_tuned.incomplete.h5" in complaints
    part = gdyn.read(tmp_path / "case_tuned.incomplete.h5")
    assert (part.complete, part["optimal"].sum()) == (False, 1)
    assert part.metrics["final_speed_load"] == approx(part.parameters["rated"] / 2)
    assert "Resuming" in command(*arguments, cwd=tmp_path).stderr
    best = gdyn.load(tmp_path / "case_tuned.yaml").components["K"].capacity
    assert best == approx(30, rel=1e-4)


def test_a_resumed_tuning_is_the_same_search_and_repeats_no_run(tmp_path, monkeypatch):
    def interrupt(done, total):
        if done > 100:
            raise KeyboardInterrupt

    def counting(job, rows):
        ran.extend(rows.tolist())
        return run(job, rows)

    ran, run = [], Job.run
    monkeypatch.setattr(Job, "run", counting)
    arguments = write(tmp_path, ENGAGEMENT), {"rated": "5:60", "shafts.load.inertia": "2:4"}
    options = {"minimize": "peak_power", "maximize": "final_speed_load", "runs": 320, "jobs": 1}
    with pytest.raises(KeyboardInterrupt):
        gdyn.tune(*arguments, **options, output=tmp_path / "t.h5", progress=interrupt)
    resumed = gdyn.tune(*arguments, **options, output=tmp_path / "t.h5")
    assert len(ran) == len(resumed.errors)
    whole = gdyn.tune(*arguments, **options)
    for path in whole:
        np.testing.assert_array_equal(resumed[path], whole[path], err_msg=path)
    assert not list(tmp_path.glob("*.journal"))
