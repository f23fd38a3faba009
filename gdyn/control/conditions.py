"""A shift's numbers: those of its plan, for the conditions in which it began."""

from collections.abc import Sequence

from gdyn.control.box import Box
from gdyn.control.timing import Number
from gdyn.system.expression import Expr, Value, choose, lookup, where
from gdyn.values.functions import Calibration


class Conditions:
    def __init__(self, box: Box, begins: Expr) -> None:
        self.box, self.begins = box, begins
        self._held: dict[str, Expr] = {}
        self._values: dict[int, tuple[Calibration, Expr]] = {}

    def value(self, number: Number) -> Value:
        if not isinstance(number, Calibration):
            return number
        if id(number) not in self._values:
            at = self._at_start(number.by) if number.by else 0.0
            self._values[id(number)] = number, lookup(number.curve, at)
        return self._values[id(number)][1]

    def of_plan(self, numbers: Sequence[Number], plan: Expr) -> Expr:
        return choose([self.value(number) for number in numbers], plan)

    def _at_start(self, name: str) -> Expr:
        if name not in self._held:
            self._held[name] = held = self.box.system.memory()
            self.box.system.update(held, where(self.begins, self._now(name), held))
        return self._held[name]

    def _now(self, name: str) -> Value:
        box = self.box
        if name == "throttle":
            return box.system.read(box.parts.engine("gearbox")[0], "throttle")
        if name == "input_torque":
            return box.drive.torque
        return abs(box.input_speed) if name == "input_speed" else box.system.oil.temperature
