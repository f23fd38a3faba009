"""The clutch commands. In each phase they move from where they stood towards 1 or 0."""

from gdyn.control.selection import Selection
from gdyn.control.timed.plans import Plans
from gdyn.control.timed.ramps import Points, Ramps
from gdyn.control.timed.selectors import Selectors
from gdyn.control.timed.speed_change import SpeedChange
from gdyn.system.expression import FALSE, TRUE, Expr, choose, clip, equal, maximum, where
from gdyn.system.logic import LONG_AGO
from gdyn.system.phases import Phases


class Commands:
    """Ramps run on after their shift is over, and through an inertia phase without slip control."""

    def __init__(
        self,
        selection: Selection,
        plans: Plans,
        shift: Phases,
        selectors: Selectors | None,
        change: SpeedChange | None,
    ) -> None:
        self.system, self.selection, self.selectors = selection.system, selection, selectors
        self.plans, self.ramps, self.phases = plans, Ramps(selection), shift.names[1:]
        self.restart = shift.enters(*(set(self.phases) - {"inertia", "lock"}))
        self.corrections = change.corrections() if change else None
        if change:
            self.restart |= change.controlled & shift.enters("inertia", "lock")
        system = self.system
        self.phase, self.since = system.memory(), system.memory(LONG_AGO)  # of the running ramps
        system.update(self.phase, where(self.restart, shift.next - 1, self.phase))
        system.update(self.since, where(self.restart, system.now, self.since))
        self.rising = FALSE  # whether any has yet to reach its top
        self.highest = FALSE
        self.commands: dict[str, tuple[Expr, Expr]] = {}
        self._declare()

    def _declare(self) -> None:
        system, gearbox = self.system, self.selection.gearbox
        supply, plain = self._line_pressure(), self._progress("")
        profiled = {name for plan in self.plans.timings for _, name, _ in plan.profiles()}
        names = [n for n in gearbox.elements if system.elements[n].kind != "freewheel"]
        for name in self.selectors.clutches if self.selectors else names:
            closed = float(name in gearbox.gears[gearbox.start_gear])
            if system.has_own(name, "command"):
                command = system.read(name, "command")
            else:
                progress = self._progress(name) if name in profiled else plain
                command = self._command(name, closed, *progress)
                self.commands[name] = command * supply, supply * closed
            self.highest = maximum(self.highest, command)

    def _command(self, name: str, closed: float, risen: Expr, left: Expr) -> Expr:
        selection, origin = self.selection, self.system.memory(closed)
        wanted = selection.box.lists(name, selection.gear)
        if self.selectors:
            wanted = self.selectors.once_engaged(wanted, closed)
        command = where(wanted, origin + (1 - origin) * risen, origin * left)
        if self.corrections:
            changing = ~equal(wanted, selection.box.lists(name, selection.previous))
            command = clip(command + changing * where(wanted, *self.corrections))
        self.system.update(origin, where(self.restart, command, origin))
        return command

    def _progress(self, element: str) -> tuple[Expr, Expr]:
        lines = [
            self.ramps.of(t, phase, element) for t in self.plans.timings for phase in self.phases
        ]
        (risen, arrived), (left, _) = (
            self._follow([line[side] for line in lines]) for side in (0, 1)
        )
        self.rising |= ~arrived
        return risen, left

    def _follow(self, lines: list[Points]) -> tuple[Expr, Expr]:
        """That of the present plan and phase. A shorter one repeats its last point."""
        index, points = self.plans.index * len(self.phases) + self.phase, []
        for number in range(max(map(len, lines))):
            times, levels = zip(*(line[min(number, len(line) - 1)] for line in lines), strict=True)
            points.append((self.since + choose(times, index), choose(levels, index)))
        return self.system.through(points)

    def _line_pressure(self) -> Expr:
        curve = self.selection.gearbox.line_pressure
        if curve is None:
            return TRUE
        engine, _ = self.selection.box.parts.engine("gearbox", "line_pressure")
        return self.system.curve(curve, self.system.read(engine, "throttle"))
