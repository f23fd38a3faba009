import os
import shutil
import subprocess
import sys
import time

from pytest import approx

import gdyn
from gdyn.solver import cache
from tests.support import ENGAGEMENT, ENGAGEMENT_WORK, command, write

SHIFT_AND_STOP = """
    gdyn: 1
    shafts:
      input: {inertia: 0.1, speed: 20}
      slow: {inertia: 0.01}
      output: {inertia: 0.2}
      light: {inertia: 0.01, speed: 5}
    components:
      G: {type: gear, between: [input, slow], ratio: 2}
      A: {type: clutch, between: [slow, output], capacity: 50}
      B: {type: clutch, between: [input, output], capacity: 50}
      stop: {type: clutch, between: [output, ground], capacity: 10, command: 1}
      oil: {type: drag, shaft: light, viscous: 0.1}
    gearbox:
      input: input
      output: output
      gears: {1: [A], 2: [B]}
      start: 1
      shifts: [{at: 0.05 s, to: 2, release: 50 ms, apply: 50 ms}]
    run: {duration: 1 s}
"""


def work_in(file):
    return gdyn.read(file)["elements/slip_work"]


def test_two_runs_at_once_heal_a_damaged_cache_and_a_third_uses_it(tmp_path):
    gdyn.simulate(gdyn.load(write(tmp_path, ENGAGEMENT)))
    folder = tmp_path / "cache" / cache.cache_folder().name
    shutil.copytree(cache.cache_folder(), folder, ignore=shutil.ignore_patterns("*.part"))
    damages = (
        lambda code: b"",
        lambda code: code[: len(code) // 2],
        lambda code: code[:-99] + bytes(99),
    )
    files = sorted(folder.glob("*-*"))
    assert len(files) > len(damages)
    for number, file in enumerate(files):
        file.write_bytes(damages[number % len(damages)](file.read_bytes()))
    options = {"cwd": tmp_path, "env": {**os.environ, "GDYN_CACHE": str(folder.parent)}}
    words = [sys.executable, "-m", "gdyn", "run", "case.yaml", "-o"]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    firsts = [subprocess.Popen([*words, name], **options, **pipes) for name in ("a.h5", "b.h5")]
    assert any([b"compiling" in first.communicate()[1] for first in firsts])  # noqa: C419
    assert command("run", "case.yaml", "-o", "c.h5", **options).stderr == ""
    for name in "abc":
        assert work_in(tmp_path / f"{name}.h5") == approx([ENGAGEMENT_WORK])


def test_the_cache_falls_back_from_a_folder_that_cannot_be_written(tmp_path, monkeypatch):
    monkeypatch.setenv("GDYN_CACHE", str(write(tmp_path, "a file, not a folder")))
    monkeypatch.setattr(cache, "user_cache_path", lambda name: tmp_path / name)
    assert cache.cache_folder.__wrapped__().parent == tmp_path / "gdyn"


def test_only_long_unused_folders_of_other_versions_are_removed(tmp_path, monkeypatch):
    long_ago = (time.time() - 40 * 86400,) * 2
    unused, used, foreign = (
        tmp_path / n for n in ("a" * 16 + "-0.60.0", "b" * 16 + "-0.60.0", "x")
    )
    for folder in (unused, used, foreign):
        folder.mkdir()
        os.utime(write(folder, "code", "file"), None if folder is used else long_ago)
        os.utime(folder, long_ago)
    monkeypatch.setenv("GDYN_CACHE", str(tmp_path))
    own = cache.cache_folder.__wrapped__()
    assert set(tmp_path.iterdir()) == {own, used, foreign}


def test_the_solver_runs_with_numba_switched_off(tmp_path):
    write(tmp_path, ENGAGEMENT)
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    for method in ("auto", "compiled"):
        done = command("run", "case.yaml", "--method", method, cwd=tmp_path, env=environment)
        assert (done.returncode, "plain Python" in done.stderr) == (0, True)
        assert work_in(tmp_path / "case.h5") == approx([ENGAGEMENT_WORK])


def test_so_do_sweeps_with_shifts_and_stiff_runs_and_no_index_is_out_of_range(tmp_path):
    write(tmp_path, SHIFT_AND_STOP)
    arguments = "sweep", "case.yaml", "--vary", "shafts.light.inertia=1e-2,1e-7,2e-7", "-o"
    command(*arguments, "compiled.h5", cwd=tmp_path)
    command(*arguments, "plain.h5", cwd=tmp_path, env={**os.environ, "NUMBA_DISABLE_JIT": "1"})
    compiled, plain = (gdyn.read(tmp_path / f"{name}.h5") for name in ("compiled", "plain"))
    assert (plain["stiff"].tolist(), plain.metrics["shifts"].tolist()) == ([0, 1, 1], [1, 1, 1])
    for name, values in compiled.metrics.items():
        assert plain.metrics[name] == approx(values, rel=1e-5, abs=1e-6, nan_ok=True), name
