"""A gearbox's controls put together: what asks for gears, what shifts, and when a shift is over."""

from gdyn.control.box import Box
from gdyn.control.gearbox import GEARBOX
from gdyn.control.launch import LaunchAtWork, launch_of
from gdyn.control.layout import Layout
from gdyn.control.lockup import declare_lockup
from gdyn.control.modelled.commands import declare_controller
from gdyn.control.parts import Parts
from gdyn.control.readings import declare_readings
from gdyn.control.selection import Selection
from gdyn.control.shifter import Shifter
from gdyn.control.timed.sequence import declare_timings
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, TRUE, equal, where
from gdyn.system.primitives import WANTED, Engagement
from gdyn.system.start import Condition


def declare_gearbox(system: Builder, layout: Layout, parts: Parts) -> Selection:
    system.owner, gearbox = GEARBOX, layout.gearbox
    for key in gearbox.given_keys & {"control", "shift_map"} if layout.stepless else ():
        raise refusal(
            f'"{key}" needs gears with fixed ratios, and {layout.stepless[0]} lies between input '
            "and output. Name an input or output that leaves it outside, or shift by a formula.",
            *("gearbox", key),
        )
    selection = Selection(Box(system, layout, parts))
    launch = launch_of(selection)
    _start_in_gear(selection.box, launch)
    shifter = (declare_controller if gearbox.control else declare_timings)(selection)
    for name, (command, before) in shifter.commands.items():
        if launch:
            command = where(shifter.matching, command, launch.limit(name, command))
            before = before * ~selection.declutched if name in launch.clutches else before
        system.drive(name, "command", command, before=before)
    _watch_completion(selection, shifter)
    if gearbox.lockup and not gearbox.control:
        declare_lockup(gearbox.lockup, selection)
    declare_readings(selection, launch)
    return selection


def _watch_completion(selection: Selection, shifter: Shifter) -> None:
    """The elements, not the commands, say when a shift is over.

    One that holds early in its ramp may let go again, and that slip is still part of the shift.
    """
    system, gearbox, done, slips = selection.system, selection.gearbox, TRUE, FALSE
    for name in gearbox.elements:
        (kind, _, state), listed = system.elements[name], selection.box.lists(name, selection.gear)
        idles = kind == "freewheel" or (gearbox.sequenced and kind == "selector")  # without load
        holds, slipping = state > float(Engagement.SLIPPING), equal(state, Engagement.SLIPPING)
        if kind == "clutch" and selection.declutched.source is not FALSE:
            holds, slipping = holds | selection.declutched, slipping & ~selection.declutched
        holds |= shifter.finishing if kind == "freewheel" else FALSE
        done &= where(listed, holds, TRUE if idles else state < 0.5)
        slips |= FALSE if kind == "freewheel" else listed & slipping
    box = selection.completion
    box.go(box.names, "shifting", when=selection.begins)
    box.go("shifting", "settling", when=done)
    box.go("settling", "in_gear", when=~(shifter.closing | slips))
    system.log("shifting", box.choose(shifting=1.0, settling=slips))
    system.traces[WANTED] = ~box.during("in_gear") | ~(system.now > shifter.since)


def _start_in_gear(box: Box, launch: LaunchAtWork | None) -> None:
    system, gear = box.system, box.gearbox.start_gear
    for name in box.gearbox.gears[gear]:
        row = system.elements[name].friction.row
        if launch and name in launch.clutches:  # closed if the speeds allow it
            system.start.fluids.append(row)
            system.start.lockable.append(row)
        elif name in system.closed_at_start or not system.has_own(name, "command"):
            system.start.exact.append(Condition(row, 0.0, f"{name} in gear {gear}"))
