import subprocess
import sys

from tests.support import SCENARIOS

# In a process of its own, since the races are over what is made at first use.
SCRIPT = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
import numpy as np
import gdyn

sys.setswitchinterval(1e-5)
NAMES = "8hp_upshift", "power_on_upshift", "dual_clutch_shift", "kickdown"
METHODS = "auto", "compiled", "LSODA", "compiled", "Radau", "auto", "LSODA", "compiled"
together = threading.Barrier(len(METHODS))

def work(number, meet=lambda: None):
    meet()
    scenario = gdyn.load(f"{NAMES[number % 4]}.yaml", set={"run.duration": 0.8})
    meet()
    run = gdyn.simulate(scenario, METHODS[number])
    meet()
    overlaps = [f"{50 * k + number} ms" for k in range(6)]
    return run, gdyn.sweep("8hp_upshift.yaml", {"overlap": overlaps}, jobs=1)

def in_step(number):
    try:
        return work(number, together.wait)
    except BaseException:
        together.abort()
        raise

with ThreadPoolExecutor(len(METHODS)) as pool:
    threaded = list(pool.map(in_step, range(len(METHODS))))
for number, results in enumerate(threaded):
    for one, other in zip(results, work(number), strict=True):
        assert set(one) == set(other)
        for path in one:
            np.testing.assert_array_equal(one[path], other[path], err_msg=path)
"""


def test_threads_give_the_same_numbers_as_a_loop():
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=SCENARIOS, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
