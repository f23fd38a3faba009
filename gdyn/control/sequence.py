"""The order of a manual or dual-clutch shift.

If the two gears share a clutch, it opens, the synchronizers change, and it closes again. If they
do not, the new synchronizers engage first and the clutches then hand over under load.
"""

from gdyn.control.selection import Selection
from gdyn.control.stages import Stage
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, NEVER, TRUE, Expr, Variable, equal, maximum, pick, where
from gdyn.system.primitives import Engagement


class Sequence:
    def __init__(self, system: Builder, selection: Selection, stage: Variable) -> None:
        self.system, self.selection, self.stage = system, selection, stage
        self.gearbox = gearbox = selection.layout.gearbox
        kinds = {name: system.elements[name].kind for name in gearbox.elements}
        self.clutches = [name for name, kind in kinds.items() if kind == "clutch"]
        self.selectors = [name for name, kind in kinds.items() if kind == "selector"]
        self.opening, self.selecting = equal(stage, Stage.OPEN), equal(stage, Stage.SELECT)

        # The stage is chosen one pass after the request, when both gears are known.
        self._fresh, hurried, self.interrupted = system.memory(), system.memory(), system.memory()
        pairs = [self._conflict(old, new) for old in gearbox.gears for new in gearbox.gears]
        conflict = pick(pairs, selection.previous * len(gearbox.gears) + selection.gear)
        system.update(self._fresh, selection.begins)
        system.update(hurried, where(selection.begins, selection.shifting, hurried))
        system.update(self.interrupted, where(self._fresh, conflict | hurried, self.interrupted))
        self._first = where(conflict | hurried, float(Stage.OPEN), float(Stage.SELECT))
        self._preselected = self._preselection()

    def _conflict(self, old: str, new: str) -> bool:
        before, after = set(self.gearbox.gears[old]), set(self.gearbox.gears[new])
        return bool(before & after & set(self.clutches) and (before ^ after) & set(self.selectors))

    def _state(self, name: str) -> Expr:
        return self.system.elements[name].state

    def _preselection(self) -> Expr:
        """The index of the preselected gear, or else of the present one."""
        system, selection = self.system, self.selection
        chosen, taken = system.memory(-1.0), system.memory()
        times, gears, gear = [], [], self.gearbox.start_gear
        for number, shift in enumerate(self.gearbox.shifts):
            gear = shift.to or gear
            if shift.preselect:
                if not self.gearbox.shift_map and self._conflict(gear, shift.preselect):
                    message = f"gear {shift.preselect} shares its clutch with gear {gear}."
                    raise refusal(message, "gearbox", "shifts", number, "preselect")
                times.append(shift.at)
                gears.append(selection.names.index(shift.preselect))
        if not times:
            return selection.gear
        # The idle half of the box is not free until the last shift is over.
        due = system.reached(pick([*times, NEVER], taken)) & ~selection.shifting & ~selection.begins
        system.update(taken, taken + due)
        system.update(chosen, where(self._fresh, -1.0, where(due, pick(gears, taken), chosen)))
        return where(chosen + 0.5, chosen, selection.gear)

    def next_stage(self, otherwise: Expr) -> Expr:
        opened = selected = TRUE
        for name in self.clutches:
            opened &= ~(self._state(name) > 0)
        for name in self.selectors:
            needed = self.selection.lists(name, self.selection.gear)
            selected &= ~needed | equal(self._state(name), Engagement.ENGAGED)
        after = where(self.interrupted, float(Stage.CLOSE), float(Stage.HANDOVER))
        stage = where(self.selecting & selected, after, otherwise)
        stage = where(self.opening & opened, float(Stage.SELECT), stage)
        return where(self._fresh, self._first, where(self.selection.begins, self.stage, stage))

    def clutch_wanted(self, name: str, as_before: Expr) -> Expr:
        waiting = self.opening | self.selecting
        listed = self.selection.lists(name, self.selection.gear)
        return where(self._fresh, as_before, where(waiting, as_before & ~self.interrupted, listed))

    def drive_selectors(self) -> None:
        system, selection = self.system, self.selection
        old_clutch = FALSE
        for name in self.clutches:
            leaving = selection.lists(name, selection.previous) & ~selection.lists(
                name, selection.gear
            )
            old_clutch |= leaving & (self._state(name) > 0)
        for name in self.selectors:
            pushed = system.memory(name in self.gearbox.gears[self.gearbox.start_gear])
            still_needed = (
                old_clutch & ~self.interrupted & selection.lists(name, selection.previous)
            )
            wanted = selection.lists(name, selection.gear) | selection.lists(
                name, self._preselected
            )
            frozen = self._fresh | self.opening
            system.update(pushed, where(frozen, pushed, wanted | (pushed & still_needed)))
            if not system.has_own(name, "command"):
                system.drive(name, "command", pushed)

    def pedal_lift(self, commands: list[Expr]) -> Expr:
        """While the drive is interrupted, the throttle follows the clutch."""
        closed = FALSE
        for command in commands:
            closed = maximum(closed, command)
        return self.interrupted * (1 - closed)
