"""The clutch commands. In each phase they move from where they stood towards 1 or 0."""

from gdyn.control.parts import Parts
from gdyn.control.selection import Selection
from gdyn.control.selectors import Selectors
from gdyn.control.speed_change import SpeedChange
from gdyn.control.timing import LONG_AGO, Timing, ramp
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, TRUE, Expr, Tables, clip, equal, maximum, where
from gdyn.system.phases import Phases
from gdyn.values.functions import ONE, ZERO, Curve


def curves(timing: Timing, phase: str, element: str) -> tuple[Curve, Curve]:
    """How far an oncoming command has risen, and how much of an off-going one is left."""
    control = timing.slip_control
    if phase in ("inertia", "lock"):
        final = control.final if control else 0.0
        rising, falling = ramp(0.0, final, 0.0, 1.0), ramp(0.0, final, 1.0, 0.0)
        if phase == "lock":
            return rising, falling
        return ZERO, ONE if control and control.element == "offgoing" else falling
    rising, falling = ramp(0.0, timing.apply, 0.0, 1.0), ramp(0.0, timing.release, 1.0, 0.0)
    if phase == "handover":
        rising, falling = timing.ramps()
    if element in timing.oncoming and phase != "select":
        rising = timing.oncoming[element].curve(0.0, 1.0)
    if element in timing.offgoing:
        falling = timing.offgoing[element].curve(1.0, 0.0)
    return rising, falling


class Commands:
    """Ramps run on after their shift is over, and through an inertia phase without slip control."""

    def __init__(
        self,
        system: Builder,
        selection: Selection,
        shift: Phases,
        selectors: Selectors | None,
        change: SpeedChange | None,
    ) -> None:
        self.system, self.selection, self.selectors = system, selection, selectors
        self.gearbox, self.phases = selection.layout.gearbox, shift.names[1:]
        self.restart = shift.enters(*(set(self.phases) - {"inertia", "lock"}))
        self.corrections = change.corrections() if change else None
        if change:
            self.restart |= change.controlled & shift.enters("inertia", "lock")
        self.phase, self.since = system.memory(), system.memory(LONG_AGO)  # of the running ramps
        system.update(self.phase, where(self.restart, shift.next - 1, self.phase))
        system.update(self.since, where(self.restart, system.now, self.since))
        self.rising = FALSE  # whether any has yet to reach its top

    def declare(self, parts: Parts) -> Expr:
        """Returns the highest command."""
        system, plans, highest = self.system, self.selection.plans, FALSE
        supply, plain = self._line_pressure(parts), self._progress("")
        profiled = {name for plan in plans for name in (*plan.oncoming, *plan.offgoing)}
        names = [n for n in self.gearbox.elements if system.elements[n].kind != "freewheel"]
        for name in self.selectors.clutches if self.selectors else names:
            closed = float(name in self.gearbox.gears[self.gearbox.start_gear])
            if system.has_own(name, "command"):
                command = system.read(name, "command")
            else:
                command = self._command(
                    name, closed, *(self._progress(name) if name in profiled else plain)
                )
                system.drive(name, "command", command * supply, before=supply * closed)
            highest = maximum(highest, command)
        return highest

    def _command(self, name: str, closed: float, risen: Expr, left: Expr) -> Expr:
        selection, origin = self.selection, self.system.memory(closed)
        wanted = selection.lists(name, selection.gear)
        if self.selectors:
            wanted = self.selectors.once_engaged(wanted, closed)
        command = where(wanted, origin + (1 - origin) * risen, origin * left)
        if self.corrections:
            changing = ~equal(wanted, selection.lists(name, selection.previous))
            command = clip(command + changing * where(wanted, *self.corrections))
        self.system.update(origin, where(self.restart, command, origin))
        return command

    def _progress(self, element: str) -> tuple[Expr, Expr]:
        system, plans = self.system, self.selection.plans
        tables = [
            c for plan in plans for phase in self.phases for c in curves(plan, phase, element)
        ]
        rising = Tables(*tables) + 2 * (self.selection.plan * len(self.phases) + self.phase)
        self.rising |= system.under_way(rising, self.since)
        return system.schedule(rising, self.since)[0], system.schedule(rising + 1, self.since)[0]

    def _line_pressure(self, parts: Parts) -> Expr:
        if self.gearbox.line_pressure is None:
            return TRUE
        engine, _ = parts.engine("gearbox", "line_pressure")
        return self.system.curve(self.gearbox.line_pressure, self.system.read(engine, "throttle"))
