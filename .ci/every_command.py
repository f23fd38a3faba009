"""In an empty folder, with only the wheel installed: each command works, or names its extra."""

import shlex
import signal
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from gdyn.cli.app import COMMANDS

WORKING = """
new 8hp_upshift
new road_log_fit
new engine_vibration
check 8hp_upshift.yaml
schema
run 8hp_upshift.yaml -o run.h5
steady 8hp_upshift.yaml
modes 8hp_upshift.yaml
vibration engine_vibration.yaml --gear 2
shifts library:car_calibrated --loads 50% --shift 1-2
sweep 8hp_upshift.yaml --vary overlap=0ms:400ms:5 -o sweep.h5
tune 8hp_upshift.yaml --vary overlap=0ms:400ms --minimize slip_work --runs 30 -o tuned.h5
table road_log_fit.csv
log road_log_fit.csv --input turbine_rpm --speed vehicle_speed --unit vehicle_speed=mph
fit road_log_fit.yaml --replay
synth --ratios 2.8,1.5,1,-2.2
report run.h5
report sweep.h5 -o sweep.pdf
plot run.h5
export run.h5 -o run.csv
export run.h5 -o run.mat
compare run.h5 run.csv
"""
NEEDING = {
    "fmu 8hp_upshift.yaml --output shafts/input/speed": "fmu",
    "run 8hp_upshift.yaml --controller tcu.fmu": "fmu",
    "table recording.mf4": "mdf",
    "sweep 8hp_upshift.yaml --vary overlap=0ms,1ms --scheduler tcp://127.0.0.1:1": "cluster",
}
GDYN = str(Path(sys.executable).with_name("gdyn"))


def gdyn(line):
    done = subprocess.run([GDYN, *shlex.split(line)], capture_output=True, text=True)
    print(f"gdyn {line}: {done.returncode}", flush=True)
    return done


Path("recording.mf4").write_bytes(b"MDF     4.10    ")
lines = WORKING.strip().splitlines()
for line in lines:
    assert not (done := gdyn(line)).returncode, done.stderr
for line, extra in NEEDING.items():
    done = gdyn(line)
    assert done.returncode == 2, done.stderr
    assert f"gdyn[{extra}]" in done.stderr, done.stderr

words = [GDYN, "explore", "8hp_upshift.yaml", "--no-browser"]
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it
with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
    try:
        address, fetch = server.stdout.readline().strip(), build_opener(ProxyHandler({})).open
        assert b"overlap" in fetch(address).read()
        assert all(fetch(address + name).read() for name in ("page.js", "chart.js", "plotly.js"))
        assert b"torque hole" in fetch(f"{address}run", b"{}").read()
    finally:
        server.send_signal(signal.SIGINT)

tried = {"explore", *(line.split()[0] for line in (*lines, *NEEDING))}
assert tried == {command.__name__ for command in COMMANDS}
