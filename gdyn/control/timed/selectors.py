"""The synchronizers and dogs of a manual or dual-clutch box, and what the clutches wait for."""

from gdyn.control.preselection import preselected
from gdyn.control.selection import Selection
from gdyn.system.expression import FALSE, TRUE, Expr, equal, where
from gdyn.system.phases import Phases
from gdyn.system.primitives import Engagement


class Selectors:
    def __init__(self, selection: Selection, shift: Phases) -> None:
        self.system, self.selection, self.shift = selection.system, selection, shift
        system, gearbox = selection.system, selection.gearbox
        elements = {name: system.elements[name] for name in gearbox.elements}
        self.clutches = {name: e.state for name, e in elements.items() if e.kind == "clutch"}
        self.selectors = {name: e.state for name, e in elements.items() if e.kind == "selector"}

        conflict = selection.box.of_pair(
            selection.box.layout.shares_clutch, selection.gear, selection.asked
        )
        self.need_open_clutch = conflict | selection.shifting
        self.interrupted = system.memory()  # whether the last shift needed that
        system.update(
            self.interrupted, where(selection.begins, self.need_open_clutch, self.interrupted)
        )
        self.clutches_open = self.engaged = TRUE
        for state in self.clutches.values():
            self.clutches_open &= ~(state > 0)
        for name, state in self.selectors.items():
            self.engaged &= ~selection.box.lists(name, selection.gear) | equal(
                state, Engagement.ENGAGED
            )
        self._drive()

    def once_engaged(self, wanted: Expr, at_first: float) -> Expr:
        """Whether a clutch is to close. Until the new gear is in, it stays as it was, or opens."""
        before = self.system.memory(at_first)
        wanted = where(self.shift.during("open", "select"), before & ~self.interrupted, wanted)
        self.system.update(before, wanted)
        return wanted

    def _drive(self) -> None:
        """The old gear stays in for as long as its own clutch carries torque."""
        system, selection, lists = self.system, self.selection, self.selection.box.lists
        old, new, ready = selection.previous, selection.gear, preselected(selection)
        old_clutch = FALSE
        for name, state in self.clutches.items():
            old_clutch |= lists(name, old) & ~lists(name, new) & (state > 0)
        for name in self.selectors:
            pushed = system.memory(name in selection.gearbox.gears[selection.gearbox.start_gear])
            stays = pushed & old_clutch & ~self.interrupted & lists(name, old)
            wanted = lists(name, new) | lists(name, ready) | stays
            system.update(pushed, self.shift.choose(open=pushed, otherwise=wanted))
            if not system.has_own(name, "command"):
                system.drive(name, "command", pushed)
