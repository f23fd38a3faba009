"""One run of someone's FMU, through FMPy."""

import shutil
import threading
import warnings
import weakref
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from gdyn.coupling.fmu.pythonfmu_faults import own_script
from gdyn.errors import Place, ScenarioWarning, needing, refusal

WARNING = 1  # among the statuses of FMI
MOST_WARNINGS = 10
_REALS = "Real", "Float32", "Float64"
_said = threading.local()
_latest: list[object] = []  # FMPy sends every FMU's log to the callback that it was given last


def described(file: Path) -> Any:
    """Its model description, if it can run here. None of its code is run for that."""
    with needing("fmu", "a controller that is an FMU"):
        import fmpy
    if not file.is_file():
        raise refusal("there is no such file.", place=Place(file))
    try:
        description = fmpy.read_model_description(str(file), validate=False)
        platforms = fmpy.supported_platforms(str(file))
    except Exception as error:
        raise refusal(f"it cannot be read as an FMU: {error}", place=Place(file)) from None
    if description.fmiVersion.startswith("1") or not description.coSimulation:
        raise refusal("export it for co-simulation, as FMI 2 or 3.", place=Place(file))
    if fmpy.platform not in platforms:
        has = ", ".join(platforms) or "none"
        raise refusal(f"it has no binary for {fmpy.platform}, but {has}.", place=Place(file))
    return description


def _note(*arguments: Any) -> None:
    """FMI 2 and 3 both end with the status, the category and the message."""
    if arguments[-3] >= WARNING:
        _said.lines = [*getattr(_said, "lines", ())[-2:], arguments[-1].decode(errors="replace")]


class Instance:
    """It is loaded at its first step, and ended once nothing refers to it."""

    def __init__(
        self,
        file: Path,
        description: Any,
        inputs: Sequence[Any],
        outputs: Sequence[Any],
        fixed: Sequence[tuple[Any, float]],
    ) -> None:
        self.file, self.description = file, description
        self.inputs, self.outputs, self.fixed = inputs, outputs, fixed
        self.is_third = description.fmiVersion.startswith("3")
        for variable in (*inputs, *outputs, *(variable for variable, _ in fixed)):
            if variable.type in ("String", "Binary", "Clock") or variable.dimensions:
                raise refusal(f"{variable.name} is not a single number.", place=Place(file))
        self._fmu: Any = None
        self._warned = set[str]()
        self._sound = [True]  # after a failure it may not be asked to terminate

    def step(self, time: float, period: float, readings: Sequence[float]) -> list[float]:
        """Its outputs after one period with these inputs."""
        _said.lines = []
        try:
            if self._fmu is None:
                self._begin(readings)
            self._set(zip(self.inputs, readings, strict=True))
            answer = self._fmu.doStep(time, period)
            if self.is_third and answer[1]:
                raise RuntimeError("it asks to end the run.")
            outputs = [float(self._call("get", v)([v.valueReference])[0]) for v in self.outputs]
        except Exception as error:
            self._sound[0] = False
            words = " ".join([str(error), *_said.lines]).replace("\n", " ")
            raise refusal(f"{self.file.name}: {words}") from None
        for line in _said.lines:
            if line not in self._warned and len(self._warned) < MOST_WARNINGS:
                self._warned.add(line)
                message = f"{self.file.name} at {time:.6g} s: {line}"
                warnings.warn(message, ScenarioWarning, stacklevel=1)
        return outputs

    def _begin(self, readings: Sequence[float]) -> None:
        import fmpy

        folder, loaded = fmpy.extract(str(self.file)), list[Any]()
        weakref.finalize(self, _end, folder, loaded, self._sound)
        with own_script(Path(folder)):
            fmu = self._fmu = fmpy.instantiate_fmu(
                folder, self.description, "CoSimulation", debug_logging=True, logger=_note
            )
        loaded.append(fmu)
        if not self.is_third:
            _latest[:] = [fmu.callbacks]
            fmu.setupExperiment(startTime=0.0)
        self._set((v, value) for v, value in self.fixed if v.causality == "parameter")
        fmu.enterInitializationMode()
        self._set((v, value) for v, value in self.fixed if v.causality == "input")
        self._set(zip(self.inputs, readings, strict=True))
        fmu.exitInitializationMode()

    def _set(self, pairs: Any) -> None:
        for variable, value in pairs:
            if (kind := self._type(variable)) == "Boolean":
                value = value != 0
            elif kind not in _REALS:
                value, span = round(value), np.iinfo(kind.replace("Integer", "Int32").lower())
                if not span.min <= value <= span.max:
                    raise ValueError(f"{variable.name} is of type {kind}, and cannot be {value}.")
            self._call("set", variable)([variable.valueReference], [value])

    def _type(self, variable: Any) -> str:
        return str(variable.type).replace("Enumeration", "Int64" if self.is_third else "Integer")

    def _call(self, verb: str, variable: Any) -> Any:
        return getattr(self._fmu, verb + self._type(variable))


def _end(folder: str, loaded: list[Any], sound: list[bool]) -> None:
    for fmu in loaded if sound[0] else ():
        with suppress(Exception):
            fmu.terminate()
            fmu.freeInstance()
    shutil.rmtree(folder, ignore_errors=True)
