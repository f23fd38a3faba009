"""The speed that the input is to follow, and the feedback that keeps it there."""

from gdyn.control.modelled.easing import glide
from gdyn.control.modelled.sequence import Sequence
from gdyn.system.expression import Expr, clip, maximum, where

BEYOND = 0.05  # rad/s past the new gear's speed, so that it is sure to get there
FINISHING = 0.93  # of the course: from here it runs on past that speed, ever faster
NEAR = 0.15  # of the speed change
WAITS_AT = 3.0, 0.04  # a lag in rad/s, and of the whole change, at which the course slows down


class Course:
    """From the old ratio to the new. `sense` is 1 if the input has to fall, and −1 to rise.

    Torques are counted in that sense, in which the oncoming clutch pulls while it slips.
    """

    def __init__(self, sequence: Sequence) -> None:
        self.plan, self.phase, box = sequence.plan, sequence.phase, sequence.plan.box
        plan, phase, system = self.plan, self.phase, box.system
        self.active, starts = phase.during("inertia"), phase.enters("inertia")
        output, gap = box.output_speed, box.input_speed - plan.new * box.output_speed
        expected = plan.turning * where(plan.upwards, 1.0, -1.0)
        first_gap, first_output, sense = system.memory(), system.memory(), system.memory(1.0)
        system.update(first_gap, where(starts, gap, first_gap))
        system.update(first_output, where(starts, output, first_output))
        system.update(sense, where(starts, where(gap + BEYOND * expected, 1.0, -1.0), sense))
        self.sense = where(self.active | sequence.synchronous, sense, expected)
        self.gap, self.level = gap, -(self.active * sense * gap) > 0

        self.duration, self.progress = system.memory(1.0), system.state(scale=0.1)
        done, slope, bend = glide(self.progress)
        step = plan.direct * (plan.old - plan.new)
        span = first_gap + step * (output - first_output)
        before = phase.during("open") | plan.direct & ~sequence.synchronous
        self.ratio = where(
            self.active, plan.new + (1 - done) * step, where(before, plan.old, plan.new)
        )
        self.ratio = phase.choose(in_gear=plan.new, otherwise=self.ratio)
        # What the change of ratio adds to the input's acceleration, and the rate of that.
        self.change = -span * slope / self.duration
        self.change_rate = -span * bend / (self.duration * self.duration)

        late = maximum(self.progress - FINISHING, 0.0)
        beyond = BEYOND * done + (abs(first_gap) + 1.0) * late * late
        self.lag = self.active * (sense * (gap - (1 - done) * span) + beyond)
        left = self.sense * gap / (abs(first_gap) + BEYOND)
        self.nearly_there = clip((NEAR - left) / (NEAR / 2))
        patience = WAITS_AT[0] + WAITS_AT[1] * abs(first_gap)
        self._keeping_up = clip(2 - self.lag / patience)
        system.rate(self.progress, self.active * self._keeping_up / self.duration)
        system.update(self.progress, self.active * self.progress)

    def lasts(self, duration: Expr) -> None:
        """As that is when the inertia phase begins."""
        held = where(self.phase.enters("inertia"), duration, self.duration)
        self.plan.box.system.update(self.duration, held)

    def feedback(self, inertia: Expr, bandwidth: Expr, first: Expr) -> tuple[Expr, Expr]:
        """A critically damped PI loop's torque, and its integral part, which starts at `first`."""
        system = self.plan.box.system
        integral = system.state(scale=10.0)
        # While the course waits, it may unwind but not wind up.
        winding = maximum(self._keeping_up, clip(-integral / (inertia * bandwidth + 1e-9)))
        system.rate(integral, inertia * bandwidth * bandwidth / 4 * self.lag * winding)
        kept = where(self.plan.selection.busy, integral, 0.0)
        system.update(integral, where(self.phase.enters("inertia"), first, kept))
        return inertia * bandwidth * self.lag + integral, integral
