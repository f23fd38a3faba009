"""The figures of docs/performance.md. Run with `make bench` on an otherwise idle machine.

`python -m benchmarks.speed against_mujoco cores` measures only those parts.
"""

import platform
import sys
import tempfile
from pathlib import Path

import psutil

from benchmarks.logs import logs
from benchmarks.loop import dragging, stepping
from benchmarks.runs import against_mujoco, cores, realistic
from benchmarks.sizes import drive_cycle, growth, many_runs, replay, start_up

PARTS = (
    *(against_mujoco, realistic, cores, growth, replay, drive_cycle, start_up, logs, many_runs),
    *(stepping, dragging),
)

if __name__ == "__main__":
    print(f"{platform.machine()}, {psutil.cpu_count()} cores, Python {platform.python_version()}")
    named = {part.__name__: part for part in PARTS}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or named:
            named[name](Path(scratch))
