"""The lock-up schedule at work."""

from gdyn.control.schedules import Lockup
from gdyn.control.selection import Selection
from gdyn.errors import refusal, suggestion
from gdyn.system.expression import FALSE, TRUE, Expr, lookup, where
from gdyn.system.logic import LONG_AGO


def schedule(lockup: Lockup, selection: Selection) -> tuple[Expr, Expr]:
    """When it is to close, and when to open."""
    system, box, path = selection.system, selection.box, ("gearbox", "lockup")
    free = [n for (n, key), own in system.inputs.items() if key == "command" and not own.set_by]
    free = [name for name in free if name not in selection.gearbox.elements]
    if lockup.clutch not in free:
        hint = suggestion(lockup.clutch, free)
        message = f'"{lockup.clutch}" is not a clutch without a command. {hint}'
        raise refusal(message, *path, "clutch")
    pedal, speed = system.read(box.parts.engine(*path)[0], "throttle"), box.input_speed
    allowed = box.of_gear(lambda gear: gear in lockup.gears, selection.gear)
    if lockup.open_in_shifts:
        allowed &= ~selection.shifting
    if selection.gearbox.start_gear in lockup.gears:
        system.start.lockable.append(system.elements[lockup.clutch].friction.row)
    closes = allowed * (speed - lookup(lockup.close, pedal)) > 0
    return closes, ~allowed | (speed < lookup(lockup.open, pedal))


def declare_lockup(lockup: Lockup, selection: Selection) -> None:
    """With plain ramps of its command."""
    system, (closes, opens) = selection.system, schedule(lockup, selection)
    clutch = system.phases("open", "closed", group="lockup", at_once=True)
    clutch.go("open", "closed", when=closes)
    clutch.go("closed", "open", when=opens)

    since, origin = system.memory(LONG_AGO), system.memory()
    end = since + clutch.choose(open=lockup.release, closed=lockup.apply)
    moved, _ = system.through([(since, FALSE), (end, TRUE)])
    command = clutch.choose(open=origin * (1 - moved), closed=origin + (1 - origin) * moved)
    restart = clutch.moves & ~system.starting  # at the start it is there already
    system.update(since, where(restart, system.now, since))
    system.update(origin, where(restart, command, origin))
    system.drive(lockup.clutch, "command", command)
