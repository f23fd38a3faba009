"""Maps over two variables, in an engine and in a gear."""

import numpy as np
import pytest
from pytest import approx

import gdyn
from gdyn import Engine, Gear, Speed, Torque
from gdyn.components.engine import TORQUE_MAP
from tests.support import RPM, at, points, refusal, run, scenario
from tests.tables.reading import read_with, saved

ROWS = "1000,0,-20\n1000,100,200\n3000,0,-40\n3000,100,300\n"


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("n [rpm],pedal [%],M [Nm]\n" + ROWS, {}),
        ("a [rpm],b [%],c [Nm]\n" + ROWS, {}),
        (ROWS, {"units": ["rpm", "%", "Nm"]}),
        (
            "M [Nm];Drehzahl;Pedal\n300;3000;1\n-40;3000;0\n200;1000;1\n-20;1000;0\n",
            {"units": {"speed": "rpm"}},
        ),
        (
            "n [rpm],pedal [%],M [Nm],M2 [Nm]\n" + ROWS.replace("\n", ",7\n"),
            {"columns": {"torque": "M"}},
        ),
        ("Torque [kNm]\nspeed [rpm] \\ pedal [%],0,100\n1000,-0.02,0.2\n3000,-0.04,0.3\n", {}),
        ("Torque in Nm\npedal [%] / speed [rpm];1000;3000\n0;-20;-40\n100;200;300\nEnd\n", {}),
        ("Torque [Nm]\npedal,1000 rpm,3000 rpm\n1,200,300\n0,-20,-40\n", {}),
        (
            "n [rpm],pedal 0 %,pedal 100 %\n1000,-20,200\n3000,-40,300\n",
            {"units": {"torque": "Nm"}},
        ),
        (",0,1\n1000,-20,200\n3000,-40,300\n", {"down": "speed", "units": ["rpm", "-", "Nm"]}),
        (",Torque [Nm]\n,,1000 rpm,3000 rpm\n,0%,-20,-40\n,100%,200,300\n", {}),
        ("  0 1\n1000 -20 200\n3000 -40 300\n", {"down": "speed", "units": ["rpm", "-", "Nm"]}),
    ],
)
def test_a_map_is_read_from_rows_or_a_grid(tmp_path, text, keys):
    found, said = read_with(TORQUE_MAP, saved(tmp_path, text), **keys)
    assert (found.x, found.y, said) == (approx((1000 * RPM, 3000 * RPM)), (0, 1), "")
    assert np.array(found.values) == approx(np.array([[-20, 200], [-40, 300]]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",0,1\n1000,-20,200\n3000,-40,300\n", "t.csv:1: say what the first column"),
        ("Power [kW]\nn [rpm],0,1\n1000,-20,20\n3000,-40,30\n", "not a torque"),
        ("Torque [0.1 Nm]\nn [rpm],0,1\n1000,-20,20\n3000,-40,30\n", "key units"),
        ("n [rpm],0,1\n1000,-20,20\n2000,-30,25\nrated,-40,30\n", "t.csv:4"),
        ("n [rpm],0,1\n1000,-20,x\n3000,-40,300\n", "t.csv:2"),
        ("n [rpm],0,100\n1000,-20,200\n3000,-40,300\n", "40 %"),
        ("n [rpm],pedal,M\n1001,0.1,5\n1002,0.9,5\n2003,0.2,5\n", "scattered"),
        ("n [rpm],pedal [%],M [Nm]\n" + ROWS + "3000,0,-41\n", "another value"),
        ("n [rpm],pedal [%],a [Nm],b [Nm]\n" + ROWS.replace("\n", ",7\n"), "columns: {torque"),
        ("n [rpm],pedal [%],M [Nm]\n" + ROWS + "4000,0,\n", "t.csv:6"),
    ],
)
def test_a_map_in_doubt_is_refused(tmp_path, text, words):
    assert words in refusal(read_with, TORQUE_MAP, saved(tmp_path, text))


@pytest.mark.parametrize(
    "given",
    [
        {"grid": [["-", 0, 0.5, 1], [100, -20, 150, 200], [300, -40, 200, 300]]},
        # Its lines need not share their speeds.
        {
            "points": [
                [100, 0, -20],
                [300, 0, -40],
                [100, 0.5, 150],
                [220, 0.5, 180],
                [300, 0.5, 200],
                [100, 1, 200],
                [300, 1, 300],
            ]
        },
    ],
)
def test_an_engine_follows_its_map_between_the_points(given):
    engine = Engine(shaft="a", map=given, throttle=points((0, 0), (1, 1)))
    result = run({"a": 0}, {"E": engine, "dyno": Speed(shaft="a", speed=150)})
    assert at(result, "E/torque", [0, 0.25, 0.5, 0.75, 1]) == approx(
        [-25, 68.75, 162.5, 193.75, 225]
    )


def test_a_hole_in_a_grid_is_bridged_and_a_doubtful_column_named(tmp_path):
    text = "Torque [Nm]\npedal \\ n [rpm],1000,2000,3000\n0,-20,-30,-40\n0.5,9,9,9\n1,200,,300\n"
    assert read_with(TORQUE_MAP, saved(tmp_path, text)).value.values[1][2] == approx(250)
    said = read_with(TORQUE_MAP, saved(tmp_path, "n [rpm],pedal [%],Power\n" + ROWS)).said
    assert '"Power" is taken as the torque' in said


def test_a_loss_grid_keeps_the_units_of_torque_and_loss_apart(tmp_path):
    text = "Torque loss [Nm]\nspeed [rad/s] \\ input [kNm],0.1,0.2\n100,2,3\n200,4,5\n"
    found = gear({"file": str(saved(tmp_path, text))}).loss_map
    assert (found.y, found.values) == ((100, 200), ((2, 3), (4, 5)))
    watts = saved(tmp_path, text.replace("Torque loss [Nm]", "Loss [W]"))
    assert "not a torque" in refusal(gear, {"file": str(watts)})


def test_motoring_torque_may_have_either_sign_but_not_both():
    for sign in (1, -1):
        engine = Engine(shaft="a", full_load=300, friction=points((0, 0), (200, sign * 80)))
        assert at(run({"a": (1, 100)}, {"E": engine}), "a", 1) == approx(100 * np.exp(-0.4))
    assert "one sign" in refusal(Engine, shaft="a", full_load=1, friction=points((0, 1), (9, -1)))


SPEEDS, TORQUES = [0, 100, 250, 400], [-300, -100, 0, 50, 150, 300]


def tabulated(loss, torques=TORQUES):
    return {"points": [[w, torque, loss(w, torque)] for w in SPEEDS for torque in torques]}


def plane(speed, torque):
    return 1 + 0.01 * speed + (0.03 * torque if torque > 0 else -0.05 * torque)


def curved(speed, torque):
    return 1 + 4e-5 * speed**2 + abs(torque) * (0.01 + 1e-4 * speed) + 2e-5 * (torque - 20) ** 2


def on_triangles(speed, torque):
    """`curved`, linear on each half of a cell."""
    i, j = np.searchsorted(SPEEDS, speed) - 1, np.searchsorted(TORQUES, torque) - 1
    (slow, fast), (low, high) = SPEEDS[i : i + 2], TORQUES[j : j + 2]
    u, v = (speed - slow) / (fast - slow), (torque - low) / (high - low)
    corner = curved(fast, low) if u > v else curved(slow, high)
    ends = (1 - max(u, v)) * curved(slow, low) + min(u, v) * curved(fast, high)
    return ends + abs(u - v) * corner


def gear(loss_map):
    return Gear(between=("a", "b"), ratio=2, loss_map=loss_map)


def steady_loss(loss_map, speed, torque):
    box = scenario({"a": 1, "b": 1}, {"G": gear(loss_map)}, gearbox={"input": "a", "output": "b"})
    return (
        torque - gdyn.steady(box, speed=speed, torque=torque)["gears"]["fixed"]["output_torque"] / 2
    )


def running_loss(loss_map, speed, torque):
    parts = {"T": Torque(shaft="a", torque=torque), "S": Speed(shaft="b", speed=speed / 2)}
    return at(run({"a": 1, "b": 0}, {**parts, "G": gear(loss_map)}), "G/loss_torque", 0.5)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_gear_loses_what_its_map_says_at_each_point(sign):
    for speed in SPEEDS[1:]:
        for torque in TORQUES:
            point, loss = (tabulated(curved), sign * speed, sign * torque), curved(speed, torque)
            assert running_loss(*point) == approx(sign * loss)
            assert torque <= 0 or steady_loss(*point) == approx(sign * loss)


@pytest.mark.parametrize(
    ("speed", "torque"), [(30, 20), (170, 90), (333, 290), (170, 900), (700, 90)]
)
def test_between_and_beyond_the_points_steady_and_runs_agree(speed, torque):
    assert steady_loss(tabulated(plane), speed, torque) == approx(plane(min(speed, 400), torque))
    loss = steady_loss(tabulated(curved), speed, torque)
    assert running_loss(tabulated(curved), speed, torque) == approx(loss)
    if speed < 400 and torque < 300:
        assert loss == approx(on_triangles(speed, torque))


def test_a_map_of_driving_alone_serves_for_coasting():
    assert running_loss(tabulated(plane, [0, 100, 300]), 200, -150) == approx(plane(200, 150))


@pytest.mark.parametrize("method", [None, "compiled"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_run_through_a_map_follows_the_closed_form(method, sign):
    # With 100 N·m on a: (8 / 2²)·dω/dt = 100 − (1 + 3 + 0.01·ω), up to 380 rad/s.
    parts = {"T": Torque(shaft="a", torque=sign * 100), "G": gear(tabulated(plane))}
    result = run({"a": 0, "b": 8}, parts, 8, method=method)
    assert result["shafts/a/speed"] == approx(
        sign * 9600 * (1 - np.exp(-result.time / 200)), abs=1e-5
    )


def test_a_gear_rests_on_its_map_and_reverses_through_it():
    parts = {"G": gear(tabulated(curved)), "T": Torque(shaft="a", torque=0.9)}
    assert not run({"a": 1, "b": 8}, parts)["shafts/a/speed"].any()
    parts["T"] = Torque(
        shaft="a", torque={"sine": {"amplitude": 500, "frequency": 0.2, "phase": 1.5}}
    )
    result = run({"a": 0.2, "b": 3}, parts, 12)
    speed, loss = result["shafts/a/speed"], result["components/G/loss_torque"]
    assert min(speed.max(), -speed.min()) > 300
    assert (loss * speed >= 0).all()
    torque = result["components/G/torque_a"] * np.sign(speed)
    inside = (abs(torque) < 300) & (abs(speed) < 400) & (speed != 0)
    assert abs(loss[inside]) == approx(list(map(on_triangles, abs(speed[inside]), torque[inside])))


def test_a_loss_that_outgrows_the_torque_is_refused():
    assert "as fast as" in refusal(gear, tabulated(lambda speed, torque: 2 * abs(torque)))


def test_a_short_line_of_a_loss_map_goes_on_as_it_ends():
    rows = [row for row in tabulated(plane)["points"] if row[0] < 200 or abs(row[1]) < 200]
    assert steady_loss({"points": rows}, 300, 280) == approx(plane(300, 280))


@pytest.mark.parametrize(("viscous", "idle_speed"), [(0.002, 0), (0.03, 125)])
def test_an_idle_branch_runs_where_clutch_drag_and_mapped_loss_balance(viscous, idle_speed):
    # viscous·(200 − ω) = 1 + 0.01·ω, unless the 1 N·m at rest holds it.
    def unloaded(speed, torque):
        """It is 1 + 0.01·ω where all of the torque is lost."""
        return 0.97 * (1 + 0.01 * speed) + 0.03 * abs(torque)

    parts = {
        "main": Gear(between=("input", "output"), ratio=2),
        "K": gdyn.Clutch(between=("input", "a"), capacity=100, drag={"viscous": viscous}),
        "G": gear(tabulated(unloaded)),
        "S": gdyn.Clutch(between=("b", "output"), capacity=100),
    }
    shafts = dict.fromkeys(("input", "output", "a", "b"), 1)
    box = scenario(shafts, parts, gearbox={"input": "input", "output": "output"})
    found = gdyn.steady(box, speed=200, torque=100)["gears"]["fixed"]
    assert (found["speeds"]["a"], found["unbalanced"]) == (approx(idle_speed, abs=1e-6), {})
    assert found["efficiency"] == approx(1 - viscous * (200 - idle_speed) / 100)
