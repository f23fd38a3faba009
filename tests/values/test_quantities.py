import contextlib
import math

import pytest
from hypothesis import given, settings, strategies
from pytest import approx
from scipy import constants

import gdyn
from gdyn.values import measures as m
from gdyn.values.reading import Reading, reading
from tests.support import RPM, refusal


@pytest.mark.parametrize(
    ("measure", "texts", "value"),
    [
        (
            m.TORQUE,
            [
                "300 Nm",
                "300 N·m",
                "300 N*m",
                "300 N m",
                "0,3 kNm",
                "300 Н·м",
                "3e2",
                "300NM",
                "30 daNm",
            ],
            300,
        ),
        (m.TORQUE, ["1 kgf·m", "1 кгс·м", "1 kpm"], constants.g),
        (m.TORQUE, ["1 lb-ft", "1 ft·lbf", "1 ft-lb", "12 lb*in"], constants.lbf * constants.foot),
        (m.INERTIA, ["0.5 kgm2", "0,5 kg*m^2", "0.5 kg·m²", "5000 kg cm2", "0.5 кг·м2"], 0.5),
        (m.INERTIA, ["1 lb*ft^2"], constants.lb * constants.foot**2),
        (
            m.ANGULAR_SPEED,
            [
                "2000 RPM",
                "2000 1/min",
                "2000 min⁻¹",
                "2000 min-1",
                "2000 U/min",
                "2 000 об/мин",
                "2000/min",
            ],
            2000 * RPM,
        ),
        (m.ANGULAR_SPEED, ["50 Hz", "50 rev/s"], 100 * math.pi),
        (m.FREQUENCY, ["10 Hz", "600 rpm", "1 / 100 ms", "10"], 10),
        (m.POWER, ["1 PS", "1 л.с."], 75 * constants.g),
        (m.POWER, ["1 hp"], constants.hp),
        (m.PRESSURE, ["2 bar", "0.2 MPa", "200 kPa"], 2e5),
        (m.PRESSURE, ["1 psi"], constants.psi),
        (m.TEMPERATURE, ["-40 °C", "-40 °F", "233.15", "-50 °C + 10 K"], 233.15),
        (m.COOLING, ["5 W/°C", "5 W/K"], 5),
        (m.STIFFNESS, ["1 Nm/deg", "1 N·m/°"], 180 / math.pi),
        (m.SPEED, ["36 km/h", "36 км/ч"], 10),
        (m.NUMBER, ["0,1 %", "0,001", "1e-3", "(1 + 1)^-1 / 500"], 0.001),
        (m.NUMBER, ["1,234.5", "1.234,5", "1 234,5", "1234,500"], 1234.5),
    ],
)
def test_quantities_as_typed(measure, texts, value):
    assert [measure.read(text) for text in texts] == approx([value] * len(texts))


@pytest.mark.parametrize(
    ("measure", "text", "words"),
    [
        (m.ANGULAR_SPEED, "2,000 rpm", "2000 or 2.000"),
        (m.ANGULAR_SPEED, "30 1/s", "radians or revolutions"),
        (m.TORQUE, "300 kW", "not a torque"),
        (m.TORQUE, "300 Nm 2", "cannot be read"),
        (m.TORQUE, "3 rpn", 'Did you mean "rpm"'),
        (m.NUMBER, "5 deg", "no unit"),
        (m.TIME, "1 s + 1 m", "different kinds"),
        (m.TIME, "1 / 0", "no finite value"),
        (m.TIME, "9^9^9^9", "no finite value"),
        (m.TIME, "(" * 100 + "1" + ")" * 100, "limit"),
        (m.TIME, "1+" * 500 + "1", "limit"),
        (m.TIME, "__import__('os')", "not a number"),
        (m.TIME, ".inf", "not a number"),
    ],
)
def test_what_is_refused(measure, text, words):
    assert words in refusal(measure.read, text)


def test_parameters_carry_their_units_through_arithmetic():
    with reading(Reading({"a": "120 ms", "b": "2 * $a", "loop": "$loop"})):
        assert m.TIME.read("$b + 10 ms") == approx(0.25)
        assert "through itself" in refusal(m.TIME.read, "$loop")
        assert "not a torque" in refusal(m.TORQUE.read, "$a")


def test_a_bare_engine_speed_is_doubted():
    with pytest.warns(gdyn.ScenarioWarning, match="2000 rpm"):
        assert m.ANGULAR_SPEED.read(2000) == 2000


PIECES = [
    *"0123456789.,eE+-*/^() $%°²⁻¹·",
    "a",
    "pi",
    "sqrt",
    "N",
    "m",
    "min",
    "Hz",
    "°C",
    "lb",
    "ft",
    "in",
    "s",
    "k",
    "об",
    "**",
]


@settings(max_examples=3000, derandomize=True, deadline=None)
@given(
    strategies.lists(strategies.sampled_from(PIECES), max_size=12).map("".join)
    | strategies.text(max_size=20)
)
def test_any_text_is_a_finite_number_or_a_refusal(text):
    with reading(Reading({"a": "2 m"})), contextlib.suppress(gdyn.ScenarioError):
        for start in ("", "2 "):
            assert math.isfinite(Reading({"a": "2 m"}).quantity(start + text).value)


@pytest.mark.parametrize(
    ("measure", "text"),
    [
        ("ANGULAR_SPEED", "2.000 U/min"),
        ("ANGULAR_SPEED", "1.250 rpm"),
        ("MASS", "1.500 kg"),
        ("GRADE", "2"),
    ],
)
def test_a_likely_slip_is_pointed_out(measure, text):
    with pytest.warns(gdyn.ScenarioWarning, match=text.split()[0]):
        getattr(m, measure).read(text)


def test_three_decimals_alone_are_no_slip():
    assert (m.TIME.read("2.000 s"), m.TORQUE.read("1.125 Nm")) == (2, 1.125)
