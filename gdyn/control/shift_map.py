"""The shift map at work."""

from functools import cached_property
from typing import NamedTuple

from gdyn.components.motor import Motor
from gdyn.control.box import Box
from gdyn.control.schedules import ShiftLines
from gdyn.system.expression import FALSE, Expr, Value, equal, lookup, minimum, where
from gdyn.system.phases import Phases

PATIENCE = 3.0  # s after which a shift that never completes stops blocking the next
DECIDING = 0.12  # s in which a moving pedal shows how far down it is going
URGING = 0.3  # of the pedal, since the last shift began
SMOOTHING = 0.15  # s, of the acceleration
HARD_BRAKING = 2.0  # m/s²
FORESIGHT = 1.0  # s, in hard braking and for preselecting
UNDECIDED = 0.05  # of the way between a gear's two lines
COMMITTED = 0.5  # s for which a guess stands, so that its synchronizer can finish
BACKWARDS = 1e-3  # rad/s times m/s
_PATH = "gearbox", "shift_map"


class Request(NamedTuple):
    due: Expr
    gear: Value
    target: Value  # the gear, or one that lies beyond it
    source: Value  # its index in `Gearbox.sources`


class MapAtWork:
    def __init__(self, box: Box, gear: Expr, previous: Expr) -> None:
        assert box.gearbox.shift_map
        self.box, self.system, self.map = box, box.system, box.gearbox.shift_map
        self.gear: Expr = gear
        self.previous = previous
        self.vehicle, (name, self.engine) = box.parts.vehicle(*_PATH), box.parts.engine(*_PATH)
        self.speed = self.system.read(self.vehicle, "speed")
        self.pedal = self.system.read(name, "throttle")
        if isinstance(self.engine, Motor):  # it may drive forwards by turning backwards
            self.pedal *= where(box.input_speed * self.speed + BACKWARDS, 1.0, -1.0)
        self.free_at, self.last_pedal = self.system.memory(), self.system.memory()
        self.first_source = 1 + len(box.gearbox.timed_shifts)

    def rest_after(self, begins: Expr, ends: Expr) -> None:
        """After any shift, also a timed one, the map lets the gear be."""
        free = self.system.now + self.map.minimum_time
        resting = where(ends, free, self.free_at)
        self.system.update(self.free_at, where(begins, free + PATIENCE, resting))
        if self.box.gearbox.skips:
            self.system.update(self.last_pedal, where(begins, self.pedal, self.last_pedal))

    def requests(self, allowed: Expr, shifting: Expr, declutched: Expr) -> list[Request]:
        rested, skips = self.system.reached(self.free_at), self.box.gearbox.skips
        speed, requests = self._speed_to_come if skips else self.speed, []
        for number, line in enumerate(self.map.lines):
            (low, high), source = self._gears(line), self.first_source + 2 * number
            in_low, in_high = (allowed & rested & equal(self.gear, gear) for gear in (low, high))
            fast = (in_low & ~declutched) * (speed - lookup(line.up, self.pedal)) > 0
            requests.append(Request(fast & ~self._too_weak(fast, high), high, high, source))
            if not skips:
                slow = in_high * (lookup(line.down, self.pedal) - speed) > 0
                requests.append(Request(slow, low, low, source + 1))
        return [*requests, self._skipping(allowed, rested, shifting)] if skips else requests

    def _gears(self, line: ShiftLines) -> tuple[int, int]:
        return self.box.names.index(line.between[0]), self.box.names.index(line.between[1])

    def _too_weak(self, active: Expr, gear: int) -> Expr:
        load = self.map.reserve * self.system.read(self.vehicle, "resistance") * self.speed
        engine_speed = abs(self.box.output_speed * self.box.ratio(FALSE + gear))
        return active * (load - self.engine.full_torque(engine_speed) * engine_speed) > 0

    @cached_property
    def _acceleration(self) -> Expr:
        return (self.speed - self.system.lag(self.speed, SMOOTHING)) / SMOOTHING

    @property
    def _speed_to_come(self) -> Expr:
        return self.speed + FORESIGHT * minimum(self._acceleration + HARD_BRAKING, 0.0)

    def _skipping(self, allowed: Expr, rested: Expr, shifting: Expr) -> Request:
        """Down past every line that has been crossed. Only a lone, unasked step waits for rest."""
        box, speed, target = self.box, self._speed_to_come, self.gear
        for line in sorted(self.map.lines, key=lambda line: abs(box.ratios[self._gears(line)[1]])):
            low, high = self._gears(line)
            slow = equal(target, high) * (lookup(line.down, self.pedal) - speed) > 0
            target = where(slow, low, target)
        wanted = ~equal(target, self.gear)
        mind = Phases(self.system, "content", "deciding", at_once=True)
        mind.go("content", "deciding", when=wanted)
        mind.go("deciding", "content", when=~wanted)

        lines = {line.between[::-1]: number for number, line in enumerate(self.map.lines)}
        far = box.of_pair(lambda *pair: pair not in lines, self.gear, target)
        going_down = abs(box.ratio(self.gear)) > abs(box.ratio(self.previous))
        due = allowed & wanted & mind.during("deciding") & mind.after(DECIDING)
        urged = wanted * (self.pedal - self.last_pedal - URGING) > 0
        due &= rested | ~shifting & (far | going_down | urged)
        gear = box.next_gear(self.gear, target)
        number = box.of_pair(lambda *pair: lines.get(pair, len(lines)), self.gear, gear)
        return Request(due, gear, target, self.first_source + 2 * number + 1)

    def likely_next(self, free: Expr) -> Expr:
        """The neighbour whose line the vehicle is nearer to; the gear itself if it has none."""
        speed, pedal = self.speed + FORESIGHT * self._acceleration, self.pedal
        above, below, to_top, to_bottom = self.gear, self.gear, FALSE + 1e3, FALSE + 1e3
        for line in self.map.lines:
            low, high = self._gears(line)
            in_low, in_high = equal(self.gear, low), equal(self.gear, high)
            above = where(in_low, high, above)
            to_top = where(in_low, lookup(line.up, pedal) - speed, to_top)
            below = where(in_high, low, below)
            to_bottom = where(in_high, speed - lookup(line.down, pedal), to_bottom)
        hysteresis = UNDECIDED * (to_top + to_bottom)
        guess = Phases(self.system, "up", "down", at_once=True)
        may_change = guess.after(COMMITTED) | ~free | self.system.starting
        guess.go("up", "down", when=may_change & (to_top - to_bottom > abs(hysteresis)))
        guess.go("down", "up", when=may_change & (to_bottom - to_top > abs(hysteresis)))
        return guess.choose(up=above, down=below)
