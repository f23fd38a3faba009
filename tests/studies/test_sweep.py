import signal

import numpy as np
import pytest
import xarray
from pytest import approx

import gdyn
from gdyn.studies import workers
from tests.support import (
    ENGAGEMENT,
    ENGAGEMENT_WORK,
    SCENARIOS,
    command,
    has_journal,
    refusal,
    scenario,
    started,
    wait_until,
    write,
)

UPSHIFT = SCENARIOS / "8hp_upshift.yaml"
GRID = {"overlap": "0 ms : 400 ms : 5", "apply": ["0.6 s", "1.1 s"]}


@pytest.fixture
def file(tmp_path):
    return write(tmp_path, ENGAGEMENT)


@pytest.fixture
def eager(monkeypatch):
    """Worker processes start even for a few runs, and this one leaves the runs to them."""
    monkeypatch.setattr(workers, "START_SECONDS", -1)
    monkeypatch.setattr(workers.Workers, "_answered", True)
    monkeypatch.setattr(workers.Job, "in_kernel", False)


def assert_same(a, b):
    assert set(a) == set(b)
    for path in a:
        np.testing.assert_array_equal(a[path], b[path], err_msg=path)


def test_a_grid_reads_as_a_table(file, tmp_path):
    vary = {"rated": "20 Nm : 60 Nm : 3", "shafts.load.inertia": [2, 4]}
    result = gdyn.sweep(file, vary, traces=["shafts/load/speed"], output=tmp_path / "s.h5")
    torque, inertia = np.meshgrid(*result.axes.values(), indexing="ij")
    assert result.table("final_speed_load") == approx(torque / inertia)
    assert result["traces/shafts/load/speed"][2] == approx(20 * result["time"])
    assert [result.unit(f"parameters/{name}") for name in vary] == ["N*m", "kg*m^2"]
    with xarray.open_datatree(tmp_path / "s.h5") as tree:
        assert tree["traces/shafts/load/speed"].dims == ("run", "time")


@pytest.mark.parametrize(
    "vary", [GRID, {"components.E.capacity": "500,700", "gearbox.shifts.0.at": "0.2,0.4"}]
)
def test_each_row_is_the_full_run(vary):
    result = gdyn.sweep(UPSHIFT, vary)
    for row in range(len(result.errors)):
        full = gdyn.simulate(gdyn.load(UPSHIFT, set=result.settings(row)))
        for key in ("duration", "flare", "tie_up", "peak_jerk"):
            assert result.metrics[key][row] == approx(full.shifts[0][key], rel=1e-5, abs=1e-6)
        assert result.metrics["slip_work"][row] == approx(full["elements/slip_work"].sum())


@pytest.mark.parametrize("name", ["8hp_overlap_sweep", "heavy_overlap_sweep"])
def test_flare_lies_on_one_side_and_tie_up_on_the_other(name):
    result = gdyn.sweep(SCENARIOS / f"{name}.yaml", jobs=1)
    flare, tie_up = result.table("flare"), result.table("tie_up")
    assert (flare[0] > 1).all()
    assert not flare[-1].any()
    assert (tie_up[-1] > 10 * tie_up[0]).all()


def test_a_latin_hypercube_fills_every_stratum_and_is_seeded(file):
    def draw(seed, **vary):
        return gdyn.sweep(file, vary, samples=200, seed=seed).parameters["rated"]

    assert np.sort(draw(1, rated="100:300")).astype(int).tolist() == list(range(100, 300))
    assert (draw(1, rated="100:300") == draw(1, rated="100:300")).all()
    assert (draw(1, rated="100:300") != draw(2, rated="100:300")).all()
    normal = draw(1, rated="200 Nm +- 5 %")
    assert (normal.mean(), normal.std()) == approx((200, 10), rel=0.02)
    with pytest.raises(gdyn.ScenarioError, match="of the mean, which is 0"):
        draw(1, rated="0 +- 5 %")


@pytest.mark.parametrize("method", ["auto", "compiled"])
def test_the_final_values_are_the_last_also_after_an_impact_at_time_zero(method):
    parts = {
        "drive": gdyn.Torque(shaft="a", torque=20),
        "D": gdyn.DogClutch(between=("a", "b"), max_slip=5, command=1),
    }
    model = scenario({"a": (1, 100), "b": (1, 99)}, parts)
    result = gdyn.sweep(model, {"components.drive.torque": [20, 40]}, method=method)
    assert result.metrics["final_speed_a"] == approx([109.5, 119.5])
    assert result.metrics["dissipated"] == approx([0.25, 0.25])


def test_a_failed_run_is_recorded_and_the_rest_go_on(file):
    result = gdyn.sweep(file, {"rated": [100, -5, 200]})
    assert [bool(error) for error in result.errors] == [False, True, False]
    assert "out of range" in result.errors[1]
    assert result.metrics["slip_work"] == approx(
        [ENGAGEMENT_WORK, np.nan, ENGAGEMENT_WORK], nan_ok=True
    )


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"rated": "1 kW : 2 kW : 3"}, "not a torque"),
        ({"rated": "50:200 Nm:3"}, "every value its unit"),
        ({"rated": "1:2"}, "needs a count"),
        ({"components.K.capacty": "1,2"}, 'Did you mean "capacity"'),
        ({"rated": "1:2:9000", "run.duration": "1:2:9000"}, "limit"),
    ],
)
def test_a_sweep_that_is_wrong_throughout_is_refused(file, vary, words):
    assert words in refusal(gdyn.sweep, file, vary)


def test_python_functions_and_stiffness_fall_back_and_say_so():
    parts = {"law": gdyn.CustomTorque(shaft="a", law=lambda time, speed: 6.0)}
    with pytest.warns(gdyn.ScenarioWarning, match="Python functions"):
        result = gdyn.sweep(scenario({"a": 1}, parts), {"shafts.a.inertia": [1, 2]})
    assert result.metrics["final_speed_a"] == approx([6, 3])
    parts = {"T": gdyn.Torque(shaft="a", torque=6), "oil": gdyn.Drag(shaft="a", viscous=2)}
    with pytest.warns(gdyn.ScenarioWarning, match="stiff"):
        result = gdyn.sweep(
            scenario({"a": 1}, parts), {"shafts.a.inertia": [1e-1, 1e-8]}, method="auto"
        )
    assert (result["stiff"].tolist(), result.metrics["final_speed_a"]) == ([0, 1], approx([3, 3]))


def test_results_do_not_depend_on_the_number_of_workers(eager):
    assert_same(gdyn.sweep(UPSHIFT, GRID, jobs=1), gdyn.sweep(UPSHIFT, GRID, jobs=2))


def stop_after(runs):
    def progress(done, total):
        if done >= runs:
            raise KeyboardInterrupt

    return progress


def first_count(*arguments, **options):
    seen = []
    result = gdyn.sweep(*arguments, progress=lambda done, total: seen.append(done), **options)
    return seen[0], result


def test_an_interrupted_sweep_resumes_but_a_changed_one_does_not(file, tmp_path):
    vary, output = {"rated": "10:200:20"}, tmp_path / "s.h5"
    with pytest.raises(KeyboardInterrupt):
        gdyn.sweep(file, vary, output=output, progress=stop_after(2))
    (journal,) = tmp_path.glob("*.journal")
    kept = journal.read_bytes()
    assert first_count(gdyn.load(file, set={"run.duration": 2}), vary, output=output)[0] == 0
    journal.write_bytes(kept + kept[:30])  # as a kill in mid-write leaves it
    resumed_at, result = first_count(file, vary, output=output)
    assert resumed_at == 2
    assert_same(result, gdyn.sweep(file, vary))
    assert not list(tmp_path.glob("*.journal"))


def test_a_killed_command_resumes(file, tmp_path):
    arguments = "sweep", "case.yaml", "--vary", "rated=100:200:3000", "-o", "s.h5", "--jobs", "1"
    with started(*arguments, cwd=tmp_path) as process:
        wait_until(has_journal(tmp_path), process)
        process.kill()
    assert "Resuming" in command(*arguments, cwd=tmp_path).stderr
    assert gdyn.read(tmp_path / "s.h5").metrics["slip_work"] == approx(ENGAGEMENT_WORK)


@pytest.mark.filterwarnings("ignore::gdyn.ScenarioWarning")
def test_a_run_that_kills_its_worker_fails_alone(eager, monkeypatch):
    def deadly(time, speed):
        if speed == 2:
            signal.raise_signal(signal.SIGTERM)
        return 0.0

    monkeypatch.setattr(workers, "DEATHS", 1)
    model = scenario({"a": (1, 0)}, {"law": gdyn.CustomTorque(shaft="a", law=deadly)}, 0.01)
    result = gdyn.sweep(model, {"shafts.a.speed": [1, 2, 3]}, jobs=2)
    assert result.errors.tolist() == ["", "Its worker died.", ""]


def test_a_dask_cluster_gives_the_same_result_even_if_a_worker_dies(tmp_path, monkeypatch):
    from distributed import LocalCluster

    write(tmp_path, "time,command\n0,0\n1,1\n", "ramp.csv")
    model = gdyn.load(write(tmp_path, ENGAGEMENT.replace("command: 1", "command: {csv: ramp.csv}")))
    for file in list(tmp_path.iterdir()):  # the workers have no use for the files
        file.unlink()
    vary, killed = {"rated": "100:200:600"}, []
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "threads_per_worker": 1,
        "silence_logs": 50,
    }
    monkeypatch.setattr(workers, "BATCH_SECONDS", 0.05)
    with LocalCluster(
        n_workers=2,
        local_directory=tmp_path,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        **options,
    ) as cluster:

        def kill_one(done, total):
            if done > 50 and not killed:
                killed.append(done)
                cluster.workers[0].process.process.kill()

        result = gdyn.sweep(model, vary, scheduler=cluster.scheduler_address, progress=kill_one)
    assert killed[0] < 600
    assert_same(result, gdyn.sweep(model, vary, jobs=1))


def test_bare_numbers_that_are_likely_milliseconds_are_doubted():
    with pytest.warns(gdyn.ScenarioWarning, match="400 ms"):
        gdyn.sweep(UPSHIFT, {"overlap": "0:400:2"})


def test_a_key_that_may_be_a_curve_is_swept_as_a_number():
    parts = {"engine": gdyn.Engine(shaft="a", full_load=100, friction=1)}
    result = gdyn.sweep(scenario({"a": (1, 50)}, parts), {"components.engine.friction": "1:3:3"})
    assert result.metrics["final_speed_a"] == approx([49, 48, 47])


def test_a_sweep_without_shifts_prints_no_shift_metrics(tmp_path):
    done = command(
        "sweep", UPSHIFT, "--vary", "overlap=0,1ms", "--set", "gearbox.shifts=[]", cwd=tmp_path
    )
    assert (done.returncode, "speed" in done.stdout) == (0, True)
    assert not any(word in done.stdout for word in ("flare", "tie-up", "jerk"))
