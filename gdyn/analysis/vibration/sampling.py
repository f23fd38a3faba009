"""A span of a run at even intervals, and whether those are short enough for what it holds."""

import math

import numpy as np

from gdyn.analysis.vibration.excitation import orders_of, rippling
from gdyn.errors import refusal
from gdyn.results.result import Result
from gdyn.results.signals import is_coded, short_path
from gdyn.scenario.model import Scenario
from gdyn.system.kinematics import Floats
from gdyn.values.display import show

FEWEST_SAMPLES = 32
PADDING = 8  # a sine between two lines then reads at most 0.3 % low
TREND = 2 * PADDING  # lines: under two cycles in the window cannot be told from the trend
SIDE_LOBE = 0.035  # a Hann window's is 0.027 of its peak
NOISE = 1e-9  # of a signal's size
NEAR_NYQUIST = 0.8
SAMPLES_A_CYCLE = 4


def amplitudes(values: Floats, interval: float) -> tuple[Floats, Floats]:
    """Frequencies, and the amplitude of the sine at each, without the mean and the trend."""
    from scipy.signal import detrend, periodogram  # slow to import

    size = PADDING * len(values)
    lines, squares = periodogram(values, 1 / interval, "hann", size, detrend, scaling="spectrum")
    return np.asarray(lines, float), np.sqrt(2 * np.asarray(squares, float))


def strongest(heights: Floats, floor: float, most: int) -> list[int]:
    """The places of the main peaks, the highest first."""
    from scipy.signal import find_peaks

    least = max(SIDE_LOBE * heights[TREND:].max(initial=0.0), floor)
    places = find_peaks(heights, prominence=least, distance=TREND)[0]
    return sorted(places[places >= TREND].tolist(), key=lambda place: -heights[place])[:most]


class Samples:
    def __init__(self, result: Result, scenario: Scenario | None, start: float, end: float) -> None:
        self.result, self.engines, time = result, rippling(scenario), result.time
        self.interval = float(time[1] - time[0]) if len(time) > 1 else math.inf
        # A run's last sample is at its end, however soon after the one before.
        even = len(time) - (len(time) > 2 and time[-1] - time[-2] < self.interval * (1 - 1e-6))
        slack = 1e-9 * end
        last = min(int(time.searchsorted(end + slack)), even)
        self._span = slice(int(time.searchsorted(start - slack)), last)
        self.time = time[self._span]
        if len(self.time) < FEWEST_SAMPLES:
            raise refusal(
                f"from {start:g} s to {end:g} s there are {len(self.time)} samples, and this needs "
                f"{FEWEST_SAMPLES} or more. Take a longer span, or a shorter run.sample."
            )
        self.nyquist = 0.5 / self.interval

    def __getitem__(self, path: str) -> Floats:
        name, values = short_path(path), np.asarray(self.result[path][self._span], float)
        if is_coded(self.result, path):
            raise refusal(f'"{name}" holds states or counts, which have no amplitude.')
        if not np.isfinite(values).all():
            raise refusal(f'"{name}" has no value at {self.time[~np.isfinite(values)][0]:g} s.')
        return values

    def aliasing(self, paths: list[str]) -> list[str]:
        """What may show at a false frequency, and the interval that would prevent it."""
        limit = f"the {show(self.nyquist, 'Hz')} that samples every {_ms(self.interval)} can show"
        for name, engine in self.engines.items():
            order, speeds = orders_of(engine)[-1], self[f"shafts/{engine.shaft}/speed"]
            if (firing := order * abs(speeds).max() / math.tau) > self.nyquist:
                return [
                    f'Order {order:g} of "{name}" reaches {show(firing, "Hz")}, above {limit}, so '
                    f"it appears at a false frequency. {advice(firing)}"
                ]
        if crowded := [f'"{short_path(path)}"' for path in paths if self._is_crowded(path)]:
            return [
                f"There is content near {limit} in {', '.join(crowded)}, so peaks may be aliases. "
                f"{advice(2 * self.nyquist)}"
            ]
        return []

    def _is_crowded(self, path: str) -> bool:
        lines, heights = amplitudes(self[path], self.interval)
        floor = max(0.02 * heights[TREND:].max(), NOISE * abs(self[path]).max())
        return bool(heights[lines > NEAR_NYQUIST * self.nyquist].max() > floor)


def _ms(interval: float) -> str:
    return f"{interval * 1e3:.6g} ms"


def advice(frequency: float) -> str:
    """A round interval that shows this frequency well."""
    longest = 1 / (SAMPLES_A_CYCLE * frequency)
    decade = 10.0 ** math.floor(math.log10(longest))
    interval = max(step * decade for step in (1, 2, 5) if step * decade <= longest * (1 + 1e-9))
    return f"Run it again with --set run.sample={_ms(interval).replace(' ', '')}."
