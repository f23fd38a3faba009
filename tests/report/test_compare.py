import numpy as np
import pytest

import gdyn
from gdyn import figures
from gdyn.analysis.comparison.measurement import Measurement
from gdyn.report.compare.measured import Validation
from gdyn.report.compare.runs import Comparison
from tests.report.looking import page_faults, rows_of
from tests.support import points, run

RPM = 30 / np.pi
SPEED = "shafts/input/speed"


def measured(result, file, delay=0.0, bias=0.0, noise=0.0):
    """As a rig logs it: at 200 Hz, on its own clock, with semicolons and decimal commas."""
    time = np.arange(0.05, 1.1, 0.005)
    speed = np.interp(time, result.time, result[SPEED]) * RPM + bias
    speed += noise * np.random.default_rng(0).normal(size=len(time))
    heat = np.interp(time, result.time, result["components/K/temperature"]) - 273.15
    rows = [
        f"{n:.4f};{1000 * (t + delay):.2f};{c:.4f}"
        for n, t, c in zip(speed, time, heat, strict=True)
    ]
    text = "\n".join(["n [1/min];Zeit [ms];Temperatur", *rows]).replace(".", ",")
    file.write_text(text, encoding="utf-8")
    mapping = {"n": "input/speed", "Temperatur": "K/temperature"}
    return Measurement(result, file, mapping, {"Temperatur": "°C"}, "Zeit")


def test_runs_are_set_against_the_first(upshift, flaring):
    comparison = Comparison({"base": upshift, "early": flaring})
    assert rows_of(comparison.changes()) == {
        "overlap": ["100 ms", "-20 ms"],
        "gearbox.shifts.0.overlap": ["0.1 s", "-0.02 s"],
    }
    unit, *numbers = rows_of(comparison.metrics())["slip work of shift 1"]
    base, early = (result.shifts[0]["slip_work"] / 1000 for result in (upshift, flaring))
    assert unit == "kJ"
    assert list(map(float, numbers)) == pytest.approx(
        [base, early, early - base, 100 * (early / base - 1)], rel=5e-3
    )
    (signals,) = comparison.deviations()
    largest = float(rows_of(signals)["input/speed"][3])
    assert largest == pytest.approx((flaring[SPEED] - upshift[SPEED]).max() * RPM, rel=5e-3)
    assert page_faults(comparison.document()) == []


def test_runs_of_different_models_and_lengths_share_what_they_can(upshift, oddly_named):
    figure = figures.compare({"a": upshift, "b": oddly_named}, "output/speed")
    assert [line.get_xdata()[-1] for line in figure.axes[0].lines] == [1.2, 0.8]
    with pytest.raises(gdyn.ScenarioError, match='b has no signal "K/torque"'):
        figures.compare({"a": upshift, "b": oddly_named}, "K/torque")


def test_the_errors_are_those_put_into_the_measurement(upshift, tmp_path):
    measurement = measured(upshift, tmp_path / "rig.csv", delay=3.0, bias=30, noise=40)
    validation = Validation(upshift, measurement, offset=-3.0)
    speed, heat = validation.deviations.values()
    assert speed.mean == pytest.approx(-30, abs=6)
    assert speed.rms == pytest.approx(50, abs=5)
    assert heat.rms < 1e-3
    assert rows_of(validation.errors())["K/temperature"][0] == "K"
    assert page_faults(validation.document()) == []


@pytest.mark.parametrize("delay", [0.0, -0.0371, 512.3456])
def test_the_offset_is_found_finer_than_the_rigs_sampling(upshift, tmp_path, delay):
    measurement = measured(upshift, tmp_path / "rig.csv", delay, noise=10)
    assert Validation(upshift, measurement, None).offset == pytest.approx(-delay, abs=1e-3)


def test_records_that_do_not_meet_are_refused_with_the_remedy(upshift, tmp_path):
    with pytest.raises(gdyn.ScenarioError, match=r"from 10\.05 s .* --offset auto"):
        Validation(upshift, measured(upshift, tmp_path / "rig.csv", delay=10), 0.0)


@pytest.mark.parametrize(
    ("text", "mapping", "message"),
    [
        ("t,n [Nm]\n0,1\n1,2", {"n": "input/speed"}, r"rig.csv:1: .*not a shaft speed"),
        ("t,n\n0,1\n2,2\n1,3", {"n": "input/speed"}, r"rig.csv:4: .*runs backwards"),
        ("t,n\n0,1\n1,2", {"n": "speed"}, "fits 3 signals"),
        ("t,n\n0,1\n1,2", {"m": "input/speed"}, 'no column "m"'),
        ("t,n\n0,1\n1,2", {}, "Use --map"),
        ("t,n\n0,1", {"n": "input/speed"}, "at least two times"),
    ],
)
def test_a_bad_measurement_is_refused(upshift, tmp_path, text, mapping, message):
    (tmp_path / "rig.csv").write_text(text)
    with pytest.raises(gdyn.ScenarioError, match=message):
        Measurement(upshift, tmp_path / "rig.csv", mapping, {})


def two_speed(gears, at=0.4):
    parts = {
        "T": gdyn.Torque(shaft="a", torque=10),
        "G": gdyn.Gear(between=("a", "lay"), ratio=2),
        "L": gdyn.Clutch(between=("lay", "b"), capacity=100),
        "H": gdyn.Clutch(between=("a", "b"), capacity=100),
    }
    closed = {name: {"1": ["L"], "2": ["H"], "N": []}[name] for name in gears}
    box = {"input": "a", "output": "b", "gears": closed, "gear": points((0, 1), (at, 2))}
    return run({"a": 1, "lay": 0, "b": 1}, parts, gearbox=box)


def test_gears_are_matched_by_name_between_runs():
    runs = {"a": two_speed("12N"), "same": two_speed("N21"), "late": two_speed("21", at=0.5)}
    same, late = (
        rows_of(table)["gearbox/gear"] for table in Comparison(runs, ["gear"]).deviations()
    )
    assert (same, late) == (["0", "–"], ["10.0", "0.4000"])


def test_a_logged_gear_is_matched_by_name_and_channels_keep_their_own_times(tmp_path):
    result, file = two_speed("N21"), tmp_path / "rig.csv"
    file.write_text("t,gear,n [rad/s]\n0,1.0,0\n0.1,,0.8\n0.4,2.0,\n0.8,0,\n1,0,\n")
    mapping = {"gear": "gear", "n": "a/speed"}
    assert "does not know these" in Measurement(result, file, mapping, {}).notes[0]
    validation = Validation(result, Measurement(result, file, mapping, {}, gears={"0": "n"}), 0.0)
    assert validation.mismatches["gearbox/gear"][1:] == pytest.approx((0.2, 0.8))
    assert validation.deviations["shafts/a/speed"].rms < 1e-9  # 10 N·m on 1 + 1/4 kg·m²
    assert page_faults(validation.document()) == []
