"""How far one signal is from another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gdyn.results.result import Result
from gdyn.system.kinematics import Floats
from gdyn.values.display import shown


class Samples(NamedTuple):
    time: Floats
    values: Floats

    def within(self, start: float, end: float) -> "Samples":
        inside = (self.time >= start) & (self.time <= end)
        return Samples(self.time[inside], self.values[inside])


class Deviation(NamedTuple):
    """Of a signal less its reference, at the reference's times."""

    difference: Samples
    mean: float
    rms: float
    largest: float  # with its sign
    at: float
    span: float  # of the reference


def samples_of(result: Result, path: str) -> Samples:
    """In engineers' units."""
    return Samples(result.time, shown(result.unit(path), path)(result[path].astype(float)))


def deviation(signal: Samples, reference: Samples) -> Deviation:
    """Over the time that both cover, which must hold a sample of the reference."""
    time, values = reference.within(signal.time[0], signal.time[-1])
    errors = np.interp(time, *signal) - values
    worst, rms = abs(errors).argmax(), float(np.sqrt(np.mean(errors**2)))
    figures = float(errors.mean()), rms, float(errors[worst]), float(time[worst])
    return Deviation(Samples(time, errors), *figures, float(np.ptp(values)))


class Mismatch(NamedTuple):
    """Of gears or states, which are equal or not."""

    difference: Samples  # 1 where they differ
    share: float  # of the time
    first: float


def named_samples(result: Result, path: str, names: Sequence[str]) -> Samples:
    """Gears or states as indices into `names`, since each result has codes of its own."""
    codes = np.array([names.index(name) for name in result._dataset(path).states], float)
    return Samples(result.time, codes[result[path]])


def mismatch(signal: Samples, reference: Samples) -> Mismatch:
    """Each holds between its samples. It is judged at those of both."""
    start, end = max(signal.time[0], reference.time[0]), min(signal.time[-1], reference.time[-1])
    time = np.union1d(signal.within(start, end).time, reference.within(start, end).time)
    own, theirs = (s.values[s.time.searchsorted(time, "right") - 1] for s in (signal, reference))
    differs = (own != theirs).astype(float)
    share = float(differs[:-1] @ np.diff(time) / max(end - start, 1e-300))
    return Mismatch(
        Samples(time, differs), share, time[differs.argmax()] if differs.any() else np.nan
    )
