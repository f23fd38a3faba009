"""The synchronizers and dogs of a manual or dual-clutch box, and what the clutches wait for."""

from gdyn.control.selection import Selection
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, NEVER, TRUE, Expr, equal, pick, where
from gdyn.system.phases import Phases
from gdyn.system.primitives import Engagement


class Selectors:
    def __init__(self, system: Builder, selection: Selection, shift: Phases) -> None:
        self.system, self.selection, self.shift = system, selection, shift
        self.gearbox = gearbox = selection.layout.gearbox
        elements = {name: system.elements[name] for name in gearbox.elements}
        self.clutches = {name: e.state for name, e in elements.items() if e.kind == "clutch"}
        self.selectors = {name: e.state for name, e in elements.items() if e.kind == "selector"}

        pairs = [self._conflict(old, new) for old in gearbox.gears for new in gearbox.gears]
        conflict = pick(pairs, selection.gear * len(gearbox.gears) + selection.asked)
        self.need_open_clutch = conflict | selection.shifting
        self.interrupted = system.memory()  # whether the last shift needed that
        system.update(
            self.interrupted, where(selection.begins, self.need_open_clutch, self.interrupted)
        )
        self.clutches_open = self.engaged = TRUE
        for state in self.clutches.values():
            self.clutches_open &= ~(state > 0)
        for name, state in self.selectors.items():
            self.engaged &= ~selection.lists(name, selection.gear) | equal(
                state, Engagement.ENGAGED
            )
        self._drive()

    def once_engaged(self, wanted: Expr, at_first: float) -> Expr:
        """Whether a clutch is to close. Until the new gear is in, it stays as it was, or opens."""
        before = self.system.memory(at_first)
        wanted = where(self.shift.during("open", "select"), before & ~self.interrupted, wanted)
        self.system.update(before, wanted)
        return wanted

    def _conflict(self, old: str, new: str) -> bool:
        before, after = set(self.gearbox.gears[old]), set(self.gearbox.gears[new])
        return bool(before & after & set(self.clutches) and (before ^ after) & set(self.selectors))

    def _drive(self) -> None:
        """The old gear stays in for as long as its own clutch carries torque."""
        system, selection, lists = self.system, self.selection, self.selection.lists
        old, new, preselected = selection.previous, selection.gear, self._preselected()
        old_clutch = FALSE
        for name, state in self.clutches.items():
            old_clutch |= lists(name, old) & ~lists(name, new) & (state > 0)
        for name in self.selectors:
            pushed = system.memory(name in self.gearbox.gears[self.gearbox.start_gear])
            stays = pushed & old_clutch & ~self.interrupted & lists(name, old)
            wanted = lists(name, new) | lists(name, preselected) | stays
            system.update(pushed, self.shift.choose(open=pushed, otherwise=wanted))
            if not system.has_own(name, "command"):
                system.drive(name, "command", pushed)

    def _preselected(self) -> Expr:
        """The index of the preselected gear, or else of the present one."""
        system, selection = self.system, self.selection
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
        chosen, taken = system.memory(-1.0), system.memory()
        # The idle half of the box is not free until the last shift is over.
        due = system.reached(pick([*times, NEVER], taken)) & ~selection.shifting & ~selection.begins
        system.update(taken, taken + due)
        system.update(chosen, where(selection.begins, -1.0, where(due, pick(gears, taken), chosen)))
        return where(chosen + 0.5, chosen, selection.gear)
