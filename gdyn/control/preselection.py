"""Which gear the idle half of a dual-clutch box holds ready."""

from gdyn.control.selection import Selection
from gdyn.errors import refusal
from gdyn.system.expression import NEVER, Expr, expr, pick, where


def preselected(selection: Selection) -> Expr:
    """The index of that gear, or else of the present one."""
    system, box, gearbox = selection.system, selection.box, selection.gearbox
    # The idle half is not free until the last shift is over.
    free, found = ~selection.shifting & ~selection.busy, expr(selection.gear)
    if selection.map and gearbox.preselects:
        guess = selection.map.likely_next(free)
        blocked = box.of_pair(box.layout.shares_clutch, found, guess)
        found = where(free & ~blocked, guess, found)
    times, gears, gear = [], [], gearbox.start_gear
    for number, shift in enumerate(gearbox.shifts):
        gear = shift.to or gear
        if shift.preselect:
            if not gearbox.shift_map and box.layout.shares_clutch(gear, shift.preselect):
                message = f"gear {shift.preselect} shares its clutch with gear {gear}."
                raise refusal(message, "gearbox", "shifts", number, "preselect")
            times.append(shift.at)
            gears.append(box.names.index(shift.preselect))
    if not times:
        return found
    chosen, taken = system.memory(-1.0), system.memory()
    due = system.reached(pick([*times, NEVER], taken)) & free & ~selection.begins
    system.update(taken, taken + due)
    system.update(chosen, where(selection.begins, -1.0, where(due, pick(gears, taken), chosen)))
    return where(chosen + 0.5, chosen, found)
