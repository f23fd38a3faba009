"""Ways around faults of PythonFMU 0.7, in the FMUs that gdyn writes and in those that it runs."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType


def keep(*things: object) -> None:
    """Makes up for one reference to each that its binary drops without owning it.

    That is the script's globals for each instance; and the instance, its class and its log for
    each exception. Sooner or later Python would crash.
    """
    for thing in things:
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(thing))


def end_safely(folder: Path) -> None:
    """On Linux, have its binary end Python first of all as the process ends.

    Else it frees its state twice, and Python's objects outlive the libraries behind them, such as
    LLVM. What is registered last runs first, so this is called again once more may have loaded.
    """
    for file in folder.glob("binaries/linux64/*.so") if sys.platform == "linux" else ():
        with suppress(OSError, AttributeError):
            end = ctypes.CDLL(str(file), os.RTLD_NOLOAD).finalizePythonInterpreter
            ctypes.CDLL(None)["__cxa_atexit"](ctypes.cast(end, ctypes.c_void_p), None, None)


@contextmanager
def own_script(folder: Path) -> Iterator[None]:
    """Around making an instance of an unpacked FMU.

    It imports its script and that one's neighbours by their names, and so would get those of any
    earlier FMU that had these names.
    """
    resources = folder / "resources"
    if not (resources / "slavemodule.txt").is_file():
        yield
        return
    names = {file.stem for file in resources.glob("*.py")}
    names |= {file.parent.name for file in resources.glob("*/__init__.py")} - {"pythonfmu"}

    def taken_out() -> dict[str, ModuleType]:
        found = [name for name in sys.modules if name.partition(".")[0] in names]
        return {name: sys.modules.pop(name) for name in found}

    earlier = taken_out()
    try:
        yield
    finally:
        end_safely(folder)
        keep(*(vars(module) for module in taken_out().values()))
        sys.modules.update(earlier)
