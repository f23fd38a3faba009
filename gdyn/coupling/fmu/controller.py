"""Someone's FMU as a scenario's controller: which variable goes where, and in what unit."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from gdyn.control.controller import Controller, Law, Wired
from gdyn.coupling.fmu.instance import Instance, described
from gdyn.coupling.fmu.variables import legend, numbers_of
from gdyn.errors import Place, ScenarioError, refusal, suggestion
from gdyn.system.inputs import Input
from gdyn.system.primitives import Output
from gdyn.values.arithmetic import Quantity
from gdyn.values.measures import NUMBER, TIME, Measure, measure_of_signal
from gdyn.values.units import Dimension, Unit, is_unit, read_unit

Conversion = Callable[[float], Any]


def fmu_controller(
    file: str | Path,
    *,
    connect: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    calibration: Mapping[str, float | str] | None = None,
    period: float | str | None = None,
) -> Controller:
    """A co-simulation FMU of FMI 2 or 3 as a `Controller`. Each run gets an instance of its own.

    `connect` says which signal an input of the FMU reads and which input an output sets, unless
    the variable has that very name; None leaves it loose. `units` are those of variables that
    declare none. `calibration` sets its parameters and loose inputs, in their own units.
    `period` is by default the FMU's step size.
    """
    return Fmu(Path(file), connect or {}, units or {}, calibration or {}).controller(period)


class Fmu(Wired):
    def __init__(
        self,
        file: Path,
        connect: Mapping[str, str | None],
        units: Mapping[str, str],
        calibration: Mapping[str, float | str],
    ) -> None:
        self.file, self.place, self.units = file.absolute(), Place(file), dict(units)
        self.description = described(file)
        self.variables = {v.name: v for v in self.description.modelVariables}
        inputs, outputs = (self._having(causality) for causality in ("input", "output"))
        self._require([*connect, *units], [*inputs, *outputs], "input or output")
        self._require([*calibration], [*inputs, *self._having("parameter")], "parameter or input")
        self.calibration = {name: self._number(name, value) for name, value in calibration.items()}
        usual = {name: name for name in inputs if "/" in name and name not in calibration}
        usual |= {name: name for name in outputs if "." in name}
        wires = {name: other for name, other in {**usual, **connect}.items() if other}
        self.reads = {name: wires[name] for name in inputs if name in wires}
        self.sets = {name: wires[name] for name in outputs if name in wires}
        if loose := [name for name in inputs if name not in (*wires, *connect, *calibration)]:
            raise self._refusal(
                f"nothing is connected to {', '.join(loose)}. Give each input a signal, as with "
                f"--connect {loose[0]}=shafts/input/speed, or a value, as with "
                f"--calibrate {loose[0]}=0."
            )
        if both := sorted(self.reads.keys() & calibration.keys()):
            raise self._refusal(f"{both[0]} is connected, so it cannot have a fixed value.")
        if not self.sets:
            example = f", as with --connect {outputs[0]}=K.command" if outputs else ""
            raise self._refusal(f"none of its outputs sets anything. Connect one{example}.")
        if len(set(self.sets.values())) < len(self.sets):
            raise self._refusal("two of its outputs set the same input.")
        given = (f"{row['variable']} {row['does']} {row['what']}" for row in self.wiring())
        self.__qualname__ = f"{file.name} ({', '.join(given)})"  # as a result names it

    def _number(self, name: str, value: object) -> float:
        try:
            return NUMBER.read({"true": 1, "false": 0}.get(str(value).lower(), value))
        except ScenarioError:
            raise self._refusal(f'{name} takes a number in its own unit, not "{value}".') from None

    def _refusal(self, message: str) -> ScenarioError:
        return refusal(message, place=self.place)

    def _having(self, causality: str) -> list[str]:
        return [name for name, v in self.variables.items() if v.causality == causality]

    def _require(self, names: list[str], known: list[str], kind: str) -> None:
        for name in names:
            if name not in known:
                raise self._refusal(f'it has no {kind} "{name}". {suggestion(name, known)}')

    def controller(self, period: float | str | None) -> Controller:
        experiment = self.description.defaultExperiment
        own = self.description.coSimulation.fixedInternalStepSize or (
            experiment and experiment.stepSize
        )
        if period is None and not own:
            raise self._refusal("it has no step size. Give one, as with --period 10ms.")
        self.period = TIME.read(float(own) if period is None else period)
        reads, sets = (tuple(dict.fromkeys(wires.values())) for wires in (self.reads, self.sets))
        return Controller(function=self, period=self.period, reads=reads, sets=sets)

    def wiring(self) -> list[dict[str, str]]:
        """A row for each input, output and calibrated parameter."""
        rows = []
        names = *self._having("input"), *self._having("output"), *self.calibration
        for name in dict.fromkeys(names):
            fixed = f"{self.calibration[name]:g}" if name in self.calibration else ""
            does = "reads" if name in self.reads else "sets" if name in self.sets else "is"
            what = self.reads.get(name) or self.sets.get(name) or fixed or "not connected"
            unit = self._unit_name(name) or "SI" * (does != "is")
            rows.append({"variable": name, "unit": unit, "does": does, "what": what})
        return rows

    def for_run(self, reads: Mapping[str, Output], sets: Mapping[str, Input]) -> Law:
        feeds = [(path, self._reading(name, reads[path])) for name, path in self.reads.items()]
        takes = [(key, self._setting(name, sets[key])) for name, key in self.sets.items()]
        inputs, outputs = ([self.variables[n] for n in wires] for wires in (self.reads, self.sets))
        fixed = [(self.variables[name], value) for name, value in self.calibration.items()]
        instance = Instance(self.file, self.description, inputs, outputs, fixed)

        def law(time: float, readings: dict[str, float]) -> dict[str, object]:
            given = instance.step(time, self.period, [to(readings[path]) for path, to in feeds])
            return {key: back(value) for (key, back), value in zip(takes, given, strict=True)}

        return law

    def _reading(self, name: str, signal: Output) -> Conversion:
        path = self.reads[name]
        if numbers := list(numbers_of(path, signal.states).values()):
            return lambda code: numbers[round(code)]
        factor, offset = self._scale(name, path, measure_of_signal(signal.unit, f"like {path}"))
        return lambda value: (value - offset) / factor

    def _setting(self, name: str, target: Input) -> Conversion:
        if not (numbers := numbers_of(self.sets[name], target.choices)):
            factor, offset = self._scale(name, self.sets[name], target.measure)
            return lambda value: factor * value + offset
        gears: dict[float, str] = {number: gear for gear, number in numbers.items()}

        def gear(number: float) -> str:
            if number not in gears:
                raise self._refusal(f"{name} is {number:g}, but the gears are {legend(numbers)}.")
            return gears[number]

        return gear

    def _unit_name(self, name: str) -> str:
        variable = self.variables[name]
        declared = variable.unit or (variable.declaredType and variable.declaredType.unit)
        unit = self.units.get(name) or declared or ""
        return "" if unit in ("1", "-") else unit

    def _scale(self, name: str, other: str, measure: Measure) -> tuple[float, float]:
        """SI = factor·value + offset"""
        if not (text := self._unit_name(name)):
            return 1.0, 0.0
        try:
            unit = self._unit(text)
            offset, one = (
                measure.convert(Quantity(value, unit.dimension, unit.zero, text))
                for value in (0.0, unit.factor)
            )
        except ValueError as error:
            remedy = f"If that unit is wrong, give the right one, as with --unit {name}=UNIT."
            cause = str(error) if isinstance(error, ScenarioError) else f"That {error}"
            raise self._refusal(f"{name}, for {other}, is in {text}. {cause} {remedy}") from None
        return one - offset, offset

    def _unit(self, text: str) -> Unit:
        """By its name, or else as the FMU defines it."""
        bases = (u.baseUnit for u in self.description.unitDefinitions if u.name == text)
        if is_unit(text, electrical=True) or not (base := next(bases, None)):
            return read_unit(text)
        dimension = Dimension(base.m, base.kg, base.s, base.K, base.A, base.rad)
        return Unit(base.factor, dimension, base.offset)
