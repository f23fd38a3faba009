"""How the commands move during one shift."""

from typing import Annotated, Literal

from gdyn.values.functions import Curve
from gdyn.values.measures import NUMBER, RATE, TIME
from gdyn.values.model import Fraction, Model, Name, ShortTime

LONG_AGO = -1e9  # s: a ramp that began then is over


class Step(Model):
    """One part of a profile."""

    level: Fraction
    """The command."""
    time: ShortTime
    """How long the part lasts."""


class Profile(Model):
    """An element's own command from the start of the handover, in place of the plain ramp."""

    delay: ShortTime = 0.0
    """Nothing changes for so long."""
    fill: Step | None = None
    """Then the command jumps to this level and stays."""
    hold: Step | None = None
    """Then it jumps to this level and stays."""
    ramp: Step | None = None
    """Then it moves steadily to this level."""
    final: ShortTime = 0.0
    """Then, in this time, it rises to 1 (oncoming) or falls to 0 (off-going)."""

    def curve(self, first: float, last: float) -> Curve:
        points = [(self.delay, first)]
        for step, jumps in ((self.fill, True), (self.hold, True), (self.ramp, False)):
            if step:
                time = points[-1][0]
                points += [(time, step.level)] * jumps + [(time + step.time, step.level)]
        return Curve.through(*points, (points[-1][0] + self.final, last))


class SlipControl(Model):
    """A PI loop that leads the input speed from the old ratio to the new at a steady rate."""

    duration: Annotated[float, TIME.positive().doubting(19, "ms")]
    """The length of the inertia phase to aim for."""
    element: Literal["oncoming", "offgoing"] = "oncoming"
    """Which does the work: the oncoming one in an upshift, the off-going one in a kickdown."""
    gain: Annotated[float, NUMBER.within(0)] = 1.0
    """Command per lag, where a lag of 1 is the whole speed change."""
    integral_gain: Annotated[float, RATE.within(0)] = 5.0
    """The same per second."""
    final: ShortTime = 0.1
    """The time in which the commands then go to 1 and 0."""


class Timing(Model):
    """The earlier of the two ramps starts with the shift."""

    release: ShortTime = 0.0
    """The time in which the off-going commands fall to 0."""
    apply: ShortTime = 0.0
    """The time in which the oncoming commands rise to 1."""
    overlap: Annotated[float, TIME.doubting(19, "ms")] = 0.0
    """The release ends so long after the apply starts. Negative is a gap."""
    oncoming: dict[Name, Profile] = {}  # noqa: RUF012
    """Profiles for elements that close, by name."""
    offgoing: dict[Name, Profile] = {}  # noqa: RUF012
    """Profiles for elements that open, by name."""
    slip_control: SlipControl | None = None
    """Closes the loop in the inertia phase."""
    torque_reduction: Fraction = 0.0
    """The part of the throttle that is taken away in the inertia phase."""

    def over(self, usual: "Timing") -> "Timing":
        """This timing, with the gearbox's usual values for what it leaves out."""
        missing = usual.given_keys - self.given_keys
        return (
            self.model_copy(update={key: getattr(usual, key) for key in missing})
            if missing
            else self
        )

    def ramps(self) -> tuple[Curve, Curve]:
        """The rising and the falling one, over the time since the start."""
        lead = self.release - self.overlap  # of the release over the apply
        rising, falling = (abs(lead) + lead) / 2, (abs(lead) - lead) / 2
        return ramp(rising, self.apply, 0.0, 1.0), ramp(falling, self.release, 1.0, 0.0)


def ramp(start: float, length: float, first: float, last: float) -> Curve:
    return Curve((start, start + length), (first, last))
