"""The sections for many runs. Varied values stay as typed until their targets' units are known."""

from typing import Annotated, Any, Literal

from pydantic import Field

from gdyn.curves.signals import CurveOf
from gdyn.errors import refusal
from gdyn.values.functions import Curve
from gdyn.values.measures import ANGULAR_SPEED, ENERGY, FRACTION, SPEED, TIME, TORQUE, Measure
from gdyn.values.model import Count, Fraction, Model, Name
from gdyn.values.oil import Temperature
from gdyn.values.units import Dimension

Seed = Annotated[int, Field(ge=0)]
_JERK = Measure("a vehicle's jerk", "m/s^3", Dimension(length=1, time=-3)).positive()
_ANGULAR_JERK = Measure("a shaft's jerk", "rad/s^3", Dimension(time=-3, angle=1)).positive()


class Sweep(Model):
    """Many runs of the scenario with some values varied."""

    vary: dict[str, Any]
    """For each parameter or path: `FROM:TO:COUNT`, a list, `FROM:TO`, or `MEAN ± DEVIATION`."""
    samples: Count | None = None
    """Draw so many runs instead of taking the whole grid."""
    sampling: Literal["latin", "random"] = "latin"
    """A Latin hypercube, or independent draws."""
    seed: Seed = 0
    """The same seed gives the same draws."""
    traces: tuple[str, ...] = ()
    """Signals to store for every run, by their names in a result."""


class Tune(Model):
    """A search for the best values."""

    vary: dict[str, Any]
    """For each parameter or path, its bounds as `FROM:TO`."""
    minimize: tuple[str, ...] = ()
    """Metrics to make small. Two goals in all give the Pareto front."""
    maximize: tuple[str, ...] = ()
    """Metrics to make large."""
    limits: tuple[str, ...] = ()
    """Such as `slip_work <= 15 kJ`."""
    runs: Count = 2000
    """About how many runs to spend."""
    seed: Seed = 0
    """The same seed gives the same search."""


class SheetLimits(Model):
    """What a shift may reach."""

    jerk: Annotated[Curve, CurveOf(_JERK, FRACTION)] | None = None
    """Over throttle. By default 10 m/s³ up to 30 %, 15 up to 70 %, and 20 above."""
    angular_jerk: Annotated[Curve, CurveOf(_ANGULAR_JERK, FRACTION)] | None = None
    """Instead, without a vehicle: of the output shaft. By default there is none."""
    duration: Annotated[float, TIME.positive().doubting(19, "ms")] = 1.2
    """From the shift's start to its end."""
    flare: Annotated[float, ANGULAR_SPEED.positive()] | None = None
    """By default 6 rad/s in upshifts and 11 in downshifts."""
    downshift_flare: Annotated[float, ANGULAR_SPEED.positive()] | None = None
    """For downshifts, in place of `flare`."""
    tie_up: Annotated[float, TORQUE.positive()] | None = None
    """By default a fifth of the engine's peak torque."""
    slip_work: Annotated[float, ENERGY.positive()] | None = None
    """Of all elements together. By default each is held against its own `limits`."""
    temperature: Temperature | None = None
    """Of any element. By default each is held against its own `limits`."""


class Sheet(Model):
    """Every shift over a grid of loads and oil temperatures."""

    shifts: tuple[Name, ...] = ()
    """Such as `[1-2, 8-4]`. By default all between neighbouring forward gears, up and down."""
    loads: tuple[Fraction, ...] = (0.0, 0.25, 0.5, 0.75, 1.0)
    """Throttle positions."""
    temperatures: tuple[Temperature, ...] = ()
    """Of the oil. By default only the scenario's own."""
    speed: Annotated[float, ANGULAR_SPEED.positive()] | None = None
    """The input speed of the old gear at which each shift begins. By default the shift map's."""
    road_speed: Annotated[float, SPEED.positive()] | None = None
    """Instead of `speed`: the vehicle's."""
    limits: SheetLimits = SheetLimits.model_construct()
    """What the cells are coloured against."""

    alternatives = (({"speed"}, {"road_speed"}),)

    def check(self) -> None:
        if not self.loads:
            raise refusal("needs at least one load.", "loads")
