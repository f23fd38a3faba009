"""What the two elements are to carry and the engine is to give, all as torques at the input."""

from gdyn.control.layout import load_mobility, load_speed
from gdyn.control.modelled.course import Course
from gdyn.control.modelled.easing import STEEPEST, ease
from gdyn.control.modelled.engine import EngineLink
from gdyn.control.modelled.sequence import Sequence
from gdyn.system.expression import Expr, clip, maximum, minimum, sin, where

OBSERVING = 0.04  # s in which the estimate of the road load follows the true one
LEAST_MARGIN = 0.2  # of the engine's full torque counts as carried, for the margin
FADING = 0.15  # the first part of the speed change, in which the off-going margin goes
GRIP = 0.06  # of the torque: the oncoming clutch has it just before the speeds meet, to catch them
CATCHING = 3.0  # times the gain of the slip feedback
KICKDOWN = 0.3  # of the full torque: above it a downshift must never brake
RESERVE = 0.85  # of what the engine can give, a speed change may use
LONGEST = 3.0  # s
SEARCHING = 0.05  # of the full torque, in each further torque phase that a dog stays wedged


class Torques:
    def __init__(self, sequence: Sequence) -> None:
        self.sequence, self.plan, self.phase = sequence, sequence.plan, sequence.phase
        plan, drive = self.plan, self.plan.box.drive
        self.course = course = Course(sequence)
        self.engine = engine = EngineLink(plan.box)
        self.inertia = plan.inertia + drive.far_inertia  # with the engine's, also beyond a converter

        self._observe_load()
        self.demand = course.sense * (engine.demand + self.inertia * course.ratio * self.slowing)
        drives_on = plan.selection.busy * self.demand > 0
        self.on_leads, self.off_leads = plan.on_carries & drives_on, plan.off_carries & ~drives_on
        self.by_clutch = self.on_leads | self.off_leads | plan.on_slips & ~plan.direct
        self._carrying.update(self.on_leads)

        # A dog that is still in gets more than the estimate, until it is free.
        self.overdue = maximum(sequence.in_torque_phase - 1, 0.0)
        self.handed = plan.on_carries * maximum(self.needed, 0.0)
        self.handed *= sequence.handed + 0.3 * minimum(self.overdue, 1.0) * ~plan.off_carries
        learnt = (self.on_leads & sequence.handing_over) * maximum(self.handed - self.needed, 0.0)
        bandwidth = where(self.by_clutch, plan.bandwidth, engine.bandwidth(plan.bandwidth))
        self.feedback, self.learnt = course.feedback(self.inertia / self._yielding, bandwidth, learnt)
        course.lasts(self._inertia_time())
        engine.ask(self._engine_torque(), plan.selection.busy)
        sequence.declare(self.off_leads, self.on_leads, course.level, course.duration)

    def _observe_load(self) -> None:
        """J·(ratio·a + change) = T − U, and a = mobility·carrying ratio·U − slowing."""
        plan, course, box = self.plan, self.course, self.plan.box
        system, drive = box.system, box.drive
        speed, mobility = system.speed(load_speed(system, box.layout)), load_mobility(system, box.layout)
        expected, self.slowing = system.state(speed), system.state(scale=10.0)
        self._carrying = _CarryingRatio(self.sequence, course)
        gain = mobility * self._carrying.value

        def following(torque: Expr, inertia: Expr) -> tuple[Expr, Expr]:
            """The output's acceleration, and the input's, if it keeps to its course."""
            output = gain * (torque - inertia * course.change) - self.slowing
            output /= 1 + gain * inertia * course.ratio
            return output, course.ratio * output + course.change

        self.locked_acceleration = following(drive.acting(drive.whole), self.inertia)[1]
        torque = drive.torque_at(self.locked_acceleration)
        of_output, of_input = following(torque, plan.inertia)
        self.needed = course.sense * (torque - plan.inertia * of_input)
        self._yielding = 1 + gain * self.inertia * course.ratio  # a light output gives way too
        surprise = (expected - speed) / OBSERVING
        system.rate(expected, of_output - 2 * surprise)
        system.rate(self.slowing, self._yielding * surprise / OBSERVING)

    def _inertia_time(self) -> Expr:
        """Where no clutch pulls, the input moves only as fast as the engine can take it."""
        plan, engine = self.plan, self.engine
        sense = where(self.course.gap, 1.0, -1.0)
        most, own = -sense * engine.torque_at(-sense), -sense * engine.demand
        kickdown = where(own - KICKDOWN * engine.full, 1.0, 0.0)
        most = where(kickdown & self.off_leads, own + plan.engine_share * (most - own), most)
        needs = STEEPEST * self.inertia * abs(self.course.gap) / maximum(RESERVE * most, 1e-6)
        # A coast upshift has no torque phase before, and may take that time. Then its clutch helps.
        limit = plan.inertia_time + plan.torque_time * self.phase.during("fill")
        limit = where(kickdown | ~plan.on_slips, LONGEST, limit)
        pulled = self.on_leads | plan.on_slips & ~plan.direct
        return maximum(plan.inertia_time, ~pulled * minimum(needs, limit))

    def _engine_torque(self) -> Expr:
        plan, sequence, course, engine = self.plan, self.sequence, self.course, self.engine
        lag, sense = engine.lag, course.sense
        # The part of the demand that is let through while no clutch could carry it.
        handed = sequence.handed + lag * sequence.handing
        through = self.phase.choose(
            open=1 - handed,
            select=plan.direct,
            fill=plan.direct,
            torque=where(sequence.synchronous, handed, 1 - handed),
            lock=1.0,
        )
        # After an interruption, a clutch that pulls the right way brings the drive back as it slips.
        returned, slope = ease(course.progress)
        returned += lag * slope / course.duration
        system, so_far = plan.box.system, plan.box.system.memory()
        system.update(so_far, where(self.phase.leaves("inertia"), minimum(returned, 1.0), so_far))
        slipping = self.phase.choose(
            inertia=returned, torque=so_far + (1 - so_far) * through, otherwise=through
        )
        pulled = where(plan.on_slips, where(plan.direct, 1.0, slipping), through)
        passed = maximum(self.demand, 0.0) * pulled
        passed += minimum(self.demand, 0.0) * where(plan.off_carries, 1.0, through)
        closing = -sense * (course.change + lag * course.change_rate)
        felt = where(self._carrying.on_led, plan.felt_in_new, plan.felt_in_old)
        moving = self.inertia * closing
        by_clutches = moving - plan.engine_share * (felt + plan.box.drive.far_inertia) * closing
        by_clutches = where(plan.on_slips, by_clutches, minimum(by_clutches, maximum(-passed, 0.0)))
        steering = (course.active & ~self.by_clutch) * self.feedback
        torque = engine.demand + sense * (passed - self.demand + by_clutches - moving - steering)

        matching = self.phase.during("select", "fill") & ~plan.direct & (abs(plan.new) > 0)
        torque -= matching * self.inertia * engine.bandwidth(plan.bandwidth) * course.gap
        unloading = self.phase.during("open") | sequence.handing_over & ~plan.off_carries
        searching = maximum(self.overdue - 0.5, 0.0)
        return torque + unloading * SEARCHING * engine.full * searching * sin(5 * searching)

    def capacities(self) -> tuple[Expr, Expr]:
        """Of the off-going clutch and of the oncoming one."""
        plan, sequence, course, engine = self.plan, self.sequence, self.course, self.engine
        needed, size = self.needed, abs(self.needed)
        margin = plan.margin * maximum(size, LEAST_MARGIN * engine.full) + engine.pending

        asked = needed + self.feedback
        pull = where(plan.upwards | ~plan.direct, asked, 10 * (KICKDOWN * engine.full + self.demand))
        grip = GRIP * maximum(-asked, 0.0) * clip(10 * (course.progress - 0.75))
        left = plan.off_carries * maximum(-needed - self.learnt, 0.0) * (1 - sequence.handed)
        holding = 1.3 * abs(needed + left) + margin + 0.3 * size * sequence.handed
        off = self.phase.choose(
            open=(size + margin) * clip(5 * (1 - sequence.handed)),
            torque=where(sequence.synchronous, left, abs(needed - self.handed) + margin),
            inertia=maximum(-asked, 0.0) + grip + plan.margin * size * clip(1 - course.progress / FADING),
            otherwise=size + margin,
        )
        # Should the input run away from both gears, only the off-going clutch is sure to be there.
        flare = course.sense * (plan.box.input_speed - plan.old * plan.box.output_speed)
        catching = CATCHING * self.inertia / self._yielding * plan.bandwidth * maximum(flare, 0.0)
        off += (plan.direct & ~sequence.synchronous) * catching
        on = self.phase.choose(
            torque=where(sequence.synchronous, holding, self.handed),
            inertia=maximum(minimum(asked, pull), 0.0) + grip,
            lock=1.3 * size + margin,
        )
        return off, on


class _CarryingRatio:
    """The ratio through which the torque reaches the output."""

    def __init__(self, sequence: Sequence, course: Course) -> None:
        self.sequence, plan, phase = sequence, sequence.plan, sequence.phase
        self.on_led = plan.box.system.memory()
        led = where(self.on_led | ~plan.direct, plan.new, plan.old)
        first, last = where(sequence.synchronous, led, plan.old), where(sequence.synchronous, plan.new, led)
        self.value = phase.choose(
            torque=first + (last - first) * sequence.handed,
            inertia=led,
            otherwise=where(phase.during("select", "fill") & ~plan.direct, 0.0, course.ratio),
        )

    def update(self, on_leads: Expr) -> None:
        phase = self.sequence.phase
        self.sequence.plan.box.system.update(self.on_led, where(phase.leaves("fill"), on_leads, self.on_led))
