"""Cross-validation: the parts of a log, its windows or stretches of one, are left out in turn."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from gdyn.studies.fit.confidence import Labels
from gdyn.studies.fit.replay import Replays, Runs, Window
from gdyn.studies.fit.search import FIRST_STEPS, Mask, Search

STRETCHES = 8
SETTLED = 0.02  # of the loss: the last of a descent hardly changes what it predicts

Parts = Mapping[Window, Labels]  # of each sample
LeftOut = dict[Window, list[tuple[Mask, Runs]]]  # samples, and a run that has not seen them


def parts_of(windows: Sequence[Window]) -> Parts:
    """Shifts of one kind have neighbouring numbers, so that each fold gets some of every kind."""
    if len(windows) == 1 and not windows[0].span.shifts:
        (start, end, _), time = windows[0].span, windows[0].times
        stretch = (time - start) / (end - start) * STRETCHES
        return {windows[0]: stretch.astype(np.int64).clip(0, STRETCHES - 1)}
    ranked = sorted(windows, key=lambda window: [shift.pair for shift in window.span.shifts])
    return {window: np.full(len(window.times), ranked.index(window)) for window in windows}


def folds_of(parts: Parts, most: int) -> Parts:
    """Empty if there is nothing to leave out."""
    present = np.unique(np.concatenate(list(parts.values())))
    count = min(most, len(present))
    return {w: present.searchsorted(own) % count for w, own in parts.items()} if count > 1 else {}


def count_of(folds: Parts) -> int:
    return 1 + max((int(own.max()) for own in folds.values()), default=-1)


def cross_validate(replays: Replays, folds: Parts, stepped: Callable[[int], None]) -> LeftOut:
    """Each fold sets out from the scenario's own values, since the fit's have seen its samples."""
    found: LeftOut = {window: [] for window in folds}
    for fold in range(count_of(folds)):
        counted = {window: window.weighed & (own != fold) for window, own in folds.items()}
        counted = {window: own for window, own in counted.items() if own.any()}
        shares = replays.free.start
        if counted:
            search = Search(replays, counted, partial(stepped, fold))
            begun, _ = search.descend(search.points(shares[None])[0], FIRST_STEPS)
            shares = search.settle(begun, SETTLED)[0].shares
        unseen = [window for window, own in folds.items() if (own == fold).any()]
        for window, runs in zip(unseen, replays.run(unseen, shares[None]), strict=True):
            found[window].append((folds[window] == fold, runs))
    return found
