"""What the controller knows of the shift in hand: its elements, its ratios and its targets."""

from collections.abc import Callable
from itertools import product, zip_longest

from gdyn.control.box import Box
from gdyn.control.selection import Selection
from gdyn.control.steps import GearStep
from gdyn.control.targets import Targets
from gdyn.control.timing import Number
from gdyn.errors import refusal
from gdyn.system.expression import FALSE, TRUE, Expr, equal, where
from gdyn.system.kinematics import dot
from gdyn.system.primitives import Engagement

HURRY = 0.6  # of the usual times, where one shift follows another on the way to a far gear
BACKWARDS = -1.0  # rad/s


class Plan:
    def __init__(self, selection: Selection) -> None:
        self.selection, self.box, system = selection, selection.box, selection.system
        box, steps, kinds = self.box, self.box.steps, self.box.layout.kinds
        _require_controllable(box)
        self.old, self.new = box.ratio(selection.previous), box.ratio(selection.gear)
        self.direct = self.of(lambda step, *_: step.direct)
        self.on_slips = self.of(lambda step, *_: kinds.get(step.on) == "clutch")
        # Whether each can carry the drive while the speed changes.
        self.on_carries = self.direct & self.on_slips
        self.off_carries = self.of(lambda step, *_: step.direct and kinds[step.off] == "clutch")
        self.off_lever = self.of(lambda step, old, _: steps.lever(old, step.off) or 1.0)
        self.on_lever = self.of(lambda step, _, new: steps.lever(new, step.on) or 1.0)
        self.inertia = self.of(lambda step, _, new: box.drive.inertia(self._slipping(step, new)))
        # A shaft that speeds up as the input slows takes its torque from the output.
        self.felt_in_old = self.of(lambda step, old, new: self._felt(step, new, old))
        self.felt_in_new = self.of(lambda step, _, new: self._felt(step, new, new))
        self.upwards = abs(self.old) > abs(self.new)
        names = ["", *kinds]
        off = self.of(lambda step, *_: names.index(step.off))
        on = self.of(lambda step, *_: names.index(step.on))
        self.is_off = {name: equal(off, number) for number, name in enumerate(names)}
        self.is_on = {name: equal(on, number) for number, name in enumerate(names)}

        self.turning, passed = system.memory(1.0), system.memory()
        passing, begins = ~equal(selection.target, selection.gear), selection.begins
        backwards = where(BACKWARDS - box.input_speed, -1.0, 1.0)
        system.update(self.turning, where(begins, backwards, self.turning))
        system.update(passed, where(begins, passing, passed))
        pace = where(passing | passed, HURRY, 1.0)
        self.torque_time = pace * self._target(lambda targets: targets.torque_time)
        self.inertia_time = pace * self._target(lambda targets: targets.inertia_time)
        self.engine_share = self._target(lambda targets: targets.engine_share)
        self.margin = self._target(lambda targets: targets.margin)
        self.bandwidth = self._target(lambda targets: targets.bandwidth)

    def of(self, read: Callable[[GearStep, str, str], float]) -> Expr:
        box, selection = self.box, self.selection
        return box.of_pair(
            lambda old, new: read(box.steps.between(old, new), old, new),
            selection.previous,
            selection.gear,
        )

    def state_of(self, role: dict[str, Expr], otherwise: float) -> Expr:
        """Of the element in that role. Speeds show if it holds, and a sensor where a dog is."""
        state = FALSE + otherwise
        for name, element in self.selection.system.elements.items():
            state = where(role[name], element.state, state)
        return state

    def all_in_place(self) -> Expr:
        """Whether the new gear's elements hold, apart from the one that is to take the torque."""
        found, selection = TRUE, self.selection
        for name in selection.gearbox.elements:
            kind, _, state = selection.system.elements[name]
            if kind != "freewheel":
                coming = self.box.lists(name, selection.gear) & ~self.is_on[name]
                stayed = self.box.lists(name, selection.previous) & ~self.is_off[name]
                found &= ~coming | stayed | (state > float(Engagement.SLIPPING))
        return found

    def _slipping(self, step: GearStep, new: str) -> list[float]:
        """Each shaft's speed per input speed, while the output's stays as it is."""
        return self._with_drive(self.box.steps.motion(new, step.on) if step.on else [])

    def _with_drive(self, motion: list[float]) -> list[float]:
        return [
            near or own for near, own in zip_longest(self.box.drive.near, motion, fillvalue=0.0)
        ]

    def _felt(self, step: GearStep, new: str, gear: str) -> float:
        """The inertia whose torque the engine must make up, for the output not to feel it."""
        in_gear = self._with_drive(self.box.steps.motion(gear))
        return self.box.drive.inertia(self._slipping(step, new), in_gear if step.direct else None)

    def _target(self, read: Callable[[Targets], Number]) -> Expr:
        box, control, ratios = self.box, self.box.gearbox.control, self.box.steps.ratios
        assert control
        numbers = [
            read(control.between(f"{old}-{new}", abs(ratios[old]) > abs(ratios[new])))
            for old, new in product(box.names, repeat=2)
        ]
        pair = self.selection.previous * len(box.names) + self.selection.gear
        return self.selection.conditions.of_plan(numbers, pair)


def _require_controllable(box: Box) -> None:
    layout, path = box.layout, ("gearbox", "control")
    for gear in filter(box.steps.drives, box.names):
        if not box.steps.motion(gear)[layout.output]:
            message = f'in gear {gear} a converter lies between "input" and "output".'
            raise refusal(f"{message} For the controller, name its turbine as the input.", *path)
    for friction in box.system.frictions:
        if friction.imposed and dot(friction.row, box.drive.near):
            message = f'"{friction.owner}" imposes the speed of the input, so its torque is unknown'
            raise refusal(f"{message} to the controller. Drive it by an engine or a torque.", *path)
