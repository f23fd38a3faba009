"""A signal's amplitude over frequency."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gdyn.analysis.vibration.excitation import orders_of
from gdyn.analysis.vibration.sampling import NOISE, Samples, amplitudes, strongest
from gdyn.system.kinematics import Floats
from gdyn.values.display import show

MOST_PEAKS = 6


class Spectrum(NamedTuple):
    frequencies: Floats  # Hz
    amplitudes: Floats
    peaks: Floats  # their frequencies and their amplitudes as two rows, the highest first


def spectrum(samples: Samples, path: str) -> Spectrum:
    values = samples[path]
    frequencies, heights = amplitudes(values, samples.interval)
    floor = NOISE * max(abs(values).max(), 1.0)
    places = np.array(strongest(heights, floor, MOST_PEAKS), int)
    # The top of the parabola through a peak's line and its neighbours.
    before, at, after = heights[places - 1], heights[places], heights[places + 1]
    aside = (after - before) / (2 * (2 * at - before - after))
    peaks = [(places + aside) * frequencies[1], at + (after - before) * aside / 4]
    return Spectrum(frequencies, heights, np.array(peaks))


def smearing(samples: Samples) -> Iterator[str]:
    """Of each engine whose firing frequency drifts by more than the spectrum resolves."""
    duration = samples.time[-1] - samples.time[0]
    for name, engine in samples.engines.items():
        speeds = abs(samples[f"shafts/{engine.shaft}/speed"])
        # Weighted means over stretches of the span, in which the ripple cancels.
        parts = np.array_split(speeds, 4)
        means = [float(np.average(part, weights=np.hanning(len(part)))) for part in parts]
        if np.ptp(means) * orders_of(engine)[0] / math.tau * duration > 1:
            drift = show(float(np.ptp(means)) * 4 / 3, "rad/s")  # from end to end
            yield (
                f'The speed of "{name}" drifts by about {drift}, which spreads and lowers the '
                f"peaks of its firing. --orders {engine.shaft} follows them."
            )
