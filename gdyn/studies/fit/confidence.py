"""How well a log determines each value, from the errors and their slopes at the best fit.

A model's errors are no white noise: they last for many samples, and each window has its own. So a
value's spread is worked out in two ways, and the wider counts. One takes each column's errors to
fade at their own pace. The other leaves out one part of the log at a time (a jackknife).
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from gdyn.system.kinematics import Floats

Labels = NDArray[np.int64]

LEVEL = 0.95
UNKNOWN = 0.75  # the standard deviation, in shares, along a direction that the log does not show
NEARBY = 15  # samples, over which the size of the errors is taken
DOUBTFUL = 3.0  # times its own numerical error, under which a slope counts as none


class Evidence(NamedTuple):
    """A row for each sample."""

    errors: Floats
    slopes: Floats  # by the shares
    doubts: Floats  # the numerical errors of those
    series: Labels  # the samples of one column in one window have one label, and follow each other
    parts: Labels  # such as the windows
    nudges: Floats  # a column for each initial value: what its noise does to the errors
    knee: float  # of the loss


class Spread(NamedTuple):
    """In shares of the bounds."""

    reach: Floats  # half of each interval
    covariance: Floats  # that gives those halves as its standard deviations
    parts: Floats  # on about how many each value rests


def spread(evidence: Evidence) -> Spread:
    errors, slopes, doubts, series, parts, nudges, knee = evidence
    softness = 1 / np.sqrt(1 + (errors / knee) ** 2)
    pulls, weights = errors * softness, softness[:, None] ** 1.5  # the loss's slope; √curvature
    _, sizes, directions = np.linalg.svd(np.linalg.qr(slopes * weights, "r"))
    sizes = np.pad(sizes, (0, len(directions) - len(sizes)))
    noise = np.linalg.norm((doubts * weights) @ directions.T, axis=0)
    seen = sizes > np.maximum(DOUBTFUL * noise, 1e-7 * sizes.max(initial=0.0))
    # In these coordinates the loss is a round bowl.
    basis, unseen = directions[seen].T / sizes[seen], directions[~seen].T
    scores = slopes @ basis
    fading, samples = _fading(pulls, scores, series)
    left_out, counts = _jackknife(pulls, scores, scores * weights, parts, basis)
    freedom = max(samples - seen.sum(), 1.0)
    # The fit takes up a wrong start, so the errors do not show that.
    starts = basis @ (scores * weights**2).T @ nudges * _quantile(np.inf)
    lasting = basis @ fading @ basis.T * samples / freedom * _quantile(freedom) ** 2
    first = _capped(lasting + starts @ starts.T) + (2 * UNKNOWN) ** 2 * unseen @ unseen.T
    second = np.sqrt(np.diag(_capped(left_out))) * _quantile(np.maximum(counts - 1, 1.0))
    own = np.sqrt(np.diag(first))
    reach = np.maximum(own, second)
    stretch = reach / np.maximum(own, 1e-300)
    return Spread(reach, first * np.outer(stretch, stretch), counts)


def _quantile(freedom: Floats | float) -> Floats:
    return np.asarray(stdtrit(np.minimum(freedom, 1e6), (1 + LEVEL) / 2))


def _capped(covariance: Floats) -> Floats:
    """No direction is less certain than the bounds leave it."""
    variances, directions = np.linalg.eigh(covariance)
    return np.asarray(directions * variances.clip(0, (2 * UNKNOWN) ** 2) @ directions.T)


def _fading(pulls: Floats, scores: Floats, series: Labels) -> tuple[Floats, float]:
    """The covariance of the loss's gradient, and how many independent samples it is worth."""
    from scipy.ndimage import uniform_filter1d
    from scipy.signal import lfilter  # slow to import

    covariance, samples = np.zeros((scores.shape[1],) * 2), 0.0
    for rows in np.split(np.arange(len(series)), np.flatnonzero(np.diff(series)) + 1):
        memory = _memory(pulls[rows])
        nearby = uniform_filter1d(pulls[rows] ** 2, max(NEARBY, round(2 * memory)))
        sized, kept = scores[rows] * np.sqrt(nearby.clip(0))[:, None], (memory - 1) / (memory + 1)
        # Σ kept^|i − j|·sized[i]·sized[j], as the halves below and above the diagonal
        below = sized.T @ lfilter([1.0], [1.0, -kept], sized, axis=0)
        covariance += below + below.T - sized.T @ sized
        samples += len(rows) / memory
    return covariance, samples


def _memory(errors: Floats) -> float:
    """How many samples in a row are worth one: their correlations, summed while positive."""
    from scipy.signal import correlate

    products = correlate(errors, errors)[len(errors) - 1 :]
    if not products[0] > 0:
        return 1.0
    lasting = np.cumprod(products[1:] > 0).astype(bool)
    return float(1 + 2 * products[1:][lasting].sum() / products[0])


def _jackknife(
    pulls: Floats, scores: Floats, weighted: Floats, parts: Labels, basis: Floats
) -> tuple[Floats, Floats]:
    """From one Newton step with each part left out; and on how many parts each value rests."""
    moves, shares, labels = [], [], np.unique(parts)
    for part in labels:
        own = weighted[parts == part].T @ weighted[parts == part]
        rest, directions = np.linalg.eigh(np.eye(len(own)) - own)
        # What no other part shows cannot be checked against them.
        checked = directions[:, rest > 0.02]
        gradient = scores[parts == part].T @ pulls[parts == part]
        moves.append(basis @ (checked / rest[rest > 0.02]) @ checked.T @ gradient)
        shares.append(np.einsum("ij,jk,ik->i", basis, own, basis))
    counts = np.sum(shares, axis=0) ** 2 / np.maximum(np.sum(np.square(shares), axis=0), 1e-300)
    return np.transpose(moves) @ np.array(moves) * (len(labels) - 1) / len(labels), counts


def confounded(covariance: Floats, wide: Floats) -> Iterator[Sequence[int]]:
    """Groups in which a value is uncertain beyond `wide`, but would not be with the rest known.

    A value that would be even then is a group by itself.
    """
    groups: list[set[int]] = []
    known = np.diag(covariance) < (wide / 2) ** 2  # it would mislead to name one of these
    for index in np.flatnonzero(np.diag(covariance) > wide**2).tolist():
        group, left = {index}, covariance.copy()
        while left[index, index] > min(wide[index] ** 2, covariance[index, index] / 4):
            gains = left[index] ** 2 / np.maximum(
                np.diag(left), 1e-12 * np.diag(covariance) + 1e-300
            )
            gains[list(group)] = gains[known] = 0.0
            if gains.max() < 0.25 * left[index, index]:
                group = {index}
                break
            group.add(other := int(gains.argmax()))
            left = left - np.outer(left[other], left[other]) / left[other, other]
        groups.append(group)
    yield from map(sorted, _joined(groups, covariance))


def _joined(groups: list[set[int]], covariance: Floats) -> list[set[int]]:
    """Values that go only together, such as a mass and all forces on it, are one group."""
    joined: list[set[int]] = []
    for group in sorted(groups, key=len, reverse=True):
        for other in joined:
            if group <= other or (group & other and _as_one(covariance, group | other)):
                other |= group
                break
        else:
            joined.append(group)
    return joined


def _as_one(covariance: Floats, group: set[int]) -> bool:
    block = covariance[np.ix_(sorted(group), sorted(group))]
    return bool((block**2 > 0.8 * np.outer(np.diag(block), np.diag(block))).all())
