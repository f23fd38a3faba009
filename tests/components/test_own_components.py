"""Components written against `gdyn.modeling`."""

import gzip
import math
import os
import re
import shutil
from base64 import b64decode
from typing import Annotated, Literal

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn import modeling
from gdyn.analysis.energy import energy_flows
from gdyn.components.base import KINDS
from gdyn.modeling import quantity
from gdyn.report.run.report import run_report
from tests.support import ROOT, at, command, refusal, run, scenario, times_of, write

PAGE = (ROOT / "docs/components.md").read_text("utf-8")


def block(language, number=0):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)[number]


class Anything(modeling.Component):
    type: Literal["anything"] = "anything"
    law: object

    def declare(self, system):
        self.law(system)


class Slipper(modeling.Component):
    """A torque limiter that trips after it has slipped through an angle."""

    type: Literal["slipper"] = "slipper"
    between: modeling.ShaftPair
    capacity: Annotated[modeling.Curve, modeling.curve("N*m", over="rad/s")]
    angle: Annotated[float, quantity("deg", low=0)]
    wedge: Annotated[float, quantity("deg")] = math.pi / 2
    command: Annotated[modeling.Signal, modeling.signal()] | None = None

    def declare(self, system):
        slip, turned, latch = (
            system.slip(*self.between),
            system.state(),
            system.phases("armed", "tripped"),
        )
        system.rate(turned, abs(slip))
        latch.go("armed", "tripped", when=turned >= self.angle)
        capacity = system.curve(self.capacity, abs(slip)) / math.sin(self.wedge)
        system.clutch(
            *self.between, latch.choose(armed=capacity * system.input("command", self.command))
        )
        system.output("turned", turned, "deg")


def test_the_manuals_clutch_slips_and_sticks_as_its_law_says():
    names = {"__name__": "centrifugal"}
    exec(block("python") + block("python", 1), names)
    result, factor, touching = names["result"], 0.3 * 0.055 * 0.4 * 0.04, 1800 * math.pi / 30
    assert times_of(result, "shoes", "slipping")[0] == approx(400 * math.pi / 30 * 0.01 / 12)
    assert at(result, "engine", 1.5) == approx(math.sqrt(12 / factor + touching**2), rel=1e-4)
    assert at(result, "drum", 4) == approx((0.01 * 1400 * math.pi / 30 + 48) / 0.09)
    assert result.energy_error < 1e-6
    assert at(result, "shoes/temperature_rise", 4) == approx(result["elements/slip_work"][0] / 200)
    assert names["runs"].metrics["slip_work"][1] == approx(result["elements/slip_work"][0])


def test_an_installed_type_works_in_every_command_and_its_result_opens_without_it(tmp_path):
    site = tmp_path / "site"
    (site / "shoes-1.0.dist-info").mkdir(parents=True)
    write(site, block("python"), "centrifugal.py")
    write(site / "shoes-1.0.dist-info", "Name: shoes\nVersion: 1.0\n", "METADATA")
    offers = block("toml").partition('"gdyn.components"]')[2].partition("#")[0].replace('"', "")
    write(
        site / "shoes-1.0.dist-info",
        f"[gdyn.components]{offers}\nbroken = missing_module",
        "entry_points.txt",
    )
    write(tmp_path, block("yaml"), "kart.yaml")
    write(tmp_path, block("yaml").replace("centrifugal_clutch", "broken"), "broken.yaml")

    def gdyn_(words):
        return command(
            *words.split(),
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": f"{site}{os.pathsep}{ROOT}"},
        )

    assert "shoes" in gdyn_("run kart.yaml").stdout
    assert gdyn_("sweep kart.yaml --vary components.shoes.mass=0.3kg,0.4kg").returncode == 0
    assert "missing_module, which cannot be imported" in gdyn_("check broken.yaml").stderr
    shutil.rmtree(site)
    assert gdyn_("report kart.h5").returncode == gdyn_("report kart_sweep.h5").returncode == 0
    page = (tmp_path / "kart.html").read_text("utf-8")
    assert "Your own components" in page
    charts = (gzip.decompress(b64decode(data)) for data in re.findall(r"H4sI[\w+/=]+", page))
    assert any(b"shoes shoe force" in chart for chart in charts)
    assert "install that" in gdyn_("run kart.h5").stderr


@pytest.mark.parametrize("method", ["auto", "compiled"])
def test_states_phases_curves_and_inputs(method):
    parts = {
        "L": Slipper(
            between=("a", "ground"), capacity=20, angle="90 rad", command={"formula": "0.5"}
        )
    }
    result = run({"a": (1, 50)}, parts, 3, method=method)
    tripped = 5 - math.sqrt(7)  # 50·t − 5·t² = 90
    assert result.phases[-1] == (approx(tripped), "components/L", "tripped")
    assert at(result, "a", 3) == approx(50 - 10 * tripped)
    assert result.unit("components/L/turned") == "rad"


def test_gears_may_list_it_and_a_sweep_takes_its_class_along():
    parts = {"L": Slipper(between=("a", "b"), capacity=20, angle=1e6)}
    box = {
        "input": "a",
        "output": "b",
        "gears": {"N": [], 1: ["L"]},
        "shifts": [{"at": 0.1, "to": 1}],
    }
    model, wedges = (
        scenario({"a": (1, 20), "b": (1, 0)}, parts, gearbox=box),
        np.array([0.3, 0.6, 0.9]),
    )
    runs = gdyn.sweep(model, {"components.L.wedge": wedges}, jobs=1)
    assert runs.attributes["method"] == "compiled"
    assert runs.metrics["duration"] == approx(0.5 * np.sin(wedges))


def test_a_spring_with_friction_beside_it_balances_and_reports_its_torque():
    def law(system):
        twist = system.state(initial=1.0)
        system.rate(twist, system.slip("a", "b"))
        system.friction("a", "b", 10)
        system.couple("b", "a", -100 * twist)
        system.store(50 * twist**2)
        system.inertia("a", 1)

    result = run(
        {"a": 0, "b": 0}, {"S": Anything(law=law), "hold": gdyn.Speed(shaft="b", speed=0)}, 0.3
    )
    assert at(result, "a", 0.3) == approx(-9 * math.sin(3))
    assert at(result, "S/torque", 0.3) == approx(90 * math.cos(3))


def test_the_steady_state_follows_its_comparisons():
    def law(system):
        system.couple("a", "b", modeling.where(system.speed("a") > 50, 7, 3))

    parts = {"G": gdyn.Gear(between=("a", "b"), ratio=2), "seal": Anything(law=law)}
    model = scenario({"a": 1, "b": 1}, parts, gearbox={"input": "a", "output": "b"})
    for speed, drag in ((40, 3), (60, 7)):
        (gear,) = gdyn.steady(model, speed=speed, torque=100)["gears"].values()
        assert gear["efficiency"] == approx(1 - drag / 200)


def test_the_modes_say_that_they_lack_its_spring():
    def law(system):
        system.rate(twist := system.state(), system.slip("a", "b"))
        system.couple("a", "b", 100 * twist)

    with pytest.warns(gdyn.ScenarioWarning, match='"S" follows a state'):
        gdyn.modes(scenario({"a": 1, "b": 1}, {"S": Anything(law=law)}))


@pytest.mark.parametrize("method", ["auto", "compiled"])
def test_no_step_passes_over_a_clipped_pulse(method):
    def law(system):
        torque = 1e3 * modeling.clip(1 - ((system.time - 7) / 3e-4) ** 2)
        system.apply("a", torque)
        system.supply(torque * system.speed("a"))

    assert at(run({"a": 1}, {"P": Anything(law=law)}, 20, method=method), "a", 20) == approx(0.4)


def test_energy_that_is_not_reported_is_a_finding_with_the_parts_name():
    result = gdyn.simulate(scenario({"a": 1}, {"pump": Anything(law=lambda s: s.apply("a", 5))}))
    assert "Check that pump reports all" in result.findings[-1]


def test_no_name_of_an_output_breaks_a_report():
    def law(system):
        for shaft in "abc":
            system.apply(shaft, 1)
            system.supply(system.speed(shaft))
        for name in (
            "distance",
            "throttle",
            "acceleration",
            "temperature",
            "brake",
            "target_speed",
            "resistance",
        ):
            system.output(name, system.time)

    parts = {"X": Anything(law=law), "K": gdyn.Clutch(between=("a", "b"), capacity=9, command=1)}
    result = run(dict.fromkeys("abc", 1), parts, gearbox={"input": "a", "output": "b"})
    assert "Your own components" in [section.title for section in run_report(result).sections]


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (lambda s: s.apply("x", 1), 'no shaft "x"'),
        (lambda s: s.output("work", 1, "J"), 'cannot be called "work"'),
        (lambda s: s.output("load", 1, "Nmtr"), "not a known unit"),
        (lambda s: s.apply("a", s.friction("a", "b", 1).torque), "needs a torque"),
        (lambda s: (s.couple("a", "b", 1), s.couple("a", "ground", 1)), "one pair"),
        (lambda s: s.rate(s.speed("a"), 1), "only what state() gave"),
        (lambda s: s.state(), "a state has no rate"),
        (lambda s: (s.output("x", 1), s.output("x", 2)), "two signals"),
        (lambda s: s.inertia("a", -1), "not negative"),
        (lambda s: s.couple("a", "a", 1), "one pair"),
        (lambda s: s.twist("a", "b", 10), "needs its torque"),
        (lambda s: s.input("x", 5), "is a Signal"),
        (lambda s: s.phases("x", "y").during("z"), 'no phase "z"'),
    ],
)
def test_a_slip_in_a_law_is_refused(law, words):
    assert words in refusal(run, {"a": 1, "b": 1}, {"P": Anything(law=law)})


@pytest.mark.parametrize(
    "test",
    [
        lambda s: s.speed("a") == 0,
        lambda s: s.speed("a") != s.speed("b"),
        lambda s: ~int(1 > 2),
        lambda s: ~int(1 > 2) & (s.time > 1),
    ],
)
def test_what_python_would_turn_into_a_fixed_test_is_refused(test):
    part = Anything(law=lambda s: s.apply("a", modeling.where(test(s), 1, 5)))
    with pytest.raises(TypeError, match=r"no ==|write not"):
        run({"a": 1, "b": 1}, {"P": part})


def test_a_capacity_that_is_no_number_ends_the_run():
    part = Anything(law=lambda s: s.clutch("a", "ground", (-s.speed("a")) ** 0.5))
    with pytest.raises(gdyn.SimulationError, match="no longer finite in P"):
        run({"a": (1, 10)}, {"P": part})


@pytest.mark.parametrize("root", [modeling.sqrt, lambda x: x**0.5])
def test_a_root_that_is_guarded_passes_through_zero(root):
    def law(system):
        torque = 3 * root(modeling.maximum(1 - system.time, 0))
        system.apply("a", torque)
        system.supply(torque * system.speed("a"))

    assert at(run({"a": 1}, {"P": Anything(law=law)}, 2), "a", 2) == approx(2)


def test_a_twist_makes_it_a_spring_to_the_start_and_the_analyses():
    def law(system):
        twist = system.twist("a", "b", 100)
        system.couple("a", "b", 100 * twist)
        system.store(50 * twist**2)

    parts = {"S": Anything(law=law), "drive": gdyn.Torque(shaft="a", torque=8)}
    box = {"input": "a", "output": "b"}
    model = scenario({"a": (1, 50), "b": 3}, parts, gearbox=box, run={"start": "settled"})
    result = gdyn.simulate(model)
    assert result["shafts/b/speed"] == approx(50 + 2 * result.time)
    assert result["components/S/torque"] == approx(6)
    (steady,), (modes,) = (find(model)["gears"].values() for find in (gdyn.steady, gdyn.modes))
    assert steady["output_torque"] == approx(100)
    assert modes["modes"][0]["angular_frequency"] == approx(math.sqrt(100 / 0.75))


class Keyed(modeling.Component):
    type: Literal["keyed"] = "keyed"
    use: object
    size: Annotated[float, quantity("N*m")] = "0.002 kN*m"
    share: Annotated[modeling.Signal, modeling.signal()] = 1

    def declare(self, system):
        torque = self.use(self.size) * system.input("share", self.share)
        system.apply("a", torque)
        system.supply(torque * system.speed("a"))


@pytest.mark.parametrize(
    "use",
    [lambda x: float(f"{x:.1f}"), lambda x: x if type(x) is float else 0, lambda x: 6 / (x - 3)],
)
def test_a_sweep_gives_what_plain_numbers_would_whatever_is_done_with_them(use):
    model = scenario({"a": 1}, {"P": Keyed(use=use)})
    runs = gdyn.sweep(model, {"components.P.size": [1.5, 2, 4, 3]}, jobs=1)
    assert runs.metrics["final_speed_a"][:3] == approx([use(1.5), use(2.0), use(4.0)])
    assert ("ZeroDivisionError" in runs.errors[3]) == (use(2.0) < 0)


def test_a_class_keeps_a_type_that_gdyn_took_up_later(monkeypatch):
    monkeypatch.setitem(KINDS, "battery", KINDS["battery"])

    class Battery(modeling.Component):
        type: Literal["battery"] = "battery"
        shaft: modeling.ShaftName

        def declare(self, system):
            system.apply(self.shaft, 10.0)
            system.supply(10.0 * system.speed(self.shaft))
            system.output("electrical_power", 1.0, "W")

    result = gdyn.simulate(scenario({"a": 1}, {"B": {"type": "battery", "shaft": "a"}}))
    assert energy_flows(result)[0] == approx({"B": 50})
    assert "Your own components" in [part.title for part in run_report(result).sections]


def test_a_type_belongs_to_one_class():
    with pytest.raises(TypeError, match=r"belongs to gdyn\.components\.clutch"):

        class Other(modeling.Component):
            type: Literal["clutch"] = "clutch"

    with pytest.raises(TypeError, match="needs its own type"):

        class Changed(Slipper):
            def declare(self, system):
                pass


def test_the_manual_lists_the_whole_promise():
    public = {name for name in vars(modeling.Builder) if name[0] != "_"}
    table = PAGE.partition("| `system.` |")[2].partition("\n\n")[0]
    firsts = " ".join(row.split("|")[1] for row in table.splitlines()[1:])
    assert set(re.findall(r"`(\w+)", firsts)) == public


def test_a_controller_finds_an_element_of_the_start_gear_closed_and_its_other_inputs_at_zero():
    def law(system):
        system.clutch(
            "a", "b", 200 * system.input("command", None) * (1 - system.input("fade", None))
        )

    idle = gdyn.Controller(function=lambda *_: {}, period=0.5, sets=["K.command", "K.fade"])
    parts = {"K": Anything(law=law), "T": gdyn.Torque(shaft="a", torque=100)}
    box = {"input": "a", "output": "b", "gears": {"1": ["K"]}, "start": "1"}
    made = scenario({"a": (1, 0), "b": 1}, parts, gearbox=box, controllers=[idle])
    assert gdyn.Plant(made, outputs=["shafts/b/speed"]).step(1) == approx({"shafts/b/speed": 50})
