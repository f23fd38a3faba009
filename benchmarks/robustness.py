"""Random gear trains against the physical identities: python -m benchmarks.robustness [COUNT]"""

import sys
from collections import Counter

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


def main(count):
    tally = Counter()
    for seed in range(count):
        family = list(FAMILIES)[seed % 3]
        keys = random_train(seed, FAMILIES[family])
        try:
            verdict = "sound"
            if faults(keys, seed):  # integration error shrinks with the tolerance; a fault does not
                keys["run"]["rtol"] = 1e-12
                left = faults(keys, seed)
                verdict = "FAULTY" if left else "sound at rtol 1e-12"
                print(seed, family, left or "needs a tighter tolerance")
        except gdyn.SimulationError as error:
            verdict = "FAILED"
            print(seed, family, error)
        tally[family, verdict] += 1
    for (family, verdict), trains in sorted(tally.items()):
        print(f"{family}: {trains} {verdict}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
