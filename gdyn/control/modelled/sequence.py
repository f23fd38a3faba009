"""A shift's phases, in the order in which they happen.

Power-on up, coast down:    fill, torque, inertia, lock
Power-on down, coast up:    fill, inertia, torque, lock
A dog cannot slip:          fill, torque, inertia, torque, lock
The drive is interrupted:   open, select, fill, inertia, torque, lock
"""

from gdyn.control.modelled.easing import ease
from gdyn.control.modelled.plan import Plan
from gdyn.system.expression import TRUE, Expr, where
from gdyn.system.primitives import Engagement

LOCKING = 0.08  # s
SETTLING = 4.0  # lags, in which a pressure reaches its command
PATIENCE = 2.0  # s by which a phase may be overdue


class Sequence:
    def __init__(self, plan: Plan) -> None:
        self.plan, selection = plan, plan.selection
        system, names = selection.system, ("open", "select", "fill", "torque", "inertia", "lock")
        self.phase = phase = system.phases("in_gear", *names, at_once=True)
        selection.busy.source = ~phase.during("in_gear")
        self.synchronous = system.memory()  # the inertia phase is over
        system.update(
            self.synchronous, (self.synchronous | phase.leaves("inertia")) & ~selection.begins
        )
        self.handing_over = phase.during("torque") & ~self.synchronous
        self.interrupted = phase.during("select", "fill") & ~plan.direct
        self.in_torque_phase = phase.elapsed / plan.torque_time
        self.handed, slope = ease(self.in_torque_phase)
        self.handing = slope / plan.torque_time
        self.settling = SETTLING * max([0.0, *(plan.box.valves[n].lag for n in plan.box.clutches)])
        self.unloaded = phase.after(plan.torque_time + where(plan.off_carries, 0.0, self.settling))

    def declare(self, off_leads: Expr, on_leads: Expr, level: Expr, inertia_time: Expr) -> None:
        """A leader is a clutch that can carry the drive through the inertia phase.

        `level` is 1 once the input has reached the new gear's speed.
        """
        plan, phase, selection, box = self.plan, self.phase, self.plan.selection, self.plan.box
        system, steps = selection.system, box.steps
        interrupts = box.of_pair(
            lambda old, new: steps.drives(old) and not steps.between(old, new).direct,
            selection.gear,
            selection.asked,
        )
        (primed, filled), released = self._filling(), self._released()
        settled, idles = phase.after(self.settling), selection.declutched | ~(abs(plan.new) > 0)
        holds = plan.state_of(plan.is_on, Engagement.STUCK) > float(Engagement.SLIPPING)
        synchronous = holds | plan.on_slips & level

        phase.go("in_gear", "open", when=selection.begins & interrupts)
        phase.go("in_gear", "select", when=selection.begins)
        phase.go("open", "select", when=released)
        phase.go("select", "lock", when=plan.all_in_place() & idles)
        phase.go("select", "fill", when=plan.all_in_place())
        phase.go(("fill", "torque", "inertia"), "lock", when=idles)
        phase.go("fill", "inertia", when=~plan.direct & filled)
        phase.go("fill", "inertia", when=off_leads & primed & settled)
        phase.go("fill", "torque", when=filled & settled)
        phase.go("torque", "inertia", when=released & ~self.synchronous)
        phase.go("inertia", "lock", when=synchronous & on_leads)
        phase.go("inertia", "torque", when=synchronous)
        phase.go("torque", "lock", when=phase.after(plan.torque_time) & self.synchronous)
        phase.go("lock", "in_gear", when=phase.after(LOCKING) & ~selection.shifting)
        phase.go("lock", "in_gear", when=phase.after(4 * LOCKING))  # an element may be too weak

        usual = phase.choose(inertia=inertia_time, otherwise=plan.torque_time)
        overdue = phase.after(usual + PATIENCE) & ~phase.during("in_gear")
        phase.go(phase.names[1:-1], "lock", when=overdue)
        forced = system.memory()
        system.update(forced, where(overdue, phase.index, forced * ~selection.begins))
        system.log("gave_up_in", forced)

    def _filling(self) -> tuple[Expr, Expr]:
        """Whether the oncoming piston's pulse is over, and whether it has arrived."""
        primed = filled = TRUE
        for name in self.plan.box.clutches:
            valve, other = self.plan.box.valves[name], ~self.plan.is_on[name]
            primed, filled = primed & (other | valve.primed), filled & (other | valve.filled)
        return primed, filled

    def _released(self) -> Expr:
        """Whether the old gear has let go: a clutch by the clock, and a dog when it is out."""
        plan, box, selection = self.plan, self.plan.box, self.plan.selection
        released = self.unloaded
        for name in box.gearbox.elements:
            kind, _, state = box.system.elements[name]
            if kind == "selector":
                leaving = box.lists(name, selection.previous) & ~box.lists(name, selection.gear)
                released &= ~(leaving & ~plan.direct & (state > 0))
                released = where(plan.is_off[name], ~(state > 0), released)
        return released
