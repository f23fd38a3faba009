"""No result is lost to a second process, a failure or an interruption."""

import errno
import os
import signal
import stat
import sys

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn.results import store
from gdyn.studies.job import Job
from tests.support import (
    ENGAGEMENT,
    ENGAGEMENT_WORK,
    command,
    has_journal,
    scenario,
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


def stopping_at(runs):
    def progress(done, total):
        if done >= runs:
            raise KeyboardInterrupt

    return progress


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
            seconds.append(command("run", "case.yaml", "-o", "s.h5", cwd=tmp_path))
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
    assert names_in(tmp_path) == ["case.yaml", "case_tuned.h5", "case_tuned.yaml"]


def test_a_resumed_tuning_is_the_same_search_and_repeats_no_run(tmp_path, monkeypatch):
    def counting(job, rows, cancel):
        ran.extend(rows.tolist())
        return run(job, rows, cancel)

    ran, run = [], Job.run
    monkeypatch.setattr(Job, "run", counting)
    arguments = write(tmp_path, ENGAGEMENT), {"rated": "5:60", "shafts.load.inertia": "2:4"}
    options = {"minimize": "peak_power", "maximize": "final_speed_load", "runs": 320, "jobs": 1}
    with pytest.raises(KeyboardInterrupt):
        gdyn.tune(*arguments, **options, output=tmp_path / "t.h5", progress=stopping_at(101))
    resumed = gdyn.tune(*arguments, **options, output=tmp_path / "t.h5")
    assert len(ran) == len(resumed.errors)
    whole = gdyn.tune(*arguments, **options)
    for path in whole:
        np.testing.assert_array_equal(resumed[path], whole[path], err_msg=path)
    assert not list(tmp_path.glob("*.journal"))


def test_the_runs_of_a_tuning_that_met_no_limits_outlast_a_later_failure(tmp_path):
    options = {"minimize": "peak_power", "limits": ["peak_power <= 1 W"], "runs": 20}
    gdyn.tune(write(tmp_path, ENGAGEMENT), {"rated": "5:60"}, **options, output=tmp_path / "t.h5")
    done = command("run", write(tmp_path, FREEWHEEL), "-o", "t.h5", cwd=tmp_path)
    assert "t.incomplete.h5" in done.stderr
    assert gdyn.read(tmp_path / "t.h5").metrics["slip_work"].size >= 20


def test_an_interrupted_sweep_outlasts_another_to_the_same_output(tmp_path):
    file, output, seen = write(tmp_path, ENGAGEMENT), tmp_path / "s.h5", []
    with pytest.raises(KeyboardInterrupt):
        gdyn.sweep(file, {"rated": "100:200:9"}, output=output, progress=stopping_at(1))
    os.utime(write(tmp_path, "", f"s.h5.{'0' * 16}.journal"), (0, 0))  # long abandoned
    gdyn.sweep(file, {"rated": [1, 2]}, output=output)
    gdyn.sweep(file, {"rated": "100:200:9"}, output=output, progress=lambda n, _: seen.append(n))
    assert (seen[0], names_in(tmp_path)) == (1, ["case.yaml", "s.h5"])


def test_a_sweep_whose_journal_is_taken_away_fails_and_replaces_nothing(tmp_path):
    def meddle(done, total):
        if done == total:
            next(tmp_path.glob("*.journal")).unlink()

    file, output = write(tmp_path, ENGAGEMENT), write(tmp_path, "earlier", "s.h5")
    with pytest.raises(gdyn.ResultError, match="3 finished runs are gone"):
        gdyn.sweep(file, {"rated": [1, 2, 3]}, output=output, progress=meddle)
    assert output.read_text() == "earlier"


def test_ctrl_c_lets_a_file_that_is_being_written_be_finished(tmp_path, monkeypatch):
    def attach(writer):
        signal.raise_signal(signal.SIGINT)
        original(writer)

    result, original = gdyn.simulate(gdyn.load(write(tmp_path, ENGAGEMENT))), store.Writer.attach
    monkeypatch.setattr(store.Writer, "attach", attach)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            result.save(tmp_path / "run.h5")
    finally:
        assert signal.signal(signal.SIGINT, handler) is signal.default_int_handler
    assert gdyn.read(tmp_path / "run.h5")["elements/slip_work"] == approx([ENGAGEMENT_WORK])


@pytest.mark.filterwarnings("ignore::gdyn.ScenarioWarning")
@pytest.mark.parametrize("change", ["nothing", "source", "data"])
def test_a_sweep_resumes_only_if_its_python_law_is_the_same(tmp_path, monkeypatch, change):
    def sweep(progress):
        push = gdyn.Controller(function=laws.push, period=1, sets=["drive.torque"])
        parts = {"drive": gdyn.Torque(shaft="a")}
        train = scenario({"a": 1}, parts, 1, controllers=[push])
        vary = {"shafts.a.inertia": [1, 2, 4]}
        return gdyn.sweep(train, vary, output=tmp_path / "s.h5", progress=progress, jobs=1)

    source = "TORQUE = 8\ndef push(time, signals): return {'drive.torque': TORQUE}\n"
    write(tmp_path, source, "laws.py")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "laws", raising=False)
    import laws

    with pytest.raises(KeyboardInterrupt):
        sweep(stopping_at(1))
    if change == "source":
        write(tmp_path, f"{source}def helper(): pass\n", "laws.py")
    laws.TORQUE, seen = 4 if change == "data" else 8, []
    speeds = sweep(lambda done, _: seen.append(done)).metrics["final_speed_a"]
    assert speeds == approx([laws.TORQUE / inertia for inertia in (1, 2, 4)])
    assert seen[0] == (change == "nothing")
