"""Draw the pictures in this folder again: python -m docs.images.remake"""

import io
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import gdyn
from benchmarks.loop import exploring
from gdyn import figures
from gdyn.report.fit.report import fit_chart
from gdyn.report.gearbox.stepless import stepless_chart
from gdyn.report.render.pdf_tables import table_drawing
from gdyn.report.render.static import to_figure
from gdyn.report.sheet.report import LEGEND
from gdyn.report.sheet.tables import sheet_tables
from gdyn.report.sheet.view import Grid
from gdyn.scenario.studies import Sheet
from gdyn.simulation import with_method
from gdyn.studies.sheet.cases import cases_of
from gdyn.studies.sheet.cells import run_cell
from gdyn.studies.sheet.rig import Rig

HERE = Path(__file__).parent
SCENARIOS = HERE.parents[1] / "scenarios"
SHEET_MODEL = "library:car_calibrated"


def save(figure: Figure, name: str) -> None:
    """With a palette, which makes the file a third of the size."""
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110)
    image = Image.open(stream).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(HERE / f"{name}.png", optimize=True)


def shift_sheet(model: str) -> Figure:
    scenario = with_method(gdyn.load(model), "compiled")
    rig, sheet = Rig(scenario), scenario.sheet or Sheet()
    cells = [run_cell(rig, sheet, case)[0] for case in cases_of(rig, sheet)]
    table = sheet_tables(Grid(cells, bool(rig.vehicle)))[0]
    title = "Every shift, at each throttle in per cent"
    return to_figure(table_drawing(table._replace(title=title), 900, LEGEND.items))


def fitted_shifts() -> Figure:
    chart = fit_chart(gdyn.fit(SCENARIOS / "road_log_fit.yaml")._outcome)
    title = "The starter's simulated log: each shift's error as fitted / when left out"
    return to_figure(replace(chart, title=title, panels=chart.panels[:12], columns=3))


def live_page() -> None:
    with exploring(SCENARIOS / "8hp_upshift.yaml") as page:
        page.click("#pin")
        for overlap in ("100", "60"):
            page.wait_for_timeout(1500)
            page.fill("[data-name=overlap] [type=range]", overlap)
        page.wait_for_timeout(1500)
        page.screenshot(path=HERE / "explore.png")


def main() -> None:
    live_page()
    save(fitted_shifts(), "fit")
    save(shift_sheet(SHEET_MODEL), "sheet")
    upshift = SCENARIOS / "8hp_upshift.yaml"
    save(figures.run(gdyn.simulate(gdyn.load(SCENARIOS / "calibrated_upshift.yaml"))), "upshift")
    runs = {
        f"overlap {overlap}": gdyn.simulate(gdyn.load(upshift, set={"overlap": overlap}))
        for overlap in ("250 ms", "60 ms", "420 ms")
    }
    save(figures.compare(runs, "input/speed", "output_torque", "E/slip_work"), "comparison")
    sweep = gdyn.sweep(SCENARIOS / "8hp_overlap_sweep.yaml", jobs=1)
    save(figures.sweep(sweep, "peak_jerk", "slip_work", "flare", "tie_up"), "overlap_sweep")
    pulses = gdyn.sweep(SCENARIOS / "fill_pulse_sweep.yaml", jobs=1)
    save(figures.sweep(pulses, "peak_jerk", "slip_work", "flare", "tie_up"), "fill_pulse")
    tractor = gdyn.steady(SCENARIOS / "power_split_tractor.yaml", speed="1900 rpm", torque=300)
    save(to_figure(stepless_chart(tractor)), "power_split")
    shaken = gdyn.vibration(SCENARIOS / "engine_vibration.yaml", speed="750 rpm : 3000 rpm")
    save(figures.response(shaken, "2"), "response")
    save(figures.gearbox(upshift, "connections"), "connections")
    save(figures.gearbox(SCENARIOS / "heavy_upshifts.yaml", "lever"), "lever")
    save(figures.gearbox(SCENARIOS / "heavy_upshifts.yaml", "power_flow"), "power_flow")


if __name__ == "__main__":
    main()
