"""Preambles, headers and trailers."""

import pytest

from tests.support import refusal
from tests.tables.reading import assert_ramp, signal

DATA = "0,0\n0.5,0.05\n1,0.1\n"
HEAD = "time [s],torque [kNm]\n"


@pytest.mark.parametrize(
    "text",
    [
        "Export 2\nVersion: 1.0\n\n[Channels]\n0,17\nOffset,Torque\ns,kNm\n\n[Data]\n" + DATA,
        "Date,2026-03-02\nTime,12:00:00\nRate,100,Hz\nChannels,2\n" + HEAD + DATA,
        "id,rate\n1,100\n2,100\n" + HEAD + DATA,
        "Rig 3 run 12\nfrom 1 to 2\nat 20 or 30\n4 of 5\n" + HEAD + DATA,
        "Sensor,T40 up to 50 kNm\ntime,torque\n0,0\n0.5,50\n1,100\n",
        HEAD + "----------\n" + DATA,
        HEAD + "Rate,100\nMin,0\n" + DATA,
        '"Time","Torque"\n"Time","Torque"\n"s","kNm"\n"","1"\n\n' + DATA,
        "time,torque\nElapsed time,Shaft torque\ns,kNm\n" + DATA,
        "time,torque\ns,kNm\nTime since start,Torque of the shaft in gear\n" + DATA,
        "s,kNm\ntime,torque\n" + DATA,
        "time,torque\n,kNm\n" + DATA,
        "time,torque\n\n[s],[kNm]\n\n" + DATA,
        "time_s,torque_kNm\nsince start,at the flange\n" + DATA,
        "Time, s,Speed, rpm,Torque, kNm\n0,9,0\n0.5,9,0.05\n1,9,0.1\n",
        HEAD + "0,0\nMARK 1 by hand\n0.5,0.05\n1,0.1\n",
        "time\t\ttorque\tP\n0\t0\t1\n0.5\t50\t2\n1\t100\t3\n",
        "#\ttime\ttorque\tP\n0\t0\t1\n0.5\t50\t2\n1\t100\t3\n",
        "#,time,torque,note\n1,0,0,\n2,0.5,50,\n3,1,100,\n",
        "time,trim (bank 1, sensor 1),torque,P\n0,7,0,1\n0.5,7,50,2\n1,7,100,3\n",
        "time,torque\n0 ms,0 kNm\n500 ms,0.05 kNm\n1000 ms,0.1 kNm\n",
        "Zeit,torque\ns,kNm\n02.03.26 09:15:59,02.03.26 09:15:59\ndt =5 ms,dt =5 ms\n\n" + DATA,
        "Y_Unit_Label,kNm\nX_Dimension,Time\nX0,0\nDelta_X,0.5\n***End***\nX_Value,torque,Comment\n"
        + DATA,
        "date,time,torque\n2 Mar 2026,9:00:00,0\n2 Mar 2026,9:00:00.5,50\n2 Mar 2026,9:00:01,100\n",
        "Units: s, kNm\n\ntime,torque\n" + DATA,
        "time\t\ttorque\tPower\n0\t0\t1\t\n0.5\t50\t2\t\n1\t100\t3\t\n",
        "time\t\tP\ttorque\tnote\n0\t\t1\t0\t\n0.5\t\t2\t50\t\n1\t\t3\t100\t\n",
        "Rig,Gearbox\nSeconds,Torque\n0,0\n0.5,50\n1,100\n",
        "Rig,Gearbox\nt (s),torque (kNm)\n" + DATA,
        "Rig,Gearbox\n" + HEAD + DATA,
        "Name,time,torque\nUnit,s,kNm\n,0,0\n,0.5,0.05\n,1,0.1\n",
        "Name,time,torque\nUnit,s,kNm\n" + DATA,
        "# time,torque\n# s,kNm\n" + DATA,
        HEAD + "# checked by day, and at night\n" + DATA,
        "Test Time, secs Torque, kNm\n" + DATA.replace(",", "\t"),
        "time [s]  torque [kNm]\n" + DATA.replace(",", ";"),
        "time,torque in kNm\n" + DATA.replace(",", "\t"),
        "# Time [s] Shaft speed [rpm] Torque [kNm]\n0 9 0\n0.5 9 0.05\n1 9 0.1\n",
        "time torque note\ns kNm -\n0 0\n0.5 0.05 half\n1 0.1\n",
        "note,torque,time\n,0,0\nhalf way,50,0.5\n,100,1\n",
        "note,a,b,torque,time\nstart,x,y,0,0\nhalf,x,y,50,0.5\nfull,x,y,100,1\n",
        "time,a,torque\n0,,0\n0.1,7,\n0.2\n0.5,,50\n0.7,7\n1,7,100\n",
        "time,gear,torque\n-1,N,\n0,N,0\n0.5,D,50\n1,D,100\n",
        'time,torque,note\n0,0,"one,\n\n""two"", three"\n0.5,50,5" wheel\n1,100,\n',
        'time,torque,note\n0,0,"\n0.5,50,"\n1,100,"open\n',
        '"time\n[s]","torque\n[kNm]"\n' + DATA,
        HEAD + "0,0\n" + HEAD + "0.5,0.05\n1,0.1\n",
        HEAD + DATA + "End of log\n",
        HEAD + DATA + "3 rows written,\n",
        HEAD + DATA + "Mean,0.05\nMax,0.1\n",
        HEAD + DATA + "\n[Summary]\nSamples,3,of,3\nOperator,none\n",
        HEAD + DATA + "=====\n2026-03-02 12:00:00 logging stopped\n",
        "note,time,torque\na,0,0\nb,0.5,50\nc,1,100\nSum,,150\n",
    ],
)
def test_the_data_are_found(tmp_path, text):
    assert_ramp(signal(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEAD + DATA + "\n[Laps]\nlap,time\n1,12.5\n2,13\n", "t.csv:6: the table ends here"),
        (
            HEAD + DATA + "later,0.2\n",
            't.csv:5: this row is passed over, as it begins with "later"',
        ),
        (HEAD + "before,0.2\n" + DATA, "t.csv:2: this row is passed over"),
        ("n,M\n1,2\n2,3\n3,4\n\n" + HEAD + DATA, "t.csv:2: these numbers are passed over"),
        ("time torque shaft speed\n0 0 9\n0.5 50 9\n1 100 9\n", "taken from the left"),
        ("time,torque,P,Q\n0,0,1\n0.5,50,2\n1,100,3\n", 'no row has a cell for "Q"'),
        ("t torque mode\n0 0 D\n0.5 50\n1 100 D\n", "some rows lack a cell"),
        ("speed,torque\n0,0\n0.5,50\n1,100\n", '"speed" is read as seconds'),
        ("n,time,torque,time\n1,0,0,0\n1,0.5,50,2\n1,1,100,4\n", "key time"),
        ("Torques in kNm\ntime,torque\n0,0\n0.5,50\n1,100\n", "line speaks of kNm"),
        ("time,torque,speed\n0,0,900\n0.5,50,900\n1,100", "t.csv:4: the last line may be cut"),
    ],
)
def test_what_is_passed_over_in_doubt_is_named(tmp_path, text, said):
    assert_ramp(signal(tmp_path, text), said)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "0,0\n0.5,-\n1,0.1\n", ["t.csv:3", "key missing"]),
        ("time,torque\nSeconds,Volts\n0,1\n1,2\n", ["t.csv:2", "Volts"]),
        ("x  torque\ns\tfoo\n0\t1\n1\t2\n", ["t.csv:2", "foo"]),
        ("time,torque\n0,1 Nm\n1,2 kNm\n", ["disagree"]),
        (HEAD + "0,0\nfoo,bar\n0.5,0.05\n1,0.1\n2,0.1\n", ["t.csv:3"]),
        (HEAD + "0,0\nn/a,n/a\n0.5,0.05\n1,0.1\n2,0.1\n", ["t.csv:3"]),
        (HEAD + DATA + "n/a,0.2\n", ["t.csv:5"]),
        (HEAD + DATA + "2,n/a\n", ["t.csv:5"]),
        (HEAD + DATA + ",0.2\n", ["t.csv:5"]),
        (HEAD + DATA + "1.O,0.2\n", ["t.csv:5"]),
        (HEAD + DATA + "\n" + HEAD + DATA + "2,1\n", ["t.csv:7", "backwards", "lines"]),
        ("time speed torque\n0 1 0\n0.5 50\n1 1 100\n", ["t.csv:3", "which is missing"]),
        ("time shaft speed torque\n0 1 0\n0.5 1 50\n", ["t.csv:1", "no column"]),
        ("time gear torque\ns kNm\n0 1 0\n0.5 1 50\n", ["t.csv:2", "Quote the headings"]),
        ("time,torque\n1,0,0\n2,0.5,50\n", ["t.csv:2", "3 values for 2 columns"]),
        ("time,torque,torque\n0,1,2\n1,1,2\n", ["several columns", "2 or 3"]),
        ("time,torque\n0,\n1,\n", ["no"]),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, words):
    message = refusal(signal, tmp_path, text)
    assert all(word in message for word in words), message


def test_a_row_that_may_number_the_columns_is_pointed_out(tmp_path):
    assert "number the columns" in signal(tmp_path, "t,n,torque\n1,2,3\n5,9,0\n6,9,1\n").said


def test_a_comma_that_may_be_inside_a_heading_is_pointed_out(tmp_path):
    rows = "0,0,9,\n0.5,50,9,\n1,100,9,\n"
    assert "quote it" in signal(tmp_path, "Time, s,torque,oil\n" + rows).said
    assert_ramp(signal(tmp_path, '"Time, s",torque,oil\n' + rows))
    assert_ramp(signal(tmp_path, "Time,torque,RPM,note\n" + rows))
    assert_ramp(signal(tmp_path, "Time,RPM,torque,note\n0,9,0,\n0.5,9,50,\n1,9,100,\n"))


def test_the_key_lines_takes_one_table_of_several(tmp_path):
    text = HEAD + "0,1\n1,1\n\n" + HEAD + DATA + "\n" + HEAD + "0,2\n1,2\n"
    assert_ramp(signal(tmp_path, text, lines=[5, 8]))
    assert signal(tmp_path, text, lines=10).value.y == (2000, 2000)
    assert "first, last" in refusal(signal, tmp_path, text, lines=[8, 5])


@pytest.mark.parametrize("column", ["Torque", "TORQUE [kNm]", "torque (knm)", "shaft torque", 3])
def test_a_column_is_named_in_any_of_its_ways(tmp_path, column):
    text = "time,n,Torque\ns,rpm,kNm\nElapsed,Speed,Shaft torque\n0,1,0\n0.5,1,0.05\n1,1,0.1\n"
    assert_ramp(signal(tmp_path, text, column))


@pytest.mark.parametrize(
    "text",
    [
        "0,0\n0.5,50\n1,100\n",
        "A ramp\n0,0\n0.5,50\n1,100\n",
        "torque,time\n0,0\n50,0.5\n100,1\n",
        ",note,time,torque\n0,a,0,0\n1,b,0.5,50\n2,c,1,100\n",
    ],
)
def test_the_only_column_of_values_needs_no_name(tmp_path, text):
    assert_ramp(signal(tmp_path, text, None))


@pytest.mark.parametrize("last", [20, 80])
def test_values_whose_name_speaks_of_time_are_still_the_values(tmp_path, last):
    found = signal(tmp_path, f"x,torque over time\n0,50\n1,{last}\n", None).value
    assert (found.x, found.y) == ((0, 1), (50, last))


@pytest.mark.parametrize(
    ("text", "column", "said"),
    [
        ("Operator;none\nmax 500 Nm\n0;0;12\n0.5;50;12\n1;100;12\n", 2, ""),
        ("Operator;none\nstep Nm\n0 0\n0.5 50\n1 100\n", None, "read as seconds"),
        ("Rig,Gearbox\nsec,Nm\n0,0\n0.5,50\n1,100\n", "Nm", "the one in that unit"),
    ],
)
def test_a_preamble_does_not_hide_columns_without_names(tmp_path, text, column, said):
    assert_ramp(signal(tmp_path, text, column), said)


def test_a_log_with_a_row_for_each_sample_gives_its_channels(tmp_path):
    rows = [(0, "Torque", 0), (0.1, "Speed", 900), (0.5, "Torque", 0.05), (1, "Torque", 0.1)]
    text = '"SECONDS";"PID";"VALUE";"UNITS"\n' + "".join(
        f'"{time}";"{name}";"{value}";"{"rpm" if name == "Speed" else "kNm"}"\n'
        for time, name, value in rows
    )
    assert_ramp(signal(tmp_path, text))
    assert "units disagree" in refusal(signal, tmp_path, text, "value")
    assert "mixes the channels" in signal(tmp_path, text.replace("rpm", "kNm"), "value").said


@pytest.mark.parametrize("mark", ["-", "-9999", "NaN"])
def test_the_key_missing_names_a_sample_that_was_not_taken(tmp_path, mark):
    assert_ramp(signal(tmp_path, HEAD + DATA.replace("\n", f"\n0.2,{mark}\n", 1), missing=mark))
