import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn import limits
from gdyn.solver import stepwise
from tests.coupling import cases
from tests.coupling.cases import COMMANDS, ROTOR_STEP, SHIFT_INPUTS, SHIFT_OUTPUTS, SPEED, TICK
from tests.support import SCENARIOS, refusal, scenario, times_of, write


@pytest.fixture
def rotor(tmp_path):
    return write(tmp_path, cases.ROTOR)


def shifted(plant, ticks):
    return [plant.step(TICK, cases.shift_inputs(tick)) for tick in ticks]


@pytest.mark.parametrize("method", ["compiled", "auto", "Radau"])
def test_a_braked_rotor_follows_its_closed_form_and_stops_inside_a_step(rotor, method):
    plant = gdyn.Plant(gdyn.load(rotor, set={"run.method": method}), ["B.command"], [SPEED])
    speeds, stop = cases.rotor_speeds()
    assert plant.outputs == {SPEED: 100}
    found = [plant.step(ROTOR_STEP, {"B.command": command})[SPEED] for command in COMMANDS]
    assert found == approx(speeds, abs=1e-6)
    result = plant.result()
    assert times_of(result, "B", "stuck") == approx([stop], abs=1e-7)
    assert result.time.tolist() == (np.arange(501) / 100).tolist()
    assert result[SPEED][25::25] == approx(speeds, abs=1e-6)
    assert result.complete
    assert result.energy_error < 1e-7


def test_a_shift_from_outside_is_that_of_a_plain_run():
    plant, plain = gdyn.Plant(cases.PLANT, SHIFT_INPUTS, SHIFT_OUTPUTS), cases.plain_shift()
    outputs = shifted(plant, range(130))
    result = plant.result()
    for name in SHIFT_OUTPUTS:
        assert [each[name] for each in outputs] == approx(plain[name][10::10], rel=1e-7, abs=1e-6)
    for name in (*SHIFT_OUTPUTS, "gearbox/output_torque", "components/E/command"):
        assert result[name] == approx(plain[name], rel=1e-6, abs=1e-4)
    assert result.shifts[0]["inertia_phase"] > 0.1
    assert cases.metrics(result) == approx(cases.metrics(plain), rel=1e-5, abs=1e-5)
    assert [e[1:] for e in result.events] == [e[1:] for e in plain.events]


@pytest.mark.parametrize("name", ["calibrated_upshift", "dual_clutch_shift", "cvt_car"])
def test_steps_of_any_length_give_the_scenarios_own_run(name):
    loaded = gdyn.load(SCENARIOS / f"{name}.yaml", set={"run.duration": 2.2})
    plant, plain = gdyn.Plant(loaded), gdyn.simulate(loaded, "compiled")
    for length in (1e-9, 0.0123, *[1e-3 / 3] * 90, 1.5, 0.3):
        plant.step(length)
        plant.result()  # which must not disturb it
    plant.step(2.2 - plant.time)
    result = plant.result()
    assert result.time.tolist() == plain.time.tolist()
    for path in (path for path in plain if path.startswith("shafts/")):
        assert result[path] == approx(plain[path], rel=1e-6, abs=1e-4)
    assert cases.metrics(result) == approx(cases.metrics(plain), rel=1e-4, abs=1e-4, nan_ok=True)


def test_a_stiff_model_changes_its_stepper_although_each_step_is_short():
    parts = {"D": {"type": "drag", "shaft": "a", "viscous": 100}, "T": gdyn.Torque(shaft="a")}
    plant = gdyn.Plant(scenario({"a": (1e-5, 0)}, parts), "T.torque", "shafts/a/speed")
    for tick in range(100):
        assert plant.step(1e-3, {"T.torque": 100 * tick})["shafts/a/speed"] == approx(
            tick, abs=1e-6
        )
    assert plant.result().attributes["methods_used"] == "compiled compiled-Radau"


def test_the_first_inputs_decide_the_start_as_a_signals_first_point_does():
    def made(**own):
        parts = {"K": gdyn.Clutch(between=("a", "b"), capacity=1, **own)}
        return scenario({"a": (1, 50), "b": 1}, parts)

    plant = gdyn.Plant(made(), ["K.command"], ["shafts/b/speed"])
    for command in (1, 0, 1):
        plant.reset()
        assert plant.outputs["shafts/b/speed"] == 0
        expected = gdyn.simulate(made(command=command))["shafts/b/speed"][-1]
        assert plant.step(1, {"K.command": command})["shafts/b/speed"] == approx(expected)
        assert expected == approx(50 * command)


def test_an_input_starts_at_the_scenarios_constant_or_as_its_part_rests():
    outputs = ["components/engine/throttle", "components/C/pressure", "components/E/pressure"]
    plant = gdyn.Plant(cases.PLANT, ["engine.throttle", "C.pressure", "E.command"], outputs)
    assert list(plant.step("100 ms").values()) == approx([0.5, 16e5, 0])
    assert plant.step(0.1, {"engine.throttle": "20 %"})[outputs[0]] == approx(0.2)
    assert plant.step(0.1)[outputs[0]] == approx(0.2)


def test_a_gear_is_asked_for_by_name_and_read_as_a_code():
    plant = gdyn.Plant("library:car_calibrated", ["gearbox.gear"], ["gearbox/gear"])
    for gear, name in (("N", "N"), (1.0, "1")):
        code = plant.step(1.5, {"gearbox.gear": gear})["gearbox/gear"]
        assert plant.states("gearbox/gear")[round(code)] == name


def test_a_restored_state_repeats_to_the_last_bit_and_takes_the_result_back():
    plant = gdyn.Plant(cases.PLANT, SHIFT_INPUTS, SHIFT_OUTPUTS)
    at_zero = plant.save_state()
    shifted(plant, range(40))
    midway, first, result = plant.save_state(), shifted(plant, range(40, 130)), plant.result()
    at_end = plant.save_state()
    plant.restore_state(at_zero)
    plant.step(2, {"E.pressure": 9e5})  # another start, and so another build
    for state, ticks in ((midway, range(40, 130)), (at_end, ())):
        plant.restore_state(state)
        assert shifted(plant, ticks) == first[: len(ticks)]
        again = plant.result()
        assert again.events == result.events
        assert again.shifts == result.shifts
        assert all(np.array_equal(again[name], result[name]) for name in ("time", *SHIFT_OUTPUTS))
    assert "its own" in refusal(gdyn.Plant(cases.PLANT).restore_state, midway)


def test_a_failed_step_tells_its_time_and_cause_and_leaves_the_result(tmp_path):
    plant = gdyn.Plant(write(tmp_path, cases.RUNAWAY), ["B.command"], [SPEED])
    assert plant.step(0.5)[SPEED] == approx(2)
    before = plant.save_state()
    for _ in range(2):
        with pytest.raises(gdyn.SimulationError, match=r"stopped at (1|0\.99999).*rotor") as caught:
            plant.step(1)
    for result in (caught.value.result, plant.result()):
        assert not result.complete
        assert result[SPEED][900] == approx(10, rel=1e-6)
    plant.restore_state(before)
    assert plant.step(1, {"B.command": 1})[SPEED] == approx(0, abs=1e-9)
    assert plant.result().complete


def test_bad_names_get_a_suggestion(rotor):
    assert 'Did you mean "B.command"?' in refusal(gdyn.Plant, rotor, ["B.comand"])
    assert 'Did you mean "E.pressure"?' in refusal(gdyn.Plant, cases.PLANT, ["E.presure"])
    assert f'Did you mean "{SPEED}"?' in refusal(gdyn.Plant, rotor, [], ["rotor.speed"])


def test_what_the_scenario_changes_itself_is_no_input():
    message = refusal(gdyn.Plant, SCENARIOS / "8hp_upshift.yaml", ["gearbox.gear"])
    assert "8hp_upshift.yaml:24" in message
    assert "timed" in message
    driven = SCENARIOS / "drive_cycle.yaml"
    assert "set by the plant already" in refusal(gdyn.Plant, driven, ["engine.throttle"])
    ramp = gdyn.load(cases.PLANT, set={"components.engine.throttle": "{points: [[0, 0], [1, 1]]}"})
    assert "has its own throttle" in refusal(gdyn.Plant, ramp, ["engine.throttle"])


@pytest.mark.parametrize(
    ("length", "inputs", "words"),
    [
        (0.1, {"B.comand": 1}, 'Did you mean "B.command"?'),
        (0.1, {"B.command": np.nan}, "not a finite number"),
        (0.1, {"B.command": None}, "not a finite number"),
        (0.1, {"B.command": "3 bar"}, "no unit"),
        (0.0, {"B.command": 1}, "over 0 s"),
        (float("nan"), {"B.command": 1}, "over 0 s"),
    ],
)
def test_a_bad_step_changes_nothing(rotor, length, inputs, words):
    plant = gdyn.Plant(rotor, ["B.command"], [SPEED])
    plant.step(1)
    assert words in refusal(plant.step, length, inputs)
    assert plant.step(1)[SPEED] == approx(100 * np.exp(-2 / 4))


def test_a_command_in_per_cent_is_doubted(rotor):
    with pytest.warns(gdyn.ScenarioWarning, match='"65 %"'):
        gdyn.Plant(rotor, ["B.command"]).step(0.1, {"B.command": 65})


def test_a_result_is_there_at_time_zero_and_is_not_repeated_without_its_inputs(rotor, tmp_path):
    plant = gdyn.Plant(rotor, ["B.command"])
    assert plant.result()[SPEED].tolist() == [100]
    plant.step(1, {"B.command": 1})
    plant.result().save(tmp_path / "run.h5")
    assert gdyn.read(tmp_path / "run.h5")[SPEED][-1] == approx(180 * np.exp(-1 / 4) - 80)
    assert "a controller is code" in refusal(gdyn.load, tmp_path / "run.h5")


def test_only_a_plant_that_records_has_a_limit_on_its_life(rotor, monkeypatch):
    monkeypatch.setattr(limits, "SAMPLED_VALUES", 30_000)
    monkeypatch.setattr(limits, "STEPS", 2000)
    with pytest.raises(gdyn.SimulationError, match=r"longer run\.sample"):
        gdyn.Plant(rotor).step(100)
    plant = gdyn.Plant(rotor, ["B.command"], [SPEED], record=False)
    for _ in range(5000):
        speed = plant.step(2e-3)[SPEED]
    assert (plant.time, speed) == (10, approx(100 * np.exp(-10 / 4)))
    assert "record=False" in refusal(plant.result)


def test_a_controller_of_the_scenario_ticks_once_each_inside_the_steps():
    ticks = []
    controller = gdyn.Controller(
        function=lambda time, _: ticks.append(time) or {"T.torque": 2},
        period=0.3,
        sets=["T.torque"],
    )
    made = scenario({"a": (1, 0)}, {"T": gdyn.Torque(shaft="a")}, controllers=[controller])
    plant = gdyn.Plant(made, outputs=["shafts/a/speed"])
    assert [plant.step(0.5)["shafts/a/speed"] for _ in range(2)] == approx([1, 2])
    assert ticks == approx([0, 0.3, 0.6, 0.9])
    assert "cannot be saved" in refusal(plant.save_state)


def test_a_constant_command_says_where_a_pressure_starts():
    half = gdyn.load(cases.PLANT, set={"components.C.command": 0.5})
    plant = gdyn.Plant(half, ["C.pressure"], ["components/C/pressure"])
    assert plant.step(0.1) == approx({"components/C/pressure": 8e5})


@pytest.mark.filterwarnings("ignore:.*swash is held at")
def test_a_first_value_of_zero_is_not_taken_for_an_unknown_one():
    settings = {"components.oil.motor_swash": 0, "run.duration": 0.5}
    tractor, name = (
        gdyn.load(SCENARIOS / "power_split_tractor.yaml", set=settings),
        "oil.motor_swash",
    )
    signal = "components/oil/motor_swash"
    plant, plain = gdyn.Plant(tractor, [name], [signal]), gdyn.simulate(tractor, "compiled")
    assert plant.outputs[signal] == approx(plain[signal][0])
    assert plain[signal][0] < 0.1


def test_an_interrupt_between_two_buffers_never_leaves_a_result_that_looks_whole(
    rotor, monkeypatch
):
    def interrupted(*_):
        raise KeyboardInterrupt

    plant = gdyn.Plant(rotor)
    plant.step(1)
    monkeypatch.setattr(stepwise, "multiples", interrupted)
    with pytest.raises(KeyboardInterrupt):
        plant.step(20)
    with pytest.raises(gdyn.SimulationError, match="interrupted") as caught:
        plant.step(1)
    assert np.diff(caught.value.result.time).min() > 0


def test_a_state_from_before_a_laws_exception_goes_on():
    torques = [1.0]
    parts = {"T": gdyn.CustomTorque(shaft="a", law=lambda *_: torques[0])}
    plant = gdyn.Plant(scenario({"a": (1, 0)}, parts), outputs=["shafts/a/speed"])
    plant.step(1)
    state = plant.save_state()
    torques.clear()
    with pytest.raises(gdyn.SimulationError, match="IndexError"):
        plant.step(1)
    torques.append(2.0)
    plant.restore_state(state)
    assert plant.step(1)["shafts/a/speed"] == approx(3)
