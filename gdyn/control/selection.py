"""Which gear is asked for, and when: by the clock, by the shift map or on command."""

import math
from typing import NamedTuple

from gdyn.control.gearbox import GEARBOX
from gdyn.control.layout import Layout
from gdyn.control.parts import Parts
from gdyn.control.schedules import ShiftMap
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import (
    FALSE,
    NEVER,
    Constant,
    Expr,
    Value,
    equal,
    expr,
    lookup,
    pick,
    where,
)
from gdyn.system.phases import Phases
from gdyn.values.functions import Formula, Steps

PATIENCE = 3.0  # s after which a shift that never completes stops blocking the next


class Request(NamedTuple):
    due: Expr
    gear: Value
    plan: Value


class Selection:
    """Gears are known by their index, timings by their index in `plans`.

    `begins` is 1 for the instant in which `asked` is about to become the `gear`.
    """

    def __init__(self, system: Builder, layout: Layout, parts: Parts, controlled: bool) -> None:
        self.system, self.layout, self.parts = system, layout, parts
        gearbox = layout.gearbox
        self.names, self.plans = list(gearbox.gears), gearbox.plans
        start = self.names.index(gearbox.start_gear)
        self.gear, self.previous, self.plan = (
            system.memory(start),
            system.memory(start),
            system.memory(),
        )
        self.completion = Phases(system, "in_gear", "shifting", "settling", at_once=True)
        self.shifting = self.completion.during("shifting")

        free_at = system.memory()
        requests, commanded = self._timed(), self._commanded(controlled)
        held = commanded > -0.5
        requests.append(Request(held & ~equal(commanded, self.gear), commanded, 0.0))
        if gearbox.shift_map:
            requests += self._mapped(gearbox.shift_map, system.reached(free_at) & ~held)
        self.begins, self.asked, plan = FALSE, expr(self.gear), expr(self.plan)
        for request in reversed(requests):
            self.begins |= request.due
            self.asked = where(request.due, request.gear, self.asked)
            plan = where(request.due, request.plan, plan)
        if gearbox.shift_map:  # after any shift, also a timed one, the map lets the gear be
            free = system.now + gearbox.shift_map.minimum_time
            resting = where(self.completion.leaves("shifting"), free, free_at)
            system.update(free_at, where(self.begins, free + PATIENCE, resting))
        count = system.memory()
        system.update(count, count + self.begins)
        system.update(self.previous, where(self.begins, self.gear, self.previous))
        system.update(self.gear, self.asked)
        system.update(self.plan, plan)
        system.log("count", count)
        system.log("gear", self.gear)

    def lists(self, element: str, gear: Expr) -> Expr:
        """1 if the gear of this index closes the element."""
        return pick([element in closed for closed in self.layout.gearbox.gears.values()], gear)

    def ratio(self, gear: Expr) -> Expr:
        """0 where it is not a finite number."""
        ratios = [self.layout.ratio(name) for name in self.names]
        return pick([ratio if abs(ratio) < math.inf else 0.0 for ratio in ratios], gear)

    def _timed(self) -> list[Request]:
        gearbox = self.layout.gearbox
        timetable = gearbox.replayed[1:] or [(s.at, str(s.to)) for s in gearbox.timed_shifts]
        if not timetable:
            return []
        taken = self.system.memory()
        due = self.system.reached(pick([*(time for time, _ in timetable), NEVER], taken))
        self.system.update(taken, taken + due)
        gear = pick([self.names.index(name) for _, name in timetable], taken)
        return [Request(due, gear, taken + 1 if gearbox.timed_shifts else 0.0)]

    def _commanded(self, controlled: bool) -> Expr:
        """The gear that a formula, a state machine or a controller asks for; −1 for none."""
        system, own = self.system, self.layout.gearbox.gear
        claim = system.claims.get((GEARBOX, "gear"))
        if not (controlled or isinstance(own, Formula) or claim):
            return Constant(-1.0)
        if claim and self.layout.gearbox.timed_shifts:
            raise refusal('the gearbox has timed "shifts" too. Make phases of them.', *claim.path)
        if isinstance(own, Steps):
            raise refusal(
                "a controller or a state machine sets the gear too. Remove one.", "gearbox", "gear"
            )
        return system.input("gear", own, choices=tuple(self.names)) - 1

    def _mapped(self, shift_map: ShiftMap, ready: Expr) -> list[Request]:
        system, parts = self.system, self.parts
        path = "gearbox", "shift_map"
        vehicle, (name, engine) = parts.vehicle(*path), parts.engine(*path)
        speed, pedal = system.read(vehicle, "speed"), system.read(name, "throttle")
        load = shift_map.reserve * system.read(vehicle, "resistance") * speed
        output = system.speed(system.slip(self.layout.gearbox.output))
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
