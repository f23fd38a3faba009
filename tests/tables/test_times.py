"""Which column is the time, and what it says."""

import pytest
from pytest import approx

from gdyn.curves.signals import CurveOf
from gdyn.values.measures import ANGULAR_SPEED, TORQUE
from tests.support import RPM, refusal
from tests.tables.reading import assert_ramp, read_with, saved, signal


def log(*times, heading="time", separator=";"):
    rows = zip((heading, *times), ("torque", 0, 50, 100), strict=True)
    return "".join(f"{time}{separator}{torque}\n" for time, torque in rows)


def around_midnight(before, after, clocks=("23:59:59.5", "00:00:00", "00:00:00.5")):
    return [form.format(c) for form, c in zip((before, after, after), clocks, strict=True)]


@pytest.mark.parametrize(
    "times",
    [
        ("9:15:59.500", "9:16:00.000", "9:16:00.500"),
        ("09:15:59,5", "09:16:00", "09:16:00,5"),
        ("09:15:59:500", "09:16:00:000", "09:16:00:500"),
        ("09.15.59,5", "09.16.00,0", "09.16.00,5"),
        ("59:59.5", "00:00.0", "00:00.5"),
        ("11:59:59.5 AM", "12:00:00 PM", "12:00:00.5 PM"),
        ("11:59:59.5 p.m.", "12:00:00 a.m.", "12:00:00.5 a.m."),
        ("9h15m59.5s", "9h16m00s", "9h16m00.5s"),
        ("0 days 23:59:59.5", "1 days 00:00:00", "1 days 00:00:00.5"),
        ("20260302T235959.5Z", "20260303T000000Z", "20260303T000000.5Z"),
        ("2026-03-29T01:59:59.5+01:00", "2026-03-29T03:00:00+02:00", "2026-03-29T01:00:00.5Z"),
        ("2026/3/2 上午 11:59:59.5", "2026/3/2 下午 12:00:00", "2026/3/2 下午 12:00:00.5"),
        ("2. März 2026 9:00:00", "2. März 2026 9:00:00.5", "2. März 2026 9:00:01"),
        ("-00:00:00.5", "00:00:00", "00:00:00.5"),
        ("1772442959.5", "1772442960", "1772442960.5"),
        ("1772442959500", "1772442960000", "1772442960500"),
        ("1772442959500000000", "1772442960000000000", "1772442960500000000"),
        around_midnight("{}", "{}"),
        around_midnight("2026-12-31 {}", "2027-01-01 {}"),
        around_midnight("2026-03-02T{}", "2026-03-03T{}"),
        around_midnight("01.02.2026 {}", "02.02.2026 {}"),
        around_midnight("01/02/2026 {}", "02/02/2026 {}"),
        around_midnight("01/02/2026 {}", "01/03/2026 {}"),
        around_midnight("1/31/26, {}", "2/1/26, {}"),
        around_midnight("26/01/31 {}", "26/02/01 {}"),
        around_midnight("31-Jan-2026 {}", "01-Feb-2026 {}"),
        around_midnight("Jan 31, 2026 {}", "Feb 1, 2026 {}"),
        around_midnight("Sat Jan 31 {} GMT+01:00 2026", "Sun Feb 01 {} GMT+01:00 2026"),
        around_midnight("2026年1月31日 {}", "2026年2月1日 {}"),
        around_midnight("2026. 1. 31. {}", "2026. 2. 1. {}"),
        around_midnight("{} 31.01.2026", "{} 01.02.2026"),
    ],
    ids=lambda times: times[0],
)
def test_clocks_and_dates_count_from_the_first_row(tmp_path, times):
    assert_ramp(signal(tmp_path, log(*times)))


def test_a_date_in_a_column_of_its_own_counts(tmp_path):
    text = "Date,Time,torque\n02.03.2026,09:00:00,0\n02.03.2026,09:00:01,1\n04.03.2026,10:00:00,2\n"
    for written in (text, text.replace(",", " ")):
        assert signal(tmp_path, written).value.x == (0, 1, 49 * 3600)


def test_two_fields_are_minutes_or_hours_as_the_header_says(tmp_path):
    times = "12:00", "12:01", "12:02"
    assert signal(tmp_path, log(*times, heading="time [mm:ss]")).value.x == (0, 1, 2)
    assert signal(tmp_path, log(*times), units=["hh:mm", "Nm"]).value.x == (0, 60, 120)
    assert "t.csv:2: " in refusal(signal, tmp_path, log(*times))


@pytest.mark.parametrize(
    "text",
    [
        "Sample,Zeit,torque\n1,0,0\n2,0.5,50\n3,1,100\n",
        "time index,elapsed [ms],torque\n0,0,0\n1,500,50\n2,1000,100\n",
        "t,time step,torque\n0,0,0\n0.5,1,50\n1,2,100\n",
        "row,torque,Timestamp\n1,0,0\n2,50,0.5\n3,100,1\n",
        "time,fill time [ms],torque\n0,80,0\n0.5,75,50\n1,80,100\n",
        "time,run time (s),torque\n0,12,0\n0.5,12,50\n1,13,100\n",
        "t,s,T,torque\n0,0,80,0\n0.5,7,81,50\n1,20,82,100\n",
        "t_n,n,t_torque,torque\n0,1,0,0\n0.1,1,0.5,50\n0.2,1,1,100\n0.3,1,,\n",
        "time,n,time.1,torque\n0,1,0,0\n0.1,1,0.5,50\n,,1,100\n",
        "time,sample time,torque\n0,0.5,0\n0.5,0.5,50\n1,0.5,100\n",
        "TimeUS,torque\n0,0\n500000,50\n1000000,100\n",
        "timems,torque\n0,0\n500,50\n1000,100\n",
        "x,torque\n0,0\n0.5,50\n1,100\n",
        "cycMillis,torque\n0,0\n500,50\n1000,100\n",
    ],
)
def test_the_time_is_found(tmp_path, text):
    assert_ramp(signal(tmp_path, text))


def test_a_second_kind_of_time_is_pointed_out_and_can_be_named(tmp_path):
    text = "time,trip [s],torque\n7,0,0\n8,0.5,50\n9,1,100\n"
    assert_ramp(signal(tmp_path, text), 'not over "time"')
    assert signal(tmp_path, text, time="time").value.x == (7, 8, 9)


@pytest.mark.parametrize(
    "text",
    [
        "Sample,torque\n1,0\n2,50\n3,100\n",
        ",x,torque\n0,0,0\n1,0.5,50\n",
        "torque,x\n0,0\n1,1\n",
        "note,x,torque\na,0,0\nb,1,1\n",
    ],
)
def test_a_table_without_a_time_asks_for_one(tmp_path, text):
    assert "key time" in refusal(signal, tmp_path, text)


def test_hours_minutes_and_seconds_may_be_run_together(tmp_path):
    text = "UTC time,torque\n095958.5,0\n095959,0\n095959.5,0\n100000,0\n100000.5,0\n"
    assert signal(tmp_path, text).value.x == (0, 0.5, 1, 1.5, 2)
    for seconds in ((0, 0.5, 100), (1000, 1000.5, 1100)):
        assert signal(tmp_path, log(*seconds)).value.x == seconds


def test_a_spreadsheets_day_numbers_are_dates(tmp_path):
    text = log("46083.4", "46083.400005787", "46083.400011574")
    assert_ramp(signal(tmp_path, text), "spreadsheet's days")
    assert_ramp(signal(tmp_path, text, units=["days", None]))


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("time", ("35:00.0", "35:00.5", "00:00.0")),
        ("time", ("09:15:59:20", "09:15:59:520", "09:16:00:20")),
        ("time (mm:ss:cc)", ("00:00:00", "00:00:50", "00:01:00")),
        ("time", ("20260302091559", "20260302091600", "20260302091601")),
    ],
)
def test_times_that_could_be_misread_are_refused(tmp_path, heading, times):
    assert "t.csv:" in refusal(signal, tmp_path, log(*times, heading=heading))


def test_channels_with_a_clock_each_keep_their_distance(tmp_path):
    text = "time,n,time,torque\n09:00:00,1,09:00:02,0\n09:00:01,1,09:00:03,50\n"
    assert signal(tmp_path, text).value.x == (2, 3)


def test_from_may_be_a_clock_time_or_a_unix_time(tmp_path):
    clock, unix = log("23:59:59", "00:00:00", "00:00:01"), log(*range(1772442959, 1772442962))
    zoned = log(*(f"2026-03-02T09:15:1{second}+01:00" for second in range(3)))
    starts = [(clock, "00:00:00"), (clock, "1 s"), (zoned, "09:15:11"), (unix, 1)]
    for text, start in (*starts, (unix, 1772442960), (unix, 1772442960000)):
        assert signal(tmp_path, text, from_=start).value.x == (-1, 0, 1)


def test_times_that_say_too_little_are_pointed_out(tmp_path):
    coarse = "time,torque\n" + "".join(f"09:00:0{row // 10},{row}\n" for row in range(30))
    assert "too coarse" in signal(tmp_path, coarse).said
    ticks = "time,torque\n" + "".join(f"{20 * row},{row}\n" for row in range(200))
    assert "looks like ms" in signal(tmp_path, ticks).said


@pytest.mark.parametrize(
    "text",
    [
        "n [rpm],M\n1000,10\n2000,20\n",
        "M [Nm],P [kW],n [rpm]\n10,1,1000\n20,4,2000\n",
        "note,No.,n [rpm],M\na,1,1000,10\nb,2,2000,20\n",
        "n [rpm],M\n2000,20\n1000,10\n",
        "n [rpm],drag,n [rpm],M\n500,1,1000,10\n600,1,2000,20\n700,1,,\n",
        "Engine A,full load\nn,M\nrpm,Nm\n1000,10\n2000,20\n",
    ],
)
def test_a_curve_finds_what_it_is_given_over(tmp_path, text):
    curve, said = read_with(CurveOf(TORQUE, ANGULAR_SPEED), saved(tmp_path, text), column="M")
    assert (curve.x, curve.y, said) == (approx((1000 * RPM, 2000 * RPM)), (10, 20), "")


def test_a_curve_beside_another_says_which_speed_it_takes(tmp_path):
    file = saved(tmp_path, "n1 [rpm],full,n2 [rpm],M\n1000,100,500,10\n2000,200,2500,20\n")
    assert 'not over "n2"' in read_with(CurveOf(TORQUE, ANGULAR_SPEED), file, column="M").said
    curve, said = read_with(CurveOf(TORQUE, ANGULAR_SPEED), file, column="M", over="n2")
    assert (curve.x, said) == (approx((500 * RPM, 2500 * RPM)), "")
