"""Whether the runs in a journal are still those that this study would give."""

import hashlib
import re
import sys
import sysconfig
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from gdyn.solver.cache import kernel_digest
from gdyn.studies.job import Batch, Job
from gdyn.studies.journal import Journal
from gdyn.studies.workers import Runs
from gdyn.system.kinematics import Floats

ValuesOf = Callable[[Runs, Batch], Floats]

REPEATED = 5  # runs


def fingerprint(attributes: Mapping[str, object], job: Job) -> str:
    digest = hashlib.sha256(repr((attributes, job.variations, kernel_digest())).encode())
    if job.holds_python:
        # A script's own functions are pickled whole, its classes with a random identifier.
        digest.update(re.sub(rb"\x8c [0-9a-f]{32}", b"", job.packed))
        for file in _users_modules():  # of which a pickle holds only the names
            with suppress(OSError):
                digest.update(file.read_bytes())
    return digest.hexdigest()


def _users_modules() -> list[Path]:
    installed = [Path(sysconfig.get_path("stdlib")), Path(__file__).parents[1]]
    modules = (module for name, module in list(sys.modules.items()) if not name.startswith("__"))
    files = {Path(file) for m in modules if (file := getattr(m, "__dict__", {}).get("__file__"))}
    return sorted(
        file
        for file in files
        if not {"site-packages", "dist-packages"} & set(file.parts)
        and not any(map(file.is_relative_to, installed))
    )


def repeats(journal: Journal, job: Job, values: ValuesOf) -> bool:
    """A Python law can read what no fingerprint sees, so a few of its runs are tried again."""
    kept = [
        (values(runs, batch)[-1], batch.numbers[-1, -job.width :].copy()) for runs, batch in journal
    ]
    if not kept:
        return True
    chosen = np.unique(np.linspace(0, len(kept) - 1, REPEATED).astype(int))
    rows, numbers = (np.array(column)[chosen] for column in zip(*kept, strict=True))
    return np.allclose(job.run(rows).numbers, numbers, rtol=1e-6, atol=1e-9, equal_nan=True)
