"""What the gearbox does in the inertia phase: slip control and torque reduction."""

from collections.abc import Callable

from gdyn.control.selection import Selection
from gdyn.control.timed.plans import Plans
from gdyn.control.timing import Number, SlipControl
from gdyn.system.expression import NEVER, Expr, clip, where
from gdyn.system.phases import Phases

BEGINS, ENDS = 0.02, 0.995  # of the speed change
FADE = 0.2  # the last part of the speed change, in which the torque comes back
SMALLEST_CHANGE = 1.0  # rad/s


class SpeedChange:
    def __init__(self, selection: Selection, plans: Plans, shift: Phases) -> None:
        self.system, self.plans, self.shift, box = selection.system, plans, shift, selection.box
        input, output = box.input_speed, box.output_speed
        old, new = box.ratio(selection.previous), box.ratio(selection.gear)
        change = (new - old) * output
        measurable = (abs(old * new) > 0) * (abs(change) - SMALLEST_CHANGE)
        self.progress = where(measurable, (input - old * output) / change, 0.0)
        self.controlled = self._setting(lambda _: 1.0)
        self.reduces_torque = any(plan.torque_reduction for plan in plans.timings)
        # An off-going clutch can only let the engine go: without torque the end would never come.
        limit = 3 * self._setting(lambda control: control.duration, NEVER)
        self.overdue = shift.after(shift.choose(inertia=limit, otherwise=NEVER))

    def _setting(self, read: Callable[[SlipControl], Number], otherwise: float = 0.0) -> Expr:
        return self.plans.number(lambda t: read(t.slip_control) if t.slip_control else otherwise)

    def corrections(self) -> tuple[Expr, Expr] | None:
        """What slip control adds to the oncoming commands and to the off-going ones."""
        if not any(plan.slip_control for plan in self.plans.timings):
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
        amount = self.plans.number(lambda timing: timing.torque_reduction)
        return self.shift.choose(inertia=amount * clip((ENDS - self.progress) / FADE))
