"""The gearbox at work: from the gear asked for to each element's command."""

from functools import partial

from gdyn.control.gearbox import Gearbox
from gdyn.control.inertia_phase import InertiaPhase
from gdyn.control.layout import Layout
from gdyn.control.lockup import declare_lockup
from gdyn.control.parts import Parts
from gdyn.control.selection import Selection
from gdyn.control.sequence import Sequence
from gdyn.control.stages import Stage, curves
from gdyn.system.builder import Builder
from gdyn.system.expression import (
    FALSE,
    TRUE,
    Expr,
    Tables,
    clip,
    equal,
    maximum,
    total,
    where,
)
from gdyn.system.primitives import WANTED, Engagement
from gdyn.system.start import Condition
from gdyn.values.functions import Curve

GEARBOX = "/gearbox"  # the owner's name; no component can have a slash in its own


def declare_gearbox(system: Builder, layout: Layout, parts: Parts, controlled: bool) -> Selection:
    system.owner, gearbox = GEARBOX, layout.gearbox
    for name in gearbox.gears[gearbox.start_gear]:
        if system.has_own(name, "command") and name not in system.closed_at_start:
            continue
        row, cause = system.elements[name].friction.row, f"{name} in gear {gearbox.start_gear}"
        system.start.exact.append(Condition(row, 0.0, cause))
    selection = Selection(system, layout, parts, controlled)
    commands = _Commands(system, selection, parts)
    commands.declare()
    _watch_completion(system, selection)
    watched = _watch_relapse(system, selection, commands.rising)
    system.traces[WANTED] = watched | ~(system.now > commands.since)
    if gearbox.lockup:
        declare_lockup(system, gearbox.lockup, selection, parts)
    _report(system, layout, selection)
    return selection


def _tables(stages: list[Stage], element: str, gearbox: Gearbox) -> list[Curve]:
    """The rising and the falling curve of each stage of each plan."""
    return [c for plan in gearbox.plans for stage in stages for c in curves(plan, stage, element)]


class _Commands:
    """A command moves from where it stood when the last stage began towards 1 or 0."""

    def __init__(self, system: Builder, selection: Selection, parts: Parts) -> None:
        self.system, self.selection, self.parts = system, selection, parts
        self.gearbox = gearbox = selection.layout.gearbox
        self.has_control = any(plan.slip_control for plan in selection.plans)
        self.has_reduction = any(plan.torque_reduction for plan in selection.plans)
        self.stages = list(Stage) if gearbox.sequenced or self.has_control else [Stage.HANDOVER]
        self.stage, self.since = system.memory(), system.memory(-1e9)
        self.sequence = Sequence(system, selection, self.stage) if gearbox.sequenced else None
        self.phase, self.rising = None, FALSE
        if self.has_control or self.has_reduction:
            self.phase = InertiaPhase(system, selection, self.stage)

    def declare(self) -> None:
        system, selection, sequence = self.system, self.selection, self.sequence
        moves = selection.begins
        if len(self.stages) > 1:
            stage = self._next_stage()
            system.update(self.stage, stage)
            moves |= ~equal(stage, self.stage)
        system.update(self.since, where(moves, system.now, self.since))

        corrections = None
        if self.phase and self.has_control:
            corrections = self.phase.corrections(equal(self.stage, Stage.CONTROL))
        supply = self._line_pressure()
        plain, commands = self._progress(""), []
        profiled = {name for plan in selection.plans for name in (*plan.oncoming, *plan.offgoing)}
        names = [n for n in self.gearbox.elements if system.elements[n].kind != "freewheel"]
        for name in sequence.clutches if sequence else names:
            closed = name in self.gearbox.gears[self.gearbox.start_gear]
            origin, wanted = system.memory(closed), selection.lists(name, selection.gear)
            if sequence:
                before = system.memory(closed)
                wanted = sequence.clutch_wanted(name, before)
                system.update(before, wanted)
            risen, left = self._progress(name) if name in profiled else plain
            command = where(wanted, origin + (1 - origin) * risen, origin * left)
            if corrections:
                changing = ~equal(wanted, selection.lists(name, selection.previous))
                command = clip(command + changing * where(wanted, *corrections))
            system.update(origin, where(moves, command, origin))
            if system.has_own(name, "command"):
                command = system.read(name, "command")
            else:
                system.drive(name, "command", command * supply, before=supply * float(closed))
            commands.append(command)
        if sequence:
            sequence.drive_selectors()
        self._reduce_torque(commands)

    def _next_stage(self) -> Expr:
        stage: Expr = self.stage
        if self.phase and self.has_control:
            after = where(equal(stage, Stage.CONTROL), float(Stage.FINISH), stage)
            stage = where(self.phase.controlled, float(Stage.CONTROL), after)
        if self.sequence:
            return self.sequence.next_stage(stage)
        return where(self.selection.begins, float(Stage.HANDOVER), stage)

    def _line_pressure(self) -> Expr:
        if self.gearbox.line_pressure is None:
            return TRUE
        engine, _ = self.parts.engine("gearbox", "line_pressure")
        return self.system.curve(self.gearbox.line_pressure, self.system.read(engine, "throttle"))

    def _progress(self, element: str) -> tuple[Expr, Expr]:
        tables = partial(_tables, self.stages, element)
        index = self.selection.plan * len(self.stages) + self.stage
        rising = Tables.made_by(tables, self.gearbox) + 2 * index
        self.rising |= self.system.under_way(rising, self.since)
        risen, left = (self.system.schedule(table, self.since)[0] for table in (rising, rising + 1))
        return risen, left

    def _reduce_torque(self, commands: list[Expr]) -> None:
        reduction = self.sequence.pedal_lift(commands) if self.sequence else FALSE
        if self.phase and self.has_reduction:
            self.parts.engine("gearbox", "torque_reduction")
            reduction = maximum(reduction, self.phase.torque_reduction())
        if reduction is not FALSE:
            for name in self.parts.engines:
                self.system.drive(name, "torque_reduction", reduction)


def _watch_completion(system: Builder, selection: Selection) -> None:
    """A shift is over when the new gear's elements all hold and the others are open."""
    done, sequenced = TRUE, selection.layout.gearbox.sequenced
    for name in selection.layout.gearbox.elements:
        kind, _, state = system.elements[name]
        idles = kind == "freewheel" or (sequenced and kind == "selector")  # may hold without load
        holds, is_open = state > float(Engagement.SLIPPING), TRUE if idles else state < 0.5
        done &= where(selection.lists(name, selection.gear), holds, is_open)
    system.update(selection.shifting, selection.begins | (selection.shifting & ~done))


def _watch_relapse(system: Builder, selection: Selection, rising: Expr) -> Expr:
    """An element that holds early in its ramp may let go again. That slip is part of the shift.

    Returns whether the shift is still watched for this.
    """
    slips, watched = FALSE, system.memory()
    for name in selection.layout.gearbox.elements:
        kind, _, state = system.elements[name]
        if kind != "freewheel":
            slips |= selection.lists(name, selection.gear) & equal(state, Engagement.SLIPPING)
    system.update(watched, selection.shifting | (watched & (rising | slips)))
    system.log("shifting", selection.shifting | (watched & slips))
    return selection.shifting | watched


def _report(system: Builder, layout: Layout, selection: Selection) -> None:
    ports = [p for p in system.ports if p.shaft == layout.output and p.owner in layout.inside]
    delivered = total([system.read(port.owner, port.signal) * -port.sign for port in ports])
    system.output("gear", selection.gear, "1")
    system.output("output_torque", delivered, "N m")
    system.trace("output_torque", delivered)
    system.trace("input_speed", system.speeds[layout.input])
    system.trace("output_speed", system.speeds[layout.output])
    system.trace("load_speed", system.speed(layout.load_speed))
    system.trace("output_acceleration", system.accelerations[layout.output])
