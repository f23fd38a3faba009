"""The clutch of a manual or dual-clutch box at low speed: open at a stop, slipping in a launch."""

from gdyn.components.engine import Engine
from gdyn.control.layout import load_speed
from gdyn.control.schedules import Launch
from gdyn.control.selection import Selection
from gdyn.errors import refusal
from gdyn.system.expression import FALSE, Expr, clip, lookup, maximum, minimum
from gdyn.system.primitives import Engagement
from gdyn.values.functions import Curve

# Of the idle speed, on the gears' side of the clutch:
OPENS, HOLDS, ROLLS = 1.05, 1.15, 1.4
USUAL = 1.1, 2.4  # the engine's speed in a launch, at no and at full throttle
PRESSED = 0.005  # of the pedal
FORESIGHT, SMOOTHING = 0.2, 0.05  # s
BANDWIDTH = 6.0  # 1/s
PULLING_UP = 0.15  # of the full torque, for an engine that is slower than the gears
_PATH = "gearbox", "launch"


def launch_of(selection: Selection) -> "LaunchAtWork | None":
    """Under the controller it comes by itself, wherever an engine would stall without it."""
    gearbox, box = selection.gearbox, selection.box
    if not (gearbox.launch or (gearbox.control and gearbox.sequenced)):
        return None
    engine = box.parts.engines.get(box.drive.engine)
    tied = engine and box.drive.near[box.system.index(engine.shaft)]
    if gearbox.sequenced and tied and isinstance(engine, Engine) and engine.idle:
        launch = gearbox.launch or Launch.model_construct()
        return LaunchAtWork(selection, launch, engine.idle.speed / box.drive.gearing)
    if gearbox.launch:
        needs = 'needs "sequenced: true", and an engine with "idle" that turns with the input.'
        raise refusal(f"a launch {needs}", *_PATH)
    return None


class LaunchAtWork:
    def __init__(self, selection: Selection, launch: Launch, idle: float) -> None:
        system, box = selection.system, selection.box
        self.selection, self.box = selection, box
        drive, self.clutches = box.drive, box.clutches
        ratio, pedal = box.ratio(selection.gear), system.read(drive.engine, "throttle")
        self.gear_side = side = ratio * box.output_speed
        load = system.speed(load_speed(system, box.layout))
        rate = ratio * (load - system.lag(load, SMOOTHING)) / SMOOTHING
        holds = FALSE
        for name in self.clutches:
            state = system.elements[name].state
            holds |= box.lists(name, selection.gear) & (state > float(Engagement.SLIPPING))

        in_gear, pressed = abs(ratio) > 0, pedal > PRESSED
        low = side + FORESIGHT * minimum(rate, 0.0) < OPENS * idle
        names = "closed", "open", "slipping"
        self.phases = phase = system.phases(*names, group="launch", at_once=True)
        phase.go(("closed", "slipping"), "open", when=in_gear & low & ~pressed)
        phase.go("closed", "slipping", when=in_gear & (side < OPENS * idle))
        phase.go("open", "slipping", when=pressed | (side + minimum(rate, 0.0) > ROLLS * idle))
        phase.go("slipping", "closed", when=holds & (side > HOLDS * idle))
        selection.declutched.source = ~phase.during("closed")
        system.log("declutched", selection.declutched)
        self.torque = self._slipping_torque(launch, idle, rate)

    def _slipping_torque(self, launch: Launch, idle: float, rate: Expr) -> Expr:
        """What holds the engine at its launch speed. `rate` is that of the gears' side."""
        box, side = self.box, self.gear_side
        system, drive = box.system, box.drive
        pedal = system.read(drive.engine, "throttle")
        usual = Curve((0.0, 1.0), tuple([share * idle for share in USUAL]))
        aim = lookup(launch.speed, pedal) / drive.gearing if launch.speed else lookup(usual, pedal)
        inertia, speed = drive.inertia(drive.whole), box.input_speed
        # Towards the end the engine speeds up with the gears, so that they meet without a jolt.
        meeting = 0.8 * clip(side / aim) ** 6 * maximum(rate, 0.0)
        too_fast = speed - maximum(aim, 0.95 * side)
        held_back = drive.torque + inertia * (BANDWIDTH * too_fast - meeting)
        pulling = PULLING_UP * system.throttles[drive.engine].torque_at(FALSE + 1.0)
        catches_up = clip(side - speed + 1.0) * clip(10 * (side / idle - HOLDS))
        return maximum(held_back, catches_up * pulling)

    def limit(self, name: str, command: Expr) -> Expr:
        """A clutch's command, with the launch's say in it."""
        if name not in self.clutches:
            return command
        box, gear = self.box, self.selection.gear
        lever = box.lever(name, gear)
        carrying = box.valves[name].carrying(self.torque / abs(lever), lever)
        slipping = box.lists(name, gear) * carrying
        return minimum(command, self.phases.choose(closed=1.0, slipping=slipping))
