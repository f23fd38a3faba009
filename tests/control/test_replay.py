"""A log as a run's input."""

import json
import re

import numpy as np
import pytest
from pytest import approx

import gdyn
from tests.support import at, refusal, write

LOG = """\
time [s],gear,speed [rad/s],torque [Nm],p [bar],unused
90,N,,,,1
91,1.0,210,50,0,2
91.2,1,,,0,3
91.2,,,,6,4
91.4,2,190,50,,5
93,2,,,6,6
95,2,100,50,6,7
"""
BOX = """
    parameters: {start: 91 s, gain: 2}
    shafts: {input: {inertia: 1}, lay: {}, output: {}}
    components:
      drive:
        type: torque
        shaft: input
        torque: {file: log.csv, column: torque, from: $start, scale: $gain}
      road: {type: speed, shaft: output, speed: 100}
      G: {type: gear, between: [input, lay], ratio: 2}
      L: {type: clutch, between: [lay, output], capacity: 1000}
      H: {type: clutch, between: [input, output], capacity: 300}
    gearbox:
      input: input
      output: output
      gears: {2: [H], 1: [L], n: []}
      gear: {file: log.csv, column: gear, from: $start}
    run: {duration: 1.5 s}
"""


@pytest.fixture
def box(tmp_path):
    write(tmp_path, LOG, "log.csv")
    return write(tmp_path, BOX)


def test_the_logged_gear_starts_the_run_and_each_change_a_shift(box):
    (shift,) = gdyn.simulate(gdyn.load(box)).shifts
    assert (shift["from_gear"], shift["to_gear"]) == ("1", "2")
    # 300 − 100 N·m take 100 rad/s off 1 kg·m².
    assert (shift["start"], shift["duration"]) == approx((0.4, 0.5))


def test_a_code_that_is_no_gear_is_refused_until_it_is_named(box):
    write(box.parent, LOG.replace("93,2", "93,14"), "log.csv")
    assert 'log.csv:7: gearbox: there is no gear "14"' in refusal(gdyn.load, box)
    for meaning, later in (("N", [(2, "n"), (4, "2")]), ("-", [])):
        steps = gdyn.load(box, set={"gearbox.gear.names": {14: meaning}}).gearbox.replayed
        assert steps[2:] == later
    assert "starts in 1" in refusal(gdyn.load, box, set={"gearbox.start": 2})


def test_a_logged_gear_takes_the_place_of_an_included_shift_map():
    changes = {"gearbox.gear": {"points": [[0, 3], [1, 4]]}, "run.duration": 2}
    gearbox = gdyn.load("library:car_automatic", set=changes).gearbox
    assert (gearbox.start_gear, gearbox.shift_map) == ("3", None)


def test_an_element_of_a_gear_follows_its_logged_pressure_and_the_shift_is_measured(box):
    # 6 bar on 50 cm² press 2 faces at 0.25 m with friction 0.2: 300 N·m, from 0.2 s on.
    pack = {"faces": 2, "inner_radius": 0.2499999, "outer_radius": 0.25, "friction": 0.2}
    clutch = {"type": "clutch", "between": ["input", "output"], "plates": pack}
    clutch["piston"] = {"area": "50 cm^2", "pressure": "12 bar"}
    clutch["pressure"] = {"file": str(box.parent / "log.csv"), "column": "p", "from": 91}
    result = gdyn.simulate(gdyn.load(box, set={"components.H": clutch}))
    (shift,) = result.shifts
    assert at(result, "H/torque", [0.1, 0.3]) == approx([0, 300], rel=1e-5)
    assert (shift["duration"], shift["slip_work"]) == approx((0.5, 7500), rel=1e-5)


def test_an_element_with_its_own_command_is_still_open_in_the_other_gears(box):
    changes = {"components.L.command": 1, "components.G.efficiency": 0.9}
    gears = gdyn.steady(gdyn.load(box, set=changes))["gears"]
    assert [gear["ratio"] for gear in gears.values()] == [approx(1), approx(2), None]


def test_an_initial_speed_comes_from_the_log_and_a_shaft_gives_its_angle(box):
    free = """
        parameters: {start: 91.2 s}
        shafts: {a: {inertia: 1, angle: true, speed: {file: log.csv, column: speed, from: $start}}}
        components: {T: {type: torque, shaft: a, torque: 10}}
        run: {duration: 1 s}
    """
    result = gdyn.simulate(gdyn.load(write(box.parent, free)))
    assert result["shafts/a/angle"] == approx(200 * result.time + 5 * result.time**2)
    result.save(box.parent / "run.h5")
    assert gdyn.load(box.parent / "run.h5", set={"start": 91}).shafts["a"].speed == 210


def test_a_result_repeats_without_the_log_and_holds_only_the_columns_used(box):
    first = gdyn.simulate(gdyn.load(box))
    first.save(stored := box.parent / "run.h5")
    (box.parent / "log.csv").unlink()
    again = gdyn.simulate(gdyn.load(stored))
    assert np.array_equal(again["shafts/input/speed"], first["shafts/input/speed"])
    assert "210" not in json.dumps(json.loads(first.attributes["scenario"]))
    (shift,) = gdyn.simulate(gdyn.load(stored, set={"start": "91.3 s", "gain": 1})).shifts
    assert (shift["start"], shift["duration"]) == approx((0.1, 100 / 250))


def test_the_keys_that_move_a_log_can_be_swept(box):
    for name in ("gain", "components.drive.torque.scale"):
        runs = gdyn.sweep(box, {name: [1, 4]}, jobs=1)
        assert runs.metrics["duration"] == approx([100 / 250, 100 / 100])


@pytest.mark.parametrize("start", ["0 s", "200 s"])
def test_a_log_that_misses_the_run_is_pointed_out(box, start):
    with pytest.warns(gdyn.ScenarioWarning) as caught:
        gdyn.load(box, set={"start": start})
    assert "log.csv has samples from 91 s to 95 s" in " ".join(str(w.message) for w in caught)


def test_so_is_one_that_covers_a_part_of_it(box):
    rows = "".join(f"{91 + row / 10},1,50\n" for row in range(200))
    write(box.parent, "time,gear,torque\n" + rows, "log.csv")
    assert gdyn.load(box, set={"run.duration": 20})
    for changes in ({"run.duration": 30}, {"start": 85, "run.duration": 20}):
        with pytest.warns(gdyn.ScenarioWarning, match="from 91 s to 110.9 s"):
            gdyn.load(box, set=changes)


def test_a_unix_time_as_a_parameter_still_moves_the_stored_log(box):
    write(box.parent, re.sub("(?m)^9", "177244299", LOG), "log.csv")
    gdyn.simulate(gdyn.load(box, set={"start": 1772442991})).save(stored := box.parent / "run.h5")
    for start in (1772442991.25, 1.25):
        assert gdyn.load(stored, set={"start": start}).gearbox.replayed[1][0] == approx(0.15)


def test_loaded_parts_serve_a_scenario_without_their_parameters(box):
    parts = {
        key: getattr(gdyn.load(box), key) for key in ("shafts", "components", "gearbox", "run")
    }
    gdyn.simulate(gdyn.Scenario(**parts)).save(box.parent / "run.h5")
    assert gdyn.load(box.parent / "run.h5").components == parts["components"]


def test_a_start_gear_whose_clutch_is_open_ties_no_speeds(box):
    changes = {"components.L.command": {"points": [[0, 0], [1, 1]]}, "shafts.input.speed": 30}
    assert gdyn.simulate(gdyn.load(box, set=changes))["shafts/input/speed"][0] == 30


def test_a_logged_clutch_that_closes_again_brings_no_old_synchronizer_back():
    changes = {
        "shafts.input": {"inertia": 0.2, "speed": 200},
        "shafts.output.inertia": 20,
        "components.K1.command": {"points": [[0.5, 1], [0.6, 0], [1.9, 0], [2, 0.01]]},
        "gearbox.gear": {"points": [[0, 1], [0.3, 2]]},
        "run.duration": 2.5,
    }
    result = gdyn.simulate(gdyn.load("library:dual_clutch", set=changes))
    assert [e.state for e in result.events if e.component == "S1"] == ["engaged", "open"]


def test_a_sweep_that_moves_a_log_off_the_run_says_so(box):
    with pytest.warns(gdyn.ScenarioWarning, match="start: .* has samples from"):
        gdyn.sweep(box, {"start": ["91 s", "200 s"]}, jobs=1)
