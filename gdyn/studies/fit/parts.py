"""The parts of a log that are left out in turn: its windows, or stretches of a single one."""

from collections.abc import Mapping, Sequence

import numpy as np

from gdyn.studies.fit.confidence import Labels
from gdyn.studies.fit.replay import Window

STRETCHES = 8

Parts = Mapping[Window, Labels]  # of each sample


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
