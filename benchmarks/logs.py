"""Loading five columns of a log with a hundred, against pandas: python -m benchmarks.logs"""

import re
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas

import gdyn
from benchmarks.timing import fastest

USED = (3, 20, 47, 71, 99)
BLOCK = 1000  # rows


def as_clock(found):
    minutes, seconds = divmod(int(found[1]), 60)
    return f"2026-03-02 09:{minutes:02}:{seconds:02}."


STYLES = {
    "plain": ({}, lambda text: text),
    "decimal commas": (
        {"sep": ";", "decimal": ","},
        lambda text: text.replace(",", ";").replace(".", ","),
    ),
    "Windows line ends": ({}, lambda text: text.replace("\n", "\r\n")),
    "spaces": ({"sep": " "}, lambda text: text.replace(" [", "[").replace(",", " ")),
    "dates and clock times": ({}, lambda text: re.sub(r"(?m)^(\d+)\.", as_clock, text)),
    "all cells quoted": (
        {},
        lambda text: '"' + text[:-1].replace(",", '","').replace("\n", '"\n"') + '"\n',
    ),
}


def write_log(folder, megabytes, columns=100, restyle=lambda text: text):
    """A scenario that takes five of its columns, and the log."""
    values = np.random.default_rng(0).normal(200, 80, (BLOCK, columns - 1))
    cells = [",".join(f"{value:.2f}" for value in row) for row in values]
    log, size, first = folder / "log.csv", 0, 0
    with log.open("w", encoding="utf-8", newline="") as stream:
        stream.write(
            restyle(",".join(["time [s]", *(f"M{i} [Nm]" for i in range(1, columns))]) + "\n")
        )
        while True:
            block = restyle(
                "".join(f"{(first + i) / 100:.2f},{row}\n" for i, row in enumerate(cells))
            )
            if (size := size + len(block)) > megabytes * 1e6 - 1e4:
                break
            stream.write(block)
            first += BLOCK
    part = "  T{0}: {{type: torque, shaft: a, torque: {{file: log.csv, column: M{0}}}}}\n"
    text = "shafts: {a: {inertia: 1}}\ncomponents:\n" + "".join(map(part.format, USED))
    (folder / "log.yaml").write_text(text, "utf-8")
    return folder / "log.yaml", log, first


def peak_memory(scenario):
    tracemalloc.start()
    gdyn.load(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def logs(folder):
    seconds = {}
    for name, (options, restyle) in STYLES.items():
        scenario, log, _ = write_log(folder, 50, restyle=restyle)
        seconds[name], peer = fastest(
            lambda file=scenario: gdyn.load(file),
            lambda file=log, options=options: pandas.read_csv(file, **options),
            repeats=5,
        )
        print(f"50 MB, {name}: {seconds[name]:.2f} s, {seconds[name] / peer:.2f} x pandas")
    for megabytes, columns in ((50, 100), (500, 100), (500, 1000)):
        scenario, _, rows = write_log(folder, megabytes, columns)
        (taken,) = fastest(lambda file=scenario: gdyn.load(file), repeats=2)
        print(
            f"{megabytes} MB, {rows} rows of {columns} columns: {taken:.2f} s, "
            f"{taken / seconds['plain']:.1f} x the first; {peak_memory(scenario):.0f} MB of memory"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        logs(Path(scratch))
