"""Wherever a header puts a unit, it is not lost."""

import pytest
from pytest import approx

from gdyn.values.measures import ANGULAR_SPEED, GRADE, NUMBER, PRESSURE, SPEED, TORQUE
from tests.support import RPM, refusal
from tests.tables.reading import signal

LB_FT, MPH = 1.3558179483, 0.44704


def factor(folder, heading, measure=TORQUE, **keys):
    curve, said = signal(folder, f"time;{heading}\n0;0\n1;1\n", None, measure=measure, **keys)
    assert not said
    return curve.y[1]


@pytest.mark.parametrize(
    ("measure", "size", "headings"),
    [
        (TORQUE, 1e3, ["M [kNm]", "M(kN·m)", "M {kNm}", "M <kNm>", "M in kNm", "M, kNm", "M/kNm"]),
        (TORQUE, 1e3, ["M (calc)(kNm)", "M [kNm] (calc)", "M (kNm) filtered", "[kNm] M", "kNm"]),
        (TORQUE, 1e3, ["shaft_torque_kNm", "torque_kN_m", "torque_kNm_raw", "M (raw, kNm)"]),
        (TORQUE, 1e3, ["M in kilonewton metres", "M (in kNm)", "M: kNm", "M [kNm", "TorqueKNm"]),
        (TORQUE, LB_FT, ["M in lb-ft", "M in lb ft", "M (foot-pounds)", "engine_torque_lb_ft"]),
        (TORQUE, LB_FT, ["TorqueLbFt", "TorqueFtLbs", "Torque lb-ft avg"]),
        (TORQUE, 1, ["torque_r_Nm", "engine_torque_min", "torque at 1000 rpm", "torque_A", "M"]),
        (TORQUE, 1, ["M [-]", "anti_roll_bar", "M (Newton metres)", "T"]),
        (SPEED, MPH, ["mph", "MPH", "SpeedMph", "speed (miles per hour)", "Target Speed, mph"]),
        (
            SPEED,
            1 / 3.6,
            ["speed_km_h", "v / km/h", "<v>", "Speed (OBD)(km/h)", "v in km per hour"],
        ),
        (SPEED, 1, ["cycMps", "speed_m_s", "GPS Speed (Meters/second)"]),
        (ANGULAR_SPEED, RPM, ["Engine RPM", "rpm_engine", "EngineRPM", "n_1_min", "n [min-1]"]),
        (ANGULAR_SPEED, RPM, ["n (revolutions per minute)", "n in Umdrehungen pro Minute"]),
        (ANGULAR_SPEED, RPM, ["转速（转/分）", "engine_speed_rpm", "speed 2 rpm", "n, об/мин"]),
        (PRESSURE, 1e5, ["p_bar", "line_pressure_bar", "p [Bar]"]),
        (NUMBER, 0.01, ["pedal %", "pedal_pos_pct", "pedal (percent)", "Pedal in Prozent", "%"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_a_heading_gives_its_unit(tmp_path, measure, size, headings):
    found = {heading: factor(tmp_path, heading, measure) for heading in headings}
    assert found == approx(dict.fromkeys(headings, size))


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("M [kNm]\ns;Nm", 't.csv:2: column "M": its units disagree'),
        ("M_kNm\ns;Nm", "disagree"),
        ("M [kW]\ns;Nm", "disagree"),
        ("M [kNm] (Nm)", "disagree"),
        ("M [V]", "key units"),
        ("M (calc)", "key units"),
        ("M [0.1 Nm]", "key units"),
        ("M x1000 Nm", "key units"),
        ("M 0.1Nm", "key units"),
        ("M Nm/10", "key units"),
        ("M (Nm) x 0.1", "key units"),
        ("M%", "not a torque"),
        ("engine_power_kW", "not a torque"),
    ],
)
def test_a_unit_in_doubt_is_refused(tmp_path, heading, words):
    assert words in refusal(factor, tmp_path, heading)


def test_the_key_units_fills_a_gap_but_overrules_no_unit(tmp_path):
    for heading in ("M", "M (calc)", "M [V]", "M_min", "M [kN*m]"):
        assert factor(tmp_path, heading, units=["s", "kNm"]) == 1000
    assert "not the kNm" in refusal(factor, tmp_path, "M [Nm]", units=["s", "kNm"])


def test_a_column_that_is_seldom_in_si_is_pointed_out(tmp_path):
    for measure in (SPEED, ANGULAR_SPEED, GRADE):
        assert "key units" in signal(tmp_path, "time,x\n0,0\n1,1.5\n", "x", measure=measure).said


def test_points_that_may_group_thousands_are_pointed_out(tmp_path):
    text = "t\tn [U/min]\n0\t1.000\n1\t2.500\n"
    assert "decimal" in signal(tmp_path, text, "n", measure=ANGULAR_SPEED).said
    assert "decimal" in signal(tmp_path, "t\ttorque\n0\t950\n1\t1.110\n").said
    found = signal(tmp_path, text, "n", measure=ANGULAR_SPEED, decimal=",")
    assert found.value.y == approx((1000 * RPM, 2500 * RPM))


def test_a_scale_may_turn_one_unit_into_another(tmp_path):
    assert factor(tmp_path, "v [mph]", ANGULAR_SPEED, scale="32 rpm/mph") == approx(32 * RPM)
    assert factor(tmp_path, "M [%]", scale="400 Nm", offset="-1 Nm") == approx(3)
    assert factor(tmp_path, "counts", scale="0.25 kNm") == 250
    assert "key units" in refusal(factor, tmp_path, "v", ANGULAR_SPEED, scale="32 rpm/mph")
    assert "is not" in refusal(factor, tmp_path, "M [Nm]", scale="2 Nm")
    assert "20 kNm" in signal(tmp_path, "t,torque [kNm]\n0,1\n", offset=20).said


def test_noise_below_zero_is_zero_where_nothing_less_is_allowed(tmp_path):
    text, forwards = "t,v [m/s]\n0,0\n1,{}\n2,10\n", SPEED.within(0)
    assert signal(tmp_path, text.format(-0.1), "v", measure=forwards).value.y == (0, 0, 10)
    assert signal(tmp_path, text.format(-0.1), "v", measure=SPEED).value.y == (0, -0.1, 10)
    assert "t.csv:3" in refusal(signal, tmp_path, text.format(-1), "v", measure=forwards)


def test_noise_in_a_speed_at_rest_is_told_from_reversing(tmp_path):
    text, speed = "t,v [m/s]\n0,0\n1,-0.1\n2,{}\n3,10\n", SPEED.resting()
    assert signal(tmp_path, text.format(0), "v", measure=speed).value.y == (0, 0, 0, 10)
    assert signal(tmp_path, text.format(-1), "v", measure=speed).value.y == (0, -0.1, -1, 10)
