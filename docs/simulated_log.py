"""Writes scenarios/log_replay.csv, the starter's simulated log: python -m docs.simulated_log"""

import datetime
import tempfile
from pathlib import Path

import numpy as np

import gdyn

LOG = Path(__file__).parents[1] / "scenarios" / "log_replay.csv"
CAR = """
include: [library:petrol, library:converter, library:6hp, library:car]
shafts: {engine: {speed: 1500 rpm}}
components:
  engine: {throttle: {points: [[0, 0.3], [2, 0.5], [9, 0.5], [10, 0.25]]}}
  vehicle: {speed: 8 km/h}
gearbox:
  timing: {release: 0.4 s, apply: 1.5 s, overlap: 0.3 s}
  shifts: [{at: 3.5 s, to: 2}, {at: 7.5 s, to: 3}]
run: {duration: 12 s, sample: 25 ms, start: settled}
"""
RPM = 30 / np.pi


def main():
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "car.yaml").write_text(CAR, "utf-8")
        result = gdyn.simulate(gdyn.load(file))
    noise = np.random.default_rng(1).normal(size=(4, len(result.time)))
    engine, turbine, output = (
        result[f"shafts/{s}/speed"] * RPM for s in ("engine", "input", "output")
    )
    torque = result["components/engine/torque"]
    columns = np.array([engine, turbine, output, torque]) + noise * [[2], [2], [0.3], [1]]
    lines = [
        "Simulated by gdyn with noise added. This is not a measurement.",
        "Time,Engine speed,Turbine speed,Output speed,Engine torque,Gear",
        "hh:mm:ss,rpm,rpm,rpm,Nm,-",
    ]
    start = datetime.datetime(2026, 1, 1, 14, 30)
    for row, time in enumerate(result.time):
        clock = (start + datetime.timedelta(seconds=time)).strftime("%H:%M:%S.%f")[:-3]
        cells = [f"{value:.1f}" for value in columns[:, row]] + [
            str(result["gearbox/gear"][row] + 1)
        ]
        if row % 2:  # as a logger does, it takes some channels less often
            cells[2:] = "", "", ""
        lines.append(",".join([clock, *cells]))
    LOG.write_text("\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    main()
