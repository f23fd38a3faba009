"""How often a fit's intervals hold the true values: python -m benchmarks.fits [LOGS]"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import gdyn
from tests import known_logs as logs
from tests.support import write

TWO_WINDOWS = (
    logs.ROTOR + "      drive: {shafts.rotor.speed: n}\n      windows: [[0, 15], [15, 29]]"
)
CASES = {
    "coast-down, white noise": (logs.ROTOR, "coast.csv", logs.coast_down, logs.ROTOR_TRUTH),
    "coast-down, lasting noise": (
        *(logs.ROTOR, "coast.csv", partial(logs.coast_down, memory=0.95)),
        logs.ROTOR_TRUTH,
    ),
    "coast-down, noisy starts": (TWO_WINDOWS, "coast.csv", logs.coast_down, logs.ROTOR_TRUTH),
    "two-speed box, 12 shifts": (
        *(logs.TWO_SPEED, "drive.csv", logs.two_speed_log),
        logs.TWO_SPEED_TRUTH,
    ),
}


def main(count):
    for name, (text, log, make, truth) in CASES.items():
        found, true = [], np.array(list(truth.values()))
        with tempfile.TemporaryDirectory() as folder:
            scenario = write(Path(folder), text)
            for seed in range(count):
                make(Path(folder) / log, seed)
                result = gdyn.fit(scenario, starts=1, folds=0)
                found.append([(result.values[key], *result.intervals[key]) for key in truth])
        values, low, high = np.moveaxis(found, 2, 0) / true
        print(f"{name}: {100 * np.mean((low <= 1) & (high >= 1)):.0f} % of the intervals hold")
        for key, value, first, last in zip(truth, values.T, low.T, high.T, strict=True):
            print(
                f"  {key}: {100 * np.mean((first <= 1) & (last >= 1)):.0f} % hold, "
                f"RMS error {100 * np.sqrt(np.mean((value - 1) ** 2)):.2g} %, "
                f"median half-width {50 * np.median(last - first):.2g} %"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
