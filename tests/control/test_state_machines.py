"""A scenario's own state machines, and the phases of the shipped controls."""

import math
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn import Brake, Clutch, Torque, figures
from tests.support import ROOT, SCENARIOS, at, refusal, run

BOTH = pytest.mark.parametrize("method", ["auto", "compiled"])


def phase(outputs=None, **ways):
    return {
        "outputs": outputs or {},
        "transitions": [{"to": to, "when": when} for to, when in ways.items()],
    }


def rotor(phases, duration=1.0, speed=0, method=None, **keys):
    parts = {"drive": Torque(shaft="a", torque=50), "B": Brake(shaft="a", capacity=150)}
    return run(
        {"a": (1, speed)},
        parts,
        duration,
        method=method,
        state_machines={"m": {"phases": phases, **keys}},
    )


def changes(result, machine="state_machines/m"):
    return tuple(
        zip(*((c.phase, c.at) for c in result.phases if c.machine == machine), strict=True)
    )


@BOTH
def test_a_gap_gives_a_limit_cycle(method):
    phases = {
        "free": phase({"B.command": 0}, held="a.speed > 20 rad/s"),
        "held": phase({"B.command": "100 %"}, free="a.speed < 10 rad/s"),
    }
    result = rotor(phases, 1.05, method=method)
    names, times = changes(result)
    assert names == ("free", "held") * 3
    assert times == approx([0, 0.4, 0.5, 0.7, 0.8, 1.0], abs=1e-8)
    assert at(result, "state_machines/m/phase", [0.2, 0.45, 0.6]) == approx([0, 1, 0])


def test_elapsed_entry_values_and_integrals_begin_with_their_phase():
    rising = "at_entry(B.command) + integral(1 / 1 s)"
    phases = {
        "wait": phase({"B.command": "elapsed / 2 s"}, rise="elapsed > 0.2 s"),
        "rise": phase({"B.command": rising}, rise="elapsed > 0.25 s"),
    }
    result = rotor(phases, speed=500)
    assert result["components/B/command"] == approx(
        np.maximum(result.time / 2, result.time - 0.1), abs=1e-8
    )


def test_the_first_phase_has_entry_values_too():
    phases = {"first": phase(second="a.speed > at_entry(a.speed) + 10 rad/s"), "second": phase()}
    assert changes(rotor(phases, speed=100))[1] == approx([0, 0.2])


def test_before_the_start_a_machines_own_output_was_zero():
    steps = phase({"B.command": "at_entry(B.command) + 0.1"}, step="elapsed > 0.25 s")
    result = rotor({"step": steps}, 0.9, speed=500)
    assert at(result, "B/command", [0.1, 0.3, 0.6, 0.8]) == approx([0.1, 0.2, 0.3, 0.4])


def test_a_lag_reads_on_through_the_phases_and_can_be_held():
    sensed = "lag(a.speed, 10 ms, a.speed)"
    phases = {
        "first": phase(second="time > 0.5 s", wrong=f"{sensed} < 99 rad/s"),
        "second": phase(
            {"B.command": f"at_entry({sensed}) / (500 rad/s)"}, wrong=f"{sensed} < 99 rad/s"
        ),
        "wrong": phase(),
    }
    result = rotor(phases, speed=100, outputs={"B.command": 0})
    assert changes(result)[0] == ("first", "second")
    assert at(result, "B/command", 0.9) == approx((100 + 50 * 0.49) / 500)


def test_an_integral_of_the_whole_machine_goes_on_through_the_phases():
    phases = {"a": phase(b="elapsed > 0.3 s"), "b": phase(a="elapsed > 0.3 s"), "end": phase()}
    result = rotor(phases, transitions=[{"to": "end", "when": "integral(a.speed) > 16 rad"}])
    assert result.phases[-1] == (approx(0.8), "state_machines/m", "end")


def test_a_phase_sets_a_pistons_pressure():
    brake = Brake(
        shaft="a",
        plates={"faces": 2, "inner_radius": 0.05, "outer_radius": 0.15, "friction": 0.1},
        piston={"area": 0.01, "pressure": "10 bar"},
    )
    machine = {"m": {"phases": {"only": phase({"B.pressure": "4 bar"})}}}
    assert at(run({"a": (1, 100)}, {"B": brake}, state_machines=machine), "a", 1) == approx(20)


def test_a_phases_gear_overrides_the_shift_map():
    phases = {"held": phase({"gearbox.gear": 5}, free="time > 4 s"), "free": phase()}
    settings = {
        "components.vehicle.speed": "100 km/h",
        "components.engine.throttle": 0.3,
        "gearbox.start": 5,
        "run.duration": 4.5,
        "state_machines.m": {"phases": phases},
    }
    (shift,) = gdyn.simulate(gdyn.load("library:car_automatic", settings), "compiled").shifts
    assert (shift["start"], shift["from_gear"], shift["to_gear"]) == (approx(4), "5", "6")
    timed = {"state_machines.m": {"phases": phases}}
    assert 'timed "shifts" too' in refusal(gdyn.load, SCENARIOS / "8hp_upshift.yaml", timed)


def test_a_number_is_judged_as_its_key_would_judge_it():
    with pytest.warns(gdyn.ScenarioWarning, match='write "50 %"'):
        rotor({"on": phase({"B.command": 50})})
    cut = {"state_machines.launch.outputs": {"vehicle.brake": 0, "engine.torque_reduction": 25}}
    assert "at most 1" in refusal(gdyn.load, SCENARIOS / "slip_controlled_launch.yaml", cut)


def test_the_machines_own_transitions_and_then_the_first_listed_win():
    phases = {
        "a": phase(c="time > 0.1 s", b="time > 0.1 s"),
        "b": phase(),
        "c": phase(b="time > 0.5 s"),
        "d": phase(),
    }
    assert changes(rotor(phases, transitions=[{"to": "d", "when": "time > 0.5 s"}]))[0] == (
        "a",
        "c",
        "d",
    )


@BOTH
def test_a_condition_sees_what_its_phase_has_done_to_the_clutch(method):
    """On entry the brake is still stuck, but the weak command cannot hold it."""
    phases = {
        "hold": phase(weak="time > 0.2 s and B.torque > 49 N*m"),
        "weak": phase({"B.command": 0.2}, wrong="B.state == stuck or B.torque > 40 N*m"),
        "wrong": phase(),
    }
    result = rotor(phases, method=method, outputs={"B.command": 1})
    assert changes(result)[0] == ("hold", "weak")
    assert at(result, "a", 1) == approx(0.8 * 20)


def test_the_first_phases_commands_count_for_the_initial_speeds():
    machine = {"m": {"phases": {"only": phase({"K.command": "1 - elapsed / 5 s"})}}}
    parts = {"K": Clutch(between=("a", "b"), capacity=10)}
    assert run({"a": (1, 50), "b": 1}, parts, state_machines=machine)["shafts/b/speed"] == approx(
        50
    )


def test_a_machine_shifts_the_gearbox_and_reads_its_phase():
    phases = {
        "low": phase(high="input.speed > 3700 rpm"),
        "high": phase({"gearbox.gear": 2}, done="gearbox.gear == 2 and gearbox.phase == in_gear"),
        "done": phase(),
    }
    settings = {
        "gearbox.shifts": None,
        "gearbox.timing": {"release": 0.3, "apply": 0.6, "overlap": 0.2},
    }
    result = gdyn.simulate(
        gdyn.load(
            SCENARIOS / "8hp_upshift.yaml", settings | {"state_machines.m": {"phases": phases}}
        )
    )
    (shift,), (_, times) = result.shifts, changes(result)
    assert at(result, "input", shift["start"]) == approx(3700 * math.pi / 30, rel=1e-3)
    assert times[1:] == approx([shift["start"], shift["start"] + shift["duration"]])


@BOTH
@pytest.mark.parametrize(
    ("phases", "loop"),
    [
        (
            {
                "lead": phase(x="time > 0.1 s"),
                "x": phase(y="1 > 0"),
                "y": phase(z="1 > 0"),
                "z": phase(x="1 > 0"),
            },
            {"x", "y", "z"},
        ),
        (
            {
                "x": phase({"B.command": 0}, y="a.speed > 5"),
                "y": phase({"B.command": 1}, x="a.speed < 5"),
            },
            {"x", "y"},
        ),
        ({"x": phase(x="time > 0.1 s")}, {"x"}),
    ],
)
def test_phases_that_switch_for_ever_end_the_run_with_their_names(phases, loop, method):
    with pytest.raises(gdyn.SimulationError, match=r"at 0\.1.*m switches for ever") as caught:
        rotor(phases, method=method)
    names = str(caught.value).partition("passing: ")[2].partition(".")[0].split(" → ")
    assert set(names) == loop
    assert all(
        after in [w["to"] for w in phases[before]["transitions"]]
        for before, after in pairwise(names)
    )
    assert not caught.value.result.complete


@pytest.mark.parametrize(
    ("phases", "words"),
    [
        ({"on": phase(of="time > 1 s"), "off": phase()}, 'no phase "of". Did you mean "off"?'),
        (
            {"on": phase({"B.command": 1}, off="time > 1 s"), "off": phase()},
            '"off" does not say what "B.command" is',
        ),
        ({"on": phase({"B.comand": 1})}, 'Did you mean "B.command"?'),
        ({"on": phase({"drive.torque": 1})}, '"drive" has its own torque'),
        ({"on": phase({"B.command": "5 N*m"})}, "must give a plain number"),
        ({"on": phase({"B.command": "B.torque / 1 N*m"})}, "at the same instant"),
        ({"on": phase(on="a.speed")}, "a comparison is needed"),
        ({"on": phase(on="B.state == stuk")}, 'Did you mean "stuck"?'),
        ({"on": phase(on="B.state == engaged")}, 'no "engaged"'),
        ({}, "needs from 1 phase"),
        ({str(n): phase() for n in range(65)}, "limit of 64"),
    ],
)
def test_a_bad_machine_is_refused(phases, words):
    assert words in refusal(rotor, phases)


def test_a_phase_that_nothing_leads_to_is_doubted():
    with pytest.warns(gdyn.ScenarioWarning, match='leads to the phase "off"'):
        gdyn.StateMachine(phases={"on": {}, "off": {}})


def test_the_launch_starter_holds_its_engine_speed_and_lands_softly(tmp_path):
    file = SCENARIOS / "slip_controlled_launch.yaml"
    gdyn.simulate(gdyn.load(file)).save(tmp_path / "launch.h5")
    result = gdyn.simulate(gdyn.load(tmp_path / "launch.h5", {"launch_speed": "1800 rpm"}))
    names, times = changes(result, "state_machines/launch")
    assert names == ("wait", "slip", "land", "lock")
    assert at(result, "engine", times[2]) == approx(1800 * math.pi / 30, rel=0.01)
    assert times[3] - times[2] == approx(0.4, abs=0.1)
    ticks = [
        [label.get_text() for label in axes.get_yticklabels()] for axes in figures.run(result).axes
    ]
    assert list(names) in ticks


@pytest.mark.parametrize(
    ("starter", "names"),
    [
        ("8hp_upshift", "handover"),
        ("power_on_upshift", "handover inertia lock"),
        ("manual_shift", "open select close"),
        ("dual_clutch_shift", "handover inertia lock"),  # preselected, so no time goes on that
    ],
)
def test_a_shift_passes_through_its_phases(starter, names):
    result = gdyn.simulate(gdyn.load(SCENARIOS / f"{starter}.yaml"), "compiled")
    (found, times), shift = changes(result, "gearbox"), result.shifts[0]
    assert found[: len(names.split()) + 2] == ("in_gear", *names.split(), "in_gear")
    assert times[1] == shift["start"]


def test_a_result_from_before_phases_has_none():
    assert gdyn.read(ROOT / "tests/fixtures/run_format_1.h5").phases == []
