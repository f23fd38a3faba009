import numpy as np
import pytest

import gdyn
from gdyn import figures
from gdyn.analysis.levers import levers
from gdyn.analysis.mechanism import Mechanism
from gdyn.analysis.power_flow import joint_powers, looping
from gdyn.report.drawing.colors import ALARM
from gdyn.report.drawing.model import Area, Points, Text
from gdyn.report.gearbox.power_flow import power_flows
from gdyn.report.gearbox.report import drivetrain_report
from gdyn.report.gearbox.shift_table import shift_table
from gdyn.report.run.report import run_report
from gdyn.simulation import open_scenario
from tests.report.looking import blocks_of, page_faults

AUTOMATICS = ["4hp250", "6hp", "8hp", "10r80", "simpson"]


def library(name: str) -> Mechanism:
    return Mechanism(open_scenario(f"library:{name}"))


def test_parts_know_their_shafts_and_the_housing():
    joints = {part.name: part.joints for part in library("6hp").parts}
    assert joints["front"] == {"sun": "ground", "carrier": "c1", "ring": "input"}
    assert joints["C"] == {"a": "large_sun", "b": "ground"}


def test_a_simple_sets_carrier_divides_its_lever_by_the_teeth():
    front, rear = levers(library("6hp"))
    assert front.nodes == pytest.approx({"ground": 0, "c1": 71 / (37 + 71), "input": 1})
    assert list(rear.nodes) == ["large_sun", "carrier", "output", "small_sun"]


def test_only_sets_that_share_two_shafts_make_one_lever():
    assert [len(lever.sets) for lever in levers(library("4hp250"))] == [3, 1]
    assert [len(lever.sets) for lever in levers(library("8hp"))] == [1, 1, 1, 1]
    assert levers(library("manual")) == []


@pytest.mark.parametrize("name", AUTOMATICS)
def test_in_every_gear_the_speeds_lie_on_a_straight_line(name):
    mechanism = library(name)
    driving = [gear for gear in mechanism.steady["gears"].values() if "speeds" in gear]
    assert len(driving) > 3
    for lever in levers(mechanism):
        for gear in driving:
            speeds = np.array([gear["speeds"].get(shaft, 0.0) for shaft in lever.nodes])
            line = np.interp(list(lever.nodes.values()), [0, 1], speeds[[0, -1]])
            assert speeds == pytest.approx(line, abs=1e-6)


def test_the_shift_table_has_a_dot_for_each_closed_element():
    mechanism = library("8hp")
    marks = shift_table(mechanism).marks
    texts = [mark for mark in marks if isinstance(mark, Text)]
    gears = {text.y: text.text for text in texts if text.align == "left"}
    elements = {text.x: text.text for text in texts if text.align == "center"}
    dots = [mark for mark in marks if isinstance(mark, Points)]
    found = {(gears[y], elements[dot.x[0]]) for dot in dots for y in dot.y}
    listed = mechanism.scenario.gearbox.gears
    assert found == {(gear, element) for gear in listed for element in listed[gear]}


def test_power_passes_through_a_spring_and_splits_by_the_ratio():
    scenario = gdyn.Scenario(
        shafts={name: gdyn.Shaft(inertia=1) for name in ("input", "sun", "ring", "output")},
        components={
            "quill": gdyn.Spring(between=("input", "sun"), stiffness=1e4),
            "P": gdyn.Planetary(sun="sun", carrier="output", ring="ring", basic_ratio=-3),
            "K": gdyn.Clutch(between=("input", "ring"), capacity=500),
        },
        gearbox=gdyn.Gearbox(input="input", output="output", gears={"D": ["K"]}),
    )
    mechanism = Mechanism(scenario)
    assert joint_powers(mechanism, mechanism.steady["gears"]["D"]) == pytest.approx(
        {
            **{("quill", "input"): 0.25, ("quill", "sun"): -0.25},
            **{("K", "input"): 0.75, ("K", "ring"): -0.75},
            **{("P", "sun"): 0.25, ("P", "ring"): 0.75, ("P", "output"): -1},
        }
    )


def test_a_loop_is_followed_through_a_locked_clutch():
    mechanism = library("8hp")
    reverse = mechanism.steady["gears"]["R"]
    assert looping(reverse, joint_powers(mechanism, reverse)) == {
        *[("P3", "r3s4"), ("P4", "r3s4"), ("P4", "output")],
        *[("D", "output"), ("D", "c3"), ("P3", "c3")],
    }


@pytest.mark.parametrize("name", AUTOMATICS)
def test_just_the_gears_with_circulating_power_have_a_red_loop(name):
    mechanism = library(name)
    gears = [gear for gear in mechanism.steady["gears"].values() if "sets" in gear]
    red = [
        any(isinstance(mark, Area) and mark.fill == ALARM for mark in flow.marks)
        for flow in power_flows(mechanism)
    ]
    assert red == [gear["circulating_power"] > 0 for gear in gears]


def test_an_arrow_is_as_wide_as_its_power_and_points_its_way():
    marks = power_flows(library("4hp250"))[2].marks
    arrows = [
        (np.array(bar.polygons)[0], np.array(head.polygons)[0], int(number.text))
        for bar, head, number in zip(marks, marks[1:], marks[2:], strict=False)
        if isinstance(number, Text) and number.text.isdigit()
    ]
    per_cent = [np.ptp(bar[:, 1]) / number for bar, _, number in arrows]
    assert per_cent == pytest.approx([per_cent[0]] * len(arrows), rel=0.02)
    (backwards,) = (number for _, head, number in arrows if head[1, 0] < head[0, 0])
    assert 75 < backwards < 82


def test_a_train_without_a_ratio_has_the_runs_speeds_on_its_lever(shipped):
    document = run_report(shipped("ivanov_open"))
    _, lever = blocks_of(document, "Lever diagram")
    assert {"speed [rpm]", "at 1 s"} <= {m.text for m in lever.marks if isinstance(m, Text)}
    assert [block.title for block in blocks_of(document, "The drivetrain")] == ["Connections"]


def test_the_largest_gearbox_fits_its_pages():
    assert page_faults(drivetrain_report(open_scenario("library:10r80"))) == []


def test_a_picture_that_a_drivetrain_cannot_have_is_refused_with_the_reason():
    with pytest.raises(gdyn.ScenarioError, match="it has no planetary sets"):
        figures.gearbox("library:manual", "lever")
