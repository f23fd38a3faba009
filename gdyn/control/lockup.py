"""The lock-up schedule at work."""

from gdyn.control.parts import Parts
from gdyn.control.schedules import Lockup
from gdyn.control.selection import Selection
from gdyn.control.timing import LONG_AGO, ramp
from gdyn.errors import refusal, suggestion
from gdyn.system.builder import Builder
from gdyn.system.expression import Tables, lookup, pick, where


def declare_lockup(system: Builder, lockup: Lockup, selection: Selection, parts: Parts) -> None:
    path = "gearbox", "lockup"
    free = [n for (n, key), own in system.inputs.items() if key == "command" and not own.set_by]
    if lockup.clutch not in free:
        hint = suggestion(lockup.clutch, free)
        message = f'"{lockup.clutch}" is not a clutch without a command. {hint}'
        raise refusal(message, *path, "clutch")
    pedal = system.read(parts.engine(*path)[0], "throttle")
    speed = system.speeds[selection.layout.input]
    allowed = pick([name in lockup.gears for name in selection.names], selection.gear)
    if lockup.open_in_shifts:
        allowed &= ~selection.shifting

    clutch = system.phases("open", "closed", group="lockup", at_once=True)
    clutch.go("open", "closed", when=allowed * (speed - lookup(lockup.close, pedal)) > 0)
    clutch.go("closed", "open", when=~allowed | (speed < lookup(lockup.open, pedal)))

    since, origin = system.memory(LONG_AGO), system.memory()
    ramps = Tables(ramp(0.0, lockup.release, 0.0, 1.0), ramp(0.0, lockup.apply, 0.0, 1.0))
    moved = system.schedule(ramps + clutch.index, since)[0]
    command = clutch.choose(open=origin * (1 - moved), closed=origin + (1 - origin) * moved)
    restart = clutch.moves & ~system.starting  # at the start it is there already
    system.update(since, where(restart, system.now, since))
    system.update(origin, where(restart, command, origin))
    system.drive(lockup.clutch, "command", command)
    if selection.layout.gearbox.start_gear in lockup.gears:
        system.start.lockable.append(system.elements[lockup.clutch].friction.row)
