"""The torque that keeps the input on its course, with the load estimated from the output's speed.

    J·(ratio·a + change) = T − U,        a = mobility·(carrying ratio)·U − slowing

Behind a vehicle a hardly depends on U. On a rig with a light output it does, and the output takes
most of the speed change.
"""

from gdyn.control.layout import load_mobility, load_speed
from gdyn.control.modelled.course import Course
from gdyn.control.modelled.sequence import Sequence
from gdyn.system.expression import Expr, where

OBSERVING = 0.04  # s: the double pole of the estimate


class Balance:
    def __init__(self, sequence: Sequence, course: Course) -> None:
        plan, box, self.course = sequence.plan, sequence.plan.box, course
        system, drive = box.system, box.drive
        self.on_led = system.memory()  # the oncoming clutch carries the drive as the speed changes
        self.gain = load_mobility(system, box.layout) * self._carrying_ratio(sequence)
        self.slowing = system.state(scale=10.0)
        self.inertia = (
            plan.inertia + drive.far_inertia
        )  # with the engine's, also beyond a converter
        yielding = 1 + self.gain * self.inertia * course.ratio
        self.slip_inertia = self.inertia / yielding  # against a change of slip

        self.locked_acceleration = self._on_course(drive.acting(drive.whole), self.inertia)[1]
        torque = drive.torque_at(self.locked_acceleration)
        of_output, of_input = self._on_course(torque, plan.inertia)
        self.needed = course.sense * (torque - plan.inertia * of_input)

        speed = system.speed(load_speed(system, box.layout))
        expected = system.state(speed)
        surprise = (expected - speed) / OBSERVING
        system.rate(expected, of_output - 2 * surprise)
        system.rate(self.slowing, yielding * surprise / OBSERVING)

    def _on_course(self, torque: Expr, inertia: Expr) -> tuple[Expr, Expr]:
        """The output's acceleration and the input's."""
        output = self.gain * (torque - inertia * self.course.change) - self.slowing
        output /= 1 + self.gain * inertia * self.course.ratio
        return output, self.course.ratio * output + self.course.change

    def _carrying_ratio(self, sequence: Sequence) -> Expr:
        plan, phase = sequence.plan, sequence.phase
        led = where(self.on_led | ~plan.direct, plan.new, plan.old)
        first = where(sequence.synchronous, led, plan.old)
        last = where(sequence.synchronous, plan.new, led)
        return phase.choose(
            torque=first + (last - first) * sequence.handed,
            inertia=led,
            otherwise=~sequence.interrupted * self.course.ratio,
        )
