"""A signal's amplitude by cycles per revolution of a shaft, as that shaft's speed changes."""

import math
from typing import NamedTuple

import numpy as np

from gdyn.analysis.vibration.sampling import NOISE, PADDING, Samples, advice, amplitudes, strongest
from gdyn.errors import refusal, suggestion
from gdyn.system.kinematics import Floats

FEWEST_TURNS = 8
FEWEST_SAMPLES_A_TURN = 2
MOST_BLOCKS = 200
USUAL_ORDER = 4
MOST_TRACKS = 4
STANDING = 0.02  # of the shaft's highest speed
LEAST_CHANGE = 0.1  # of the speed, for it to serve as an axis


class OrderMap(NamedTuple):
    """The first axis is that of the blocks, each a few revolutions."""

    times: Floats
    speeds: Floats  # whichever way the shaft turns
    orders: Floats
    amplitudes: Floats  # NaN where the samples are too far apart for an order
    tracks: dict[float, Floats]  # of the strongest orders, from the first down
    turns: int  # in a block

    @property
    def is_sweep(self) -> bool:
        steps = np.diff(self.speeds)
        monotonic = (steps > 0).all() or (steps < 0).all()
        return bool(monotonic and np.ptp(self.speeds) > LEAST_CHANGE * self.speeds.max())


def turning_span(time: Floats, speeds: Floats) -> tuple[float, float]:
    """The longest in which a shaft turns one way; empty if it never does."""
    ways = np.sign(speeds) * (abs(speeds) > STANDING * abs(speeds).max())
    firsts = np.flatnonzero(np.diff(ways, prepend=np.nan))
    lasts = np.append(firsts[1:], len(ways)) - 1
    longest = ((lasts - firsts) * abs(ways[firsts])).argmax()
    first, last = firsts[longest], (lasts if ways[firsts[longest]] else firsts)[longest]
    return float(time[first]), float(time[last])


def order_map(samples: Samples, path: str, shaft: str) -> OrderMap:
    from scipy.interpolate import make_interp_spline  # slow to import

    values, (speeds, angles) = samples[path], _revolutions(samples, shaft)
    # Short blocks follow a resonance closely; those of a long run must still cover all of it.
    total = angles[-1]
    turns = max(8 if total >= 32 else 4, 2 * math.ceil(total / MOST_BLOCKS))
    starts = np.linspace(0, total - turns, min(MOST_BLOCKS, math.ceil(8 * total / turns) - 7))
    if speeds.min() * samples.interval * FEWEST_SAMPLES_A_TURN > math.tau:
        raise refusal(
            f'"{shaft}" has fewer than {FEWEST_SAMPLES_A_TURN} samples a revolution, which cannot '
            f"show an order. {advice(USUAL_ORDER * speeds.max() / math.tau)}"
        )
    over_angle = make_interp_spline(angles, values, 5)
    blocks, means = [], []
    for start in starts:
        first, last = angles.searchsorted([start, start + turns])
        own = speeds[max(first - 1, 0) : last + 1] * samples.interval / math.tau
        # As densely as the run's own samples ever lie, so that resampling adds no alias.
        count = max(math.ceil(turns / own.min()), 8)
        at = start + turns * np.arange(count) / count
        orders, heights = amplitudes(over_angle(at), turns / count)
        blocks.append(heights[orders < 0.5 / own.mean()])
        weights = np.hanning(count)
        means.append(
            [np.average(np.interp(at, angles, x), weights=weights) for x in (samples.time, speeds)]
        )
    table = np.full((len(blocks), max(map(len, blocks))), np.nan)
    for line, block in zip(table, blocks, strict=True):
        line[: len(block)] = block
    orders = np.arange(table.shape[1]) / (PADDING * turns)
    overall = np.sqrt(np.nansum(table**2, axis=0) / len(table))
    places = strongest(overall, NOISE * max(abs(values).max(), 1.0), MOST_TRACKS)
    tracks = {_named(orders[place], turns): table[:, place] for place in places}
    times, block_speeds = np.array(means).T
    return OrderMap(times, block_speeds, orders, table, tracks, turns)


def _named(order: float, turns: int) -> float:
    """A whole or half order if it is one, as nearly as the blocks can tell."""
    half, other = round(2 * order) / 2, round(float(order), 2 if order < 10 else 1)
    return half if abs(order - half) < 1.5 / (PADDING * turns) else other


def _revolutions(samples: Samples, shaft: str) -> tuple[Floats, Floats]:
    """The shaft's speed, and how often it has turned."""
    shafts = samples.result._members("shafts")
    if shaft not in shafts:
        raise refusal(f'there is no shaft "{shaft}". {suggestion(shaft, shafts)}')
    time, signed = samples.time, samples[f"shafts/{shaft}/speed"]
    speeds = abs(signed)
    angles = np.append(0.0, np.cumsum(speeds[1:] + speeds[:-1])) * samples.interval / (2 * math.tau)
    if angles[-1] < FEWEST_TURNS:
        raise refusal(
            f'"{shaft}" hardly turns: {angles[-1]:.2g} revolutions from {time[0]:g} s to '
            f"{time[-1]:g} s, and orders need {FEWEST_TURNS}. Take a faster shaft or a longer span."
        )
    if (span := turning_span(time, signed)) != (time[0], time[-1]):
        reverses = min(signed.max(), -signed.min()) > STANDING * speeds.max()
        raise refusal(
            f'"{shaft}" {"reverses" if reverses else "all but stands still for a time"}, and '
            f"orders need it to turn one way. It does with --from {span[0]:g}s --to {span[1]:g}s."
        )
    return speeds, angles
