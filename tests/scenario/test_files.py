import contextlib
import textwrap

import jsonschema
import pytest
from hypothesis import HealthCheck, given, settings, strategies
from pytest import approx
from ruamel.yaml import YAML

import gdyn
from gdyn.scenario.merge import library_models
from gdyn.scenario.schema import json_schema
from tests.support import ENGAGEMENT, SCENARIOS, at, refusal, write

TEXT = textwrap.dedent(ENGAGEMENT).lstrip()


def edited(folder, *changes):
    text = TEXT
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return write(folder, text)


def test_an_error_shows_file_line_cause_and_suggestion(tmp_path):
    file = edited(tmp_path, ("capacity", "capacty"))
    assert refusal(gdyn.load, file) == (
        f'{file}:11: clutch K has no key "capacty". Did you mean "capacity"?\n'
        "    capacty: $rated\n    ^"
    )


def test_all_errors_are_reported_at_once(tmp_path):
    changes = (
        ("2 kg", "-2 kg"),
        ("motor, load", "motor, laod"),
        ("$rated", "3 kW"),
        ("sample", "sampel"),
    )
    with pytest.raises(gdyn.ScenarioError) as caught:
        gdyn.load(edited(tmp_path, *changes))
    assert [problem.place.line for problem in caught.value.problems] == [6, 10, 11, 13]


BOMB = "a: &a [x, x, x, x, x, x, x, x]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 8)}]\n"
    for old, new in zip("abcdefghi", "bcdefghij", strict=True)
)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("  load: {", "  motor: {", ':6: "motor" is given twice'),
        ("    command", "\tcommand", ":12: this line is indented with a tab"),
        ("type: clutch", "type: cluch", 'Did you mean "clutch"'),
        ("gdyn: 1", "gdyn: 2", "newer gdyn"),
        ("inertia: 2 kg*m^2, ", "", '"load" can turn without moving any inertia'),
        ("{inertia: 1 kg", "{inertia:1 kg", "space after its colon"),
        ("command: 1", "command: {points: [[0,5, 1]]}", "decimals with a point"),
        ("command: 1", "command: !!python/object/apply:os.system [ls]", "tags"),
        ("command: 1", "command: " + "[" * 5000, "nesting"),
        ("gdyn: 1", BOMB, "aliases"),
        ("gdyn: 1", "#" + "x" * 1_100_000, "limit"),
        ("10 ms", "1e-10 s", "samples"),
        ("  K:", "  time:", "result file"),
        ("$rated", "$ratde", 'Did you mean "rated"'),
        ("gdyn: 1", "include: [library:8hq]", 'Did you mean "8hp"'),
        ("gdyn: 1", "include: [case.yaml]", "includes itself"),
        (
            "run:",
            "gearbox: {input: motor, output: load, gears: {1: [K2]}}\nrun:",
            ":13: gear 1 lists",
        ),
        ("  K:", "  G: {type: gear, between: [motor, load], ratio: 2}\n  K:", "do not agree"),
        ("  K:", "  T: {type: torque, shaft: load}\n  K:", 'needs the key "torque"'),
        (
            "  K:",
            "  S: {type: speed, shaft: load, speed: {points: [[1, 0], [1, 5]]}}\n  K:",
            "jumps",
        ),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(tmp_path, old, new, words):
    assert words in refusal(gdyn.load, edited(tmp_path, (old, new)))


def test_yaml_holds_no_surprises(tmp_path):
    changes = ("1 kg*m^2", "0,5 kg*m^2"), ("$rated", "3e2"), ("load", "no"), ("motor", "010")
    scenario = gdyn.load(edited(tmp_path, *changes))
    assert {name: shaft.inertia for name, shaft in scenario.shafts.items()} == {"010": 0.5, "no": 2}
    assert scenario.components["K"].capacity == 300


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("двигатель", "cp1251"),
        ("Kurbelgehäuse", "cp1252"),
        ("发动机", "utf-16"),
        ("мотор", "utf-8-sig"),
    ],
)
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, name, encoding, ending):
    (tmp_path / "case.yaml").write_bytes(
        TEXT.replace("motor", name).replace("\n", ending).encode(encoding)
    )
    assert list(gdyn.load(tmp_path / "case.yaml").shafts) == [name, "load"]


def test_own_values_win_over_an_include(tmp_path):
    edited(
        tmp_path,
        ("command: 1", "command: {sine: {amplitude: 1, frequency: 1}}\n    static_factor: 2"),
    )
    top = """
        include: [case.yaml]
        shafts: {load: {inertia: 5}}
        components:
          sine: {type: torque, shaft: load, torque: 1}
          K:
            command: {points: [[0, 1], [1, 0]]}
            static_factor: null
            plates: {faces: 2, inner_radius: 0.1, outer_radius: 0.2, friction: 0.3}
            clamp_force: 100
    """
    scenario = gdyn.load(write(tmp_path, top, "top.yaml"))
    clutch, load = scenario.components["K"], scenario.shafts["load"]
    assert (clutch.capacity, clutch.static_factor, clutch.command.y, clutch.between) == (
        None,
        1,
        (1, 0),
        ("motor", "load"),
    )
    assert (load.inertia, load.speed) == (5, 0)


def test_two_includes_that_clash_are_refused(tmp_path):
    edited(tmp_path)
    write(tmp_path, "shafts: {load: {inertia: 3}}", "other.yaml")
    message = refusal(gdyn.load, write(tmp_path, "include: [case.yaml, other.yaml]", "top.yaml"))
    assert "shafts.load.inertia: case.yaml:6 and other.yaml:1" in message


def test_values_are_set_by_parameter_or_path():
    file = SCENARIOS / "8hp_upshift.yaml"
    (shift,) = gdyn.load(file, set={"overlap": "80 ms", "gearbox.shifts.0.at": 0.7}).gearbox.shifts
    assert (shift.overlap, shift.at) == approx((0.08, 0.7))
    assert 'Did you mean "overlap"' in refusal(gdyn.load, file, set={"overlp": 1})
    assert "count from 0" in refusal(gdyn.load, file, set={"gearbox.shifts.1.at": 1})
    assert "not a time" in refusal(gdyn.load, file, set={"overlap": "3 kg"})


def test_classes_build_the_same_drivetrain_as_the_file(tmp_path):
    built = gdyn.Scenario(
        shafts={
            "motor": gdyn.Shaft(inertia=1, speed=100),
            "load": gdyn.Shaft(inertia="2 kgm2", speed=0),
        },
        components={"K": gdyn.Clutch(between=("motor", "load"), capacity="100 Nm", command=1)},
        run=gdyn.Run(duration=1, sample="10 ms"),
    )
    assert at(gdyn.simulate(built), "load", 0.5) == at(
        gdyn.simulate(gdyn.load(edited(tmp_path))), "load", 0.5
    )
    assert 'no shaft "x"' in refusal(
        gdyn.simulate,
        built.model_copy(update={"components": {"T": gdyn.Torque(shaft="x", torque=1)}}),
    )


def test_the_schema_accepts_every_shipped_file_and_catches_a_misspelling():
    validator = jsonschema.Draft7Validator(json_schema())

    def errors(text):
        tree = YAML(typ="base", pure=True).load(text)
        return list(validator.iter_errors(_with_nulls(tree)))

    for file in [*SCENARIOS.glob("*.yaml"), *library_models().values()]:
        assert errors(file.read_text("utf-8")) == [], file.name
    assert errors(TEXT.replace("capacity", "capacty"))


def _with_nulls(node):
    if isinstance(node, dict):
        return {key: _with_nulls(value) for key, value in node.items()}
    return None if node == "null" else node


LINES = (SCENARIOS / "power_on_upshift.yaml").read_text("utf-8").split("\n")
VALUES = [
    "",
    "[]",
    "{}",
    "[1, 2]",
    "{a: 1}",
    "0",
    "-1",
    "x",
    "1e300",
    "[[]]",
    "{points: []}",
    "{csv: 1}",
    "ground",
    "*a",
    '"',
]


@settings(
    max_examples=250, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(
    strategies.integers(0, len(LINES) - 1), strategies.sampled_from(VALUES), strategies.booleans()
)
@pytest.mark.filterwarnings("ignore::gdyn.ScenarioWarning")
def test_any_edit_loads_or_is_refused(tmp_path, number, value, cut_after):
    lines = [
        *LINES[:number],
        f"{LINES[number].partition(':')[0]}: {value}",
        *LINES[number + 1 :] * (not cut_after),
    ]
    with contextlib.suppress(gdyn.ScenarioError):
        assert gdyn.load(write(tmp_path, "\n".join(lines))).shafts
