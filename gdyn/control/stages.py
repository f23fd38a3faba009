"""The stages that a shift may pass through, and how the clutch commands move in each."""

from enum import IntEnum

from gdyn.control.timing import Timing, ramp
from gdyn.values.functions import ONE, ZERO, Curve


class Stage(IntEnum):
    HANDOVER = 0  # the ramps or profiles; a plain shift has no other stage
    CONTROL = 1  # the inertia phase under slip control
    FINISH = 2  # after slip control
    OPEN = 3  # a sequenced box opens its clutch,
    SELECT = 4  # waits for the synchronizers,
    CLOSE = 5  # and closes the clutch again


def curves(timing: Timing, stage: Stage, element: str = "") -> tuple[Curve, Curve]:
    """How far an oncoming command has risen, and how much of an off-going one is left."""
    rising, falling = timing.ramps()
    if stage in (Stage.CONTROL, Stage.FINISH):
        control = timing.slip_control
        final = control.final if control else 0.0
        rising, falling = ramp(0.0, final, 0.0, 1.0), ramp(0.0, final, 1.0, 0.0)
        if stage == Stage.CONTROL:
            return ZERO, ONE if control and control.element == "offgoing" else falling
        return rising, falling
    if stage != Stage.HANDOVER:
        rising, falling = ramp(0.0, timing.apply, 0.0, 1.0), ramp(0.0, timing.release, 1.0, 0.0)
    if element in timing.oncoming and stage != Stage.SELECT:
        rising = timing.oncoming[element].curve(0.0, 1.0)
    if element in timing.offgoing:
        falling = timing.offgoing[element].curve(1.0, 0.0)
    return rising, falling
