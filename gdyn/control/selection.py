"""Which gear is asked for, and when: by the clock, by the shift map or by a controller."""

import math
from typing import NamedTuple

from gdyn.control.gearbox import Gearbox
from gdyn.control.layout import Layout
from gdyn.control.parts import Parts
from gdyn.control.schedules import ShiftMap
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import (
    FALSE,
    NEVER,
    Expr,
    Op,
    Operation,
    Tables,
    Value,
    equal,
    lookup,
    pick,
    where,
)
from gdyn.values.functions import Curve

PATIENCE = 3.0  # s after which a shift that never completes stops blocking the next


class Request(NamedTuple):
    due: Expr
    gear: Value
    plan: Value


def _timetable(gearbox: Gearbox) -> list[tuple[float, str]]:
    return gearbox.replayed[1:] or [(shift.at, str(shift.to)) for shift in gearbox.timed_shifts]


def _times(gearbox: Gearbox) -> list[Curve]:
    return [Curve.through(*enumerate([*(time for time, _ in _timetable(gearbox)), NEVER]))]


class Selection:
    """Gears are known by their index, timings by their index in `plans`."""

    def __init__(self, system: Builder, layout: Layout, parts: Parts, controlled: bool) -> None:
        self.system, self.layout, self.parts = system, layout, parts
        gearbox = layout.gearbox
        self.names = list(gearbox.gears)
        self.plans = gearbox.plans
        start = self.names.index(gearbox.start_gear)
        self.gear, self.previous = system.memory(start), system.memory(start)
        self.plan, self.shifting = system.memory(), system.memory()

        self._free_at = system.memory()

        requests = self._timed()
        if controlled:
            if gearbox.gear:
                raise refusal("a controller sets the gear too. Remove one.", "gearbox", "gear")
            asked = system.input("gear", None) - 1  # counted from 1, so that 0 asks for nothing
            requests.append(Request((asked > -0.5) & ~equal(asked, self.gear), asked, 0.0))
        if gearbox.shift_map:
            requests += self._mapped(gearbox.shift_map)
        self.begins, gear, plan = FALSE, self.gear + 0.0, self.plan + 0.0
        for request in reversed(requests):
            self.begins |= request.due
            gear, plan = (
                where(request.due, request.gear, gear),
                where(request.due, request.plan, plan),
            )
        if gearbox.shift_map:
            self._wait(gearbox.shift_map.minimum_time)
        count = system.memory()
        system.update(count, count + self.begins)
        system.update(self.previous, where(self.begins, self.gear, self.previous))
        system.update(self.gear, gear)
        system.update(self.plan, plan)
        system.log("count", count)
        system.log("gear", self.gear)

    def lists(self, element: str, gear: Expr) -> Expr:
        """1 if the gear of this index closes the element."""
        return pick([element in closed for closed in self.layout.gearbox.gears.values()], gear)

    def ratio(self, gear: Expr) -> Expr:
        """0 where it is not a finite number."""
        ratios = [self.layout.ratio(name) for name in self.names]
        return pick([ratio if math.isfinite(ratio) else 0.0 for ratio in ratios], gear)

    def _timed(self) -> list[Request]:
        gearbox = self.layout.gearbox
        if not (timetable := _timetable(gearbox)):
            return []
        taken = self.system.memory()
        due = self.system.reached(
            Operation(Op.LOOKUP, Tables.made_by(_times, gearbox), taken, FALSE)
        )
        self.system.update(taken, taken + due)
        gear = pick([self.names.index(name) for _, name in timetable], taken)
        return [Request(due, gear, taken + 1 if gearbox.timed_shifts else 0.0)]

    def _mapped(self, shift_map: ShiftMap) -> list[Request]:
        system, parts = self.system, self.parts
        path = "gearbox", "shift_map"
        vehicle, (name, engine) = parts.vehicle(*path), parts.engine(*path)
        speed, pedal = system.read(vehicle, "speed"), system.read(name, "throttle")
        load = shift_map.reserve * system.read(vehicle, "resistance") * speed
        output = system.speed(system.slip(self.layout.gearbox.output))

        ready = system.reached(self._free_at)
        requests: list[Request] = []
        for line in shift_map.lines:
            low, high = (self.names.index(gear) for gear in line.between)
            in_low, in_high = ready & equal(self.gear, low), ready & equal(self.gear, high)
            fast = in_low * (speed - lookup(line.up, pedal)) > 0
            engine_speed = output * self.ratio(FALSE + high)
            weak = fast * (load - engine.full_torque(engine_speed) * engine_speed) > 0
            slow = in_high * (lookup(line.down, pedal) - speed) > 0
            plan = 1 + len(self.layout.gearbox.timed_shifts) + len(requests)
            requests += [Request(fast & ~weak, high, plan), Request(slow, low, plan + 1)]
        return requests

    def _wait(self, minimum: float) -> None:
        """After any shift, also a timed one, the map lets the gear be."""
        system, was_shifting = self.system, self.system.memory()
        system.update(was_shifting, self.shifting)
        resting = where(was_shifting & ~self.shifting, system.now + minimum, self._free_at)
        system.update(self._free_at, where(self.begins, system.now + (PATIENCE + minimum), resting))
