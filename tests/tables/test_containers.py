"""Workbooks and recordings."""

import datetime
import sys
import zipfile

import numpy as np
import pytest
from asammdf import MDF, Signal
from openpyxl import Workbook
from pytest import approx

from gdyn.curves.gears import GearsOf
from gdyn.curves.signals import SignalOf
from gdyn.values.measures import NUMBER, TORQUE
from tests.support import refusal
from tests.tables.reading import assert_ramp, read_with, saved

RAMP = [["Bench 2"], [], ["Time [ms]", "Torque [kNm]"], [0, 0], [500, 0.05], [1000, 0.1]]


def torque(file, **keys):
    return read_with(SignalOf(TORQUE), file, **{"column": "torque", **keys})


def workbook(folder, change=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(sheet)
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx"


def rewritten(file, old, new):
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))
    return file


def test_the_sheet_is_found_by_its_column_or_named(tmp_path):
    speeds = [["time", "speed"], [0, 1], [1, 2]]
    assert_ramp(torque(workbook(tmp_path, Cover=[["Report"]], Speeds=speeds, Run=RAMP)))
    file = workbook(tmp_path, First=[["time", "torque"], [0, 7], [1, 7]], Second=RAMP)
    assert "key sheet: First, Second" in refusal(torque, file)
    assert_ramp(torque(file, sheet="second"))
    assert_ramp(torque(file, sheet=2))
    assert 'Did you mean "Second"' in refusal(torque, file, sheet="Secnd")


def test_cells_mean_what_the_sheet_shows(tmp_path):
    start = datetime.datetime(2026, 3, 2, 23, 59, 59)
    times = [start + datetime.timedelta(seconds=second) for second in (0, 1, 2)]

    def as_percent(sheet):
        for cell in sheet["C"]:
            cell.number_format = "0%"

    rows = [
        ["time", "torque", "pedal [%]"],
        *zip(times, [1.234, "2,5", 3], [0, 0.5, 1], strict=True),
    ]
    file = workbook(tmp_path, as_percent, Run=rows)
    assert (torque(file).value.x, torque(file).value.y) == ((0, 1, 2), (1.234, 2.5, 3))
    assert read_with(SignalOf(NUMBER), file, column="pedal").value.y == approx((0, 0.5, 1))


def test_a_formula_counts_as_its_saved_value_and_is_never_evaluated(tmp_path):
    file = workbook(tmp_path, Run=[*RAMP[:4], [500, "=7*9"], RAMP[5]])
    assert "t.xlsx:5" in refusal(torque, file)
    assert "FORMULA_WITHOUT_A_SAVED_VALUE" in refusal(torque, file)
    with zipfile.ZipFile(file) as archive:
        empty = b"<v/>" if b"<v/>" in archive.read("xl/worksheets/sheet1.xml") else b"<v></v>"
    assert_ramp(torque(rewritten(file, empty, b"<v>0.05</v>")))
    assert "#DIV/0!" in refusal(torque, workbook(tmp_path, Run=[*RAMP, [2000, "#DIV/0!"]]))


def test_a_workbook_is_limited_as_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr("gdyn.limits.TABLE_BYTES", 1_000_000)
    monkeypatch.setattr("gdyn.limits.WORKBOOK_CELLS", 100_000)
    file = rewritten(workbook(tmp_path, Run=RAMP), b"<sheetData>", b"<sheetData>" + b" " * 2**21)
    assert file.stat().st_size < 50_000
    assert "unpacked, the workbook is over the limit of 1 MB" in refusal(torque, file)

    def far_out(sheet):
        for row in range(7, 20):
            sheet.cell(row, 16_000, 1)

    assert "100000 cells" in refusal(torque, workbook(tmp_path, far_out, Run=RAMP))


def recording(folder, *groups, version="4.10", **options):
    with MDF(version=version) as file:
        for group in groups:
            file.append(group)
        return file.save(folder / "t.mf4", overwrite=True, **options)


def ramp(name="Torque"):
    raw = np.array([0, 500, 1000], np.int16)
    return Signal(raw, [0, 0.5, 1], "kNm", name, conversion={"a": 1e-4, "b": 0})


@pytest.mark.parametrize("version", ["3.30", "4.10"])
def test_a_channel_has_its_own_times_unit_and_conversion(tmp_path, version):
    speed = Signal(np.arange(11.0), np.arange(11.0), "rpm", "Speed")
    assert_ramp(torque(recording(tmp_path, [speed], [ramp()], version=version)))


def test_invalid_samples_are_passed_over_and_others_refused(tmp_path):
    times, values = np.array([0, 0.2, 0.5, 1]), np.array([0, np.nan, 50, 100])
    marked = Signal(values, times, "Nm", "Torque", invalidation_bits=np.isnan(values))
    assert_ramp(torque(recording(tmp_path, [marked])))
    file = recording(tmp_path, [Signal(values, times, "Nm", "Torque")])
    assert '"NaN" is not a number' in refusal(torque, file)
    assert "2 or 4" in refusal(torque, recording(tmp_path, [ramp()], [ramp()]))


def test_a_channel_of_words_gives_gears(tmp_path):
    words = {"val_0": 0, "text_0": b"N", "val_1": 1, "text_1": b"D1"}
    gear = Signal(np.array([0, 0, 1], np.uint8), [0.0, 1, 2], name="Gear", conversion=words)
    steps = read_with(GearsOf(), recording(tmp_path, [gear]), column="gear", names={"D1": 1}).value
    assert steps.changes() == [(0, "N"), (2, "1")]


def test_a_recording_is_limited_as_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr("gdyn.limits.TABLE_BYTES", 1_000_000)
    zeros = np.zeros(200_000)
    file = recording(tmp_path, [Signal(zeros, zeros, "Nm", "Torque")], compression=2)
    assert file.stat().st_size < 100_000
    assert "unpacked, the recording is over the limit" in refusal(torque, file)


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    file = recording(tmp_path, [ramp()])
    monkeypatch.setitem(sys.modules, "asammdf", None)
    assert 'pip install "asammdf' in refusal(torque, file)


def test_damaged_and_foreign_files_are_refused_by_cause(tmp_path):
    long = Signal(np.arange(999.0), np.arange(999.0), "Nm", "Torque")
    for file in (workbook(tmp_path, Run=RAMP), recording(tmp_path, [long])):
        whole = file.read_bytes()
        for share in (0.1, 0.5, 0.9):
            file.write_bytes(whole[: int(share * len(whole))])
            assert "cut short" in refusal(torque, file)
    assert "as .xlsx" in refusal(torque, saved(tmp_path, b"\xd0\xcf\x11\xe0" + bytes(99)))
    assert "no workbook" in refusal(torque, saved(tmp_path, "t,torque\n0,1\n"), sheet="Run")
