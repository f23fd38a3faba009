import io
import math

import pytest
from pypdf import PdfReader

import gdyn
from gdyn.report.document.blocks import Document, section
from gdyn.report.document.table import Column, Table
from gdyn.report.render.html import to_html
from gdyn.report.render.pdf import to_pdf
from gdyn.report.run.charts import transient
from gdyn.report.run.report import SHIFT_PAGES, run_report, worst_shifts
from gdyn.report.run.view import Run
from tests.report.looking import blocks_of, chart_of, labelled, page_faults, rows_of
from tests.support import run, step


def pages(document: Document) -> list[str]:
    return [page.extract_text() for page in PdfReader(io.BytesIO(to_pdf(document))).pages]


def flywheel(law, **more) -> gdyn.Scenario:
    return gdyn.Scenario(
        shafts={"wheel": gdyn.Shaft(inertia=1, speed=100)},
        components={
            "own": gdyn.CustomTorque(shaft="wheel", law=law),
            "B": gdyn.Brake(shaft="wheel", capacity=10, command=1),
        },
        run=gdyn.Run(duration=1),
        **more,
    )


def test_it_opens_with_the_findings_and_the_shifts(flaring):
    document = run_report(flaring)
    notes, shifts = document.sections[0].blocks
    assert notes.items[0].startswith("Flare of")
    assert any("K is over its energy limit" in note for note in notes.items)
    assert shifts.rows[0][:2] == ["1", "1 → 2"]
    assert [section.title for section in document.sections[1:]] == [
        "The whole run",
        "Shift 1: 1 → 2 at 0.10 s",
        "States and degrees of freedom",
        "Slip work and temperature",
        "Where the energy went",
        "Circulating power",
        "Shafts",
        "Events",
        "The drivetrain",
        "Lever diagram",
        "Power flow in each gear",
        "Scenario and solver settings",
    ]
    assert len(blocks_of(document, "Events")[0].rows) == len(flaring.events)


def test_the_energy_that_came_is_the_energy_that_went(upshift):
    came, went = (
        {
            name: bar.polygons[0, 1, 0]
            for name, bar in zip(p.y.ticks.values(), p.marks[::2], strict=True)
        }
        for p in chart_of(run_report(upshift), "Where the energy went").panels
    )
    assert came["work of drive"] == pytest.approx(upshift["energy/input"][-1] / 1000)
    assert went["slip of K"] == pytest.approx(upshift["components/K/slip_work"][-1] / 1000)
    assert sum(came.values()) == pytest.approx(sum(went.values()), rel=1e-5)


def test_the_scenario_is_listed_with_units(upshift):
    tables = {table.title: rows_of(table) for table in blocks_of(run_report(upshift), "Scenario")}
    assert tables["Shafts"]["input"] == ["0.200", "3000"]
    for value in ("capacity: 250 N·m", "500 J/K", "oil_temperature: 80 °C", "slip_work: 1 kJ"):
        assert value in tables["Components"]["K"][1]
    assert tables["Solver"]["relative tolerance"] == ["1e-08"]


@pytest.mark.parametrize("name", ["khv_reducer", "dual_clutch_shift", "heavy_upshifts"])
def test_no_text_overlaps_or_is_cut_off(shipped, name):
    assert page_faults(run_report(shipped(name), [1] if name != "khv_reducer" else None)) == []


def test_a_report_on_one_shift_can_be_sent_by_e_mail(shipped):
    assert len(to_html(run_report(shipped("8hp_upshift"))).encode()) < 6e6 * 3 / 4


def test_names_stay_text_in_a_pdf(oddly_named):
    document = run_report(oddly_named)
    text = "\n".join(pages(document))
    for words in ("$\\nosuch$ Коробка", "<b>$a_{$", "=Фрикцион [red]", "=1+1 → <i>2"):
        assert words in text


def test_names_stay_text_in_a_notebook(oddly_named):
    summary = oddly_named._repr_html_()
    assert "&lt;script&gt;" in summary
    assert "&lt;b&gt;$a_{$" in summary
    assert "<script" not in summary
    assert "slip work" in summary


def test_a_run_that_failed_says_so_on_every_page():
    with pytest.raises(gdyn.SimulationError) as failure:
        gdyn.simulate(flywheel(lambda time, speed: math.nan if time > 0.5 else 1.0))
    document = run_report(failure.value.result)
    assert all("INCOMPLETE: the run stopped at" in page for page in pages(document))
    assert str(failure.value) in document.sections[0].blocks[0].items
    assert chart_of(document, "The whole run").time.limits[1] <= 0.5
    assert "INCOMPLETE" in failure.value.result._repr_html_()


def test_a_run_that_failed_at_once_still_has_a_report():
    with pytest.raises(gdyn.SimulationError) as failure:
        gdyn.simulate(flywheel(lambda time, speed: math.nan))
    assert "INCOMPLETE: the run stopped at 0 s" in to_html(run_report(failure.value.result))


def test_python_functions_are_named_and_the_rest_is_drawn():
    def push(time, speed):
        return 1.0

    def watch(time, readings):
        return None

    controllers = [gdyn.Controller(function=watch, period=0.5)]
    document = run_report(gdyn.simulate(flywheel(push, controllers=controllers)))
    tables = {table.title: rows_of(table) for table in blocks_of(document, "Scenario")}
    assert "push" in tables["Components"]["own"][1]
    assert "watch" in tables["Controllers in Python"]["1"][0]
    assert blocks_of(document, "The drivetrain")[0].title == "Connections"


def test_of_many_shifts_the_worst_by_each_measure_get_a_page():
    mild = {"duration": 0.5, "flare": 0.0, "tie_up": 0.0, "slip_work": 1.0}
    shifts = [{"shift": number, "peak_jerk": number, **mild} for number in range(1, 101)]
    shifts[40]["flare"], shifts[50]["tie_up"], shifts[60]["duration"] = 9.0, 9.0, math.nan
    numbers = [shift["shift"] for shift in worst_shifts(shifts)]
    assert len(numbers) == SHIFT_PAGES
    assert {41, 51, 61, 100} <= set(numbers)
    assert worst_shifts(shifts[:3]) == shifts[:3]


def test_a_table_too_wide_and_too_long_for_a_page_loses_no_cell():
    columns = [Column("name", numeric=False), *(Column(f"column {i}", "rpm") for i in range(14))]
    rows = [[f"row{r}", *(f"{r}x{c}y" for c in range(14))] for r in range(70)]
    document = Document("Wide", "", section("Table", Table("", columns, rows)))
    printed = pages(document)
    assert set(" ".join(printed).split()) >= {cell for row in rows for cell in row}
    assert all("rpm" in page for page in printed)
    assert page_faults(document) == []


def test_element_torques_keep_a_sign_that_changes_and_a_vehicle_has_its_speed_drawn():
    def panels_of(result):
        return {panel.y.name: panel for panel in transient(Run(result).window()).panels}

    parts = {
        "T": gdyn.Torque(shaft="a", torque=step(0.2, 30, -60)),
        "K": gdyn.Clutch(between=("a", "b"), capacity=10, command=1),
        "B": gdyn.Brake(shaft="c", capacity=5, command=1),
    }
    shafts = {"a": (1, 50), "b": 2, "c": (1, -50)}
    panels = panels_of(run(shafts, parts))
    torques = panels["element torque"].marks
    assert labelled(torques, "K").y[[0, -1]] == pytest.approx([10, -10])
    assert labelled(torques, "−B").y == pytest.approx(5)
    parts["car"] = gdyn.Vehicle(shaft="b", mass=1000, wheel_radius=0.3)
    (more,) = set(with_car := panels_of(run(shafts, parts))) - set(panels) - {"acceleration"}
    assert (with_car[more].y.unit, with_car[more].marks[0].y[0]) == ("km/h", pytest.approx(54))
