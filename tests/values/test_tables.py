import contextlib

import pytest
from hypothesis import HealthCheck, given, settings, strategies
from pytest import approx

import gdyn
from gdyn.curves.signals import SignalOf
from gdyn.values.measures import TORQUE
from gdyn.values.reading import Reading, reading
from tests.support import refusal


def read(folder, content, column="torque", encoding="utf-8", **keys):
    (folder / "t.csv").write_bytes(
        content if isinstance(content, bytes) else content.encode(encoding)
    )
    return SignalOf(TORQUE).read({"csv": str(folder / "t.csv"), "column": column, **keys})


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
        ("time,torque\n0,1\n1,\n2,3\n", 't.csv:3: column "torque": a value is missing'),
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
        with reading(Reading()), contextlib.suppress(gdyn.ScenarioError):
            curve = read(tmp_path, content, column)
            assert list(curve.x) == sorted(curve.x)
