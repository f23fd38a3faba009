"""A shift, in the order in which it happens.

In a manual or dual-clutch box the synchronizers come first. If the two gears share a clutch, it
opens for them and closes again; if not, the clutches then hand over under load.
"""

from gdyn.control.commands import Commands
from gdyn.control.gearbox import GEARBOX, Gearbox
from gdyn.control.layout import Layout, load_speed
from gdyn.control.lockup import declare_lockup
from gdyn.control.parts import Parts
from gdyn.control.selection import Selection
from gdyn.control.selectors import Selectors
from gdyn.control.speed_change import BEGINS, ENDS, SpeedChange
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, TRUE, Expr, equal, maximum, total, where
from gdyn.system.phases import Phases
from gdyn.system.primitives import WANTED, Engagement
from gdyn.system.start import Condition


def declare_gearbox(system: Builder, layout: Layout, parts: Parts, controlled: bool) -> Selection:
    system.owner, gearbox = GEARBOX, layout.gearbox
    _start_in_gear(system, gearbox)
    selection = Selection(system, layout, parts, controlled)
    leads_speed = any(plan.slip_control or plan.torque_reduction for plan in selection.plans)
    names = ["in_gear", *("open", "select", "close") * gearbox.sequenced, "handover"]
    shift = system.phases(*names, *("inertia", "lock") * leads_speed, at_once=True)
    selectors = Selectors(system, selection, shift) if gearbox.sequenced else None
    change = SpeedChange(system, selection, shift) if leads_speed else None

    _sequence(shift, selection, selectors, change)
    commands = Commands(system, selection, shift, selectors, change)
    _reduce_torque(system, parts, commands.declare(parts), selectors, change)
    _watch_completion(system, selection, commands)
    if gearbox.lockup:
        declare_lockup(system, gearbox.lockup, selection, parts)
    _report(system, layout, selection)
    return selection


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


def _watch_completion(system: Builder, selection: Selection, commands: Commands) -> None:
    """The elements, not the commands, say when a shift is over.

    One that holds early in its ramp may let go again, and that slip is still part of the shift.
    """
    gearbox, done, slips = selection.layout.gearbox, TRUE, FALSE
    for name in gearbox.elements:
        (kind, _, state), listed = system.elements[name], selection.lists(name, selection.gear)
        idles = kind == "freewheel" or (gearbox.sequenced and kind == "selector")  # without load
        done &= where(listed, state > float(Engagement.SLIPPING), TRUE if idles else state < 0.5)
        slips |= FALSE if kind == "freewheel" else listed & equal(state, Engagement.SLIPPING)
    box = selection.completion
    box.go(box.names, "shifting", when=selection.begins)
    box.go("shifting", "settling", when=done)
    box.go("settling", "in_gear", when=~(commands.rising | slips))
    system.log("shifting", box.choose(shifting=1.0, settling=slips))
    system.traces[WANTED] = ~box.during("in_gear") | ~(system.now > commands.since)


def _start_in_gear(system: Builder, gearbox: Gearbox) -> None:
    for name in gearbox.gears[gearbox.start_gear]:
        if name in system.closed_at_start or not system.has_own(name, "command"):
            row, cause = system.elements[name].friction.row, f"{name} in gear {gearbox.start_gear}"
            system.start.exact.append(Condition(row, 0.0, cause))


def _reduce_torque(
    system: Builder,
    parts: Parts,
    closed: Expr,
    selectors: Selectors | None,
    change: SpeedChange | None,
) -> None:
    """While the drive is interrupted, the throttle follows the clutch."""
    reduction = selectors.interrupted * (1 - closed) if selectors else FALSE
    if change and change.reduces_torque:
        parts.engine("gearbox", "torque_reduction")
        reduction = maximum(reduction, change.torque_reduction())
    for name in parts.engines if reduction is not FALSE else ():
        system.drive(name, "torque_reduction", reduction)


def _report(system: Builder, layout: Layout, selection: Selection) -> None:
    ports = [p for p in system.ports if p.shaft == layout.output and p.owner in layout.inside]
    delivered = total([system.read(port.owner, port.signal) * -port.sign for port in ports])
    system.output("gear", selection.gear, "1", tuple(selection.names))
    system.output("output_torque", delivered, "N m")
    system.trace("output_torque", delivered)
    system.trace("input_speed", system.speeds[layout.input])
    system.trace("output_speed", system.speeds[layout.output])
    system.trace("load_speed", system.speed(load_speed(system, layout)))
    system.trace("output_acceleration", system.accelerations[layout.output])
