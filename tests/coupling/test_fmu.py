"""Exported FMUs, under FMPy."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
import pythonfmu  # noqa: F401  # before an FMU brings its own copy, which can build none
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from pytest import approx

import gdyn
from gdyn.coupling.fmu.export import export
from gdyn.coupling.fmu.variables import numbers_of
from tests.coupling import cases
from tests.coupling.cases import COMMANDS, ROTOR_STEP, SHIFT_INPUTS, SHIFT_OUTPUTS, SPEED, TICK
from tests.support import ROOT, command, refusal, write


def exported(folder, text, inputs=("B.command",), outputs=(SPEED,), record=""):
    source = write(folder, text) if isinstance(text, str) else text
    export(gdyn.load(source), inputs, outputs, folder / "model.fmu", record)
    return str(folder / "model.fmu")


class Host:
    def __init__(self, file, start=0.0, **parameters):
        self.description, self.log = fmpy.read_model_description(file), []
        self.variables = {v.name: v for v in self.description.modelVariables}
        self.fmu = fmpy.instantiate_fmu(
            fmpy.extract(file, f"{file}_{id(self)}"),
            self.description,
            debug_logging=True,
            logger=lambda *said: self.log.append((said[2], said[4].decode())),
        )
        self.time = start
        self.fmu.setupExperiment(startTime=start)
        self.set(parameters)
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def set(self, values):
        for name, value in values.items():
            variable = self.variables[name]
            getattr(self.fmu, f"set{variable.type}")([variable.valueReference], [value])

    def __getitem__(self, name):
        variable = self.variables[name]
        return getattr(self.fmu, f"get{variable.type}")([variable.valueReference])[0]

    def step(self, length, inputs):
        self.set(inputs)
        self.fmu.doStep(self.time, length)
        self.time += length
        return self


def test_the_command_writes_a_valid_fmu_with_units_that_follows_the_closed_form(tmp_path):
    write(tmp_path, cases.ROTOR)
    done = command("fmu", "case.yaml", "--input", "B.command", "--output", SPEED, cwd=tmp_path)
    assert done.returncode == 0
    assert "needs Python with gdyn" in done.stdout
    file = str(tmp_path / "case.fmu")
    assert validate_fmu(file) == []
    description = fmpy.read_model_description(file)
    assert {v.name: (v.causality, v.unit) for v in description.modelVariables} == {
        "B.command": ("input", "1"),
        SPEED: ("output", "rad/s"),
        "rated": ("parameter", "N.m"),
        "spin": ("parameter", "rad/s"),
        "half": ("calculatedParameter", "N.m"),
    }
    assert [u.variable.name for u in description.initialUnknowns] == [SPEED, "half"]
    base = next(u.baseUnit for u in description.unitDefinitions if u.name == "N.m")
    assert (base.kg, base.m, base.s, base.factor) == (1, 2, -2, 1)

    points = list(
        zip(ROTOR_STEP * np.arange(20), COMMANDS, strict=True)
    )  # read at each step's start
    held = np.array(points, [("time", float), ("B.command", float)])
    for _ in range(2):  # PythonFMU alone would not outlive so many instances
        for rated, spin in ((40.0, 100.0), (55.0, 100.0), (40.0, 80.0)):
            found = fmpy.simulate_fmu(
                file,
                input=held,
                output_interval=ROTOR_STEP,
                start_values={"rated": rated, "spin": spin},
                apply_default_start_values=True,
            )
            assert found[SPEED] == approx([spin, *cases.rotor_speeds(rated, spin)[0]], abs=1e-6)


def test_a_shift_under_fmpy_is_that_of_a_plain_run_and_is_recorded(tmp_path):
    outputs, record = [*SHIFT_OUTPUTS, "gearbox/gear"], tmp_path / "loop.h5"
    file = exported(tmp_path, cases.PLANT, SHIFT_INPUTS, outputs, str(record))
    assert validate_fmu(file) == []
    host = Host(file, start=7.0, oil=293.15, throttle=0.4)
    plain = cases.plain_shift(oil="20 °C", throttle="40 %")
    assert host["gearbox/gear"] == 1
    for tick in range(130):
        host.step(TICK, cases.shift_inputs(tick))
        for name in SHIFT_OUTPUTS:
            assert host[name] == approx(plain[name][10 * tick + 10], rel=1e-7, abs=1e-6)
    assert host["gearbox/gear"] == 2
    host.fmu.terminate()
    assert cases.metrics(gdyn.read(record)) == approx(cases.metrics(plain), rel=1e-5, abs=1e-5)


def test_it_holds_its_tables_and_each_instance_its_own_state(tmp_path):
    table = write(tmp_path, "time [s],torque [Nm]\n0,0\n10,20\n", "push.csv")
    text = """
        shafts: {rotor: {inertia: 1, speed: 0}}
        components:
          T: {type: torque, shaft: rotor, torque: {file: push.csv, column: torque}}
          B: {type: brake, shaft: rotor, capacity: 100}
        gdyn: 1
    """
    file = exported(tmp_path, text)
    table.unlink()
    one, other = Host(file).step(1, {}), Host(file).step(3, {})
    assert (one[SPEED], other[SPEED]) == approx((1, 9))
    state = one.fmu.getFMUstate()
    assert one.step(1, {"B.command": 1})[SPEED] == approx(0, abs=1e-9)
    one.fmu.setFMUstate(state)
    one.time = 1
    assert one.step(1, {})[SPEED] == approx(4)
    one.fmu.reset()
    assert one[SPEED] == 0


def test_a_failed_step_is_fatal_and_logged_and_leaves_the_result(tmp_path, capfd):
    file = exported(tmp_path, cases.RUNAWAY, record=str(tmp_path / "loop.h5"))
    host = Host(file).step(0.5, {})
    with pytest.raises(FMICallException) as caught:
        host.step(1, {})
    host.fmu.freeInstance()
    assert caught.value.status == 4
    assert any(
        status == 3 and "stopped at" in text and "rotor" in text for status, text in host.log
    )
    assert not gdyn.read(tmp_path / "loop.h5").complete
    with pytest.raises(FMICallException):  # and with no log, it is no early end that looks good
        fmpy.simulate_fmu(file)
    assert capfd.readouterr().err.count("stopped at") == 2


def test_what_a_host_may_not_do_is_refused(tmp_path, capfd):
    file = exported(tmp_path, cases.ROTOR)
    for wrong, words in (
        (lambda: Host(file, rated=-1.0), "out of range"),
        (lambda: Host(file).set({"rated": 1.0}), "is fixed"),
        (lambda: Host(file).step(1, {"B.command": np.inf}), "finite"),
        (lambda: Host(file).step(1, {}).fmu.doStep(0.5, 1), "the model is at 1 s"),
    ):
        with pytest.raises(FMICallException):
            wrong()
        assert words in capfd.readouterr().err


def test_a_refused_value_leaves_the_recording_too(tmp_path):
    host = Host(exported(tmp_path, cases.ROTOR, record=str(tmp_path / "loop.h5"))).step(1, {})
    with pytest.raises(FMICallException):
        host.step(1, {"B.command": np.nan})
    result = gdyn.read(tmp_path / "loop.h5")
    assert (result.complete, result.attributes["end_time"]) == (False, 1)


def test_inputs_that_the_host_leaves_alone_follow_the_scenario(tmp_path):
    text = """
        gdyn: 1
        include: [library:car_automatic]
        parameters: {pedal: 50 %}
        components: {engine: {throttle: $pedal}}
    """
    file = exported(tmp_path, text, ["engine.throttle", "gearbox.gear"], ["gearbox/gear"])
    host = Host(file, pedal=0.3).step(8, {})
    assert host["engine.throttle"] == approx(0.3)
    assert host["gearbox/gear"] > 1


HOST = """
#include <dlfcn.h>
#include <stdio.h>
#define CALL(name, ...) ((long (*)()) dlsym(fmu, "fmi2" #name))(__VA_ARGS__)
static void ignore(void) {}
int main(int count, char **words) {
    void *fmu = dlopen(words[1], RTLD_NOW), *callbacks[5] = {ignore};
    void *c = (void *) CALL(Instantiate, "one", 1, "", words[2], callbacks, 0, 0);
    unsigned input = 0, output = 1;
    double command = 1, speed;
    CALL(EnterInitializationMode, c);
    CALL(ExitInitializationMode, c);
    CALL(SetReal, c, &input, 1L, &command);
    ((int (*)(void *, double, double, int)) dlsym(fmu, "fmi2DoStep"))(c, 0, 1, 1);
    CALL(GetReal, c, &output, 1L, &speed);
    CALL(Terminate, c);
    CALL(FreeInstance, c);
    printf("%.9f", speed);
}
"""


def test_a_host_in_c_runs_it_as_the_command_says_and_ends_well(tmp_path):
    write(tmp_path, cases.ROTOR)
    words = "fmu", "case.yaml", "--input=B.command", f"--output={SPEED}", "--record=loop.h5"
    said = command(*words, cwd=tmp_path).stdout
    if "LD_PRELOAD=" not in said or not shutil.which("cc"):
        pytest.skip("it takes Linux, a C compiler and a Python with a shared library")
    source = write(tmp_path, HOST, "host.c")
    subprocess.run(["cc", "-std=gnu11", source, "-o", tmp_path / "host", "-ldl"], check=True)
    fmpy.extract(tmp_path / "case.fmu", folder := tmp_path / "unpacked")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "LD_PRELOAD": said.partition("LD_PRELOAD=")[2].strip(),
    }
    words = "./host", folder / "binaries/linux64/case.so", (folder / "resources").as_uri()
    done = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout) == approx(180 * np.exp(-1 / 4) - 80)
    assert gdyn.read(tmp_path / "loop.h5")[SPEED][-1] == approx(float(done.stdout))


def test_an_fmu_of_the_first_format_still_runs(tmp_path):
    kept = json.loads((ROOT / "tests/fixtures/fmu_format_1.json").read_text("utf-8"))
    file = tmp_path / "kept.fmu"
    with zipfile.ZipFile(exported(tmp_path, cases.ROTOR)) as new, zipfile.ZipFile(file, "w") as old:
        for name in new.namelist():  # its binaries are PythonFMU's
            old.writestr(name, kept.get(name) or new.read(name))
    host = Host(str(file), rated=55.0)
    speeds = [host.step(ROTOR_STEP, {"B.command": held})[SPEED] for held in COMMANDS]
    assert speeds == approx(cases.rotor_speeds(55.0)[0], abs=1e-6)


def test_gears_have_the_numbers_that_an_engineer_gives_them():
    numbers = numbers_of("gearbox.gear", ["P", "R", "R1", "R2", "N", "1", "2", "low"])
    assert list(numbers.values()) == [101, -1, 102, -2, 0, 1, 2, 103]


def test_without_its_extra_the_message_names_it(tmp_path, monkeypatch):
    for module in ("pythonfmu", "fmpy"):
        monkeypatch.setitem(sys.modules, module, None)
    assert "gdyn[fmu]" in refusal(exported, tmp_path, cases.ROTOR)
    assert "gdyn[fmu]" in refusal(gdyn.fmu_controller, tmp_path / "any.fmu")
