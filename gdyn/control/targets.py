"""What the model-based controller is to achieve, and what it gets wrong."""

from typing import Annotated

from gdyn.control.timing import Layer, Number, Share
from gdyn.curves.calibration import CalibrationOf
from gdyn.values.measures import NUMBER, PRESSURE, RATE, TIME
from gdyn.values.model import Model, Name

Length = Annotated[Number, CalibrationOf(TIME.within(0.01).doubting(19, "ms"))]
Deviation = Annotated[float, NUMBER.within(-0.9, 1, 'Write a percentage as "10 %".')]


class Targets(Layer):
    """For one shift, or for many."""

    torque_time: Length = 0.3
    """The length of the torque phase."""
    inertia_time: Length = 0.55
    """The length of the inertia phase. It is longer where the engine could not follow."""
    engine_share: Share = 0.8
    """Of the torque that changes the input's speed: by torque reduction, or by a blip."""
    margin: Share = 0.1
    """How much more than its torque an element gets while it is to hold."""
    bandwidth: Annotated[Number, CalibrationOf(RATE.within(0, 1000))] = 20.0
    """Of the slip feedback. At 0 there is only feed-forward."""


class Errors(Model):
    """How far what the controller believes is from the truth. Positive is too much."""

    friction: Deviation = 0.0
    """Of every lining, as a part of the true value."""
    kiss_pressure: Annotated[float, PRESSURE.within(-1e7, 1e7)] = 0.0
    """Of every piston."""
    torque: Deviation = 0.0
    """Of the torque at the input, as a part of the true value."""


class Control(Targets):
    """A controller that works from the model: see [its page](controller.md). `{}` will do."""

    upshift: Targets | None = None
    """Other targets for all upshifts."""
    downshift: Targets | None = None
    """Other targets for all downshifts."""
    pairs: dict[Name, Targets] = {}  # noqa: RUF012
    """Other targets for single shifts, by names such as `1-2`."""
    fill_pressure: Annotated[float, PRESSURE.within(0)] = 3e5
    """The height of the fill pulse over the kiss pressure."""
    inertia_brake: Name | None = None
    """A brake that slows the gears behind an open clutch, so that a dog can engage."""
    errors: Errors = Errors.model_construct()
    """For tolerance studies."""

    def between(self, pair: str, upwards: bool) -> Targets:
        return self.under(self.upshift if upwards else self.downshift, self.pairs.get(pair))
