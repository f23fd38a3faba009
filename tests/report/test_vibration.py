"""The commands, figures and reports on vibration."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader
from pytest import approx

import gdyn
from gdyn import figures
from gdyn.report.drawing.model import Heat
from gdyn.report.run.view import Run
from gdyn.report.vibration.report import vibration_sections
from tests.support import ROOT, RPM, SCENARIOS, scenario

STARTER = SCENARIOS / "engine_vibration.yaml"


@pytest.fixture(scope="module")
def shaken():
    """1000 rpm, with 60 rpm at 50 Hz on it: order 3."""
    speed = {"sine": {"offset": "1000 rpm", "amplitude": "60 rpm", "frequency": "50 Hz"}}
    parts = {
        "shaker": {"type": "speed", "shaft": "a", "speed": speed},
        "steady": {"type": "speed", "shaft": "b", "speed": "1000 rpm"},
    }
    return gdyn.simulate(scenario({"a": 1, "b": 1}, parts, 2.0005, {"sample": 1e-3}), "compiled")


@pytest.fixture(scope="module")
def facts():
    return gdyn.vibration(STARTER, speed="750rpm:3000rpm", gears=[1, 4])


def lines(figure, label):
    found = [line for axes in figure.axes for line in axes.lines if line.get_label() == label]
    return [np.array(line.get_data(), float) for line in found]


def texts(figure):
    return " ".join(text.get_text() for axes in figure.axes for text in axes.texts)


def test_a_spectrum_labels_its_peak_in_the_units_shown(shaken):
    assert "50.0 Hz: 60.0 rpm" in texts(figures.spectrum(shaken, "a/speed", start="0.5 s"))


def test_orders_at_a_steady_speed_are_drawn_over_time(shaken):
    figure = figures.orders(shaken, "a/speed", shaft="b")
    ((_, amplitudes),) = lines(figure, "order 3")
    assert amplitudes == approx(60, rel=1e-3)
    assert figure.axes[0].get_xlabel() == "time [s]"


def test_a_signal_without_vibration_is_drawn_without_peaks(shaken):
    assert "Hz:" not in texts(figures.spectrum(shaken, "b/speed"))
    assert "strongest" not in texts(figures.orders(shaken, "b/speed", shaft="b"))


def test_the_campbell_diagram_marks_each_crossing_on_its_order(facts):
    figure, (resonance,) = figures.campbell(facts, 4), facts["gears"]["4"]["resonances"]
    ((speeds, frequencies),) = lines(figure, "order 2")
    assert frequencies == approx(speeds / 30)
    (ring,) = (line for line in figure.axes[0].lines if len(line.get_xdata()) == 1)
    assert np.ravel(ring.get_data()) == approx(np.array([1, 1 / 30]) * resonance["speed"] / RPM)
    assert f"{resonance['speed'] / RPM:.0f}" in texts(figure)


def test_the_response_is_drawn_by_gear_or_by_order_with_its_cautions(facts):
    shaft = facts["gears"]["4"]["shafts"]["input"]
    assert lines(figures.response(facts), "gear 4")[1][1] * RPM == approx(shaft["sum"])
    assert lines(figures.response(facts, 4), "order 4")[1][1] * RPM == approx(shaft["orders"][1])
    assert "across the knee" in texts(figures.response(facts, 1))
    assert "does not hold" not in texts(figures.response(facts, 4))
    with pytest.raises(gdyn.ScenarioError, match='no response in gear "2"'):
        figures.response(facts, 2)


def test_the_command_prints_and_reports_the_resonances(command, facts):
    options = "--speed", "750rpm:3000rpm", "--gear", "1", "--gear", "4"
    status, printed = command("vibration", STARTER, *options, "-o", "v.pdf")
    report = " ".join(page.extract_text() for page in PdfReader("v.pdf").pages)
    assert status == 0
    for text in (printed, report):
        assert f"{facts['gears']['1']['resonances'][0]['speed'] / RPM:.0f}" in text
        assert "swings across the knee" in text
    assert "Gear 4" in report
    assert json.loads(command("vibration", STARTER, *options, "--json")[1]) == facts
    assert not list(Path().glob("*.html"))


def test_the_manuals_commands_run(command):
    page = (ROOT / "docs" / "vibration.md").read_text("utf-8")
    for line in "".join(re.findall(r"^```sh\n(.*?)^```", page, re.M | re.S)).splitlines():
        status, printed = command(*shlex.split(line, comments=True)[1:])
        assert (status, "warning" in printed) == (0, False), line
    for name in ("engine_vibration_vibration.html", "run_up_orders.png", "run_up_spectrum.png"):
        assert Path(name).stat().st_size > 10_000


def test_coarse_samples_are_told_on_the_terminal_and_on_the_plot(command):
    coarse = gdyn.simulate(gdyn.load(STARTER, set={"run.sample": "10 ms"}), "compiled")
    coarse.save("coarse.h5")
    status, printed = command("plot", "coarse.h5", "input/speed", "--orders", "engine")
    assert status == 0
    assert 'warning: Order 4 of "engine" reaches' in printed
    assert "run.sample=1ms" in texts(figures.spectrum(coarse, "input/speed"))


def test_a_shift_chooses_the_span(command):
    assert (
        command("plot", "run.h5", "K/torque", "--spectrum", "--shift", "1", "-o", "s.svg")[0] == 0
    )
    start, end = re.search(r"from (\S+) s to (\S+) s", Path("s.svg").read_text("utf-8")).groups()
    assert 0 <= float(start) < 0.1 < float(end) < 1.2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("plot run.h5 --spectrum", "name a signal"),
        ("plot run.h5 K/state --spectrum", "states or counts"),
        ("plot run.h5 input/speed --spectrum --to 10ms", "needs 32 or more"),
        ("plot run.h5 input/speed --spectrum --orders input", "not both"),
        ("plot run.h5 input/speed --orders inptu", 'Did you mean "input"?'),
        ("plot run.h5 input/speed --orders ring --to 100ms", "hardly turns"),
        ("plot run.h5 --spectrum --gearbox lever", "takes no signals"),
        ("vibration library:car_automatic", 'Give "engine" the key "ripple'),
        ("vibration run.h5 -o v.csv", "must end in .html, .pdf, .png or .svg"),
    ],
)
def test_refusals(command, arguments, words):
    status, printed = command(*arguments.split())
    assert (status, words in printed) == (2, True), printed


def test_a_runs_report_gets_an_order_plot_only_with_a_ripple(upshift):
    assert vibration_sections(Run(upshift)) == []
    long, short = (
        gdyn.simulate(gdyn.load(STARTER, set={"run.duration": end}), "compiled") for end in (2, 0.1)
    )
    ((chart,),) = (section.blocks for section in vibration_sections(Run(long)))
    (heat,) = chart.panels[0].marks
    assert isinstance(heat, Heat)
    assert heat.y[np.nanmax(heat.values, axis=1).argmax()] == approx(2, abs=0.05)
    assert "hardly turns" in vibration_sections(Run(short))[0].blocks[0]
