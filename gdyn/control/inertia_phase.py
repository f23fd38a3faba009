"""What the gearbox does while the input speed changes: slip control and torque reduction."""

from collections.abc import Callable

from gdyn.control.selection import Selection
from gdyn.control.stages import Stage
from gdyn.control.timing import SlipControl
from gdyn.system.builder import Builder
from gdyn.system.expression import NEVER, Expr, clip, equal, pick, where

BEGINS, ENDS = 0.02, 0.995  # of the speed change
FADE = 0.2  # the last part of the speed change, in which the torque comes back
SMALLEST_CHANGE = 1.0  # rad/s


class InertiaPhase:
    def __init__(self, system: Builder, selection: Selection, stage: Expr) -> None:
        self.system, self.selection = system, selection
        gearbox = selection.layout.gearbox
        input, output = (system.speed(system.slip(s)) for s in (gearbox.input, gearbox.output))
        old, new = selection.ratio(selection.previous), selection.ratio(selection.gear)
        change = (new - old) * output
        measurable = (abs(old * new) > 0) * (abs(change) - SMALLEST_CHANGE)
        self.progress = where(measurable, (input - old * output) / change, 0.0)

        phase, self._since = system.memory(), system.memory()
        waiting = selection.shifting & equal(phase, 0) & equal(stage, Stage.HANDOVER)
        self.during = equal(phase, 1)
        entered = waiting * (self.progress - BEGINS) > 0
        # An off-going clutch can only let the engine go: without torque the end would never come.
        limit = self._setting(lambda control: 3 * control.duration, NEVER)
        overdue = system.reached(where(self.during, self._since + limit, NEVER))
        left = (
            (self.during * (self.progress - ENDS) > 0)
            | overdue
            | (self.during & ~selection.shifting)
        )
        system.update(phase, where(selection.begins, 0.0, phase + entered + left))
        system.update(self._since, where(entered, system.now, self._since))
        self.controlled = self.during & self._setting(lambda _: 1.0)

    def _setting(self, read: Callable[[SlipControl], float], otherwise: float = 0.0) -> Expr:
        controls = [plan.slip_control for plan in self.selection.plans]
        return pick([read(c) if c else otherwise for c in controls], self.selection.plan)

    def corrections(self, active: Expr) -> tuple[Expr, Expr]:
        """What slip control adds to the oncoming commands and to the off-going ones."""
        system = self.system
        aim = BEGINS + (system.time - self._since) / self._setting(lambda c: c.duration, 1.0)
        lag = active * (aim - self.progress)
        integral = system.state()
        system.rate(integral, self._setting(lambda c: c.integral_gain) * lag)
        system.update(integral, active * integral)
        effort = self._setting(lambda c: c.gain) * lag + active * integral
        oncoming = self._setting(lambda c: c.element == "oncoming")
        return oncoming * effort, (oncoming - 1) * effort

    def torque_reduction(self) -> Expr:
        amount = pick([plan.torque_reduction for plan in self.selection.plans], self.selection.plan)
        return self.during * amount * clip((ENDS - self.progress) / FADE)
