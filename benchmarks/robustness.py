"""Random gear trains against the physical identities: python -m benchmarks.robustness [COUNT]"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import gdyn
from tests.random_trains import (
    broken_laws,
    motion_difference,
    random_train,
    scenario_of,
    shuffled,
    speeds,
)

FAMILIES = {
    "lossless": None,
    "efficiency 0.9 to 0.995": (0.9, 0.995),
    "efficiency 0.4 to 0.95": (0.4, 0.95),
}


def faults(keys, seed):
    result = gdyn.simulate(scenario_of(keys), "compiled")
    other = gdyn.simulate(gdyn.Scenario(**shuffled(keys, seed)), "compiled")
    difference = motion_difference(speeds(result, keys), speeds(other, keys))
    return [
        *broken_laws(result, keys),
        *[f"the order changes the motion by {difference:.0e}"] * int(difference > 1e-5),
    ]


def judge(seed):
    family = list(FAMILIES)[seed % 3]
    keys = random_train(seed, FAMILIES[family])
    try:
        if not faults(keys, seed):
            return family, "sound"
        keys["run"]["rtol"] = (
            1e-12  # integration error shrinks with the tolerance; a fault does not
        )
        left = faults(keys, seed)
        print(seed, family, left or "needs a tighter tolerance", flush=True)
        return family, "FAULTY" if left else "sound at rtol 1e-12"
    except gdyn.SimulationError as error:
        print(seed, family, error, flush=True)
        return family, "FAILED"


def main(count):
    with ProcessPoolExecutor() as pool:
        tally = Counter(pool.map(judge, range(count), chunksize=100))
    for (family, verdict), trains in sorted(tally.items()):
        print(f"{family}: {trains} {verdict}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
