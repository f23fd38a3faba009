"""How well a run agrees with a measurement, once their times are brought together."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.signal import correlate

from gdyn.analysis.comparison.deviation import Samples, deviation, mismatch, samples_of
from gdyn.analysis.comparison.measurement import Measurement
from gdyn.errors import refusal
from gdyn.results.result import Result

_STEPS = 2000  # over the shorter record, in the search for the offset
_MOST_STEPS = 2_000_000


def best_offset(result: Result, measured: Mapping[str, Samples]) -> float:
    """The time to add to the measurement's for the least error, each signal by its own spread.

    At least half of the shorter record must overlap the other.
    """
    pairs = [(samples_of(result, path), found) for path, found in measured.items()]
    pairs = [(a, b) for a, b in pairs if min(np.ptp(a.values), np.ptp(b.values)) > 1e-9]
    if not pairs:
        raise refusal("no offset can be found from signals that are constant. Give one.")
    lengths = [np.ptp(samples.time) for samples in pairs[0]]
    step = max(min(lengths) / _STEPS, max(lengths) / _MOST_STEPS)
    own, theirs = (np.arange(s.time[0], s.time[-1] + step / 2, step) for s in pairs[0])
    ones = np.ones(len(own)), np.ones(len(theirs))
    overlap = correlate(*ones).round()
    cost = np.where(overlap >= min(len(own), len(theirs)) / 2, 0.0, np.inf)
    for signal, reference in pairs:
        middle, spread = signal.values.mean(), signal.values.std()
        a, b = (
            (np.interp(t, *s) - middle) / spread for t, s in ((own, signal), (theirs, reference))
        )
        # Σ(a − b)² = Σa² − 2Σab + Σb², for every lag at once
        cost += (
            correlate(a**2, ones[1]) - 2 * correlate(a, b) + correlate(ones[0], b**2)
        ) / overlap
    coarse = own[0] - theirs[0] + step * (int(cost.argmin()) - len(theirs) + 1)

    def error(nudge: float) -> float:
        moved = [(a, Samples(b.time + coarse + nudge * step, b.values)) for a, b in pairs]
        if not len(moved[0][1].within(own[0], own[-1] - step).time):
            return np.inf
        return sum(float(deviation(a, b).rms / a.values.std()) ** 2 for a, b in moved)

    return float(coarse + step * minimize_scalar(error, bounds=(-1, 1), method="bounded").x)


class Agreement:
    def __init__(self, result: Result, measurement: Measurement, offset: float | None) -> None:
        """`offset` is added to the measured times; None finds it."""
        if len(result.time) < 2:
            raise refusal("the run stopped at its start, so it has nothing to compare.")
        self.result, self.measurement, self.found = result, measurement, offset is None
        self.offset = best_offset(result, measurement.signals) if offset is None else offset
        moved = {p: Samples(s.time + self.offset, s.values) for p, s in measurement.signals.items()}
        self.measured = {path: s.within(0, result.time[-1]) for path, s in moved.items()}
        for path, inside in self.measured.items():
            if len(inside.time) < 2:
                start, end = moved[path].time[[0, -1]]
                raise refusal(
                    f"the measurement lasts from {start:g} s to {end:g} s and the run from 0 to "
                    f"{result.time[-1]:g} s. Bring them together with --from TIME or --offset auto."
                )
        self.times = np.unique(np.concatenate([s.time for s in self.measured.values()]))
        pairs = {path: (samples_of(result, path), s) for path, s in self.measured.items()}
        named = measurement.states
        self.deviations = {p: deviation(*pair) for p, pair in pairs.items() if p not in named}
        self.mismatches = {p: mismatch(*pair) for p, pair in pairs.items() if p in named}
