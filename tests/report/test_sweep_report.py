import numpy as np
import pytest

import gdyn
from gdyn import figures
from gdyn.analysis.runs import least_of_both, main_effect
from gdyn.report.drawing.model import Heat
from gdyn.report.render.html import to_html
from gdyn.report.sweep.report import sweep_report
from gdyn.studies.sweep import sweep
from gdyn.studies.tune import tune
from tests.report.looking import blocks_of, chart_of, faults, labelled, page_faults

RPM = 30 / np.pi


@pytest.fixture(scope="module")
def grid(two_speed):
    """Its sides are out of order, and a negative apply time fails."""
    vary = {"overlap": "150 ms, -50 ms, 50 ms", "apply": "200 ms, -100 ms, 400 ms, 100 ms"}
    return sweep(two_speed, vary, jobs=1)


def test_one_parameter_gives_curves_with_the_failed_run_marked(two_speed):
    vary = {"apply": "-100 ms : 400 ms : 6"}
    result = sweep(two_speed, vary, traces=["shafts/input/speed"], jobs=1)
    document = sweep_report(result)
    (work,) = (p for p in chart_of(document, "Metrics over apply").panels if p.y.unit == "kJ")
    assert labelled(work.marks, "run").y == pytest.approx(result.metrics["slip_work"][1:] / 1000)
    assert labelled(work.marks, "failed").x == pytest.approx([-0.1])
    assert blocks_of(document, "Failed runs")[0].rows == [
        ["0", "apply -0.1000 s", result.errors[0]]
    ]
    assert len(chart_of(document, "Stored signals").panels[0].marks) == 5
    assert page_faults(document) == []


def test_two_parameters_put_each_run_in_its_cell(grid):
    document = sweep_report(grid)
    (panel,) = (p for p in chart_of(document, "Heat maps").panels if p.title == "flare [rpm]")
    (heat,) = (mark for mark in panel.marks if isinstance(mark, Heat))
    columns = heat.x.searchsorted(grid.parameters["overlap"]) - 1
    rows = heat.y.searchsorted(grid.parameters["apply"]) - 1
    assert heat.values[rows, columns] == pytest.approx(grid.metrics["flare"] * RPM, nan_ok=True)
    assert labelled(panel.marks, "failed").y == pytest.approx([-0.1] * 3)
    assert page_faults(document) == []


def test_the_regions_cover_just_the_runs_that_flare_or_tie_up(grid):
    (panel,) = chart_of(sweep_report(grid), "Flare and tie-up").panels
    places = np.column_stack(list(grid.parameters.values()))
    for label, expected in (
        ("flare over 9.55 rpm", grid.metrics["flare"] > 1),
        ("tie-up over 20.0 N·m", grid.metrics["tie_up"] > 20),
    ):
        cells = labelled(panel.marks, label).polygons
        covered = [((cells[:, 0] < at) & (at < cells[:, 2])).all(axis=1).any() for at in places]
        assert expected.any()
        assert covered == expected.tolist()


def test_more_parameters_give_sensitivities(two_speed):
    vary = {"overlap": "0 ms : 10 ms", "apply": "190 ms : 200 ms", "drive": "20 Nm : 120 Nm"}
    document = sweep_report(sweep(two_speed, vary, samples=60, jobs=1))
    (work,) = (p for p in chart_of(document, "Sensitivities").panels if p.title == "slip work")
    assert list(work.y.ticks.values())[2] == "drive ↑"
    assert work.marks[4].polygons[0, 1, 0] > 80
    assert page_faults(document) == []


def test_shares_of_variance_are_those_of_a_known_function():
    a, b, idle = np.random.default_rng(1).uniform(-1, 1, (3, 20_000))
    y = 2 * a + np.sqrt(15) / 2 * b**2  # variances of 4/3 and 1/3
    shares = [main_effect(x, y, on_grid=False).share for x in (a, b, idle)]
    assert shares == pytest.approx([0.8, 0.2, 0], abs=0.02)


def test_the_front_is_the_runs_that_no_other_beats():
    first, second = np.array([[1, 2, 3, 2, 0, 4, np.nan], [5, 3, 1, 4, 0, 1, 0]])
    front = least_of_both(first, second, among=np.arange(7) != 4)
    assert np.flatnonzero(front).tolist() == [0, 1, 2]


def test_a_tuning_shows_its_front_and_its_limits(two_speed):
    vary = {"overlap": "0 ms : 150 ms", "apply": "100 ms : 600 ms"}
    goals = ["slip_work", "peak_jerk"]
    result = tune(two_speed, vary, minimize=goals, limits=["flare <= 50 rpm"], runs=100, jobs=1)
    document = sweep_report(result)
    assert "with flare <= 50 rpm" in document.sections[0].blocks[0].items[0]
    (panel,) = chart_of(document, "Pareto front").panels
    front = result.metrics["slip_work"][result["optimal"] == 1]
    assert labelled(panel.marks, "Pareto front").x == pytest.approx(np.sort(front) / 1000)
    assert len(labelled(panel.marks, "beyond the limits").x) == (result["feasible"] == 0).sum()
    assert page_faults(document) == []


def test_a_parameter_of_texts_is_named_along_its_axis(two_speed):
    result = sweep(two_speed, {"run.method": "DOP853, RK45"}, jobs=1)
    figure = figures.sweep(result, "slip_work")
    assert [label.get_text() for label in figure.axes[0].get_xticklabels()] == ["DOP853", "RK45"]
    assert faults(figure) == []
    with pytest.raises(gdyn.ScenarioError, match='Did you mean "flare"'):
        figures.sweep(result, "flair")


def test_an_unfinished_sweep_of_nothing_but_failures_is_shown_as_that(grid):
    blank = {
        path: data._replace(values=data.values * np.nan) if path.startswith("metrics/") else data
        for path, data in grid._datasets.items()
    }
    blank["error"] = blank["error"]._replace(values=np.full(12, "<b>chatter", object))
    result = type(grid)({**grid.attributes, "complete": 0}, blank)
    for page in (to_html(sweep_report(result)), result._repr_html_()):
        assert "INCOMPLETE" in page
        assert "12 of 12 runs failed. Row 0: &lt;b&gt;chatter" in page
