"""The lock-up clutch under the controller: it takes the converter's slip away as a shift does."""

from gdyn.control.lockup import schedule
from gdyn.control.modelled.easing import glide
from gdyn.control.modelled.torques import Torques
from gdyn.control.schedules import Lockup
from gdyn.errors import refusal
from gdyn.system.expression import clip, maximum, minimum, where
from gdyn.system.kinematics import dot
from gdyn.system.primitives import Engagement

BANDWIDTH = 10.0  # 1/s
BEYOND = 0.1  # rad/s
SECURING = 0.3  # s from holding to full pressure
SHORTEST = 0.01  # s


def declare_lockup(lockup: Lockup, torques: Torques) -> None:
    selection, box, name = torques.plan.selection, torques.plan.box, lockup.clutch
    system, drive, (closes, opens) = box.system, box.drive, schedule(lockup, selection)
    valve, (_, friction, state) = box.valves[name], system.elements[name]
    if not (lever := dot(friction.row, drive.near)) or not drive.far_inertia:
        message = f'"{name}" must join the engine to the shaft that the gearbox has as its input.'
        raise refusal(message, "gearbox", "lockup", "clutch")
    apply, release = max(lockup.apply, SHORTEST), max(lockup.release, SHORTEST)

    names = "open", "fill", "closing", "closed", "opening"
    phase = system.phases(*names, group="lockup", at_once=True)
    phase.go("open", "closed", when=closes & system.starting)
    phase.go("open", "fill", when=closes & ~selection.busy)
    phase.go("fill", "open", when=opens)
    phase.go("fill", "closing", when=valve.filled & ~selection.busy)
    phase.go(("closing", "closed"), "opening", when=opens)
    phase.go(
        "closing", "closed", when=(state > float(Engagement.SLIPPING)) | phase.after(2 * apply)
    )
    phase.go("opening", "open", when=phase.after(release))

    slip, inertia = -friction.slip / lever, drive.far_inertia  # the engine's, over the input
    first_slip, integral = system.memory(), system.state(scale=10.0)
    closing, (done, slope, _) = phase.during("closing"), glide(phase.elapsed / apply)
    system.update(first_slip, where(phase.enters("closing"), slip, first_slip))
    sense = where(closing * slip > 0, 1.0, -1.0)
    lag = closing * (slip - (1 - done) * first_slip + sense * BEYOND * done)
    system.rate(integral, inertia * BANDWIDTH**2 / 4 * lag)
    system.update(integral, closing * integral)
    carried = drive.acting(drive.far) - inertia * torques.balance.locked_acceleration
    pull = carried + inertia * (first_slip * slope / apply + BANDWIDTH * lag) + integral

    holding, last = 1.2 * abs(carried) + 0.02 * torques.engine.full, system.memory()
    at_last = minimum(holding, valve.capacity(-lever * carried) * abs(lever))
    system.update(last, where(phase.enters("opening"), at_last, last))
    torque = phase.choose(
        closing=maximum(sense * pull, 0.0),
        closed=holding,
        opening=last * (1 - phase.elapsed / release),
    )
    command = valve.carrying(torque / abs(lever), -lever * carried)
    secured = where(phase.since > 0, clip(phase.elapsed / SECURING), 1.0)
    command = phase.choose(open=0.0, closed=command + (1 - command) * secured, otherwise=command)
    system.drive(name, "command", command, before=phase.during("closed"))
