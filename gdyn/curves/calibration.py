"""Numbers that may be curves: over the oil's temperature, or over a condition of a shift."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Any

from gdyn.curves.form import Form, is_list
from gdyn.curves.signals import CurveOf
from gdyn.errors import ScenarioError, refusal, suggestion
from gdyn.values.functions import Calibration, Curve, Function
from gdyn.values.measures import ANGULAR_SPEED, DAMPING, FRACTION, PRESSURE, TORQUE, Measure
from gdyn.values.oil import KELVIN
from gdyn.values.reading import current

CONDITIONS = {
    "input_torque": TORQUE,
    "input_speed": ANGULAR_SPEED,
    "oil_temperature": KELVIN,
    "throttle": FRACTION,
}
LEAST_PRESSURE = 1000.0  # Pa: a bare number below it was not meant as one
_LEVEL = FRACTION.within(0, 1, 'Write a percentage as "40 %", and a pressure as "4 bar".')
_PRESSURE = replace(PRESSURE.within(0), doubt_below=0.0)


@dataclass(frozen=True)
class OverOil(CurveOf):
    """A number, which stays one, or a curve over the oil's temperature."""

    over: Measure = KELVIN

    def read(self, given: object) -> Any:
        curve = super().read(given)
        return curve if isinstance(given, Mapping | Function) else curve.y[0]


Viscous = Annotated[float | Curve, OverOil(DAMPING.within(0))]


def at_temperature(value: float | Curve, temperature: float) -> float:
    return value(temperature) if isinstance(value, Curve) else value


@dataclass(frozen=True)
class CalibrationOf(Form):
    """A number, which stays one, or a curve over the condition that `by` or its unit names."""

    keys = tuple((*keys, "by") for keys in CurveOf.keys)

    def read(self, given: object) -> Any:
        given = given.written() if isinstance(given, Function) else given
        if not isinstance(given, Mapping):
            return CurveOf(self.y, FRACTION).read(given).y[0]
        self.chosen(given, "a number, points or a file is needed here.")
        keys, by = {key: value for key, value in given.items() if key != "by"}, given.get("by")
        if by is not None:
            if by not in CONDITIONS:
                raise refusal(f'there is no "{by}". {suggestion(str(by), CONDITIONS)}', "by")
            return self._over(str(by), keys)
        fitting, faults = [], []
        for name in CONDITIONS:
            try:
                fitting.append(self._over(name, keys))
            except ScenarioError as error:
                faults.append(error)
        if len(fitting) == 1:
            return fitting[0]
        # The axes that are not meant fail on its unit, so any other fault is the true one.
        for fault in () if fitting else faults:
            if not any(f"is not {m.name}" in str(fault) for m in CONDITIONS.values()):
                raise fault
        raise refusal(f'say what the curve is over, with "by": {", ".join(CONDITIONS)}.')

    def _over(self, by: str, keys: Mapping[str, object]) -> Calibration:
        curve = CurveOf(self.y, CONDITIONS[by]).read(keys)
        return Calibration(curve, by, origin=curve.origin)


@dataclass(frozen=True)
class LevelOf(CalibrationOf):
    """A command, or the pressure that stands for it."""

    y: Measure = _LEVEL

    def read(self, given: object) -> Any:
        given = given.written() if isinstance(given, Function) else given
        if isinstance(given, Mapping):
            with suppress(ScenarioError):
                found = CalibrationOf(_PRESSURE).read(given)
                if found.curve.highest >= LEAST_PRESSURE:
                    return replace(found, is_pressure=True)
        elif not is_list(given):
            value, dimension = current().quantity(given)[:2]
            if value >= LEAST_PRESSURE if dimension is None else dimension.fits(PRESSURE.dimension):
                pascals = _PRESSURE.read(given)
                return Calibration(Curve.constant(pascals), is_pressure=True) if pascals else 0.0
        return super().read(given)
