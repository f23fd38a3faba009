"""The sweep and tune sections. Their values stay as typed until their targets' units are known."""

from typing import Annotated, Any, Literal

from pydantic import Field

from gdyn.values.model import Count, Model

Seed = Annotated[int, Field(ge=0)]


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
