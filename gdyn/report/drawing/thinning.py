"""Fewer points for the same picture."""

import numpy as np
from numpy.typing import ArrayLike

from gdyn.report.drawing.model import Floats


def thinned(x: ArrayLike, y: ArrayLike, stretches: int) -> tuple[Floats, Floats]:
    """Of each stretch of samples the lowest and the highest, so that every peak survives."""
    xs, ys = np.asarray(x, float), np.asarray(y, float)
    if len(ys) > 2 * stretches:
        size = -(-len(ys) // stretches)
        rows = np.pad(ys, (0, -len(ys) % size), "edge").reshape(-1, size)
        gaps = np.isnan(rows)
        if gaps.any():
            lows, highs = np.where(gaps, np.inf, rows), np.where(gaps, -np.inf, rows)
            picks = [lows.argmin(axis=1), highs.argmax(axis=1), gaps.argmax(axis=1)]
        else:
            picks = [rows.argmin(axis=1), rows.argmax(axis=1)]
        kept = np.minimum(np.array(picks) + size * np.arange(len(rows)), len(ys) - 1)
        kept = np.unique(np.append(kept, [0, len(ys) - 1]))
        xs, ys = xs[kept], ys[kept]
    if len(ys) < 3:
        return xs, ys
    same = (ys[1:] == ys[:-1]) | (np.isnan(ys[1:]) & np.isnan(ys[:-1]))
    corners = np.concatenate([[True], ~(same[1:] & same[:-1]), [True]])
    return xs[corners], ys[corners]


def simplified(x: ArrayLike, y: ArrayLike, share: float) -> tuple[Floats, Floats]:
    """Only the samples needed to stay within a share of the line's range (Douglas and Peucker)."""
    xs, ys = np.asarray(x, float), np.asarray(y, float)
    gaps = np.isnan(ys)
    if len(ys) < 3 or gaps.all():
        return thinned(xs, ys, 1)
    level, tolerance = np.nan_to_num(ys), share * np.ptp(ys[~gaps]) + 1e-12
    edges = gaps[1:] != gaps[:-1]
    kept = np.append(edges, True) | np.append(True, edges)
    kept[[np.nanargmin(ys), np.nanargmax(ys)]] = True
    while (errors := abs(level - np.interp(xs, xs[kept], level[kept])) * ~kept).max() > tolerance:
        worst = np.maximum.reduceat(errors, np.flatnonzero(kept))[kept.cumsum() - 1]
        kept |= (errors == worst) & (errors > tolerance)
    return xs[kept], ys[kept]
