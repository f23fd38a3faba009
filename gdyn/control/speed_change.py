"""What the gearbox does in the inertia phase: slip control and torque reduction."""

from collections.abc import Callable

from gdyn.control.selection import Selection
from gdyn.control.timing import SlipControl
from gdyn.system.builder import Builder
from gdyn.system.expression import NEVER, Expr, clip, pick, where
from gdyn.system.phases import Phases

BEGINS, ENDS = 0.02, 0.995  # of the speed change
FADE = 0.2  # the last part of the speed change, in which the torque comes back
SMALLEST_CHANGE = 1.0  # rad/s


class SpeedChange:
    def __init__(self, system: Builder, selection: Selection, shift: Phases) -> None:
        self.system, self.selection, self.shift = system, selection, shift
        input, output = (
            system.speeds[i] for i in (selection.layout.input, selection.layout.output)
        )
        old, new = selection.ratio(selection.previous), selection.ratio(selection.gear)
        change = (new - old) * output
        measurable = (abs(old * new) > 0) * (abs(change) - SMALLEST_CHANGE)
        self.progress = where(measurable, (input - old * output) / change, 0.0)
        self.controlled = self._setting(lambda _: 1.0)
        self.reduces_torque = any(plan.torque_reduction for plan in selection.plans)
        # An off-going clutch can only let the engine go: without torque the end would never come.
        limit = self._setting(lambda control: 3 * control.duration, NEVER)
        self.overdue = shift.after(shift.choose(inertia=limit, otherwise=NEVER))

    def _setting(self, read: Callable[[SlipControl], float], otherwise: float = 0.0) -> Expr:
        controls = [plan.slip_control for plan in self.selection.plans]
        return pick([read(c) if c else otherwise for c in controls], self.selection.plan)

    def corrections(self) -> tuple[Expr, Expr] | None:
        """What slip control adds to the oncoming commands and to the off-going ones."""
        if not any(plan.slip_control for plan in self.selection.plans):
            return None
        system, active = self.system, self.shift.during("inertia") & self.controlled
        aim = BEGINS + self.shift.elapsed / self._setting(lambda c: c.duration, 1.0)
        lag, integral = active * (aim - self.progress), system.state()
        system.rate(integral, self._setting(lambda c: c.integral_gain) * lag)
        system.update(integral, active * integral)
        effort = self._setting(lambda c: c.gain) * lag + active * integral
        oncoming = self._setting(lambda c: c.element == "oncoming")
        return oncoming * effort, (oncoming - 1) * effort

    def torque_reduction(self) -> Expr:
        amount = pick([plan.torque_reduction for plan in self.selection.plans], self.selection.plan)
        return self.shift.choose(inertia=amount * clip((ENDS - self.progress) / FADE))
