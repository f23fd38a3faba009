"""Which gear is asked for, and when: by the clock, by the shift map or on command."""

from gdyn.control.box import Box
from gdyn.control.conditions import Conditions
from gdyn.control.gearbox import GEARBOX
from gdyn.control.shift_map import MapAtWork, Request
from gdyn.errors import refusal
from gdyn.system.expression import FALSE, NEVER, Constant, Expr, Later, equal, expr, pick, where
from gdyn.system.phases import Phases
from gdyn.values.functions import Formula, Steps


class Selection:
    """`begins` is 1 for the instant in which `asked` is about to become the `gear`.

    A timing may be cut short by the next. The controller finishes each shift, and goes to a far
    gear by way of others.
    """

    def __init__(self, box: Box) -> None:
        system, gearbox = box.system, box.gearbox
        self.box, self.system, self.gearbox = box, system, gearbox
        start = box.names.index(gearbox.start_gear)
        self.gear, self.previous = system.memory(start), system.memory(start)
        self.completion = Phases(system, "in_gear", "shifting", "settling", at_once=True)
        self.shifting = self.completion.during("shifting")
        self.busy = Later(FALSE, held=True)  # the controller says so
        self.declutched = Later(FALSE, held=True)  # and the launch so

        requests, commanded = self._timed(), self._commanded()
        held = commanded > -0.5
        due = held & ~equal(commanded, self.gear) & ~self.busy
        requests.append(Request(due, self._towards(commanded), commanded, 0.0))
        self.map = MapAtWork(box, self.gear, self.previous) if gearbox.shift_map else None
        if self.map:
            requests += self.map.requests(~held & ~self.busy, self.shifting, self.declutched)
        self.source, self.target = system.memory(), system.memory(start)
        self.begins, self.asked = FALSE, expr(self.gear)
        source, target = expr(self.source), expr(self.target)
        for request in reversed(requests):
            self.begins |= request.due
            self.asked = where(request.due, request.gear, self.asked)
            source = where(request.due, request.source, source)
            target = where(request.due, request.target, target)
        if self.map:
            self.map.rest_after(self.begins, self.completion.leaves("shifting"))
        count = system.memory()
        system.update(count, count + self.begins)
        system.update(self.previous, where(self.begins, self.gear, self.previous))
        system.update(self.gear, self.asked)
        system.update(self.source, source)
        if gearbox.control:
            system.update(self.target, target)
        system.log("count", count)
        system.log("gear", self.gear)
        self.conditions = Conditions(box, self.begins)

    def _towards(self, target: Expr) -> Expr:
        return self.box.next_gear(self.gear, target) if self.gearbox.control else target

    def _timed(self) -> list[Request]:
        gearbox = self.gearbox
        timetable = gearbox.replayed[1:] or [(s.at, str(s.to)) for s in gearbox.timed_shifts]
        if not timetable:
            return []
        taken = self.system.memory()
        due = self.system.reached(pick([*(time for time, _ in timetable), NEVER], taken))
        target = pick([self.box.names.index(name) for _, name in timetable], taken)
        if gearbox.control:  # it stays due until the box is there
            there = equal(target, self.gear)
            self.system.update(taken, taken + (due & there))
            due &= ~there & ~self.busy
        else:
            self.system.update(taken, taken + due)
        source = taken + 1 if gearbox.timed_shifts else 0.0
        return [Request(due, self._towards(target), target, source)]

    def _commanded(self) -> Expr:
        """The gear that a formula, a state machine or a controller asks for; −1 for none."""
        system, own = self.system, self.gearbox.gear
        claim = system.claims.get((GEARBOX, "gear"))
        if not (isinstance(own, Formula) or claim):
            return Constant(-1.0)
        if claim and not claim.beside_shifts and self.gearbox.timed_shifts:
            raise refusal(
                f'the {claim.who} sets the gear, and the gearbox has timed "shifts" too. Leave '
                'those to it, and remove them here, as with --set "gearbox.shifts=[]".',
                *(claim.path or ("gearbox", "shifts")),
            )
        if isinstance(own, Steps):
            raise refusal(
                "a controller or a state machine sets the gear too. Remove one.", "gearbox", "gear"
            )
        return system.input("gear", own, choices=tuple(self.box.names)) - 1
