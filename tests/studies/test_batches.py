"""Runs that follow each other inside the kernel, and side by side in threads."""

import threading

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn.studies import workers
from gdyn.studies.job import Job
from gdyn.studies.variation import read_variations
from tests.support import SCENARIOS, scenario

UPSHIFT = SCENARIOS / "8hp_upshift.yaml"


def job_of(model, name, values):
    return Job(model, read_variations(model, {name: values}))


@pytest.mark.parametrize(
    ("starter", "name", "values"),
    [
        ("8hp_upshift", "overlap", [0.4, 0.0, 0.2, 0.1]),
        ("8hp_upshift", "gearbox.shifts.0.at", [90.0, 0.3, 91.0, 0.2]),  # the first has no shift
        ("power_on_upshift", "friction", [0.12, 0.05, 0.13, 0.11]),
        ("power_on_upshift", "components.final_drive.ratio", [3.0, 2.8, 3.4, 3.1]),
    ],
)
def test_no_run_feels_those_before_it(starter, name, values):
    job, rows = job_of(gdyn.load(SCENARIOS / f"{starter}.yaml"), name, values), np.c_[values]
    together, alone = job.run(rows), [job.run(row[None]).numbers[0] for row in rows]
    assert not any(together.errors)
    np.testing.assert_array_equal(together.numbers, alone)
    np.testing.assert_array_equal(job.run(rows[::-1]).numbers[::-1], alone)


def test_plain_stiff_long_and_failing_runs_in_one_batch():
    parts = {
        "T": {"type": "torque", "shaft": "a", "torque": {"formula": "sqrt($level) * 1 N*m"}},
        "oil": gdyn.Drag(shaft="a", viscous=2),
        "S": gdyn.Spring(between=("b", "ground"), stiffness=1),
    }
    model = scenario({"a": 0.01, "b": (1, 1)}, parts, parameters={"level": 36})
    vary = {"level": [36, -1, 16], "shafts.a.inertia": [0.01, 1e-8], "shafts.b.inertia": [1, 1e-6]}
    result = gdyn.sweep(model, vary, jobs=1)
    assert [bool(error) for error in result.errors] == [False] * 4 + [True] * 4 + [False] * 4
    good = result.errors == ""
    assert result["stiff"][good].tolist() == [0, 0, 1, 1] * 2
    assert result.metrics["final_speed_a"][good] == approx([3] * 4 + [2] * 4)
    assert result.metrics["final_speed_b"][good] == approx(np.cos([1, 1000] * 4), abs=1e-5)


@pytest.fixture
def threads(monkeypatch):
    """They start even for a few runs. The set gets the names of those that ran any."""
    names, run = set(), Job.run

    def noted(*arguments):
        names.add(threading.current_thread().name)
        return run(*arguments)

    monkeypatch.setattr(workers, "LEAST_SECONDS", 1e-9)
    monkeypatch.setattr(workers.Threads, "hold_each_other_up", lambda _: False)
    monkeypatch.setattr(Job, "run", noted)
    return names


def test_threads_give_what_one_does_and_memory_what_the_file_does(threads, tmp_path):
    vary = {"overlap": "0 ms : 400 ms : 20", "shafts.input.inertia": "0.05 : 0.1 : 10"}
    stored = gdyn.sweep(UPSHIFT, vary, jobs=1, output=tmp_path / "s.h5")
    assert len(threads) == 1
    shared = gdyn.sweep(UPSHIFT, vary, jobs=3)
    assert len(threads) > 2
    assert (shared.attributes, set(shared)) == (stored.attributes, set(stored))
    for path in stored:
        np.testing.assert_array_equal(shared[path], stored[path], err_msg=path, strict=True)
        assert shared.unit(path) == stored.unit(path)


def test_a_thread_gives_up_a_batch_once_it_is_cancelled():
    job, cancel = job_of(gdyn.load(UPSHIFT), "overlap", [0.1]), threading.Event()
    cancel.set()
    with pytest.raises(KeyboardInterrupt):
        job.run(np.full((5, 1), 0.1), cancel)


def test_an_interrupted_sweep_leaves_no_thread_at_work(threads):
    def stop(done, total):
        if len(threads) > 1:
            raise KeyboardInterrupt

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        gdyn.sweep(UPSHIFT, {"overlap": "0 ms : 400 ms : 1000000"}, jobs=2, progress=stop)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
