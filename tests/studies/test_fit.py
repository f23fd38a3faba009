"""Fits to logs whose true values are known."""

import numpy as np
import pytest
from pytest import approx

import gdyn
from tests import known_logs as logs
from tests.known_logs import RPM
from tests.support import refusal, write

QUICK = {"starts": 1, "folds": 0}


@pytest.fixture
def rotor(tmp_path):
    logs.coast_down(tmp_path / "coast.csv")
    return write(tmp_path, logs.ROTOR)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two_speed")
    logs.two_speed_log(folder / "drive.csv")
    logs.two_speed_log(folder / "other.csv", seed=1, cycles=2)
    write(folder, logs.TWO_SPEED)
    return folder


@pytest.fixture(scope="module")
def fitted(folder):
    return gdyn.fit(folder / "case.yaml", folds=3)


def columns_of(file):
    table = np.genfromtxt(file, delimiter=",")
    return dict(zip(file.read_text().split("\n")[0].split(","), table[1:].T, strict=True))


def replayed(folder, log, **keys):
    truth = {name: repr(value) for name, value in logs.TWO_SPEED_TRUTH.items()}
    truth["kiss"] += " Pa"
    return gdyn.fit(gdyn.load(folder / "case.yaml", truth | keys), {}, log=log)


def assert_within(result, truth, width):
    """In twice the interval, so that it does not hinge on the draw; the benchmark counts hits."""
    for name, true in truth.items():
        (low, high), value = result.intervals[name], result.values[name]
        assert value - 2 * (value - low) < true < value + 2 * (high - value), name
        assert high - low < width * true, name


def test_it_finds_the_true_values_from_starts_that_are_30_per_cent_off(fitted):
    assert_within(fitted, logs.TWO_SPEED_TRUTH, 0.4)
    assert fitted.values["friction"] == approx(0.12, rel=0.02)
    assert fitted.warnings == []


def test_each_shift_has_its_error_as_fitted_and_when_left_out(fitted):
    assert [(s["from_gear"], s["to_gear"]) for s in fitted.shifts] == [("1", "2"), ("2", "1")] * 6
    errors = np.array([[shift["error"], shift["left_out_error"]] for shift in fitted.shifts])
    assert errors.max() < 0.02  # the noise alone is 5 of 955 rpm
    assert errors[:, 1].mean() > errors[:, 0].mean() > 0.003


def test_a_shifts_error_follows_from_its_trace(fitted, folder):
    log, shift = columns_of(folder / "drive.csv"), fitted.shifts[2]
    start = shift["at"] + shift["delay"]
    end = start + shift["inertia_phase"]
    assert shift["at"] == approx(logs.PERIOD + logs.ORDER, abs=1 / 32)
    assert shift["time"][0] < shift["at"] - 0.5
    assert shift["time"][-1] > end + 0.5
    near = abs(log["t [s]"] - (start + end) / 2) <= (end - start) / 2 + 0.1
    simulated = np.interp(log["t [s]"][near], shift["time"], shift["simulated"]["n_in"])
    error = np.sqrt(np.mean((simulated - log["n_in [rpm]"][near]) ** 2)) / (100 * RPM)
    assert shift["error"] == approx(error, rel=0.02)


def test_a_prediction_owes_nothing_to_the_speed_that_it_predicts(folder, tmp_path):
    log = columns_of(folder / "other.csv")
    sliding = abs(log["n_in [rpm]"] - 250 * RPM) < 40 * RPM
    logs.write_columns(
        tmp_path / "bent.csv", log | {"n_in [rpm]": log["n_in [rpm]"] + 60 * sliding}
    )
    vary = {"friction": "0.04 : 0.3", "kiss": "0.3 bar : 3 bar"}
    first, second = (
        gdyn.fit(folder / "case.yaml", vary, predict=file, starts=1)
        for file in (folder / "other.csv", tmp_path / "bent.csv")
    )
    assert first.values == approx(second.values, rel=1e-6)
    assert {shift["log"] for shift in first.shifts} == {"other.csv"}
    one, other = first.shifts[0], second.shifts[0]
    again = np.interp(one["time"], other["time"], other["simulated"]["n_in"])
    assert again == approx(one["simulated"]["n_in"], abs=0.5)
    assert other["error"] != approx(one["error"], rel=0.1)


def test_a_shift_that_disagrees_shows_when_it_is_left_out(tmp_path, folder):
    """One value follows the only other window, so each fold errs by the whole difference."""
    log = columns_of(logs.two_speed_log(tmp_path / "drive.csv", cycles=2, noise=0))
    stronger = np.where(log["t [s]"] > logs.PERIOD, 1.15, 1.0)
    logs.write_columns(tmp_path / "drive.csv", log | {"p [bar]": log["p [bar]"] * stronger})
    truth = {"inertia": 0.3, "kiss": "1.5 bar", "lag": 0.08, "late": 0.04}
    scenario = gdyn.load(write(tmp_path, logs.TWO_SPEED), truth | {"fit.shifts.only": "[1-2]"})
    result = gdyn.fit(scenario, {"friction": "0.04 : 0.3"}, starts=1)
    up, down = result.shifts[::2], result.shifts[1::2]
    assert min(s["left_out_error"] for s in up) > 0.1
    assert min(s["error"] for s in up) < 0.7 * min(s["left_out_error"] for s in up)
    assert [(s["fitted"], s["left_out_error"]) for s in down] == [(False, None)] * 2


def test_values_that_cannot_be_told_apart_are_named(folder):
    """The torque goes with friction times area, and nothing else does with either."""
    scenario = gdyn.load(folder / "case.yaml", {"inertia": 0.3, "lag": 0.08, "late": 0.04})
    vary = {"friction": "0.04 : 0.3", "components.K.plates.outer_radius": "75 mm : 200 mm"}
    result = gdyn.fit(scenario, vary | {"kiss": "0.3 bar : 3 bar"}, **QUICK)
    (warning,) = result.warnings
    assert "cannot tell friction and components.K.plates.outer_radius apart" in warning
    friction, outer, _ = result.values.values()
    assert friction * (0.07 + outer) / 2 == approx(0.12 * 0.08, rel=0.02)
    assert result.intervals["friction"][1] > 2 * result.intervals["friction"][0]
    assert_within(result, {"kiss": 1.5e5}, 0.1)


def test_shifts_are_found_and_fitted_without_a_gear_channel(tmp_path):
    logs.two_speed_log(tmp_path / "drive.csv", cycles=3, gear=False)
    keys = {"fit.shifts.gear": "null", "fit.shifts.lead": "0.2 s", "fit.shifts.before": "0.8 s"}
    result = gdyn.fit(gdyn.load(write(tmp_path, logs.TWO_SPEED), keys), **QUICK)
    assert len(result.shifts) == 6
    assert result.shifts[0]["delay"] is None
    assert result.values["friction"] == approx(0.12, rel=0.04)


def test_a_coast_down_gives_both_losses(rotor):
    result = gdyn.fit(rotor)
    assert_within(result, logs.ROTOR_TRUTH, 0.1)  # the noise alone makes that of friction 3 % wide
    (window,) = result.to_dict()["windows"]
    assert window["rms"]["n"] == approx(0.5 * RPM, rel=0.1)
    assert window["rms"]["n"] < window["left_out_rms"]["n"] < 1.1 * window["rms"]["n"]
    assert window["simulated"]["n"] == approx(logs.coasting(np.array(window["time"])) * RPM, abs=2)


def test_the_interval_of_white_noise_is_that_of_linear_regression(rotor):
    time, step = np.arange(0, 30, 1 / 32), np.exp(-0.025 * np.arange(0, 30, 1 / 32))
    slope = (step - 1) / 0.05  # ∂ω/∂T
    result = gdyn.fit(
        gdyn.load(rotor, {"viscous": 0.05}), {"friction": "0.5 N*m : 20 N*m"}, **QUICK
    )
    textbook = 1.96 * 0.5 / np.linalg.norm(slope[: len(time)])
    assert 0.9 * textbook < np.ptp(result.intervals["friction"]) / 2 < 2 * textbook


def test_errors_that_last_widen_the_intervals(rotor):
    """With 0.9 of each error kept, 19 samples are worth one."""
    white = np.ptp(gdyn.fit(rotor, **QUICK).intervals["friction"])
    logs.coast_down(rotor.with_name("coast.csv"), memory=0.9)
    assert 2.5 < np.ptp(gdyn.fit(rotor, **QUICK).intervals["friction"]) / white < 8


def test_the_noise_of_an_initial_speed_widens_the_intervals(rotor):
    """A start that is off by δ decays as exp(−c·t/J), and the friction takes up what it can."""
    decay = np.exp(-0.025 * np.arange(0, 30, 1 / 32))
    slope = (decay - 1) / 0.05
    scenario, vary = gdyn.load(rotor, {"viscous": 0.05}), {"friction": "0.5 N*m : 20 N*m"}
    keys = {"drive": {"shafts.rotor.speed": "n"}, **QUICK}
    plain = np.ptp(gdyn.fit(scenario, vary, **keys).intervals["friction"]) / 2
    assert plain > 0.85 * 1.96 * 0.5 * abs(slope @ decay) / (slope @ slope)
    smooth = gdyn.fit(scenario, vary, columns={"n": {"smooth": "2 s"}}, **keys)
    assert np.ptp(smooth.intervals["friction"]) / 2 < 0.6 * plain


def test_stray_samples_hardly_count(rotor):
    log = columns_of(rotor.with_name("coast.csv"))
    log["n [rpm]"][100:700:20] = 0
    logs.write_columns(rotor.with_name("coast.csv"), log)
    assert gdyn.fit(rotor, **QUICK).values == approx(logs.ROTOR_TRUTH, rel=0.02)


def test_a_coast_down_cannot_tell_its_inertia_from_its_losses(rotor):
    vary = gdyn.load(rotor).fit.vary | {"inertia": "0.5 kg*m^2 : 8 kg*m^2"}
    (warning,) = gdyn.fit(rotor, vary, **QUICK).warnings
    assert "cannot tell" in warning
    assert "inertia" in warning


def test_a_bound_and_a_value_without_effect_are_told(rotor):
    scenario = gdyn.load(rotor, {"oil.density": 800, "friction": "5 N*m"})
    vary = {"friction": "4 N*m : 20 N*m", "oil.density": "700 : 1000"}
    result = gdyn.fit(scenario, vary | {"viscous": "0.005 N*m*s/rad : 0.5 N*m*s/rad"}, folds=0)
    assert "friction ends on its lower bound, 4 N*m" in result.warnings[1]
    assert "Nothing that is compared depends on oil.density" in result.warnings[0]
    assert result.values["oil.density"] == approx(800, rel=1e-3)
    assert result.intervals["oil.density"] == approx((700, 1000))


def test_a_sensors_gain_offset_and_delay_are_found(rotor):
    time = np.arange(0, 30, 1 / 32)
    true = 100 + 50 * np.sin(time - 0.07)
    logs.write_columns(
        rotor.with_name("coast.csv"), {"t [s]": time, "n [rpm]": (true - 3) / 1.1 * RPM}
    )
    sine = {"sine": {"amplitude": 50, "frequency": 1 / (2 * np.pi), "offset": 100}}
    changes = {"components.dyno": {"type": "speed", "shaft": "rotor", "speed": sine}}
    bounds = {"scale": "0.5 : 2", "offset": "-100 rpm : 100 rpm", "delay": "0 ms : 200 ms"}
    vary = {f"fit.columns.n.{key}": given for key, given in bounds.items()}
    result = gdyn.fit(rotor, vary, set=changes | {"shafts.rotor.speed": None}, **QUICK)
    assert list(result.values.values()) == approx([1.1, 3, 0.07], rel=1e-3)
    assert float(result.scenario.fit.columns["n"].delay.removesuffix("ms")) == approx(70, rel=1e-3)


def test_windows_begin_from_the_log_and_take_its_plain_numbers(rotor):
    """Two coast-downs with different flywheels."""
    time = np.arange(0, 20, 1 / 32)
    later = time >= 10
    speed = np.where(later, logs.coasting((time - 10) / 2, 120), logs.coasting(time))
    columns = {"t [s]": time, "n [rpm]": speed * RPM, "J [kg*m^2]": np.where(later, 4, 2)}
    logs.write_columns(rotor.with_name("coast.csv"), columns)
    windows = [["1 s", "9 s"], ["11 s", "19 s"], ["19 s", "25 s"]]
    drive = {"shafts.rotor.speed": "n", "inertia": "J"}
    result = gdyn.fit(rotor, drive=drive, windows=windows, **QUICK)
    assert result.values == approx(logs.ROTOR_TRUTH, rel=1e-3)
    unset = gdyn.fit(rotor, {}, windows=windows[1:2])
    assert "begin far from" in unset.warnings[0]


def test_a_scenario_that_replays_the_log_itself_is_moved_to_each_window(folder, tmp_path):
    own = {
        path: {"file": str(folder / "drive.csv"), "column": column, "from": "3 s"}
        for path, column in gdyn.load(folder / "case.yaml").fit.drive.items()
    }
    keys = own | {"fit.drive": {}, "fit.log": "null"}
    shifts = replayed(folder, folder / "other.csv", **keys).shifts
    assert len(shifts) == 4
    assert max(shift["error"] for shift in shifts) < 0.02
    again = replayed(folder, folder / "other.csv", **keys).scenario
    assert {shift["log"] for shift in gdyn.fit(again, {}).shifts} == {"other.csv"}
    keys["components.K.pressure"] = own["components.K.pressure"] | {"from": "3.1 s"}
    assert 'different values of "from"' in refusal(replayed, folder, None, **keys)


def logged_drive(folder, model, seconds, engine):
    """The model's own run from a roll, and a scenario that replays it from throttle and gear."""
    text = f"include: [{model}]\n"
    text += "components: {engine: {throttle: 0.4}, vehicle: {speed: 12 km/h}}\n"
    text += f"run: {{duration: {seconds}, sample: 10 ms, method: compiled}}\nfit:\n  log: own.csv\n"
    text += f"  drive: {{{engine}}}\n  shifts: {{input: in, output: out, gear: gear}}\n"
    run = gdyn.simulate(gdyn.load(file := write(folder, text)))
    names = np.array(list(gdyn.load(file).gearbox.gears))[run["gearbox/gear"]]
    columns = {
        f"{key} [rad/s]": run[f"shafts/{shaft}/speed"]
        for key, shaft in (("in", "input"), ("out", "output"), ("n", "engine"))
        if f"shafts/{shaft}/speed" in run
    }
    logs.write_columns(
        folder / "own.csv", {"t [s]": run.time, **columns, "gear": names.astype(int)}
    )
    return file


@pytest.mark.parametrize(
    ("model", "engine"),
    [("library:car_automatic", "shafts.engine.speed: n"), ("library:car_dual_clutch", "")],
)
def test_a_whole_vehicle_follows_its_own_log(model, engine, tmp_path):
    """That takes the road speed at the start, the shift map's timings, and the preselection."""
    result = gdyn.fit(logged_drive(tmp_path, model, 9, engine))
    assert len(result.shifts) >= 2
    assert np.median([shift["error"] for shift in result.shifts]) < 0.05


def test_a_timing_of_the_shift_map_and_the_gears_delay_are_fitted(tmp_path):
    file = logged_drive(tmp_path, "library:car_automatic", 9, "shafts.engine.speed: n")
    path = "gearbox.shift_map.upshift.apply"
    true = gdyn.load(file).gearbox.shift_map.upshift.apply
    result = gdyn.fit(gdyn.load(file, {path: 1.3 * true}), {path: ("0.2 s", "4 s")}, **QUICK)
    assert result.scenario.gearbox.shift_map.upshift.apply == approx(true, rel=0.05)
    log = columns_of(tmp_path / "own.csv")
    logs.write_columns(tmp_path / "own.csv", log | {"gear": np.append([1] * 4, log["gear"][:-4])})
    late = gdyn.fit(file, {"fit.columns.gear.delay": "-50 ms : 100 ms"}, **QUICK)
    assert late.values["fit.columns.gear.delay"] == approx(0.04, abs=0.006)


def test_windows_that_fail_or_lack_samples_are_dropped_with_the_reason(folder, tmp_path):
    log = columns_of(folder / "drive.csv")
    kept = abs(log["t [s]"] - logs.PERIOD - logs.ORDER - 0.3) > 0.25
    logs.write_columns(tmp_path / "holed.csv", {name: log[name][kept] for name in log})
    failing = {
        "type": "torque",
        "shaft": "output",
        "torque": {"formula": "sqrt(215 - drive.torque / (1 N*m)) * 1 N*m"},
    }
    scenario = gdyn.load(folder / "case.yaml", {"components.bad": failing})
    result = gdyn.fit(scenario, log=tmp_path / "holed.csv", **QUICK)
    reasons = [drop["reason"] for drop in result.to_dict()["dropped"]]
    assert sum("has no samples from 7.5" in reason for reason in reasons) == 1
    assert sum("The run stopped" in reason for reason in reasons) >= 1
    assert len(reasons) + len(result.shifts) == 12
    assert result.values["friction"] == approx(0.12, rel=0.03)


def failing_unless(test):
    formula = f"sqrt(where({test}, 0, -1)) * 1 N*m"
    return {"components.bad": {"type": "torque", "shaft": "rotor", "torque": {"formula": formula}}}


def test_a_search_stays_out_of_values_that_fail_and_says_that_they_are_near(rotor):
    scenario = gdyn.load(rotor, failing_unless("$friction > 3.4 N*m"))
    result = gdyn.fit(scenario, columns={"n": {"weight": 100}}, folds=0)
    assert 3.4 < result.values["friction"] < 3.6
    assert "Runs fail as soon as friction moves" in result.warnings[0]


def test_a_prediction_that_fails_is_told(rotor):
    time = np.arange(0, 5, 1 / 32)
    other = {"t [s]": time, "n [rpm]": logs.coasting(time, 400) * RPM}
    file = logs.write_columns(rotor.with_name("fast.csv"), other)
    scenario = gdyn.load(rotor, failing_unless("rotor.speed < 300 rad/s"))
    result = gdyn.fit(scenario, predict=file, drive={"shafts.rotor.speed": "n"}, starts=1)
    assert "of fast.csv failed" in result.warnings[0]
    assert "without 1 window that failed" in result._repr_html_()


def test_a_late_sensor_moves_neither_the_shifts_nor_their_errors(folder, tmp_path):
    log = columns_of(folder / "other.csv")
    late = np.interp(log["t [s]"] - 1, log["t [s]"], log["n_in [rpm]"])
    file = logs.write_columns(tmp_path / "late.csv", log | {"n_in [rpm]": late})
    usual = replayed(folder, folder / "other.csv").shifts
    moved = replayed(folder, file, **{"fit.set": {"late": "1.04 s"}}).shifts
    for key in ("at", "delay", "error"):
        assert [s[key] for s in moved[:3]] == approx([s[key] for s in usual[:3]], abs=1e-3)


def test_without_a_gear_channel_the_models_own_timing_is_not_tested(folder):
    drive = {"components.drive.torque": "M", "components.road.speed": "n_out"}
    keys = {"fit.shifts.gear": "null", "fit.drive": drive}
    assert "Without a gear channel" in replayed(folder, None, **keys).warnings[0]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"windows": [[0, 20], [10, 30]]}, "overlaps"),
        ({"set": {"friction": "1 N*m"}}, '"set" gives it too'),
        ({"columns": {"n": {"weight": 0}}}, "weight 0"),
        ({"vary": {"fit.columns.n.offset": "-10 °C : 10 °C"}}, "in K"),
    ],
)
def test_what_would_mislead_is_refused(rotor, keys, said):
    assert said in refusal(gdyn.fit, rotor, **keys)


def test_ctrl_c_keeps_the_best_so_far(rotor):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        gdyn.fit(rotor, starts=1, progress=interrupt)
    result = caught.value.result
    assert not result.complete
    assert not result.intervals
    start = gdyn.fit(rotor, {}).to_dict()["windows"][0]["rms"]["n"]
    assert result.to_dict()["windows"][0]["rms"]["n"] < start / 2


def test_the_fitted_scenario_is_the_given_file_with_new_values(fitted, folder, tmp_path):
    (tmp_path / "deep").mkdir()
    fitted.save(file := tmp_path / "deep" / "fitted.yaml")
    again = gdyn.load(file)
    assert again.components["K"].actuator.lag == approx(fitted.values["lag"], rel=1e-6)
    assert again.fit.folds == 4  # as before, though this fit had 3
    assert "return_force: 100 cm^2 * $kiss" in file.read_text("utf-8")
    assert gdyn.simulate(again).shifts[0]["duration"] < 2
    errors = [shift["error"] for shift in gdyn.fit(again, {}).shifts]
    assert errors == approx([shift["error"] for shift in fitted.shifts], rel=0.1)
    assert "is an input" in refusal(fitted.save, folder / "case.yaml")


def test_a_scenario_from_python_is_fitted_and_saved(rotor, tmp_path):
    brake = gdyn.Brake(shaft="rotor", capacity=5, command=1, drag={"viscous": 0.05})
    scenario = gdyn.Scenario(
        shafts={"rotor": {"inertia": 2, "speed": 200}}, components={"B": brake}
    )
    vary, log = {"components.B.capacity": "1 : 10"}, rotor.with_name("coast.csv")
    result = gdyn.fit(scenario, vary, log=log, compare={"n": "rotor.speed"}, **QUICK)
    result.save(tmp_path / "fitted.yaml")
    assert gdyn.load(tmp_path / "fitted.yaml").components["B"].capacity == approx(3, rel=0.01)
    assert "components.B.capacity" in result._repr_html_()


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ("torque: M,", "torque: Moment,", 0, 'no column "Moment"'),
        ("torque: M,", "torque: p,", 0, '"bar" is not a torque'),
        ("n_in: {delay: $late}", "n_in: {delay: $late, unit: mph}", 0, "is not a shaft speed"),
        ("n_in: {delay: $late}", "n_out: {scale: 1.2}", 30, "where the model has"),
        ("n_in: {delay", "n_im: {delay", 28, 'Did you mean "n_in"'),
        ("components.K.pressure", "components.K.presure", 29, 'Did you mean "pressure"'),
        ("components.K.pressure", "components.L.pressure", 29, 'there is no "L"'),
        (
            "{1: [F], 2: [K]}\n      shifts: [{at: 0.2 s, to: 2, apply: 2 s}]",
            "{1: [F], 3: [K]}",
            0,
            'no gear "2"',
        ),
        ("gear: gear}", "gear: gear, only: [1-3]}", 30, 'no pair of gears "1-3"'),
        ('lag: "10 ms : 300 ms"', "lag: 80 ms", 35, "needs bounds"),
        (
            'lag: "10 ms : 300 ms"',
            'components.drive.torque: "1 : 200"',
            35,
            "the log takes its place",
        ),
        (
            "      log: drive.csv\n",
            "      compare: {M: drive/torqe}\n      log: drive.csv\n",
            26,
            "drive/torque",
        ),
    ],
)
def test_bad_input_is_refused_with_its_place(folder, old, new, line, said):
    assert old in logs.TWO_SPEED
    message = refusal(gdyn.fit, write(folder, logs.TWO_SPEED.replace(old, new), "bad.yaml"))
    assert said in message
    assert (f"bad.yaml:{line}:" if line else "drive.csv:") in message


def test_a_log_without_shifts_or_given_twice_is_refused(folder, tmp_path):
    log, file = columns_of(folder / "drive.csv"), folder / "case.yaml"
    calm = logs.write_columns(tmp_path / "calm.csv", {name: log[name][:40] for name in log})
    assert 'no shifts: "gear" never changes' in refusal(gdyn.fit, file, log=calm)
    assert "no shifts" in refusal(gdyn.fit, file, predict=calm)
    assert "given twice" in refusal(gdyn.fit, file, predict=folder / "drive.csv")
