"""The HTML in headless Chromium."""

import numpy as np
import pytest

from gdyn.report.render.output import save_document
from gdyn.report.run.report import run_report
from gdyn.report.sweep.report import sweep_report
from gdyn.studies.sweep import sweep

LEGEND = ".traces text"


@pytest.fixture
def show(browser, tmp_path):
    """Opens a document. Any error or request, then or later, fails the test."""
    page, trouble = browser.new_page(viewport={"width": 1300, "height": 1400}, offline=True), []
    file = tmp_path / "report.html"
    own = (file.as_uri(), "data:", "blob:")
    page.on("pageerror", trouble.append)
    page.on("console", lambda said: said.type == "error" and trouble.append(said.text))
    page.on("request", lambda asked: asked.url.startswith(own) or trouble.append(asked.url))

    def opened(document):
        if document:  # else a command has written it
            save_document(document, file)
        page.goto(file.as_uri())
        page.wait_for_selector("body.drawn", timeout=120_000)
        return page

    yield opened
    page.close()
    assert trouble == []


def readout(chart) -> list[tuple[str, str]]:
    cells = chart.locator(".readout span").all_text_contents()
    return list(zip(cells[::2], cells[1::2], strict=True))


def test_dragging_zooms_every_panel_and_the_cursor_reads_the_run(show, upshift):
    page = show(run_report(upshift))
    chart = page.locator(".chart").first
    box = chart.locator(".nsewdrag").first.bounding_box()

    def at(share):
        return box["x"] + share * box["width"], box["y"] + box["height"] / 2

    def wait_for(index, start, end):
        span = f"document.querySelectorAll('.chart')[{index}].layout.xaxis.range"
        page.wait_for_function(
            f"() => Math.hypot({span}[0] - {start}, {span}[1] - {end}) < 0.005", timeout=60_000
        )

    assert chart.evaluate("chart => new Set(chart.data.map(t => t.xaxis ?? 'x')).size") == 1
    page.mouse.move(*at(0.25))
    page.mouse.down()
    page.mouse.move(*at(0.5), steps=4)
    page.mouse.up()
    wait_for(0, 0.3, 0.6)
    wait_for(2, 0.3, 0.6)  # the timeline of states covers the same run, so it follows

    page.mouse.move(*at(0.2))
    rows = readout(chart)
    time = float(dict(rows)["time"].removesuffix(" s"))
    speed = np.interp(time, upshift.time, upshift["shafts/input/speed"]) * 30 / np.pi
    assert time == pytest.approx(0.36, abs=0.005)
    assert float(dict(rows)["input"].removesuffix(" rpm")) == pytest.approx(speed, abs=2)
    assert {("K", "slipping"), ("B", "open"), ("degrees of freedom", "2")} <= set(rows)

    page.mouse.dblclick(*at(0.2))
    wait_for(0, 0, 1.2)
    wait_for(2, 0, 1.2)
    assert page.evaluate("() => [...document.images].map(i => i.naturalWidth > 0)") == [True] * 4


def test_names_stay_text(show, oddly_named):
    page = show(run_report(oddly_named))
    assert page.evaluate("() => window.ran") is None
    assert page.title() == page.locator("h1").inner_text() == oddly_named.title
    chart = page.locator(".chart").first
    names = {"<b>$a_{$", "=Фрикцион [red]", "_вал %{x}", "in gear <i>2"}
    assert names <= set(chart.locator(LEGEND).all_text_contents())
    assert "=1+1 → <i>2" in chart.locator(".annotation-text").all_text_contents()
    chart.hover()
    assert names <= dict(readout(chart)).keys()


def test_a_cell_of_the_sheet_leads_to_its_shift_and_back(show, command, two_speed):
    command("shifts", two_speed, "--loads", "40%,100%", "-o", "report.html")
    page = show(None)
    assert page.locator(".plot-container").count() == 0
    cell = page.locator(".grouped tbody tr").nth(1).locator("td a").nth(2)  # duration at 40 %
    duration = float(cell.inner_text())
    cell.click()
    page.wait_for_selector(":target .readout", state="attached", timeout=60_000)
    shown = page.locator(".on-demand:visible")
    assert shown.locator("h2").inner_text() == "2 → 1 at 40 %"
    assert float(shown.locator("td").nth(2).inner_text()[:-2]) == pytest.approx(duration, abs=0.006)
    assert "in gear 2" in shown.locator(LEGEND).all_text_contents()
    assert page.locator(".plot-container").count() == 1
    shown.get_by_text("Back to the sheet").click()
    assert page.locator(".on-demand:visible").count() == 0
    assert 0 < cell.bounding_box()["y"] < 1400


def test_a_sweeps_heat_maps_are_drawn_with_its_failures(show, two_speed):
    vary = {"overlap": "0 ms : 150 ms : 4", "apply": "-100 ms : 300 ms : 3"}
    page = show(sweep_report(sweep(two_speed, vary, jobs=1)))
    maps = page.locator(".chart").nth(1)
    assert maps.locator(".hm image").count() == 6
    assert "failed" in maps.locator(LEGEND).all_text_contents()
