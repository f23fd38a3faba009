import contextlib
import datetime
import random

import pytest
from hypothesis import HealthCheck, given, settings, strategies
from pytest import approx

import gdyn
from tests.support import refusal
from tests.tables.reading import assert_ramp, signal


def read(folder, content, column="torque", encoding="utf-8", **keys):
    return signal(folder, content, column, encoding, **keys).value


@pytest.mark.parametrize(
    "text",
    [
        "time,torque\n0,10\n0.5,1200.5\n",
        "time [ms];Torque [kNm];\r\n0;0,01;\r\n\r\n500;1,2005;\r\n",
        "Rig 3, run 12\nOperator;none\n\nTIME\tTORQUE\ns\tNm\n0\t10\n0,5\t1.200,5\n",
        "sep=;\nt in s;torque in Nm\r0;10\r0.5;1200.5",
        '"time (s)","speed (rpm)","torque (N·m)"\n"0","n/a","10"\n"0,5","","1200,5"\n',
        "time [s]   torque [Nm]\n0    10\n0,5  1200,5\n",
        "# a comment\ntime_s|torque_Nm\n0|1e1\n5E-1|+1200.5\n",
        'time,torque\n[s],[Nm]\n0,10\n0.5,"1,200.5"\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_tables_as_people_save_them(tmp_path, text, encoding):
    curve = read(tmp_path, text, encoding=encoding)
    assert (curve.x, curve.y) == (approx((0, 0.5)), approx((10, 1200.5)))


def test_a_russian_table(tmp_path):
    curve = read(tmp_path, "Время, с;Момент, кгс·м\n0;1\n1,5;2\n", "момент", "cp1251")
    assert (curve.x, curve.y) == (approx((0, 1.5)), approx((9.80665, 19.6133)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,torque\n0,1\n,2\n2,3\n", 't.csv:3: column "time": a value is missing'),
        ("time,torque\n0,1\n1,n/a\n", "t.csv:3"),
        ("time,torque\nn/a,1\n1,2\n", "t.csv:2"),
        ("time,torque\n0,n/a\n1,2\n", "t.csv:2"),
        ("time,torque\n0,1\n2,2\n1,3\n", "t.csv:4: time runs backwards"),
        ("time,torque\n0,1\n0,5,2\n", "decimal mark"),
        ("time;torque\n0;800\n1;1,200\n", "decimal mark or group thousands"),
        ("time;torque\n0;800\n1;1.200\n", "decimal mark or group thousands"),
        ("time,torque [kW]\n0,1\n", "not a torque"),
        ("time,torque\ns,Nmx\n0,1\n", "not a known unit"),
        ("time,torqeu\n0,1\n", 'Did you mean "torqeu"'),
        ("time,torque\n0,1\n#N/A,2\n2,3\n", "t.csv:3"),
        ("Prüfstand für Räder, Öl\ntime,torque\n0,1\n".encode() + b"\xff", "t.csv:4: a byte"),
        ("", "no rows"),
    ],
)
def test_what_is_refused(tmp_path, text, words):
    assert words in refusal(read, tmp_path, text)


def test_the_decimal_key_settles_a_doubt(tmp_path):
    text = "time;torque\n0;800\n1;1,200\n"
    assert [read(tmp_path, text, decimal=mark).y[1] for mark in ",."] == [1.2, 1200]


@pytest.mark.parametrize(
    ("header", "column", "encoding"),
    [
        ("时间 [s],扭矩 [kNm]", "扭矩", "gbk"),
        ("时间（秒）,发动机扭矩（千牛米）", "发动机扭矩", "gbk"),
        ("時間 [s],トルク [kNm]", "トルク", "shift_jis"),
        ("時刻(s),ポンプトルク(kN・m)", "ポンプトルク", "shift_jis"),
        ("Zeit [s],Größe [kN·m]", "größe", "cp1252"),
        ("ВРЕМЯ [с],МОМЕНТ [кН·м]", "момент", "cp1251"),
    ],
)
def test_legacy_code_pages_are_told_apart(tmp_path, header, column, encoding):
    assert_ramp(signal(tmp_path, f"{header}\n0,0\n0.5,0.05\n1,0.1\n", column, encoding))


def test_the_encoding_key_settles_a_doubt(tmp_path):
    text = "시간 [s],토크 [Nm]\n0,0\n0.5,50\n1,100\n"
    assert_ramp(signal(tmp_path, text, None, "euc-kr"), "may be euc-kr")
    assert_ramp(signal(tmp_path, text, "토크", "euc-kr", encoding="euc-kr"))
    czech = text.replace("시간", "čas").replace("토크", "točivý moment")
    assert "key encoding" in refusal(signal, tmp_path, czech, "točivý moment", "cp1250")
    assert_ramp(signal(tmp_path, czech, "točivý moment", "cp1250", encoding="cp1250"))
    assert "no encoding" in refusal(signal, tmp_path, text, encoding="zlib")


def test_a_long_file_is_read_to_its_end_and_a_fault_has_its_line(tmp_path, monkeypatch):
    monkeypatch.setattr("gdyn.values.text.BLOCK", 1001)  # so that blocks end inside line ends
    rows = [f"{row / 100};{row % 7},5;Öl" for row in range(60_000)]
    curve = read(tmp_path, "\r\n".join(["time;torque;note", *rows]))
    assert curve.y == tuple(row % 7 + 0.5 for row in range(60_000))
    rows[59_000] = "590;n/a;"
    assert "t.csv:59002" in refusal(read, tmp_path, "\r\n".join(["time;torque;note", *rows]))


CELLS = [
    "0",
    "1",
    "2,5",
    "1.000",
    "time",
    "torque",
    "[Nm]",
    "s",
    '"',
    "",
    "-",
    "%",
    "1e999",
    "#",
    *",,;;\t \n\n\n",
]


@settings(
    max_examples=1500, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(
    strategies.lists(strategies.sampled_from(CELLS), max_size=25).map("".join)
    | strategies.binary(max_size=40)
)
def test_any_file_is_a_table_or_a_refusal(tmp_path, content):
    for column in ("torque", None):
        with contextlib.suppress(gdyn.ScenarioError):
            curve = read(tmp_path, content, column)
            assert list(curve.x) == sorted(curve.x)


@pytest.mark.parametrize(
    "style", ["{},{},{}", '"{}","{}","{}"', "{};{};{};", '{}\t{}\t"{}"', "{}, {}, {}"]
)
def test_a_long_log_gives_exactly_what_its_cells_say(tmp_path, style):
    """Most of its lines are cut in bulk, and the odd ones among them must still be noticed."""
    draw = random.Random(1)
    cells = [f"{draw.uniform(-2e3, 2e3):.{draw.choice([0, 1, 2, 4, 9])}f}" for _ in range(60_000)]
    cells[20_000], cells[30_000], cells[40_000] = "", "1.2345678901234567", "+1e-3"
    rows = [style.format(row, cell, "Öl") for row, cell in enumerate(cells)]
    rows[50_000] = "#" + rows[50_000]
    text = "\n".join([style.format("time [s]", "torque", "note"), *rows, "End", ""])
    curve = read(tmp_path, text.replace(".", ",") if ";" in style else text)
    kept = [row for row in range(60_000) if row not in (20_000, 50_000)]
    assert (curve.x, curve.y) == (tuple(kept), tuple(float(cells[row]) for row in kept))
    for wrong in ("1-2", "1.2.3", "-", "x"):
        broken = text.replace(rows[45_000], style.format(45_000, wrong, "Öl"))
        assert "t.csv:45002" in refusal(read, tmp_path, broken)


def test_a_long_log_with_dates_and_aligned_columns(tmp_path):
    start = datetime.datetime(2026, 1, 31, 23, 0)
    times = [start + datetime.timedelta(seconds=row / 8) for row in range(40_000)]
    rows = [f"{time.isoformat()}  {row % 977 / 4:8.2f} {row:7}" for row, time in enumerate(times)]
    for separated in (rows, [",".join(row.split()) for row in rows]):
        curve = read(tmp_path, "\n".join(["time torque n", *separated]))
        assert curve.x == tuple(row / 8 for row in range(40_000))
        assert curve.y == tuple(row % 977 / 4 for row in range(40_000))
    rows[30_000] = rows[30_000][:-7] + " " * 7
    assert "t.csv:30002" in refusal(read, tmp_path, "\n".join(["time torque n", *rows]))
