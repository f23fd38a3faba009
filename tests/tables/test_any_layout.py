"""One table, written in random ways, gives the same values or a refusal."""

import csv
import datetime
import io
import random

import numpy as np
import pytest

import gdyn
from tests.tables.reading import signal

TORQUES = {"Nm": 1.0, "kNm": 1e3, "N·m": 1.0, "lb-ft": 1.3558179483314, "Newton metres": 1.0}
TIMES = {"s": 1.0, "ms": 1e-3, "Seconds": 1.0, "milliseconds": 1e-3}
PLACES = ["{} [{}]", "{} ({})", "{}({})", "{} in {}", "{}, {}", "{}_{}", "{} / {}", "{} (raw) [{}]"]
LANGUAGES = {
    "utf-8": ("Time", "Torque", "Speed", "Größe ≈ 扭矩"),
    "utf-8-sig": ("timestamp", "shaft torque", "n", "ok"),
    "utf-16": ("t", "M", "engine speed", "über"),
    "cp1252": ("Zeit", "Drehmoment", "Drehzahl", "Prüfstand"),
    "cp1251": ("Время", "Момент", "Обороты", "Стенд"),
    "gbk": ("时间", "扭矩", "转速", "试验台"),
    "shift_jis": ("時間", "トルク", "回転数", "テスト"),
}
PREAMBLES = [
    [["Logger export"], ["Version: 2"]],
    [["Date", "2026-03-02"], ["Start", "09:15:00"], ["Rate", "100", "Hz"]],
    [["[Channels]"], ["0", "17", "2204"]],
    [["# rig 3 run 12"]],
    [["Operator", "nobody"], []],
    [["id", "gain"], ["1", "2"], ["2", "4"], []],
]
TRAILERS = [[["End of data"]], [[], ["[Summary]"], ["Samples", "12"]], [["# done"]], [["Max", "7"]]]


class Writer:
    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.encoding = draw.choice(list(LANGUAGES))
        self.separator = draw.choice(",;\t| ")
        self.mark = draw.choice(".,")
        count = draw.choice([2, 3, 12, 40])
        self.times = np.cumsum([0, *(draw.choice([0.02, 0.25, 1, 1.5]) for _ in range(count - 1))])
        self.torques = np.array([draw.choice([0, 800, -12.5, 1234, 1200.5]) for _ in self.times])
        self.name = LANGUAGES[self.encoding][1]

    def number(self, value):
        style = self.random.choice(["{:.12g}", "{:.12g}", "{:.11e}"])
        return style.format(value).replace(".", self.mark)

    def clock(self):
        """Its unit and its cells."""
        draw, start = self.random, datetime.datetime(2026, 1, 31, 23, 59, 58)
        if draw.random() < 0.6:
            unit = draw.choice(list(TIMES))
            return unit, [self.number(time / TIMES[unit]) for time in self.times]
        if draw.random() < 0.2:
            return "", [f"{1772442959 + time:.2f}".replace(".", self.mark) for time in self.times]
        date = draw.choice(["", "%Y-%m-%dT", "%d.%m.%Y ", "%m/%d/%Y ", "%d-%b-%Y "])
        form = f"{date}%H:%M:%S{self.mark}%f"
        return "", [
            (start + datetime.timedelta(0, float(time))).strftime(form) for time in self.times
        ]

    def columns(self):
        draw, (time, torque, speed, word) = self.random, LANGUAGES[self.encoding]
        unit = draw.choice([u for u in TORQUES if u.isascii() or "utf" in self.encoding])
        rows = range(len(self.times))
        values = [self.number(value / TORQUES[unit]) for value in self.torques]
        if self.separator != " " and len(rows) > 3 and draw.random() < 0.4:
            taken = np.array([row % 3 != 1 for row in rows])
            values = [value * bool(kept) for value, kept in zip(values, taken, strict=True)]
        else:
            taken = np.ones(len(rows), bool)
        others = [
            (speed, "rpm", [self.number(draw.choice([900, 1500.25])) for _ in rows]),
            ("note", "", [draw.choice([word, "a, b", "two\nlines", 'a "b"', "N"]) for _ in rows]),
            (draw.choice(["Index", "Sample"]), "", [str(row + 1) for row in rows]),
            ("fill", "ms", [str(80 - row % 2) for row in rows]),
        ]
        columns = [(time, *self.clock()), (torque, unit, values)]
        columns += draw.sample(others, draw.randrange(len(others) + 1))
        draw.shuffle(columns)
        self.times, self.torques = self.times[taken], self.torques[taken]
        return columns

    def text(self):
        draw = self.random
        names, units, cells = zip(*self.columns(), strict=True)
        if draw.random() < 0.5:
            place = draw.choice(PLACES)
            header = [[place.format(n, u) if u else n for n, u in zip(names, units, strict=True)]]
        else:
            form, none = draw.choice(["{}", "[{}]", "({})"]), draw.choice(["", "-"])
            header = [names, [form.format(unit) if unit else none for unit in units]]
        if draw.random() < 0.3:
            header.insert(draw.randint(1, len(header)), ["as it was logged"] * len(names))
        rows = [row for part in draw.sample(PREAMBLES, draw.randrange(3)) for row in part]
        rows += [*header, *[[]] * draw.randrange(2), *zip(*cells, strict=True)]
        rows += draw.choice([[], *TRAILERS])
        text, tail = io.StringIO(), [""] * (draw.random() < 0.2 and self.separator != " ")
        quoting = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        ending = draw.choice(["\n", "\r\n"])
        writer = csv.writer(text, delimiter=self.separator, quoting=quoting, lineterminator=ending)
        writer.writerows([*row, *tail] for row in rows)
        return text.getvalue()


def outcome(folder, seed):
    """True if the table was read, and false if it was refused."""
    writer = Writer(seed)
    text = writer.text()
    try:
        curve = signal(folder, text, writer.name, writer.encoding).value
    except gdyn.ScenarioError:
        return False
    assert curve.x == pytest.approx(writer.times, abs=1e-6), text
    assert curve.y == pytest.approx(writer.torques, rel=1e-9), text
    return True


@pytest.mark.parametrize("first", range(0, 2000, 500))
def test_the_same_values_or_a_refusal(tmp_path, first):
    read = [outcome(tmp_path, seed) for seed in range(first, first + 500)]
    assert np.mean(read) > 0.9  # or refusing everything would pass
