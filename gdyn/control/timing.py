"""How the commands move during one shift."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from gdyn.curves.calibration import CalibrationOf, LevelOf
from gdyn.errors import KeyPath
from gdyn.values.functions import Calibration
from gdyn.values.measures import FRACTION, NUMBER, RATE, TIME
from gdyn.values.model import Model, Name

Number = float | Calibration
Time = Annotated[Number, CalibrationOf(TIME.within(0).doubting(19, "ms"))]
Share = Annotated[Number, CalibrationOf(FRACTION)]


class Layer(Model):
    """Values for shifts, of which a more special set may give some and leave the rest."""

    def under(self, *special: "Layer | None") -> Self:
        """These values, but for those that the more special sets give. The last counts most."""
        keys = type(self).model_fields.keys()
        update = {k: getattr(own, k) for own in special if own for k in own.given_keys & keys}
        return self.model_copy(update=update) if update else self


class Step(Model):
    """One part of a profile."""

    level: Annotated[Number, LevelOf()]
    """The command, or for an element with a piston its pressure."""
    time: Time
    """How long the part lasts."""


class Profile(Model):
    """An element's own command from the start of the handover, in place of the plain ramp."""

    delay: Time = 0.0
    """Nothing changes for so long."""
    fill: Step | None = None
    """Then the command jumps to this level and stays."""
    hold: Step | None = None
    """Then it jumps to this level and stays."""
    ramp: Step | None = None
    """Then it moves steadily to this level."""
    final: Time = 0.0
    """Then, in this time, it rises to 1 (oncoming) or falls to 0 (off-going)."""

    @property
    def steps(self) -> dict[str, Step]:
        return {key: step for key in ("fill", "hold", "ramp") if (step := getattr(self, key))}


class SlipControl(Model):
    """A PI loop that leads the input speed from the old ratio to the new at a steady rate."""

    duration: Annotated[Number, CalibrationOf(TIME.positive().doubting(19, "ms"))]
    """The length of the inertia phase to aim for."""
    element: Literal["oncoming", "offgoing"] = "oncoming"
    """Which does the work: the oncoming one in an upshift, the off-going one in a kickdown."""
    gain: Annotated[Number, CalibrationOf(NUMBER.within(0))] = 1.0
    """Command per lag, where a lag of 1 is the whole speed change."""
    integral_gain: Annotated[Number, CalibrationOf(RATE.within(0))] = 5.0
    """The same per second."""
    final: Time = 0.1
    """The time in which the commands then go to 1 and 0."""


class Timing(Layer):
    """The earlier of the two ramps starts with the shift."""

    release: Time = 0.0
    """The time in which the off-going commands fall to 0."""
    apply: Time = 0.0
    """The time in which the oncoming commands rise to 1."""
    overlap: Annotated[Number, CalibrationOf(TIME.doubting(19, "ms"))] = 0.0
    """The release ends so long after the apply starts. Negative is a gap."""
    oncoming: dict[Name, Profile] = {}  # noqa: RUF012
    """Profiles for elements that close, by name."""
    offgoing: dict[Name, Profile] = {}  # noqa: RUF012
    """Profiles for elements that open, by name."""
    slip_control: SlipControl | None = None
    """Closes the loop in the inertia phase."""
    torque_reduction: Share = 0.0
    """The part of the throttle that is taken away in the inertia phase."""

    def profiles(self) -> Iterator[tuple[KeyPath, str, Profile]]:
        for key in ("oncoming", "offgoing"):
            for name, profile in getattr(self, key).items():
                yield (key, name), name, profile
