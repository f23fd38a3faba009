"""A governor as an FMU: command = gain·(speed − target), in rpm and per cent."""

import sys

import numpy as np
import pytest
from pytest import approx
from pythonfmu import FmuBuilder

import gdyn
from tests.coupling import cases
from tests.coupling.cases import SPEED
from tests.support import RPM, command, refusal, write

SCRIPT = """
    from xml.etree.ElementTree import Element
    from pythonfmu import DefaultExperiment, Fmi2Causality, Fmi2Slave, Fmi2Variability
    from pythonfmu import Integer, Real
    from pythonfmu.enums import Fmi2Status

    class Governor(Fmi2Slave):
        default_experiment = DefaultExperiment(step_size=0.25)

        def __init__(self, **keys):
            super().__init__(**keys)
            self.n, self.target, self.gain, self.u, self.gear = 0.0, 0.0, GAIN, 0.0, 1
            self.shifts_at, self.count = 1e9, 0
            causality, variability = Fmi2Causality, Fmi2Variability
            for name in ("n", "target"):
                self.register_variable(Real(name, causality=causality.input))
            for name in ("gain", "shifts_at"):
                fixed = {"causality": causality.parameter, "variability": variability.fixed}
                self.register_variable(Real(name, **fixed))
            self.register_variable(Integer("count", **fixed))
            self.register_variable(Real("u", causality=causality.output))
            discrete = {"causality": causality.output, "variability": variability.discrete}
            self.register_variable(Integer("gear", **discrete))

        def to_xml(self, *options):
            root = super().to_xml(*options)
            root.find("ModelVariables")[0][0].set("unit", "turns_a_minute")
            root.insert(1, units := Element("UnitDefinitions"))
            units.append(unit := Element("Unit", name="turns_a_minute"))
            unit.append(Element("BaseUnit", s="-1", rad="1", factor="0.10471975511965977"))
            return root

        def do_step(self, time, step):
            if self.gain < 0 and time > 0.6:
                raise ValueError("the gain is negative")
            if self.gain > 1:
                self.log("the gain is high", Fmi2Status.warning)
            self.u = self.gain * (self.n - self.target)
            self.gear += self.shifts_at - 1e-9 < time < self.shifts_at + 1e-9
            return True
"""
WIRED = {
    "connect": {"n": SPEED, "u": "B.command"},
    "units": {"u": "%"},
    "calibration": {"target": 100},
}


def built(folder, gain):
    script = write(folder, SCRIPT.replace("GAIN", str(gain)), "governor.py")
    sys.modules.pop("governor", None)
    searched = list(sys.path)
    file = FmuBuilder.build_FMU(script, folder / f"tcu_{gain}.fmu")
    sys.path[:] = searched
    return file


@pytest.fixture(scope="module")
def governor(tmp_path_factory):
    return built(tmp_path_factory.mktemp("governor"), 0.05)


def final_speed(gain=0.05, rated=40.0):
    """After 20 periods, in each of which the brake's torque is held."""
    speed = 100.0
    for _ in range(20):
        floor = np.clip(gain * (speed / RPM - 100) / 100, 0, 1) * rated / 0.5
        speed = (speed + floor) * np.exp(-0.25 / 4) - floor
    return speed


def controlled(folder, file, **changes):
    controller = gdyn.fmu_controller(file, **WIRED | changes)
    settings = {"controllers": [controller], "run.method": "compiled"}
    return gdyn.load(write(folder, cases.ROTOR), set=settings)


def test_the_command_runs_it_in_its_units_at_its_own_rate(tmp_path, governor):
    write(tmp_path, cases.ROTOR)
    wiring = f"--connect n={SPEED} --connect u=B.command --unit u=% --calibrate target=100"
    words = "run", "case.yaml", "--controller", governor, *wiring.split(), "--calibrate=gain=0.08"
    done = command(*words, cwd=tmp_path)
    assert done.returncode == 0
    assert "every 250 ms" in done.stdout
    assert "not connected" in done.stdout
    assert gdyn.read(tmp_path / "case.h5")[SPEED][-1] == approx(final_speed(0.08), rel=1e-7)


def test_each_run_of_a_sweep_has_an_instance_of_its_own(tmp_path, governor):
    runs = gdyn.sweep(controlled(tmp_path, governor), {"rated": "10 Nm : 40 Nm : 12"}, jobs=1)
    expected = [final_speed(rated=rated) for rated in np.linspace(10, 40, 12)]
    assert runs.metrics["final_speed_rotor"] == approx(expected, rel=1e-7)


def test_an_fmu_that_is_made_anew_is_not_taken_for_the_old_one(tmp_path, governor):
    for file, gain in ((built(tmp_path, 0.02), 0.02), (governor, 0.05)):
        result = gdyn.simulate(controlled(tmp_path, file))
        assert result[SPEED][-1] == approx(final_speed(gain), rel=1e-7)


def test_it_asks_for_gears_by_their_numbers(governor):
    connect = {"n": "shafts/input/speed", "target": None, "gear": "gearbox.gear"}
    tcu = gdyn.fmu_controller(governor, connect=connect, calibration={"shifts_at": 0.5})
    (shift,) = gdyn.simulate(gdyn.load(cases.PLANT, set={"controllers": [tcu]})).shifts
    assert (shift["start"], shift["from_gear"], shift["to_gear"]) == (0.5, "1", "2")


def test_one_that_fails_ends_the_run_with_its_words(tmp_path, governor):
    failing = controlled(tmp_path, governor, calibration={"target": 0, "gain": -1})
    with pytest.raises(gdyn.SimulationError, match=r"at 0\.75 s.*tcu.*gain is negative") as caught:
        gdyn.simulate(failing)
    assert not caught.value.result.complete


def test_its_warning_is_passed_on_once_and_no_integer_wraps(tmp_path, governor):
    with pytest.warns(gdyn.ScenarioWarning, match="at 0 s: the gain is high") as caught:
        gdyn.simulate(controlled(tmp_path, governor, calibration={"target": 0, "gain": 2}))
    assert len(caught) == 1
    with pytest.raises(gdyn.SimulationError, match="count is of type Integer"):
        gdyn.simulate(controlled(tmp_path, governor, calibration={"target": 0, "count": 3e9}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"calibration": {}}, "nothing is connected to target"),
        ({"calibration": {"target": 0, "gian": 1}}, 'Did you mean "gain"?'),
        ({"calibration": {"target": 0, "n": 1}}, "cannot have a fixed value"),
        ({"connect": {"n": SPEED}}, "none of its outputs"),
        ({"connect": {"n": "rotor.speed", "u": "B.command"}}, f'Did you mean "{SPEED}"?'),
        ({"connect": {"n": SPEED, "u": "B.comand"}}, 'Did you mean "B.command"?'),
        ({"connect": {"n": "components/B/torque", "u": "B.command"}}, "is in turns_a_minute"),
        ({"units": {"u": "bar"}}, "u, for B.command, is in bar"),
    ],
)
def test_wrong_wiring_is_refused_before_the_run(tmp_path, governor, changes, words):
    assert words in refusal(controlled, tmp_path, governor, **changes)


@pytest.mark.parametrize("entry", ["[tcu.fmu]", "[{function: tcu.fmu, period: 1}]", "{fmu: a}"])
def test_no_scenario_file_can_name_one(tmp_path, entry):
    file = write(tmp_path, f"{cases.ROTOR}    controllers: {entry}\n")
    assert "a controller is code" in refusal(gdyn.load, file)


def test_another_kind_of_file_is_refused(tmp_path):
    assert "cannot be read as an FMU" in refusal(gdyn.fmu_controller, write(tmp_path, "text"))
    assert "no such file" in refusal(gdyn.fmu_controller, tmp_path / "none.fmu")
