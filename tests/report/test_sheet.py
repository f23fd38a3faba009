"""`gdyn shifts`, from the command to its JSON and its pages."""

import json
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader
from pytest import approx

import gdyn
from gdyn.report.drawing.thinning import simplified
from gdyn.report.sheet.view import brief
from gdyn.scenario.studies import Sheet
from gdyn.studies.sheet import cells, trial
from gdyn.studies.sheet.cases import Case
from gdyn.studies.sheet.rig import Rig
from gdyn.studies.sheet.timing import timing_keys
from tests.support import RPM, SCENARIOS, times_of, write

# On a dynamometer and with commands that jump, the input meets the new gear at a steady rate.
BENCH = """
    gdyn: 1
    parameters: {capacity: 200 N*m}
    shafts:
      input: {inertia: 0.5}
      low: {inertia: 0.01}
      output: {inertia: 1}
    components:
      drive: {type: torque, shaft: input, torque: 100 N*m}
      L: {type: clutch, between: [input, low], capacity: 300 N*m}
      H:
        type: clutch
        between: [input, output]
        capacity: $capacity
        thermal: {heat_capacity: 200 J/K}
        limits: {slip_work: 5 kJ, temperature: 120 °C}
      G: {type: gear, between: [low, output], ratio: 2}
      brake: {type: speed, shaft: output, speed: 10 rad/s}
    gearbox: {input: input, output: output, gears: {N: [], 2: [H], 1: [L]}}
    sheet: {speed: 200 rad/s, loads: [0, 100 %]}
"""
INERTIA, SLIP = 0.5, 100.0


@pytest.fixture
def bench(tmp_path):
    return write(tmp_path, BENCH)


@pytest.fixture
def sheet(command):
    def runs(*arguments):
        status, printed = command("shifts", *arguments, "--json")
        assert status == 0, printed
        return json.loads(printed[printed.index("{") : printed.rindex("}") + 1])["runs"]

    return runs


def values(run):
    return {name: metric["value"] for name, metric in run["metrics"].items()}


def test_each_cell_has_its_closed_form_and_its_tone(sheet, bench):
    runs = sheet(bench, "--temperatures", "80 °C,20 °C", "--limit", "duration=0.45s")
    assert [(r["from_gear"], r["oil_temperature"], r["load"]) for r in runs] == [
        (gear, oil, load) for gear in "12" for oil in (293.15, 353.15) for load in (0, 1)
    ]
    for run in runs[:4]:
        duration = INERTIA * SLIP / (200 - 100 * run["load"])
        work, oil = 200 * SLIP * duration / 2, run["oil_temperature"]
        found = {"duration": duration, "slip_work": work, "temperature": oil + work / 200}
        assert values(run) == approx(found | {"jerk": 0, "flare": 0, "tie_up": 0}, abs=1e-4)
        metrics = run["metrics"]
        assert metrics["slip_work"]["share"] == approx(work / 5000)
        assert metrics["temperature"]["share"] == approx(work / 200 / (393.15 - oil))
        assert metrics["duration"]["tone"] == ("over" if run["load"] else "within")
        assert (metrics["jerk"]["tone"], metrics["tie_up"]["limit"]) == (None, 20)
    assert [run["metrics"]["flare"]["limit"] for run in runs[3:5]] == [6, 11]
    assert [run["input_speed"] for run in runs] == approx([200] * 8)
    assert not list(Path().glob("*.html"))


def test_an_idle_elements_limit_does_not_make_a_cell_good(sheet, bench):
    moved = "--set", "components.H.limits=null", "--set", "components.L.limits={slip_work: 9 kJ}"
    (run,) = sheet(bench, "--shift", "1-2", "--loads", "1", *moved)
    assert [run["metrics"][name]["tone"] for name in ("slip_work", "temperature")] == [None, None]


def test_a_slow_shift_gets_its_time_and_an_endless_one_is_marked(sheet, command, bench):
    loads = "--shift", "1-2", "--loads", "50%,90%,100%", "--set", "capacity=100Nm"
    near, slow, endless = sheet(bench, *loads)
    assert near["metrics"]["duration"]["tone"] == "near"  # 1 s of 1.2
    assert values(slow)["duration"] == approx(INERTIA * SLIP / 10)
    assert (endless["outcome"], endless["metrics"]) == ("never completed", {})
    status, printed = command("shifts", bench, *loads)
    assert status == 0
    assert "1 never completed" in printed
    assert "1 → 2: duration at 90 %" in printed
    assert printed.count("H is over its energy limit") == 1
    assert Path("case_shifts.html").read_text("utf-8").count('">∞</a>') == 6


def test_a_run_that_fails_does_not_end_the_sheet(sheet, command, bench):
    undefined = (
        "{type: torque, shaft: output, torque: {formula: 'sqrt(%d - drive.torque / 1 Nm) * 1 Nm'}}"
    )
    settings = "--shift", "1-2", "--set", f"components.odd={undefined % 50}"
    assert [run["outcome"] for run in sheet(bench, *settings)] == ["completed", "failed"]
    status, printed = command("shifts", bench, *settings, "--loads", "1")
    assert (status, "Every run failed" in printed) == (1, True)


@pytest.mark.parametrize(("gears", "load", "first"), [("2-3", 0.75, 35), ("4-5", 0.5, 48)])
def test_a_cell_is_the_shift_that_the_map_makes_on_the_road(sheet, gears, load, first):
    road = {
        "components.engine.throttle": load,
        "components.vehicle.speed": f"{first} km/h",
        "gearbox.start": gears[0],
        "run": {"duration": 6, "start": "settled", "method": "compiled"},
    }
    driven = gdyn.simulate(gdyn.load("library:car_automatic", set=road))
    made = driven.shifts[0]
    (run,) = sheet("library:car_automatic", "--shift", gears, "--loads", load)
    speed = np.interp(made["start"], driven.time, driven["components/vehicle/speed"])
    assert run["road_speed"] == approx(speed, rel=3e-3)
    expected = {key: made[key] for key in ("duration", "flare", "tie_up", "slip_work")}
    assert values(run) == approx(expected | {"jerk": made["peak_jerk"]}, rel=0.02, abs=1e-6)


def test_the_driver_the_brake_and_the_hill_are_left_out(sheet):
    one = "--shift", "8-6", "--loads", "0", "--speed", "90 km/h"
    hill = "--set", "components.vehicle.grade=20%"
    (plain,) = sheet("library:car_automatic", *one)
    (cycle,) = sheet(SCENARIOS / "drive_cycle.yaml", *one, *hill)
    assert values(cycle) == approx(values(plain), rel=1e-3, abs=1e-6)
    assert plain["road_speed"] == approx(25, rel=2e-3)


def test_without_a_map_the_engine_is_in_its_range_in_both_gears(sheet):
    file = SCENARIOS / "dual_clutch_shift.yaml"
    runs = sheet(file, "--shift", "1-2", "--shift", "2-1", "--loads", "0,1")
    for run, step in zip(runs, [2.15 / 3.5] * 2 + [3.5 / 2.15] * 2, strict=True):
        assert run["outcome"] == "completed"
        assert all(1000 < run["input_speed"] * k / RPM < 6300 for k in (1, step))


def test_a_gear_that_the_scenario_preselects_is_ready_when_its_shift_begins():
    rig = Rig(gdyn.load(SCENARIOS / "dual_clutch_shift.yaml", set={"run.method": "compiled"}))
    _, result = cells.run_cell(rig, Sheet(), Case("1", "2", None, 0.5))
    assert 0 < times_of(result, "S2", "engaged")[0] < result.shifts[0]["start"]


def test_the_lead_in_does_not_start_so_slowly_that_the_box_launches():
    rig = Rig(gdyn.load("library:car_dual_clutch", set={"run.method": "compiled"}))
    _, result = cells.run_cell(rig, Sheet(), Case("2", "1", None, 0.75))
    assert {c.phase for c in result.phases if c.machine == "gearbox/launch"} == {"closed"}


def test_the_timing_is_the_one_that_the_box_would_use():
    own = {"gearbox.shift_map.lines.1.upshift": {"apply": 2}}
    own["gearbox.pairs"] = {"2-3": {"apply": 3}, "3-4": {"apply": 4}}
    car = Rig(gdyn.load("library:car_automatic", set=own))
    assert [timing_keys(car, *gears)["apply"] for gears in ("12", "23", "34")] == [0.8, 2, 4]
    assert [timing_keys(car, *gears)["overlap"] for gears in ("23", "84")] == [0.23, 0.03]
    timed = Rig(gdyn.load(SCENARIOS / "kickdown.yaml"))
    assert ["slip_control" in timing_keys(timed, *g) for g in ("43", "63", "23")] == [1, 1, 0]


def test_a_shift_by_way_of_another_gear_is_one_cell(monkeypatch):
    steps = [{"at": 0.2, "to": 2}, {"at": 1.2, "to": 3}]
    timing = {"release": 0.3, "apply": 0.8, "overlap": 0.23}
    keys = {"gearbox.shifts": steps, "gearbox.timing": timing, "run.duration": 3}
    scenario = gdyn.load(SCENARIOS / "8hp_upshift.yaml", set=keys)
    result = gdyn.simulate(scenario, "compiled")
    monkeypatch.setattr(trial.Trial, "run", lambda _: result)
    cell, _ = cells.run_cell(Rig(scenario), Sheet(), Case("1", "3", None, 0.65))
    first, second = result.shifts
    assert cell.readings["duration"].value == approx(1.0 + second["duration"])
    assert cell.readings["slip_work"].value == approx(first["slip_work"] + second["slip_work"])
    assert cell.readings["jerk"].value == max(first["peak_jerk"], second["peak_jerk"])


def test_a_machine_that_sets_the_load_is_left_out_or_refused(command, bench):
    machine = "state_machines.boss={phases: {only: {outputs: {gearbox.gear: '2'%s}}}}"
    status, printed = command("shifts", bench, "--shift", "1-2", "--set", machine % "")
    assert (status, "boss is left out" in printed) == (0, True)
    status, printed = command("shifts", bench, "--set", machine % ", L.command: 1")
    assert (status, "Split it in two" in printed) == (2, True)


def test_a_cell_of_the_pdf_leads_to_its_page_and_back(command, bench):
    assert command("shifts", bench, "--shift", "1-2", "-o", "sheet.pdf")[0] == 0
    pages = PdfReader("sheet.pdf").pages

    def target(page, link):
        return page["/Annots"][link].get_object()["/Dest"][0].get_object()

    assert len(pages[0]["/Annots"]) == 12
    assert target(pages[0], 1) == pages[2]
    assert pages[2].extract_text().replace("\n", " ").count("at 100 %") == 1
    assert target(pages[2], 0) == pages[0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "gearbox=null"], 'no "gearbox"'),
        (["--set", "gearbox.gears.2=null"], "two forward gears"),
        (["--set", "components.drive=null"], "an engine, a motor, or a torque"),
        (["--set", "components.brake.shaft=input"], "before the output"),
        (["--shift", "1-3"], 'no gear "3". Choose from: 1, 2'),
        (["--shift", "N-1"], 'no forward gear "N"'),
        (["--shift", "12"], "FROM-TO"),
        (["--shift", "1-1"], "two different"),
        (["--loads", "0,50"], "40 %"),
        (["--loads", ","], "at least one"),
        (["--temperatures", "80"], "80 °C"),
        (["--speed", "50km/h"], "needs a vehicle"),
        (["--speed", "5 kg"], "not a shaft speed"),
        (["--limit", "tieup=50Nm"], 'Did you mean "tie_up"'),
        (["--limit", "jerk=10"], "angular_jerk"),
        (["-o", "sheet.png"], ".html or .pdf"),
    ],
)
def test_bad_input_is_refused(command, bench, arguments, words):
    status, printed = command("shifts", bench, *arguments)
    assert (status, words in printed) == (2, True), printed


def test_a_simplified_line_keeps_its_shape_its_peaks_and_its_gaps():
    x = np.linspace(0, 1, 3000)
    y = np.where((x > 0.4) & (x < 0.5), np.nan, np.sin(20 * x) + (x > 0.7))
    fewer = simplified(x, y, 1e-3)
    assert len(fewer[0]) < 200
    assert np.interp(x, *fewer) == approx(y, abs=3e-3, nan_ok=True)
    assert np.nanmax(fewer[1]) == np.nanmax(y)


def test_a_number_takes_four_characters_at_most():
    numbers = 0.04, 9.96, 99.96, 1712.0, 9999.9, 24e3, 999.9e3
    texts = ["0.0", "10.0", "100", "1712", "10k", "24k", "1.0M"]
    assert [brief(number, "jerk") for number in numbers] == texts
