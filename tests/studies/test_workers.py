"""What becomes of a sweep when the processes around it come and go."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager, suppress

import psutil
import pytest
from pytest import approx

import gdyn
from tests.support import ENGAGEMENT, ENGAGEMENT_WORK, has_journal, started, wait_until, write

EAGER = """
import gdyn
from gdyn.studies import workers
workers.START_SECONDS, workers.Workers._answered = -1, True
workers.Job.in_kernel = False
"""


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_workers_in_the_middle_of_a_run_end_with_a_killed_sweep(tmp_path):
    script = """
import os, pathlib, time
def for_ever(at, speed):
    pathlib.Path(f"{os.getpid()}.busy").touch()
    time.sleep(1000)
parts = {"law": gdyn.CustomTorque(shaft="a", law=for_ever)}
model = gdyn.Scenario(shafts={"a": {"inertia": 1}}, components=parts, run={"duration": 1})
gdyn.sweep(model, {"shafts.a.inertia": [1, 2]}, jobs=2, method="auto", output="s.h5")
"""
    quiet = {"stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", EAGER + script], cwd=tmp_path, **quiet) as sweep:
        wait_until(lambda: len(list(tmp_path.glob("*.busy"))) == 2, sweep)
        children = psutil.Process(sweep.pid).children(recursive=True)
        sweep.kill()
        assert {int(file.stem) for file in tmp_path.glob("*.busy")} <= {c.pid for c in children}
        wait_until(lambda: all(map(is_gone, children)))


def test_a_sweep_on_several_cores_needs_no_other_program(tmp_path):
    write(tmp_path, ENGAGEMENT)
    script = "gdyn.sweep('case.yaml', {'rated': [100, 200]}, jobs=2, output='s.h5')"
    options = {"cwd": tmp_path, "env": {**os.environ, "PATH": str(tmp_path)}}
    done = subprocess.run([sys.executable, "-c", EAGER + script], capture_output=True, **options)
    assert (done.returncode, b"Traceback" in done.stderr) == (0, False)
    assert gdyn.read(tmp_path / "s.h5").metrics["slip_work"] == approx(ENGAGEMENT_WORK)


@contextmanager
def dask(program, *arguments, cwd):
    words = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments]
    words += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    log = cwd / f"{program}.log"
    with log.open("w") as stream, subprocess.Popen(words, cwd=cwd, stderr=stream) as process:
        try:
            yield process, log
        finally:
            process.kill()


@pytest.mark.skipif(os.name == "nt", reason="a killed Dask keeps its files open there")
def test_a_cluster_says_when_it_has_no_workers_and_when_its_scheduler_dies(tmp_path):
    write(tmp_path, ENGAGEMENT)
    good = gdyn.sweep(tmp_path / "case.yaml", {"rated": [100]}, output=tmp_path / "s.h5")
    with dask("scheduler", "--port", "0", cwd=tmp_path) as (scheduler, log):
        wait_until(lambda: re.search(r"Scheduler at:.*\n", log.read_text()), scheduler)
        address = re.search(r"Scheduler at:\s*(\S+)", log.read_text())[1]
        arguments = "case.yaml", "--vary", "rated=100:200:100000", "-o", "s.h5"
        with started("sweep", *arguments, "--scheduler", address, cwd=tmp_path) as sweep:
            assert any("has no workers" in line for line in sweep.stderr)
            threaded = "--no-nanny", "--nthreads", "3", "--local-directory", str(tmp_path)
            with dask("worker", address, *threaded, cwd=tmp_path):
                wait_until(has_journal(tmp_path, 20_000), sweep)
                scheduler.kill()
                complaints = sweep.stderr.read()
    assert (sweep.returncode, "Traceback" in complaints) == (1, False)
    assert ("no longer answers" in complaints, "s.incomplete.h5" in complaints) == (True, True)
    assert len(gdyn.read(tmp_path / "s.h5").errors) == len(good.errors)
    part = gdyn.read(tmp_path / "s.incomplete.h5")
    assert (part.complete, set(part.errors)) == (False, {"", "It was not run."})
    assert part.metrics["slip_work"][part.errors == ""] == approx(ENGAGEMENT_WORK)
    assert not (part.metrics["slip_work"][part.errors != ""] >= 0).any()
