"""The lock-up schedule at work."""

from gdyn.control.parts import Parts
from gdyn.control.schedules import Lockup
from gdyn.control.selection import Selection
from gdyn.control.timing import ramp
from gdyn.errors import refusal, suggestion
from gdyn.system.builder import Builder
from gdyn.system.expression import Tables, equal, lookup, pick, where


def declare_lockup(system: Builder, lockup: Lockup, selection: Selection, parts: Parts) -> None:
    path = "gearbox", "lockup"
    free = [n for (n, key), own in system.inputs.items() if key == "command" and not own.given]
    if lockup.clutch not in free:
        hint = suggestion(lockup.clutch, free)
        message = f'"{lockup.clutch}" is not a clutch without a command. {hint}'
        raise refusal(message, *path, "clutch")
    pedal = system.read(parts.engine(*path)[0], "throttle")
    speed = system.speeds[selection.layout.input]
    allowed = pick([name in lockup.gears for name in selection.names], selection.gear)
    if lockup.open_in_shifts:
        allowed &= ~selection.shifting

    closed, since, origin = system.memory(), system.memory(-1e9), system.memory()
    threshold = where(closed, lookup(lockup.open, pedal), lookup(lockup.close, pedal))
    wanted = allowed * (speed - threshold) > 0
    ramps = Tables(ramp(0.0, lockup.release, 0.0, 1.0), ramp(0.0, lockup.apply, 0.0, 1.0))
    moved = system.schedule(ramps + closed, since)[0]
    command = where(closed, origin + (1 - origin) * moved, origin * (1 - moved))
    changes = ~equal(wanted, closed) & ~system.starting
    system.update(closed, wanted)
    system.update(since, where(changes, system.now, since))
    system.update(origin, where(changes, command, origin))
    system.drive(lockup.clutch, "command", command)
    if selection.layout.gearbox.start_gear in lockup.gears:
        system.start.lockable.append(system.elements[lockup.clutch].friction.row)
