"""What the two elements are to carry and the engine is to give, all as torques at the input.

The engine gets the driver's demand, less its share of what changes the speed, and less what no
clutch could carry. The clutches get what then remains, which allows for its lag and its limits.
"""

from gdyn.control.modelled.balance import Balance
from gdyn.control.modelled.course import Course
from gdyn.control.modelled.easing import STEEPEST, ease
from gdyn.control.modelled.engine import EngineLink
from gdyn.control.modelled.sequence import Sequence
from gdyn.system.expression import Expr, clip, maximum, minimum, sin, where

# Of the engine's full torque:
LEAST_CARRIED = 0.2  # the margin is for at least so much
KICKDOWN = 0.3  # above it a downshift must never brake
RESERVE = 0.85  # so much a speed change may use
SEARCHING = 0.05  # the swing in which a wedged dog's zero load is sought, per torque phase
# Of the torque that is carried:
GRIP = 0.1  # the oncoming clutch has it just before the speeds meet, to catch them
HOLDING = 1.3  # and this after they have met
OVERSHOOT = 0.3  # a dog that is still in gets up to so much more handed over

FADING = 0.15  # the first part of the inertia phase, in which the off-going margin goes
CATCHING = 3.0  # the gain against a flare, over that of the slip feedback
LONGEST = 3.0  # s of inertia phase


class Torques:
    def __init__(self, sequence: Sequence) -> None:
        self.sequence, self.plan, self.phase = sequence, sequence.plan, sequence.phase
        plan, system = self.plan, self.plan.box.system
        self.course = course = Course(sequence)
        self.balance = balance = Balance(sequence, course)
        self.engine = engine = EngineLink(plan.box)

        # What the clutches would carry under the driver's demand, if the output got none of it.
        coasting = balance.inertia * course.ratio * balance.slowing
        self.demand = course.sense * (engine.demand + coasting)
        drives_on = plan.selection.busy * self.demand > 0
        self.on_leads, self.off_leads = plan.on_carries & drives_on, plan.off_carries & ~drives_on
        self.pulled = self.on_leads | plan.on_slips & ~plan.direct
        self.by_clutch = self.pulled | self.off_leads
        system.update(
            balance.on_led, where(self.phase.leaves("fill"), self.on_leads, balance.on_led)
        )

        self.overdue = maximum(sequence.in_torque_phase - 1, 0.0)
        share = sequence.handed + OVERSHOOT * minimum(self.overdue, 1.0) * ~plan.off_carries
        self.handed = plan.on_carries * maximum(balance.needed, 0.0) * share
        first = (self.on_leads & sequence.handing_over) * maximum(self.handed - balance.needed, 0.0)
        bandwidth = where(self.by_clutch, plan.bandwidth, engine.bandwidth(plan.bandwidth))
        self.feedback, self.learnt = course.feedback(balance.slip_inertia, bandwidth, first)
        course.lasts(self._inertia_time())
        engine.ask(self._engine_torque(), plan.selection.busy)
        sequence.declare(self.off_leads, self.on_leads, course.level, course.duration)

    def _inertia_time(self) -> Expr:
        """Where no clutch pulls, the input moves only as fast as the engine can take it."""
        plan, engine, gap = self.plan, self.engine, self.course.gap
        way = where(gap, -1.0, 1.0)
        most, own = way * engine.torque_at(way), way * engine.demand
        kickdown = where(own - KICKDOWN * engine.full, 1.0, 0.0)
        most = where(kickdown & self.off_leads, own + plan.engine_share * (most - own), most)
        needs = STEEPEST * self.balance.inertia * abs(gap) / maximum(RESERVE * most, 1e-6)
        # A coast upshift has no torque phase before, and may take that time. Then its clutch helps.
        limit = plan.inertia_time + plan.torque_time * self.phase.during("fill")
        limit = where(kickdown | ~plan.on_slips, LONGEST, limit)
        return maximum(plan.inertia_time, ~self.pulled * minimum(needs, limit))

    def _passed(self) -> Expr:
        """The part of the demand that is let through. Each ramp leads by the engine's lag."""
        plan, sequence, course, phase = self.plan, self.sequence, self.course, self.phase
        system, lag = plan.box.system, self.engine.lag
        handed = sequence.handed + lag * sequence.handing
        uncarried = phase.choose(
            open=1 - handed,
            torque=where(sequence.synchronous, handed, 1 - handed),
            inertia=0.0,
            otherwise=~sequence.interrupted,
        )
        # After an interruption, a clutch that pulls the right way brings the drive back meanwhile.
        returned, slope = ease(course.progress)
        returned, so_far = returned + lag * slope / course.duration, system.memory()
        system.update(so_far, where(phase.leaves("inertia"), minimum(returned, 1.0), so_far))
        returning = phase.choose(
            inertia=returned, torque=so_far + (1 - so_far) * uncarried, otherwise=uncarried
        )
        by_on = where(plan.on_slips, where(plan.direct, 1.0, returning), uncarried)
        by_off = where(plan.off_carries, 1.0, uncarried)
        return maximum(self.demand, 0.0) * by_on + minimum(self.demand, 0.0) * by_off

    def _engine_torque(self) -> Expr:
        plan, sequence, course, engine = self.plan, self.sequence, self.course, self.engine
        sense, inertia, passed = course.sense, self.balance.inertia, self._passed()
        closing = -sense * (course.change + engine.lag * course.change_rate)
        felt = where(self.balance.on_led, plan.felt_in_new, plan.felt_in_old)
        by_clutches = (inertia - plan.engine_share * (felt + plan.box.drive.far_inertia)) * closing
        by_clutches = where(plan.on_slips, by_clutches, minimum(by_clutches, maximum(-passed, 0.0)))
        by_engine = (
            inertia * closing - by_clutches + (course.active & ~self.by_clutch) * self.feedback
        )
        torque = engine.demand + sense * (passed - self.demand - by_engine)

        # With the drive interrupted it matches the new gear's speed by itself.
        off_course = (sequence.interrupted & (abs(plan.new) > 0)) * course.gap
        off_course += (self.by_clutch & ~plan.direct) * sense * course.lag
        torque -= inertia * engine.bandwidth(plan.bandwidth) * off_course
        unloading = self.phase.during("open") | sequence.handing_over & ~plan.off_carries
        searching = maximum(self.overdue - 0.5, 0.0)
        return torque + unloading * SEARCHING * engine.full * searching * sin(5 * searching)

    def capacities(self) -> tuple[Expr, Expr]:
        """Of the off-going clutch and of the oncoming one."""
        plan, sequence, course, engine = self.plan, self.sequence, self.course, self.engine
        needed, size, handed = self.balance.needed, abs(self.balance.needed), sequence.handed
        margin = plan.margin * maximum(size, LEAST_CARRIED * engine.full) + engine.pending
        asked = needed + self.feedback
        grip = GRIP * maximum(-asked, 0.0) * course.nearly_there
        left = plan.off_carries * maximum(-needed - self.learnt, 0.0) * (1 - handed)

        off = self.phase.choose(
            open=(size + margin) * clip(5 * (1 - handed)),
            torque=where(sequence.synchronous, left, abs(needed - self.handed) + margin),
            inertia=maximum(-asked, 0.0)
            + grip
            + plan.margin * size * clip(1 - course.progress / FADING),
            otherwise=size + margin,
        )
        # Should the input run away from both gears, only the off-going clutch is sure to be there.
        flare = course.sense * (plan.box.input_speed - plan.old * plan.box.output_speed)
        overshoot = sequence.synchronous * maximum(-course.sense * course.gap, 0.0)
        gain = CATCHING * self.balance.slip_inertia * plan.bandwidth
        off += plan.direct * gain * where(sequence.synchronous, overshoot, maximum(flare, 0.0))

        # In a kickdown the oncoming clutch must not pull the engine up.
        most = where(
            plan.upwards | ~plan.direct, asked, 10 * (KICKDOWN * engine.full + self.demand)
        )
        on = self.phase.choose(
            torque=where(sequence.synchronous, HOLDING * abs(needed + left) + margin, self.handed),
            inertia=maximum(minimum(asked, most), 0.0) + grip,
            lock=HOLDING * size + margin,
        )
        return off, on + gain * overshoot
