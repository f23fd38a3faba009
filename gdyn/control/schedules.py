"""When to shift, when to lock the converter, and how to launch."""

from typing import Annotated

from gdyn.control.timing import Timing
from gdyn.curves.signals import CurveOf
from gdyn.errors import refusal
from gdyn.values.functions import Curve
from gdyn.values.measures import ANGULAR_SPEED, FRACTION, NUMBER, SPEED
from gdyn.values.model import Duration, Model, Name, NamePair, ShortTime

RoadSpeeds = Annotated[Curve, CurveOf(SPEED, FRACTION)]
ShaftSpeeds = Annotated[Curve, CurveOf(ANGULAR_SPEED, FRACTION)]


def _require_gap(upper: Curve, lower: Curve, keys: tuple[str, str]) -> None:
    for pedal in (*upper.x, *lower.x):
        if lower(pedal) >= upper(pedal):
            message = (
                f'at throttle {pedal:g}, "{keys[1]}" must be below "{keys[0]}", or it would hunt.'
            )
            raise refusal(message, keys[1])


class Shift(Timing):
    """A shift at a set time. During another, it ramps on from the commands as they are."""

    at: Duration
    """When it starts."""
    to: Name | None = None
    """The new gear."""
    preselect: Name | None = None
    """Instead of `to`, in a sequenced box: engage this gear's synchronizers ahead of its shift."""

    alternatives = (({"to"}, {"preselect"}),)

    def check(self) -> None:
        if self.to is None and self.preselect is None:
            raise refusal('needs the key "to".')


class ShiftLines(Model):
    """The two lines between neighbouring gears, as vehicle speed over throttle."""

    between: NamePair
    """The lower and the higher gear."""
    up: RoadSpeeds
    """Above this it shifts up."""
    down: RoadSpeeds
    """Below this it shifts down. The gap to `up` is the hysteresis."""
    upshift: Timing | None = None
    """Timing for this shift alone."""
    downshift: Timing | None = None
    """Likewise."""

    def check(self) -> None:
        _require_gap(self.up, self.down, ("up", "down"))


class ShiftMap(Model):
    """Shifts by the vehicle's true speed, so that spinning wheels trigger none."""

    lines: tuple[ShiftLines, ...]
    """One entry for each pair of neighbouring gears."""
    minimum_time: Duration = 1.0
    """In gear, from the end of one shift to the start of the next."""
    reserve: Annotated[float, NUMBER.within(0, 100)] = 1.2
    """It shifts up only if full-load power in the higher gear is so many times the road load."""
    skip: bool | None = None
    """Whether it skips gears in a kickdown and in hard braking. Under `control` it does."""
    preselect: bool | None = None
    """Whether a dual-clutch box holds the likely next gear ready. Under `control` it does."""
    upshift: Timing | None = None
    """Timing for all upshifts."""
    downshift: Timing | None = None
    """Timing for all downshifts."""

    def check(self) -> None:
        for side, direction in enumerate(("up", "down")):
            gears = [line.between[side] for line in self.lines]
            if len(set(gears)) < len(gears):
                raise refusal(f"a gear has two lines for shifting {direction}.", "lines")


class Lockup(Model):
    """Closes and opens a converter's lock-up clutch by the gearbox's input speed over throttle."""

    clutch: Name
    """The lock-up clutch."""
    gears: tuple[Name, ...]
    """The gears in which it may close."""
    close: ShaftSpeeds
    """Above this it closes."""
    open: ShaftSpeeds
    """Below this it opens."""
    apply: ShortTime = 0.5
    """The time in which its command rises; under `control`, in which its slip is taken away."""
    release: ShortTime = 0.1
    """The time in which its command falls."""
    open_in_shifts: bool = False
    """Whether it opens during every shift."""

    def check(self) -> None:
        _require_gap(self.close, self.open, ("close", "open"))


class Launch(Model):
    """A manual or dual-clutch box declutches before the engine would stall, and slips to start."""

    speed: Annotated[Curve, CurveOf(ANGULAR_SPEED.positive(), FRACTION)] | None = None
    """The engine's while the clutch slips, over throttle: by default 1.1 to 2.4 times idle."""
