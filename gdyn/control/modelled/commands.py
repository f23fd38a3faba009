"""What each element is told in each phase."""

from gdyn.components.dog_clutch import DogClutch
from gdyn.control.modelled.lockup import declare_lockup
from gdyn.control.modelled.plan import Plan
from gdyn.control.modelled.sequence import LOCKING, Sequence
from gdyn.control.modelled.torques import Torques
from gdyn.control.preselection import preselected
from gdyn.control.selection import Selection
from gdyn.control.shifter import Shifter
from gdyn.errors import refusal, suggestion
from gdyn.system.expression import FALSE, TRUE, Expr, clip, total, where

KINDS = ("none", "power_on_up", "coast_up", "power_on_down", "coast_down")
NEARLY_THERE = 0.7  # of the inertia phase: from then on a dog or a sleeve is pushed
GENTLY = 0.3  # of a synchronizer's force, in preselecting: its torque is felt at the output
NUDGE = 0.05  # of the engine's full torque
JOINING = 0.002, 0.03  # of a clutch's rated torque: at first, and more per s⁴
EASING = 200.0  # rad/s of slip, under which it eases off
BRAKING = 0.2, 40.0  # an inertia brake's least command, and the rad/s of slip that add 1 to it


def declare_controller(selection: Selection) -> Shifter:
    system, gearbox = selection.system, selection.gearbox
    sequence = Sequence(plan := Plan(selection))
    torques = Torques(sequence)
    commands, found = Commands(torques), {}
    for name in gearbox.elements:
        kind = system.elements[name].kind
        if kind != "freewheel" and not system.has_own(name, "command"):
            command = commands.clutch(name) if kind == "clutch" else commands.selector(name)
            found[name] = command, FALSE + float(name in gearbox.gears[gearbox.start_gear])
    commands.inertia_brake()
    if gearbox.lockup:
        declare_lockup(gearbox.lockup, torques)
    coasts = selection.busy * plan.turning * torques.engine.demand < 0
    between_gears = selection.busy & (plan.old * plan.new > 0)
    system.output("kind", between_gears * (1 + coasts + 2 * ~plan.upwards), "1", KINDS)
    system.output("estimated_input_torque", selection.box.drive.torque, "N m")
    locks = sequence.phase.during("lock")
    return Shifter(found, selection.busy, sequence.phase.since, commands.nudges, locks)


class Commands:
    def __init__(self, torques: Torques) -> None:
        self.torques, self.sequence, self.plan = torques, torques.sequence, torques.plan
        self.phase, self.selection, self.box = torques.phase, self.plan.selection, self.plan.box
        self.off, self.on = torques.capacities()
        self.ready = preselected(self.selection)
        # Behind an open clutch, dogs wait for the gears to be braked, or led by the engine.
        self.excess, waiting = self._dogs()
        self.waiting = self.phase.during("select") & ~self.plan.direct & waiting
        control = self.box.gearbox.control
        self.brake = control.inertia_brake if control else None
        too_fast = self.waiting * self.excess > 0
        self.braking = too_fast if self.brake else FALSE
        self.nudges = self.waiting & ~self.braking & ~(too_fast & self.selection.declutched)

    def _listed(self, name: str) -> tuple[Expr, Expr]:
        lists, selection = self.box.lists, self.selection
        return lists(name, selection.previous), lists(name, selection.gear)

    def clutch(self, name: str) -> Expr:
        plan, phase, (old, new) = self.plan, self.phase, self._listed(name)
        is_on = phase.during("fill", "torque", "inertia", "lock") | self.nudges
        is_on &= plan.is_on[name]
        is_off = plan.is_off[name] & where(
            plan.direct,
            phase.during("select", "fill", "torque", "inertia"),
            phase.during("open") & ~phase.after(plan.torque_time),
        )
        lever, valve = where(is_on, plan.on_lever, plan.off_lever), self.box.valves[name]
        on = where(self.nudges, NUDGE * self.torques.engine.full, self.on)
        torque = where(is_on, on, self.off) / abs(lever)
        # One that closes while the drive is interrupted has only the gears' inertia to move.
        joins = phase.during("select") & new & ~plan.is_on[name] & (~old | plan.is_off[name])
        easing = clip(abs(self.box.system.read(name, "slip")) / EASING, 0.2)
        rising = JOINING[0] + JOINING[1] * phase.elapsed**4 * easing
        torque = where(joins, rising * valve.clutch.rated_torque, torque)
        command = valve.carrying(torque, lever * self.box.drive.torque)
        command += phase.choose(lock=(1 - command) * clip(phase.elapsed / LOCKING))
        bystander = phase.choose(open=old & ~plan.is_off[name], otherwise=new & ~plan.is_on[name])
        return where(
            is_on | is_off | joins, command, phase.choose(in_gear=new, otherwise=bystander)
        )

    def selector(self, name: str) -> Expr:
        plan, sequence, phase, (old, new) = self.plan, self.sequence, self.phase, self._listed(name)
        part = self.box.parts.components[name]
        # A dog that friction holds in can be pulled at once: it leaves when it is unloaded.
        wedges = isinstance(part, DogClutch) and part.release_torque
        loaded = FALSE if wedges else ~sequence.unloaded
        driving = phase.during("select", "fill") | sequence.handing_over & loaded
        stays = where(
            plan.direct,
            where(plan.is_off[name], driving, TRUE),
            phase.during("open") & ~sequence.unloaded,
        )
        near = plan.is_on[name] * (self.torques.course.progress - NEARLY_THERE) > 0
        # Between forwards and reverse, an automatic's dogs are level only while the old gear holds.
        early = isinstance(part, DogClutch) and not self.box.gearbox.sequenced
        comes = where(
            plan.is_on[name], near | sequence.synchronous, TRUE if early else ~phase.during("open")
        )
        shifting = old & (new | stays) | new & comes
        return phase.choose(
            in_gear=where(new, 1.0, GENTLY * self.box.lists(name, self.ready)), otherwise=shifting
        )

    def _dogs(self) -> tuple[Expr, Expr]:
        """How much too fast the input's side of the waiting dogs is, and whether any waits."""
        box, system, gear = self.box, self.box.system, self.selection.gear
        excess, waiting = [], FALSE
        for name in box.gearbox.elements:
            if isinstance(box.parts.components[name], DogClutch):
                waits = box.lists(name, gear) & ~(system.elements[name].state > 0)
                lever = box.lever(name, gear)
                excess.append(waits * system.read(name, "slip") / lever)
                waiting |= waits
        return total(excess), waiting

    def inertia_brake(self) -> None:
        system, path = self.box.system, ("gearbox", "control", "inertia_brake")
        if not self.brake:
            return
        brakes = [name for name in system.clamps if len(self.box.layout.rows[name]) == 1]
        free = [name for name in brakes if name not in self.box.gearbox.elements]
        if self.brake not in free:
            hint = suggestion(self.brake, free)
            raise refusal(f'"{self.brake}" is not a brake that no gear lists. {hint}', *path)
        command = self.braking * clip(BRAKING[0] + self.excess / BRAKING[1])
        system.drive(self.brake, "command", command)
