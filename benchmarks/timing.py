import time

import numpy as np


def fastest(*works, repeats):
    """The least time of each. They take turns, so that a busy moment slows all alike."""
    times = np.empty((repeats + 1, len(works)))
    for row in times:
        for index, work in enumerate(works):
            began = time.perf_counter()
            work()
            row[index] = time.perf_counter() - began
    return times[1:].min(axis=0)
