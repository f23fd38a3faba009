"""Where compiled machine code is kept from one process to the next."""

import hashlib
import os
import re
import secrets
import shutil
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba
from platformdirs import user_cache_path

UNUSED_DAYS = 30  # after which the folder of another version is removed
_FOLDER_NAME = re.compile(r"[0-9a-f]{16}-\d+\.\d+\S*")
_KERNEL = (
    *("solver/*.py", "studies/batch.py", "limits.py"),
    *("analysis/shifts/*.py", "analysis/circulation.py", "analysis/loops.py"),
    *(f"system/{n}.py" for n in ("blocks", "expression", "kinematics", "primitives", "system")),
    "system/tape.py",
)


@cache
def kernel_digest() -> str:
    """Of all source that goes into the machine code."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for file in sorted(file for pattern in _KERNEL for file in package.glob(pattern)):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


@cache
def cache_folder() -> Path | None:
    """A writable folder for this kernel. Never a shared temporary one, which anyone could fill."""
    for root in filter(None, (os.environ.get("GDYN_CACHE"), str(user_cache_path("gdyn")))):
        with suppress(OSError):
            folder = Path(root) / f"{kernel_digest()}-{numba.__version__}"
            folder.mkdir(parents=True, exist_ok=True)
            (folder / "last_used").write_bytes(b"")
            _remove_unused(folder.parent)
            return folder
    return None


def _remove_unused(root: Path) -> None:
    long_ago = time.time() - UNUSED_DAYS * 86400
    for folder in root.iterdir():
        with suppress(OSError):
            if _FOLDER_NAME.fullmatch(folder.name) and folder.stat().st_mtime < long_ago:
                files = [file.stat() for file in folder.rglob("*") if file.is_file()]
                if all(max(file.st_mtime, file.st_atime) < long_ago for file in files):
                    shutil.rmtree(folder)


def fetch(name: str) -> bytes | None:
    """None for what is missing or damaged: machine code with one wrong bit must never run."""
    with suppress(OSError):
        if folder := cache_folder():
            stored = (folder / name).read_bytes()
            if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                return stored[32:]
    return None


def keep(name: str, content: bytes) -> None:
    """A full disk costs the next run time, and must not end this one."""
    if folder := cache_folder():
        part = folder / f"{secrets.token_hex(8)}.part"
        with suppress(OSError):
            part.write_bytes(hashlib.sha256(content).digest() + content)
            part.replace(folder / name)
        with suppress(OSError):
            part.unlink()
