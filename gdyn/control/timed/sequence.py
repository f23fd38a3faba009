"""A timed shift, in the order in which it happens.

In a manual or dual-clutch box the synchronizers come first. If the two gears share a clutch, it
opens for them and closes again; if not, the clutches then hand over under load.
"""

from gdyn.control.selection import Selection
from gdyn.control.shifter import Shifter
from gdyn.control.timed.commands import Commands
from gdyn.control.timed.plans import Plans
from gdyn.control.timed.selectors import Selectors
from gdyn.control.timed.speed_change import BEGINS, ENDS, SpeedChange
from gdyn.system.expression import FALSE, Expr, maximum
from gdyn.system.phases import Phases


def declare_timings(selection: Selection) -> Shifter:
    plans, sequenced = Plans(selection), selection.gearbox.sequenced
    leads_speed = any(plan.slip_control or plan.torque_reduction for plan in plans.timings)
    names = ["in_gear", *("open", "select", "close") * sequenced, "handover"]
    shift = selection.system.phases(*names, *("inertia", "lock") * leads_speed, at_once=True)
    selectors = Selectors(selection, shift) if sequenced else None
    change = SpeedChange(selection, plans, shift) if leads_speed else None

    _sequence(shift, selection, selectors, change)
    commands = Commands(selection, plans, shift, selectors, change)
    _reduce_torque(selection, commands.highest, selectors, change)
    return Shifter(commands.commands, commands.rising, commands.since)


def _sequence(
    shift: Phases, selection: Selection, selectors: Selectors | None, change: SpeedChange | None
) -> None:
    over = ~selection.shifting
    if selectors:
        shift.go(shift.names, "open", when=selection.begins & selectors.need_open_clutch)
        shift.go(shift.names, "select", when=selection.begins)
        shift.go("open", "select", when=selectors.clutches_open)
        shift.go("select", "close", when=selectors.engaged & selectors.interrupted)
        shift.go("select", "handover", when=selectors.engaged)
        shift.go("close", "in_gear", when=over)
    else:
        shift.go(shift.names, "handover", when=selection.begins)
    shift.go("handover", "in_gear", when=over)
    if change:
        shift.go("handover", "inertia", when=change.progress > BEGINS)
        shift.go("inertia", "lock", when=(change.progress > ENDS) | change.overdue | over)
        shift.go("lock", "in_gear", when=over)


def _reduce_torque(
    selection: Selection, closed: Expr, selectors: Selectors | None, change: SpeedChange | None
) -> None:
    """While the drive is interrupted, the throttle follows the clutch."""
    parts = selection.box.parts
    reduction = selectors.interrupted * (1 - closed) if selectors else FALSE
    if change and change.reduces_torque:
        parts.engine("gearbox", "torque_reduction")
        reduction = maximum(reduction, change.torque_reduction())
    for name in parts.engines if reduction is not FALSE else ():
        selection.system.drive(name, "torque_reduction", reduction)
