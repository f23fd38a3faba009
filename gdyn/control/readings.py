"""What a gearbox reports, and what its shifts are measured by."""

from gdyn.components.dog_clutch import DogClutch
from gdyn.control.launch import LaunchAtWork
from gdyn.control.layout import load_speed
from gdyn.control.selection import Selection
from gdyn.system.expression import FALSE, Expr, total, where
from gdyn.system.logic import LONG_AGO

STRIKING = 1e-3  # s


def declare_readings(selection: Selection, launch: LaunchAtWork | None) -> None:
    system, layout, speed = selection.system, selection.box.layout, selection.box.input_speed
    ports = [p for p in system.ports if p.shaft == layout.output and p.owner in layout.inside]
    delivered = total([system.read(port.owner, port.signal) * -port.sign for port in ports])
    system.output("gear", selection.gear, "1", tuple(selection.box.names))
    system.output("output_torque", delivered, "N m")
    system.trace("output_torque", _without_strikes(selection, delivered))
    if launch:  # an engine that idles beside an open clutch does not flare
        speed = where(selection.declutched, launch.gear_side, speed)
    system.trace("input_speed", speed)
    system.trace("output_speed", system.speeds[layout.output])
    system.trace("load_speed", system.speed(load_speed(system, layout)))
    system.trace("output_acceleration", system.accelerations[layout.output])


def _without_strikes(selection: Selection, delivered: Expr) -> Expr:
    """A dog's impact makes closed clutches slip, at their whole capacity, for some microseconds.

    That is the impact, whose loss is the dog's slip work. It is no tie-up and no torque hole.
    """
    system, parts = selection.system, selection.box.parts.components
    dogs = [name for name in selection.gearbox.elements if isinstance(parts[name], DogClutch)]
    if not dogs:
        return delivered
    strikes = FALSE
    for name in dogs:
        engaged, was = system.elements[name].state > 0, system.memory()
        system.update(was, engaged)
        strikes |= engaged & ~was & ~system.starting
    struck_at, before = system.memory(LONG_AGO), system.memory()
    system.update(struck_at, where(strikes, system.now, struck_at))
    system.update(before, where(strikes, delivered, before))
    over = system.reached(struck_at + STRIKING)
    for name in dogs:
        system.traces[f"{name}/torque"] *= over
    return where(over, delivered, before)
