"""Bounded least squares with a robust loss, on all windows together."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from gdyn.studies.fit.replay import Replays, Window
from gdyn.system.kinematics import Floats

Mask = NDArray[np.bool_]

STEPS = 1e-4, 1e-2  # of the bounds, for a derivative: long where the errors are rough
REACH = 0.25  # of the bounds, for the first step of a descent
COARSE = 0.05  # the error from which the loss is linear, until the true scatter is known
FINEST = 1e-5
LINEAR = 2.0  # times the scatter, from which the loss is linear
PULL = 1.0  # see `Search`
SETTLED = 5e-3  # a descent ends when two steps gain less than this part of the loss
MOST_TRIES = 6  # for one step, each a quarter as long as the last
SAME = 1e-9  # errors that differ by less have not felt a change
FIRST_STEPS, ROUND, MOST_STEPS = 3, 8, 40  # before each look at the scatter, and in all
FULL_EVERY = 4  # steps, after which the values that a window did not feel are tried again


class Point(NamedTuple):
    shares: Floats
    errors: Floats  # of the samples that count
    failed: list[Window]
    ran: Mask  # the samples of the others


class _Settled(Exception):
    pass


def scatter(errors: Floats) -> float:
    """Their standard deviation, if the largest are strays."""
    return max(1.4826 * float(np.median(abs(errors))), FINEST) if len(errors) else COARSE


class Search:
    """`counted` says which samples of each window count.

    The loss is quadratic in small errors and linear in large ones. Each value is also pulled to
    its start, as by one more sample, which misses by the scatter if the value is off by its whole
    bounds. That moves only those of which the log says next to nothing.
    """

    def __init__(
        self, replays: Replays, counted: Mapping[Window, Mask], stepped: Callable[[], None]
    ) -> None:
        self.replays, self.counted, self.windows = replays, counted, list(counted)
        self.start, self._stepped = replays.free.start, stepped
        self.knee = COARSE
        self.best: Point | None = None
        self._felt: dict[Window, Mask] = {}
        self._steps = 0

    def points(self, shares: Floats) -> list[Point]:
        runs = dict(zip(self.windows, self.replays.run(self.windows, shares), strict=True))
        errors = np.hstack([runs[window].errors[:, own] for window, own in self.counted.items()])
        counts, found = [int(own.sum()) for own in self.counted.values()], []
        for row in range(len(shares)):
            failed = [window for window in self.windows if runs[window].failures[row]]
            ran = np.repeat([window not in failed for window in self.windows], counts)
            found.append(Point(shares[row], errors[row], failed, ran))
        self.best = min([*found, *filter(None, [self.best])], key=self.loss)
        return found

    def loss(self, point: Point) -> float:
        return float(np.sum(np.hypot(self._residuals(point), self.knee) - self.knee) * self.knee)

    def _residuals(self, point: Point) -> Floats:
        return np.append(point.errors, self._pull * (point.shares - self.start))

    @property
    def _pull(self) -> float:
        return PULL * self.knee / LINEAR

    @property
    def _step(self) -> float:
        return float(np.clip(self.knee / 5, *STEPS))

    def slopes(self, point: Point, step: float, *, full: bool = True) -> Floats:
        """The errors' derivatives by the shares, from one batch of runs for each window.

        They are NaN where a run fails. Unless `full`, a window is not run for the values that
        it did not feel last time.
        """
        count = len(point.shares)
        steps = np.where(abs(point.shares + step - 0.5) <= 0.5, step, -step)
        if full:
            self._felt = {window: np.ones(count, bool) for window in self.windows}
        wanted = {window: np.flatnonzero(felt) for window, felt in self._felt.items() if felt.any()}
        batch = self.replays.run(list(wanted), point.shares + np.diag(steps), wanted)
        runs, first = dict(zip(wanted, batch, strict=True)), 0
        slopes = np.zeros((len(point.errors), count))
        for window, own in self.counted.items():
            rows = slice(first, first := first + int(own.sum()))
            if window in runs and window not in point.failed:
                ran = runs[window].failures == ""
                columns = wanted[window][ran]
                changes = runs[window].errors[ran][:, own] - point.errors[rows]
                felt = abs(changes).max(axis=1, initial=0.0) > SAME
                slopes[rows, columns] = changes.T * felt / steps[columns]
                slopes[rows, wanted[window][~ran]] = np.nan
                self._felt[window][columns] = felt
        return slopes

    def careful_slopes(self, point: Point) -> tuple[Floats, Floats, Mask]:
        """By central differences; how they change over twice the step; and where runs fail.

        At a kink the error halves with the step, so that change is the finer slopes' own error.
        """
        found, failing = list[Floats](), np.zeros(len(point.shares), bool)
        for step in (self._step, self._step / 2):
            first = self.slopes(point, step, full=not found)
            sides = np.array([first, self.slopes(point, -step, full=not found)])
            found.append(np.nansum(sides, axis=0) / np.isfinite(sides).sum(axis=0).clip(1))
            failing |= np.isnan(sides).any(axis=(0, 1))
        return found[1], found[0] - found[1], failing

    def descend(self, point: Point, most: int, gain: float = SETTLED) -> tuple[Point, bool]:
        """In at most so many steps. It also says whether the loss has stopped falling."""
        origin, last, losses, tries = point.shares, point, list[float](), 0

        def residuals(x: Floats) -> Floats:
            nonlocal last, tries
            shares = (origin + REACH * x).clip(0, 1)
            if not np.array_equal(shares, last.shares):
                if (tries := tries + 1) > MOST_TRIES:
                    raise _Settled
                (last,) = self.points(shares[None])
            return self._residuals(last)

        def jacobian(x: Floats) -> Floats:
            nonlocal point, tries
            residuals(x)
            point, tries = last, 0
            # A window that always fails must not make every gain look small.
            losses.append(self.loss(point._replace(errors=point.errors * point.ran)))
            if len(losses) > most or _stays(losses, gain):
                raise _Settled
            slopes = self.slopes(point, self._step, full=len(losses) % FULL_EVERY == 1)
            self._steps += 1
            self._stepped()
            return REACH * np.vstack([np.nan_to_num(slopes), self._pull * np.eye(len(x))])

        # SciPy's first step is as long as x, or 1 from zero. It must begin inside the bounds.
        bounds = (-origin - 1e-6) / REACH, (1 + 1e-6 - origin) / REACH
        with suppress(_Settled):
            least_squares(
                residuals,
                np.zeros(len(origin)),
                jacobian,
                bounds,
                loss="soft_l1",
                f_scale=self.knee,
                ftol=None,
                xtol=1e-5,
                gtol=None,
            )
        point = min(point, last, key=self.loss)
        return point, len(losses) <= most or _stays(losses, gain)

    def settle(self, point: Point, gain: float = SETTLED) -> tuple[Point, bool]:
        """After its first steps: narrow the knee to the scatter, and descend, until both stay."""
        last, stays = self._steps + MOST_STEPS, False
        while self._steps < last:
            knee = min(LINEAR * scatter(point.errors[point.ran]), COARSE)
            if stays and 0.7 < knee / self.knee < 1.4:
                return point, True
            self.knee, self.best = knee, point
            point, stays = self.descend(point, min(ROUND, last - self._steps), gain)
        return point, False


def _stays(losses: list[float], gain: float) -> bool:
    return len(losses) > 2 and abs(losses[-3] - losses[-1]) <= gain * losses[-1]
