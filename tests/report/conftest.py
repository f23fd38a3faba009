import sys
from pathlib import Path

import pytest

import gdyn
from gdyn.cli.app import main
from gdyn.cli.terminal import console

SCENARIOS = Path(__file__).parents[2] / "scenarios"

TWO_SPEED = """
gdyn: 1
title: Two-speed
parameters: {overlap: 100 ms, apply: 200 ms, drive: 100 N*m}
shafts:
  input: {inertia: 0.2, speed: 3000 rpm}
  ring: {inertia: 0.01}
  output: {inertia: 20}
components:
  drive: {type: torque, shaft: input, torque: $drive}
  P: {type: planetary, sun: input, carrier: output, ring: ring, basic_ratio: -2}
  B: {type: brake, shaft: ring, capacity: 500}
  K:
    type: clutch
    between: [input, ring]
    capacity: 250
    thermal: {heat_capacity: 500, oil_temperature: 80 °C}
    limits: {slip_work: 1 kJ}
gearbox:
  input: input
  output: output
  gears: {1: [B], 2: [K]}
  start: 1
  shifts: [{at: 0.1 s, to: 2, release: 150 ms, apply: $apply, overlap: $overlap}]
run: {duration: 1.2 s}
"""


@pytest.fixture(scope="session")
def two_speed(tmp_path_factory) -> Path:
    file = tmp_path_factory.mktemp("scenario") / "two_speed.yaml"
    file.write_text(TWO_SPEED, encoding="utf-8")
    return file


@pytest.fixture(scope="session")
def upshift(two_speed) -> gdyn.Result:
    return gdyn.simulate(gdyn.load(two_speed))


@pytest.fixture(scope="session")
def flaring(two_speed) -> gdyn.Result:
    return gdyn.simulate(gdyn.load(two_speed, set={"overlap": "-20 ms"}))


@pytest.fixture(scope="session")
def shipped():
    return lambda name: gdyn.simulate(gdyn.load(SCENARIOS / f"{name}.yaml"))


@pytest.fixture(scope="session")
def oddly_named() -> gdyn.Result:
    """Names that are markup to a browser, to matplotlib, to rich or to a spreadsheet."""
    brake, clutch, shaft = "<b>$a_{$", "=Фрикцион [red]", "_вал %{x}"
    scenario = gdyn.Scenario(
        title="</title><script>window.ran=1</script> $\\nosuch$ Коробка",
        shafts={
            shaft: gdyn.Shaft(inertia=0.2, speed=300),
            "ring": gdyn.Shaft(inertia=0.01),
            "output": gdyn.Shaft(inertia=20),
        },
        components={
            "P": gdyn.Planetary(sun=shaft, carrier="output", ring="ring", basic_ratio=-2),
            brake: gdyn.Brake(shaft="ring", capacity=500),
            clutch: gdyn.Clutch(between=(shaft, "ring"), capacity=250),
        },
        gearbox=gdyn.Gearbox(
            input=shaft,
            output="output",
            gears={"=1+1": [brake], "<i>2": [clutch]},
            start="=1+1",
            shifts=[gdyn.Shift(at=0.1, to="<i>2", release=0.1, apply=0.1, overlap=0.05)],
        ),
        run=gdyn.Run(duration=0.8),
    )
    return gdyn.simulate(scenario)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys, upshift):
    """Runs `gdyn` in a folder that holds run.h5. Gives the exit status and what it printed."""
    monkeypatch.chdir(tmp_path)
    upshift.save("run.h5")

    def run(*arguments: str) -> tuple[int, str]:
        monkeypatch.setattr(sys, "argv", ["gdyn", *map(str, arguments)])
        console.cache_clear()
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return run
